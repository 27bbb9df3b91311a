//! Learns which unmodelled types an engine has, and with which types each pure function can be called.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use tqs_common::ast::Expr;
use tqs_common::database::{Column, Database, Index, IndexKind, Table};
use tqs_common::dialect::{Dialect, Entry, Feature, OpaqueType};
use tqs_common::function::{self, Gives, Repertoire, Signature};
use tqs_common::render;
use tqs_common::rows::TextRows;
use tqs_common::seed;
use tqs_common::types::{TextKind, Type};
use tqs_common::value::{Row, Value};
use tqs_common::work::TurnedOff;

use super::plain::{PlainTable, in_order};
use super::{catalogue, items, kind};
use crate::engine::{Engine, EngineError, Fault};
use crate::oracle::{Question, Want};

const TEXT: Type = Type::Text { kind: TextKind::Varchar(20), collation: None };
const MOST_ARGUMENTS: usize = 4;
/// Rows with no NULL. After them comes one with a NULL for each argument, and one of NULLs.
const FULL_ROWS: usize = 21;
/// No sample is nearly this long, so a result that is has grown with a number.
const GROWN: usize = 400;
/// A function that takes anything is tried with this many of the unmodelled types.
const OPAQUE_TRIALS: usize = 3;
const RESTART_TIME: Duration = Duration::from_secs(60);

type Probed = (Repertoire, Vec<TurnedOff>);
type Key = (String, String, Dialect);

/// Probing takes thousands of statements, so the connections of a process share its outcome.
static PROBED: Mutex<Vec<(Key, Arc<OnceLock<Probed>>)>> = Mutex::new(Vec::new());

struct Probe<'a> {
    engine: &'a mut dyn Engine,
    dialect: Dialect,
    kind_of: &'static str,
    found: Repertoire,
    turned_off: Vec<TurnedOff>,
    /// The table has a column of each of these for each argument.
    types: Vec<Type>,
}

/// What the engine lends, and what it refused. The scratch database is left empty.
pub fn repertoire(engine: &mut dyn Engine) -> Probed {
    let identity = engine.identity();
    let key = (identity.engine.clone(), identity.version.clone(), identity.dialect);
    let mut probed = PROBED.lock().unwrap_or_else(PoisonError::into_inner);
    if !probed.iter().any(|(known, _)| *known == key) {
        probed.push((key.clone(), Arc::default()));
    }
    let outcome =
        probed.iter().find(|(known, _)| *known == key).map(|(_, outcome)| outcome.clone()).unwrap_or_default();
    drop(probed);
    outcome.get_or_init(|| probe(engine)).clone()
}

pub(super) fn probe(engine: &mut dyn Engine) -> Probed {
    let dialect = engine.identity().dialect;
    let Some(kind_of) = dialect.borrowed().kind_of.as_deref() else { return Probed::default() };
    let (found, turned_off, types) = Default::default();
    let mut probe = Probe { engine, dialect, kind_of, found, turned_off, types };
    if let Err(error) = probe.all() {
        probe.found = Repertoire::default();
        probe.turn_off("borrowed scalars", &error.message);
    }
    // If this fails, so does the first world's load, which waits for the engine.
    _ = probe.engine.reset();
    (probe.found, probe.turned_off)
}

