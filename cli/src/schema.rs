//! `tqs schema`: shows the FDs of a dataset and the tables that it splits into.

use std::fmt::Write as _;
use std::io::{ErrorKind, Write as _};

use tqs_common::dataset::Schema;

use crate::data_flags::DataFlags;

const EXAMPLES: &str = "\
Examples:
  tqs schema --data shop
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
    let schema = Schema::discover(&args.data.options(), args.seed, args.exact)?;
    schema.notes.iter().for_each(|note| eprintln!("note: {note}"));
    let output = if args.json { serde_json::to_string_pretty(&schema)? + "\n" } else { text(&schema)? };
    match std::io::stdout().write_all(output.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn text(schema: &Schema) -> Result<String, std::fmt::Error> {
    let mut text = format!("Rows: {}", schema.rows);
    if (schema.sampled_rows as u64) < schema.rows {
        write!(text, " ({} sampled)", schema.sampled_rows)?;
    }
    writeln!(text, "\nColumns: {}\n", schema.columns.len())?;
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
