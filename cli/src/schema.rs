//! `tqs schema`: shows the FDs of a dataset and the tables that it splits into, or a dump's own tables.

use std::fmt::Write as _;
use std::io::{ErrorKind, Write as _};

use tqs_common::dataset::{OwnTable, Schema};

use crate::data_flags::DataFlags;
use crate::terminal::count;

const EXAMPLES: &str = "\
Examples:
  tqs schema --data shop
  tqs schema --data dump.sql
  tqs schema --data orders.csv.gz --null NA
  tqs schema --data orders.csv --exact --json";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    data: DataFlags,
    /// Picks the generated table, or the sample of a large file
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// List all minimal FDs of the whole file, not only those that the tables are split on
    #[arg(long)]
    exact: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (schema, own) = Schema::with_own_tables(&args.data.options(), args.seed, args.exact)?;
    schema.notes.iter().for_each(|note| eprintln!("note: {note}"));
    let output = if args.json { json(&schema, &own)? } else { text(&schema, &own)? };
    match std::io::stdout().write_all(output.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn json(schema: &Schema, own: &[OwnTable]) -> serde_json::Result<String> {
    let mut json = serde_json::to_value(schema)?;
    for (table, own) in json["tables"].as_array_mut().into_iter().flatten().zip(own) {
        if let (Some(table), serde_json::Value::Object(more)) = (table.as_object_mut(), serde_json::to_value(own)?) {
            table.extend(more);
        }
    }
    Ok(serde_json::to_string_pretty(&json)? + "\n")
}

fn text(schema: &Schema, own: &[OwnTable]) -> Result<String, std::fmt::Error> {
    let mut text = format!("Rows: {}", schema.rows);
    if (schema.sampled_rows as u64) < schema.rows {
        write!(text, " ({} sampled)", schema.sampled_rows)?;
    }
    writeln!(text, "\nColumns: {}\n", schema.columns.len())?;
    if !own.is_empty() {
        return Ok(text + &own_tables(schema, own)?);
    }
    writeln!(text, "{}: {}", if schema.exact { "Minimal FDs" } else { "FDs split on" }, schema.fds.len())?;
    for fd in &schema.fds {
        let lhs = if fd.lhs.is_empty() { "(constant)".into() } else { list(&fd.lhs) };
        writeln!(text, "  {lhs} -> {}", printable(&fd.rhs))?;
    }
    writeln!(text, "\nTables: {}", schema.tables.len())?;
    for table in &schema.tables {
        let key = if table.key.is_empty() { "RowID".into() } else { list(&table.key) };
        let referrer = table.referenced_by.as_ref().map(|name| format!(", referenced by {name}")).unwrap_or_default();
        writeln!(text, "  {}: key ({key}){referrer}", table.name)?;
        let typed = |name: &String| {
            let ty = schema.columns.iter().zip(&schema.types).find(|(column, _)| *column == name).map(|(_, ty)| ty);
            format!("{} {}", printable(name), ty.map_or("", String::as_str))
        };
        writeln!(text, "      {}", table.columns.iter().map(typed).collect::<Vec<_>>().join(", "))?;
    }
    Ok(text)
}

fn own_tables(schema: &Schema, own: &[OwnTable]) -> Result<String, std::fmt::Error> {
    let mut text = format!("Tables: {}\n", own.len());
    for (table, own) in schema.tables.iter().zip(own) {
        let key = if table.key.is_empty() { "no key".into() } else { format!("key ({})", list(&table.key)) };
        writeln!(text, "  {}: {key}, {}", printable(&table.name), count(own.rows as u64, "row", "rows"))?;
        let columns = table.columns.iter().zip(&own.types).map(|(name, ty)| format!("{} {ty}", printable(name)));
        writeln!(text, "      {}", columns.collect::<Vec<_>>().join(", "))?;
        for index in &own.indexes {
            let unique = if index.unique { "unique " } else { "" };
            writeln!(text, "      {unique}index {} ({})", printable(&index.name), list(&index.columns))?;
        }
        for key in &own.foreign_keys {
            let (parent, guessed) = (printable(&key.parent), if key.declared { "" } else { ", guessed" });
            writeln!(
                text,
                "      ({}) references {parent} ({}){guessed}",
                list(&key.columns),
                list(&key.parent_columns)
            )?;
        }
    }
    Ok(text)
}

fn list(names: &[String]) -> String {
    names.iter().map(|name| printable(name)).collect::<Vec<_>>().join(", ")
}

/// A header may hold line ends and terminal escapes.
fn printable(name: &str) -> String {
    if name.contains(|character: char| character.is_control() || character == ',') {
        format!("{name:?}")
    } else {
        name.into()
    }
}