impl Probe<'_> {
    fn all(&mut self) -> Result<(), EngineError> {
        let dialect = self.dialect;
        let (borrowed, mut entries) = (dialect.borrowed(), catalogue::entries(self.engine)?);
        entries.retain(|_| self.dialect.has(Feature::Call));
        let kinds = [(Type::BIGINT, Gives::Integer), (Type::Double, Gives::Other)];
        self.types = kinds.map(|(ty, _)| ty).into();
        self.fill_table()?;
        for (ty, kind) in kinds {
            let itself = Entry { template: "{0}".into(), parameters: Vec::new() };
            let found = self.results(&itself, &[vec![ty]])?.pop().and_then(|rows| describe(&itself, vec![ty], &rows));
            if found.is_none_or(|signature| signature.gives != kind) {
                let message = "the dialect's kind_of does not tell an integer from a double";
                return Err(EngineError::new(Fault::Refused, "kind", message));
            }
        }
        self.engine.run(&[self.table().drop(&self.dialect)]).into_result()?;
        for (key, listed) in borrowed.types.iter().filter(|_| dialect.has(Feature::OpaqueColumn)) {
            if self.accepts(&format!("the type {key}"), &self.table_of_type(listed))? {
                self.found.types.push(listed.ty());
            }
        }
        for key in borrowed.index_keys.iter().filter(|_| dialect.has(Feature::CollatedIndex)) {
            let table =
                Table { index_keys: [("tqs_key".into(), key.clone())].into(), ..one_column(TEXT, Vec::new(), true) };
            if self.accepts(&format!("an index on {}", key.replace("{0}", "a column")), &table)? {
                self.found.index_keys.push(key.clone());
            }
        }
        let decimal = Type::Decimal { precision: 10, scale: 2 };
        let own = [Type::BIGINT, Type::INT, Type::Double, decimal, TEXT, Type::Date, Type::DateTime, Type::Bool];
        let is_listed = |ty: &Type| ty.is_text() || self.dialect.spelling().type_name(*ty).is_some();
        self.types = own.into_iter().filter(is_listed).chain(self.found.types.iter().copied()).collect();
        self.fill_table()?;
        entries.iter().try_for_each(|entry| self.function(entry))
    }

    fn turn_off(&mut self, what: &str, why: &str) {
        self.turned_off.push(TurnedOff { what: what.into(), why: why.into() });
    }

    /// The inner error is the statements' own. An engine that they took down is brought back.
    fn run(&mut self, statements: &[String]) -> Result<Result<TextRows, EngineError>, EngineError> {
        for statement in self.dialect.borrowed().setup_for(statements) {
            self.engine.run(&[statement]);
        }
        let outcome = self.engine.run(statements).into_result().map(|mut results| results.pop().unwrap_or_default());
        if outcome.as_ref().is_err_and(|error| error.fault.needs_new_session()) {
            let started = Instant::now();
            self.engine.recover(&|| started.elapsed() > RESTART_TIME)?;
        }
        Ok(outcome)
    }

    fn table_of_type(&self, listed: &OpaqueType) -> Table {
        one_column(listed.ty(), self.dialect.borrowed().values_of(listed.ty()), !listed.no_index)
    }

    fn accepts(&mut self, what: &str, table: &Table) -> Result<bool, EngineError> {
        let refusal =
            self.run(&render::create_database(&self.dialect, &Database { tables: vec![table.clone()] }))?.err();
        refusal.iter().for_each(|error| self.turn_off(what, &error.message));
        _ = self.run(&[render::drop_table(&self.dialect, table)])?;
        Ok(refusal.is_none())
    }

    fn table(&self) -> PlainTable {
        PlainTable::new(&self.types.repeat(MOST_ARGUMENTS))
    }

    /// Each argument goes through its samples at a pace of its own, so that many pairs meet.
    fn fill_table(&mut self) -> Result<(), EngineError> {
        let samples: Vec<Row> = self.types.iter().map(|ty| function::samples(&self.dialect, *ty)).collect();
        let cell = |row: usize, argument: usize, values: &Row| match row.checked_sub(FULL_ROWS) {
            Some(null) if null == argument || null == MOST_ARGUMENTS => Value::Null,
            Some(_) => values[0].clone(),
            None => values[(row + argument * (row / values.len())) % values.len()].clone(),
        };
        let row = |row| (0..MOST_ARGUMENTS).flat_map(|at| samples.iter().map(move |it| cell(row, at, it))).collect();
        let rows: Vec<Row> = (0..=FULL_ROWS + MOST_ARGUMENTS).map(row).collect();
        let (table, slots) = (self.table(), Vec::from_iter(1..=rows[0].len()));
        self.run(&[table.create(&self.dialect), table.insert(&self.dialect, &slots, &rows)])?.map(drop)
    }

    fn function(&mut self, entry: &Entry) -> Result<(), EngineError> {
        let (mut grows, combinations) = (false, self.combinations(entry));
        let mut answered = Vec::new().into_iter();
        for (position, parameters) in combinations.iter().enumerate() {
            let answer = answered.next();
            // Where text and dates are read as numbers, they could ask for a result of any size.
            if grows && (parameters[0] != TEXT || !parameters[1..].iter().all(|ty| ty.is_int())) {
                continue;
            }
            let rows = match answer {
                Some(rows) => Some(rows),
                None => self.results(entry, std::slice::from_ref(parameters))?.pop(),
            };
            let Some(signature) = rows.and_then(|rows| describe(entry, parameters.clone(), &rows)) else { continue };
            grows |= signature.grows;
            // A function that takes the first types most often takes them all, so one statement will do.
            if position == 0 && !grows && combinations.len() > 2 {
                answered = self.results(entry, &combinations[1..])?.into_iter();
            }
            let is_bounded = signature.parameters.iter().any(|ty| ty.is_int())
                && !signature.parameters.iter().all(|ty| ty.is_number());
            let varies = signature.examples.len() + usize::from(signature.is_null_on_a_value) > 1;
            if (!grows || is_bounded) && (varies || signature.on_null.is_some()) {
                self.found.signatures.push(Signature { grows, ..signature });
            }
        }
        Ok(())
    }

    /// The types to try, all integers first.
    fn combinations(&self, entry: &Entry) -> Vec<Vec<Type>> {
        let name = function::name(&entry.template);
        let is_allowed = |ty: &Type| {
            let only = self.dialect.borrowed().type_of(*ty).and_then(|listed| listed.functions.as_ref());
            only.is_none_or(|names| names.split_whitespace().any(|allowed| allowed == name))
        };
        let mut opaque: Vec<Type> = self.found.types.iter().copied().filter(is_allowed).collect();
        opaque.sort_by_cached_key(|ty| seed::digest(&(&entry.template, ty)));
        let own = [Type::BIGINT, Type::Double, TEXT, Type::DateTime].into_iter();
        let mixed =
            own.flat_map(|it| [[it, it], [Type::BIGINT; 2], [TEXT; 2], [TEXT, Type::BIGINT]].map(|rest| (it, rest)));
        let mut combinations = Vec::new();
        for (first, rest) in mixed.chain(opaque.into_iter().take(OPAQUE_TRIALS).map(|it| (it, [it, it]))) {
            let choose = |(position, known): (usize, &Option<Type>)| {
                let ty = known.unwrap_or(if position == 0 { first } else { rest[(position - 1) % 2] });
                self.types
                    .iter()
                    .copied()
                    .find(|it| *it == ty || it.is_text() && ty.is_text() || is_decimal(*it) && is_decimal(ty))
            };
            let combination: Option<Vec<Type>> = entry.parameters.iter().enumerate().map(choose).collect();
            combinations.extend(combination.filter(|combination| !combinations.contains(combination)));
        }
        combinations
    }

    /// Its rows for each combination of types, or nothing if the engine refuses any of the samples.
    fn results(&mut self, entry: &Entry, combinations: &[Vec<Type>]) -> Result<Vec<TextRows>, EngineError> {
        let column = |(at, ty): (usize, &Type)| {
            Some(Expr::column(0, at * self.types.len() + self.types.iter().position(|it| it == ty)?))
        };
        let selected = combinations.iter().flat_map(|types| {
            let arguments = types.iter().enumerate().filter_map(column).collect();
            let expr = Expr::Call { template: entry.template.as_str().into(), arguments };
            items(&Question { expr, types: types.clone(), want: Want::Value }, self.kind_of)
        });
        let slots = Vec::from_iter(1..=self.types.len() * MOST_ARGUMENTS);
        match self.run(&[self.table().select(&self.dialect, &slots, selected.collect())])?.map(in_order) {
            Ok(rows) => {
                let value_and_kind = |at| rows.iter().filter_map(|row| Some(row.chunks(2).nth(at)?.to_vec())).collect();
                Ok((0..combinations.len()).map(value_and_kind).collect())
            }
            Err(error) if error.fault.needs_new_session() => {
                if combinations.len() == 1 {
                    self.turn_off(&entry.template, &error.message);
                }
                self.fill_table().map(|()| Vec::new())
            }
            Err(_) => Ok(Vec::new()),
        }
    }
}

