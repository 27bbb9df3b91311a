//! Tables, keys and indexes from the statements that define them. What a world has no use for is passed over.

use crate::database::IndexKind;
use crate::script::object;
use crate::script::token::{Token, Tokens};

/// Between the cells of a packed row. NULL is the empty cell, and any other starts with a space.
const SEPARATOR: char = '\0';
/// Engines index and sort only the start of a long text, and a world has to fit in a message.
pub const LONGEST_TEXT: usize = 200;
const AFTER_A_TYPE: &str = "NOT NULL DEFAULT PRIMARY UNIQUE REFERENCES CHECK CONSTRAINT COLLATE COMMENT AUTO_INCREMENT \
    GENERATED AS CHARSET ON INVISIBLE ZEROFILL";

/// All that a file has given so far.
#[derive(Default)]
pub struct Definitions {
    pub tables: Vec<Defined>,
    pub has_long_text: bool,
}

#[derive(Default)]
pub struct Defined {
    pub name: String,
    pub columns: Vec<DefinedColumn>,
    pub keys: Vec<Key>,
    pub references: Vec<Reference>,
    /// Packed, since a dump's rows are all held until its keys are known.
    pub rows: Vec<Box<str>>,
}

pub struct DefinedColumn {
    pub name: String,
    pub declared: String,
    pub collation: Option<String>,
    pub not_null: bool,
    /// A dump gives no value for it.
    pub is_computed: bool,
}

pub struct Key {
    pub name: Option<String>,
    pub kind: IndexKind,
    pub columns: Vec<String>,
}

pub struct Reference {
    pub columns: Vec<String>,
    pub parent: String,
    /// None for its primary key.
    pub parent_columns: Vec<String>,
}

pub fn cells(row: &str) -> impl Iterator<Item = Option<&str>> {
    row.split(SEPARATOR).map(|cell| cell.strip_prefix(' '))
}

/// The last part of the dotted name at `at`, and the position after it.
pub fn name_at(tokens: &[Token], mut at: usize) -> (String, usize) {
    while tokens.at(at + 1).is(".") {
        at += 2;
    }
    (tokens.at(at).bare().into(), at + 1)
}

/// The columns in the brackets at `at`, unless one of them is an expression.
pub fn column_list(tokens: &[Token], at: usize) -> Option<Vec<String>> {
    let column = |part: &[Token]| {
        let is_prefix = part.at(1).is("(") && part.at(2).text.parse::<u32>().is_ok();
        (part.len() == 1 || part[0].is_name() && (part[1].is_name() || is_prefix)).then(|| part[0].bare().into())
    };
    tokens.at(at).is("(").then(|| tokens.inside(at).parts().into_iter().map(column).collect())?
}

impl Definitions {
    pub fn position(&self, name: &str) -> Option<usize> {
        let exact = self.tables.iter().position(|table| table.name == name);
        exact.or_else(|| self.tables.iter().position(|table| table.name.eq_ignore_ascii_case(name)))
    }

    /// Takes CREATE TABLE, CREATE INDEX, DROP TABLE and ALTER TABLE ... ADD.
    pub fn define(&mut self, tokens: &[Token]) -> Result<(), String> {
        let (object, name) = object(tokens);
        let (verb, object, (name, after)) = (tokens.at(0), tokens.at(object), name_at(tokens, name));
        let known = self.position(&name).filter(|_| object.is("TABLE"));
        if verb.is("CREATE") && object.is("TABLE") && tokens.at(after).is("(") && !name.starts_with("sqlite_") {
            if known.is_some_and(|known| self.tables[known].name == name) {
                return Err(format!("two tables are called {name}; dump one database or schema at a time"));
            }
            let mut table = Defined { name, ..Defined::default() };
            tokens.inside(after).parts().into_iter().for_each(|part| table.add(part));
            let options = &tokens[tokens.after(after)..];
            let default =
                options.find("COLLATE").map(|at| options.at(at + 1 + usize::from(options.at(at + 1).is("="))));
            for column in table.columns.iter_mut().filter(|column| column.collation.is_none()) {
                column.collation = default.map(|name| name.bare().into());
            }
            self.tables.push(table);
        } else if let Some(known) = known.filter(|_| verb.is("DROP")) {
            self.tables.remove(known);
        } else if let Some(known) = known.filter(|_| verb.is("ALTER")) {
            let changes = tokens.get(after..).unwrap_or_default().parts();
            for addition in changes.into_iter().filter(|change| change.opens_with("ADD")) {
                self.tables[known].add(&addition[1 + usize::from(addition.at(1).is("COLUMN"))..]);
            }
        } else if let Some(on) = tokens.find("ON").filter(|_| verb.is("CREATE") && object.is("INDEX")) {
            let (table, after) = name_at(tokens, on + 1 + usize::from(tokens.at(on + 1).is("ONLY")));
            let columns = column_list(tokens, after + 2 * usize::from(tokens.at(after).is("USING")));
            let is_unique = tokens.at(1).is("UNIQUE") && tokens.find("WHERE").is_none();
            let kind = if is_unique { IndexKind::Unique } else { IndexKind::Plain };
            if let Some((table, columns)) = self.position(&table).zip(columns) {
                self.tables[table].keys.push(Key { name: Some(name).filter(|name| name != "ON"), kind, columns });
            }
        }
        Ok(())
    }

