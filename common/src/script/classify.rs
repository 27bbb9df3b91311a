//! What a statement is for. A kind that is not listed here is refused.

use super::token::{Kind, Token, Tokens};
use super::{Effect, Outcome, Reader, refuse};

const OBJECTS: &str = "TABLE TABLES VIEW INDEX SEQUENCE TYPE DOMAIN COLLATION STATISTICS";
const PROGRAMS: &str = "TRIGGER FUNCTION PROCEDURE EVENT RULE AGGREGATE MACRO";
const MODIFIERS: &str = "OR REPLACE TEMP TEMPORARY GLOBAL LOCAL UNLOGGED UNIQUE FULLTEXT SPATIAL MATERIALIZED \
    RECURSIVE IGNORE ONLINE CONSTRAINT SQL SECURITY DEFINER INVOKER ALGORITHM = MERGE TEMPTABLE UNDEFINED";
const OUTSIDE: [(&str, &str); 4] = [
    ("accounts", "USER ROLE GROUP GRANT REVOKE"),
    ("extensions", "EXTENSION PLUGIN COMPONENT INSTALL UNINSTALL LANGUAGE SONAME VIRTUAL"),
    ("files or other databases", "ATTACH DETACH COPY LOAD IMPORT EXPORT SOURCE DATABASE SCHEMA TABLESPACE SERVER"),
    ("the whole server", "SYSTEM INSTANCE FLUSH KILL SHUTDOWN PURGE RESTART"),
];

pub(super) enum Class {
    Query,
    Setup(Effect),
    Settings,
    Prepare,
    Execute,
    Explain,
    /// With the words that the note gives for its kind.
    LeftOut(&'static str),
}

impl Reader {
    pub(super) fn classify(&mut self, tokens: &[Token]) -> Outcome<Class> {
        let (first, second) = (tokens.at(0), tokens.at(1));
        Ok(match first.text.to_ascii_uppercase().as_str() {
            "SELECT" if second.is("set_config") && sets_search_path(tokens) => Class::LeftOut("client settings"),
            "SELECT" | "WITH" | "VALUES" | "TABLE" | "FROM" | "(" if writes(tokens) => Class::Setup(Effect::Other),
            "SELECT" | "WITH" | "VALUES" | "TABLE" | "FROM" | "(" => Class::Query,
            "CREATE" | "ALTER" | "DROP" => return self.definition(tokens),
            "INSERT" | "REPLACE" | "DELETE" if tokens.iter().take(3).any(|t| self.is_bookkeeping(t)) => {
                Class::LeftOut("the engine's bookkeeping")
            }
            "INSERT" | "REPLACE" => {
                let is_modifier = |token: &&Token| token.kind == Kind::Hint || token.is_any("OR REPLACE IGNORE INTO");
                let table = tokens[1..].iter().find(|token| !is_modifier(token)).unwrap_or(first);
                Class::Setup(Effect::Fills(table.stored(&self.dialect)))
            }
            "ANALYZE" if second.is_any("SELECT WITH FORMAT UPDATE DELETE") => Class::LeftOut("EXPLAIN and SHOW"),
            "ANALYZE" => Class::Setup(Effect::Analyzes),
            "VACUUM" if !tokens.iter().any(|token| token.is_any("INTO FULL")) => Class::Setup(Effect::Other),
            "UPDATE" | "DELETE" | "MERGE" | "TRUNCATE" | "DEALLOCATE" => Class::Setup(Effect::Other),
            "OPTIMIZE" | "REFRESH" if second.is_any("TABLE MATERIALIZED") => Class::Setup(Effect::Other),
            "RENAME" if second.is_any("TABLE TABLES") => Class::Setup(Effect::Renames),
            "SET" | "PRAGMA" | "RESET" => Class::Settings,
            "PREPARE" => Class::Prepare,
            "EXECUTE" => Class::Execute,
            "EXPLAIN" => Class::Explain,
            "SHOW" | "DESCRIBE" | "DESC" => Class::LeftOut("EXPLAIN and SHOW"),
            "BEGIN" | "START"
                if tokens.len() == 1 || second.is_any("TRANSACTION WORK DEFERRED IMMEDIATE EXCLUSIVE") =>
            {
                Class::LeftOut("locks and transactions")
            }
            "COMMIT" | "END" | "LOCK" | "UNLOCK" => Class::LeftOut("locks and transactions"),
            "COMMENT" => Class::LeftOut("comments on objects"),
            "USE" => self.adopt(second)?,
            "GRANT" | "REVOKE" if is_of_a_dump(tokens) => Class::LeftOut("owners and privileges"),
            _ => return unsupported(tokens, 0),
        })
    }

