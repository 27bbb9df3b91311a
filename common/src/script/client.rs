//! What comes along when SQL is copied from a client: prompts, results and the client's own commands.

/// The words that a typed statement starts with.
const VERBS: &str = "select with insert replace update delete create alter drop set analyze pragma prepare execute";
const OUTPUT_STARTS: [&str; 14] =
    ["+-", "|", "┌", "│", "├", "└", "╭", "╞", "╰", "```", "Query OK", "Empty set", "Records:", "Rows matched:"];

/// Whether a prompt has been seen, after which a line without one is likely to be a result.
#[derive(Default)]
pub struct Session {
    is_prompted: bool,
}

impl Session {
    /// How much of a line between statements is no SQL.
    pub fn noise(&mut self, text: &str) -> usize {
        let line = text.split('\n').next().unwrap_or_default();
        if let Some(length) = prompt(line) {
            self.is_prompted = true;
            return length;
        }
        let is_output = if self.is_prompted { !is_typed(line) } else { is_result(line.trim_start()) };
        if is_output { line.len() } else { 0 }
    }

    /// How much of a line inside a statement is a prompt.
    pub fn continuation(&self, text: &str) -> usize {
        if !self.is_prompted {
            return 0;
        }
        let line = text.trim_start_matches([' ', '\u{a0}']);
        let after_name = line.trim_start_matches(is_of_a_name);
        let psql = ["-#", "->", "(#", "(>", "-*#", "(*#"].iter().find_map(|end| after_name.strip_prefix(end));
        let rest = psql.or_else(|| ["...>", "·", "‣"].iter().find_map(|prompt| line.strip_prefix(prompt)));
        rest.map_or(0, |rest| text.len() - rest.len())
    }
}

fn is_of_a_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The length of `mysql>`, `MariaDB [test]>`, `sqlite>`, `postgres=#` or DuckDB's `D`.
fn prompt(line: &str) -> Option<usize> {
    let start = line.trim_start();
    let mut rest = start.trim_start_matches(is_of_a_name);
    let name = &start[..start.len() - rest.len()];
    if rest.trim_start().starts_with('[') && ["MariaDB", "MySQL", "mysql", "TiDB", "obclient"].contains(&name) {
        rest = rest.split_once(']')?.1;
    }
    let ends: &[&str] = if name == "D" { &[" "] } else { &[">", "=#", "=>", "=*#", "=*>", " D "] };
    let rest = ends.iter().find_map(|end| rest.strip_prefix(end)).filter(|_| !name.is_empty() && !is_verb(name))?;
    Some(line.len() - rest.len())
}

fn is_verb(word: &str) -> bool {
    VERBS.split(' ').any(|verb| verb.eq_ignore_ascii_case(word))
}

/// psql answers with the statement's own first words: `CREATE TABLE`, `INSERT 0 1`.
fn is_typed(line: &str) -> bool {
    let is_tag = line.trim() != "SELECT" && line.trim().chars().all(|c| matches!(c, 'A'..='Z' | '0'..='9' | ' '));
    !is_tag && !line.starts_with(' ') && line.split_whitespace().next().is_some_and(is_verb)
}

fn is_result(line: &str) -> bool {
    let counted = line.trim_start_matches('(').strip_prefix(|c: char| c.is_ascii_digit());
    OUTPUT_STARTS.iter().any(|start| line.starts_with(start))
        || counted.is_some_and(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(" row"))
}

/// The end of statements that `DELIMITER` names.
pub fn delimiter(line: &str) -> Option<&str> {
    let mut words = line.split_whitespace();
    words.next().filter(|word| word.eq_ignore_ascii_case("delimiter")).and(words.next())
}

pub fn is_command(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('\\') || line.strip_prefix('.').is_some_and(|name| name.starts_with(char::is_alphabetic))
}

/// Whether a command only changes or adds to what the client shows, or chooses a database.
pub fn is_harmless(command: &str) -> bool {
    let name = command.split_whitespace().next().unwrap_or_default();
    let known = "\\c \\connect \\restrict \\unrestrict \\encoding \\timing \\pset \\set \\unset \\echo \\x \\a \\t \\q \\l \
        .mode .header .headers .nullvalue .timer .eqp .echo .print .schema .tables .indexes .width .bail .dbconfig \
        .version .quit .exit";
    name.starts_with("\\d") || known.split(' ').any(|known| known == name)
}