    pub fn add_row(&mut self, table: usize, row: impl IntoIterator<Item = Option<String>>) {
        let mut packed = String::new();
        for cell in row {
            if let Some(text) = cell {
                let kept = text.chars().filter(|&character| character != SEPARATOR).take(LONGEST_TEXT);
                packed.extend([' '].into_iter().chain(kept));
                self.has_long_text |= text.chars().nth(LONGEST_TEXT).is_some();
            }
            packed.push(SEPARATOR);
        }
        self.tables[table].rows.push(packed.into());
    }
}

impl Defined {
    pub fn position(&self, column: &str) -> Option<usize> {
        let exact = self.columns.iter().position(|known| known.name == column);
        exact.or_else(|| self.columns.iter().position(|known| known.name.eq_ignore_ascii_case(column)))
    }

    /// A column or a constraint.
    fn add(&mut self, part: &[Token]) {
        let constraint = part.opens_with("CONSTRAINT").then(|| part.at(1).bare().into_owned());
        let part = part.get(2 * usize::from(constraint.is_some())..).unwrap_or_default();
        let list = part.find("(").unwrap_or(part.len());
        // Only MySQL reserves KEY, and an index has no type.
        let is_index = part.at(0).is_any("KEY INDEX") && list <= 4 && part.at(list + 1).is_name();
        let kind = match part.at(0) {
            first if first.is("PRIMARY") => IndexKind::Primary,
            first if first.is("UNIQUE") => IndexKind::Unique,
            _ if is_index => IndexKind::Plain,
            first if first.is("FOREIGN") => return self.refer(part, column_list(part, list)),
            first if first.is_any("CHECK FULLTEXT SPATIAL LIKE KEY") || constraint.is_some() || part.is_empty() => {
                return;
            }
            _ => return self.add_column(part),
        };
        let name = part[1..list].iter().find(|token| !token.is_any("KEY INDEX USING BTREE HASH NULLS NOT DISTINCT"));
        let name = name.map(|name| name.bare().into()).or(constraint);
        self.keys.extend(column_list(part, list).map(|columns| Key { name, kind, columns }));
    }

    fn add_column(&mut self, part: &[Token]) {
        let (name, outer) = (part[0].bare().into_owned(), part.outer());
        let find = |phrase: &str| outer[1..].iter().copied().find(|&at| part.has_at(at, phrase));
        let ends_type = |&at: &usize| part[at].is_any(AFTER_A_TYPE) || part.has_at(at, "CHARACTER SET");
        let declared = part[1..outer[1..].iter().copied().find(ends_type).unwrap_or(part.len())].sql();
        for (phrase, kind) in [("PRIMARY KEY", IndexKind::Primary), ("UNIQUE", IndexKind::Unique)] {
            self.keys.extend(find(phrase).map(|_| Key { name: None, kind, columns: vec![name.clone()] }));
        }
        self.refer(part, Some(vec![name.clone()]));
        let collation = find("COLLATE").map(|at| name_at(part, at + 1).0);
        let (not_null, is_computed) = (find("NOT NULL").is_some(), find("AS (").is_some());
        self.columns.push(DefinedColumn { name, declared, collation, not_null, is_computed });
    }

    fn refer(&mut self, part: &[Token], columns: Option<Vec<String>>) {
        if let Some((at, columns)) = part.find("REFERENCES").zip(columns) {
            let (parent, after) = name_at(part, at + 1);
            self.references.push(Reference {
                columns,
                parent,
                parent_columns: column_list(part, after).unwrap_or_default(),
            });
        }
    }
}