    /// The scratch database stands for a database or schema that the script makes or moves to.
    fn adopt(&mut self, name: &Token) -> Outcome<Class> {
        if self.dialect.scripts().system_databases.has(&name.folded()) {
            return refuse(name, format!("the database {} is outside the scratch database", name.folded()));
        }
        self.own_schemas.push(name.folded());
        Ok(Class::LeftOut("databases and schemas"))
    }

    fn is_bookkeeping(&self, name: &Token) -> bool {
        self.dialect.scripts().bookkeeping_tables.has(&name.folded())
    }

    fn definition(&mut self, tokens: &[Token]) -> Outcome<Class> {
        let (object_at, name_at) = object(tokens);
        let (verb, object, name) = (tokens.at(0), tokens.at(object_at), tokens.at(name_at));
        let is_alter_with = |phrase| verb.is("ALTER") && tokens.find(phrase).is_some();
        if is_alter_with("OWNER TO") || is_alter_with("OWNED BY") || object.is_any("POLICY DEFAULT") {
            return Ok(Class::LeftOut("owners and privileges"));
        }
        if object.is_any("DATABASE SCHEMA") {
            return match verb.is("CREATE") || self.own_schemas.contains(&name.folded()) {
                true => self.adopt(name),
                // A dump drops its database before it creates it.
                false => {
                    self.foreign_databases.push((name.folded(), name.line, tokens.headline(2)));
                    Ok(Class::LeftOut("databases and schemas"))
                }
            };
        }
        if object.is_any(PROGRAMS) {
            if let Some(at) = ["SONAME", "LANGUAGE C"].iter().find_map(|phrase| tokens.find(phrase)) {
                return unsupported(&tokens[at..], 0);
            }
            self.programs.extend(verb.is("CREATE").then(|| name.folded()));
            return Ok(Class::LeftOut("triggers and routines"));
        }
        // A type that is not made from others names functions of its own.
        if !object.is_any(OBJECTS) || object.is("TYPE") && !verb.is("DROP") && !tokens.at(name_at + 1).is_any("AS ADD")
        {
            return unsupported(tokens, object_at);
        }
        if self.is_bookkeeping(name) {
            return Ok(Class::LeftOut("the engine's bookkeeping"));
        }
        let is_table = object.is("TABLE") && verb.is("CREATE");
        if !is_table && self.missing_program(tokens).is_some() {
            self.programs.extend(object.is("VIEW").then(|| name.folded()));
            return Ok(Class::LeftOut("what calls them"));
        }
        self.has_identity_columns |= tokens.find("ALWAYS AS IDENTITY").is_some();
        let name = name.stored(&self.dialect);
        let is_view = object.is("VIEW") && !tokens.before(object_at).is("MATERIALIZED");
        let keeps_columns = ["ADD CONSTRAINT", "SET DEFAULT", "AS IDENTITY", "ENABLE KEYS", "DISABLE KEYS"];
        Ok(Class::Setup(
            match tokens[name_at.min(tokens.len())..].outer().iter().find(|&&at| tokens[name_at + at].is("AS")) {
                _ if is_table => Effect::CreatesTable(name),
                Some(_) if is_view && !verb.is("DROP") => {
                    let definition = format!("CREATE VIEW {}", tokens[name_at..].sql());
                    Effect::CreatesView { name, definition, may_keep_old: tokens.before(name_at).is("EXISTS") }
                }
                _ if verb.is("DROP") || is_alter_with("DROP CONSTRAINT") || is_alter_with("DROP DEFAULT") => {
                    Effect::Drops
                }
                _ if is_alter_with("RENAME") => Effect::Renames,
                _ if verb.is("ALTER") && object.is("TABLE") && !keeps_columns.into_iter().any(is_alter_with) => {
                    Effect::Reshapes(name)
                }
                _ => Effect::Other,
            },
        ))
    }