fn is_decimal(ty: Type) -> bool {
    matches!(ty, Type::Decimal { .. })
}

fn one_column(ty: Type, values: Vec<Value>, is_indexed: bool) -> Table {
    Table {
        name: "tqs_probe".into(),
        columns: vec![Column { name: "a".into(), ty, not_null: false }],
        rows: values.into_iter().map(|value| vec![value]).collect(),
        indexes: Vec::from_iter(is_indexed.then(|| Index {
            name: "tqs_key".into(),
            kind: IndexKind::Plain,
            columns: vec![0],
        })),
        ..Table::default()
    }
}

fn describe(entry: &Entry, parameters: Vec<Type>, rows: &TextRows) -> Option<Signature> {
    let (full, with_nulls) = rows.split_at_checked(FULL_ROWS).filter(|(_, rest)| rest.len() > MOST_ARGUMENTS)?;
    let mut kinds = rows.iter().filter_map(|row| kind(row));
    let first = kinds.next()?;
    let texts = || full.iter().filter_map(|row| row[0].as_ref());
    let is_legible = |text: &&String| text.len() <= 70 && !text.contains(|c: char| c.is_control() || c == '\u{fffd}');
    let mut on_nulls = with_nulls[..parameters.len()].iter().chain(with_nulls.last());
    Some(Signature {
        template: entry.template.as_str().into(),
        grows: texts().any(|text| text.len() > GROWN),
        gives: if kinds.all(|other| other == first) { first } else { Gives::Other },
        examples: texts().filter(is_legible).cloned().collect::<BTreeSet<_>>().into_iter().take(8).collect(),
        on_null: on_nulls.find_map(|row| row[0].as_ref().filter(is_legible).cloned()),
        is_null_on_a_value: texts().count() < FULL_ROWS,
        // The first three strings differ in case or padding alone.
        tells_equals_apart: parameters[0].is_text() && (full[0][0] != full[1][0] || full[0][0] != full[2][0]),
        parameters,
    })
}