    /// A routine that was left out, or a view over one, that this statement needs.
    pub(super) fn missing_program<'t>(&self, tokens: &'t [Token<'t>]) -> Option<&'t Token<'t>> {
        let is_used = |at: usize| tokens.at(at + 1).is("(") || tokens.before(at).is_any("FROM JOIN TRIGGER");
        let is_missing =
            |&at: &usize| tokens[at].is_name() && is_used(at) && self.programs.contains(&tokens[at].folded());
        (0..tokens.len()).filter(|_| !self.programs.is_empty()).find(is_missing).map(|at| &tokens[at])
    }
}

/// The positions of the kind and the name of what CREATE, ALTER or DROP is for.
pub fn object(tokens: &[Token]) -> (usize, usize) {
    let object = (1..).find(|&at| !tokens.at(at).is_any(MODIFIERS)).unwrap_or_default();
    (object, (object + 1..).find(|&at| !tokens.at(at).is_any("IF NOT EXISTS ONLY CONCURRENTLY")).unwrap_or_default())
}

/// Takes out `DEFINER = user@host`. Returns whether there was one.
pub fn drop_definer(tokens: &mut Vec<Token>) -> bool {
    let is_definition = tokens.at(0).is_any("CREATE ALTER");
    let Some(start) = (1..object(tokens).0).find(|&at| is_definition && tokens.has_at(at, "DEFINER =")) else {
        return false;
    };
    let is_past = |at: &usize| tokens[*at].is_any("SQL VIEW") || tokens[*at].is_any(PROGRAMS);
    let end = (start + 3..tokens.len()).find(is_past).unwrap_or(start);
    tokens.drain(start..end);
    true
}

fn sets_search_path(tokens: &[Token]) -> bool {
    tokens.at(3).text == "'search_path'" && tokens.after(2) == tokens.len()
}

/// Whether what starts as a query also changes something.
fn writes(tokens: &[Token]) -> bool {
    let is_write = |at: usize| {
        let starts_statement = tokens.before(at).is_any("( )") && !tokens.at(at + 1).is("(");
        starts_statement && tokens[at].is_any("INSERT UPDATE DELETE REPLACE MERGE") || tokens[at].is_any("INTO SETVAL")
    };
    (0..tokens.len()).any(is_write)
}

/// pg_dump names the kind of object that it grants on, and one who means an account does not.
fn is_of_a_dump(tokens: &[Token]) -> bool {
    tokens.find("ON").is_some_and(|at| tokens.at(at + 1).is_any("TABLE SCHEMA SEQUENCE FUNCTION PROCEDURE TYPE"))
}

/// `last` is the position of the last word that names the kind of statement.
fn unsupported<T>(tokens: &[Token], last: usize) -> Outcome<T> {
    let words = &tokens[..tokens.len().min(last + 2)];
    let reach = OUTSIDE.iter().find(|(_, kinds)| words.iter().any(|word| word.is_any(kinds)));
    let headline = tokens.headline(last + 2);
    match reach {
        Some((reach, _)) => refuse(tokens.at(0), format!("`{headline}` is refused, since it concerns {reach}")),
        None => refuse(tokens.at(0), format!("the statement `{headline}` is not supported")),
    }
}
