//! An engine connection, with a record of the tables and plan controls that are in it.

use tqs_common::ast::{Expr, Query};
use tqs_common::case::Case;
use tqs_common::control::Control;
use tqs_common::database::{Database, Table};
use tqs_common::dialect::Dialect;
use tqs_common::render::{self, Layout, Script};
use tqs_common::rewrite;
use tqs_common::rows::TextRows;
use tqs_common::types::Type;
use tqs_common::value::{Row, Value};

use crate::borrow::{PlainTable, in_order, plain_controls};
use crate::engine::{Engine, EngineError, Replies};
use crate::plans::Planner;

pub struct Session {
    pub engine: Box<dyn Engine>,
    pub dialect: Dialect,
    loaded: Database,
    settings: Vec<Control>,
    plain: Option<PlainTable>,
    /// The statements of the dialect's setup that have been run.
    set_up: Vec<String>,
}

/// What came of one plan variant.
#[derive(Default)]
pub struct Execution {
    /// Two for a prepared statement.
    pub results: Vec<TextRows>,
    pub error: Option<EngineError>,
    pub plan: Option<TextRows>,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Setting,
    Preparation,
    Query,
    Plan,
    /// It puts back the rows that a write changed.
    Undoing,
}

impl Session {
    pub fn new(engine: Box<dyn Engine>) -> Session {
        let (loaded, settings, plain, set_up) = Default::default();
        Session { dialect: engine.identity().dialect, engine, loaded, settings, plain, set_up }
    }

    pub fn reset(&mut self) -> Result<(), EngineError> {
        (self.loaded, self.settings, self.plain, self.set_up) = Default::default();
        self.engine.reset()
    }

    /// Returns whether the engine itself had died.
    pub fn recover(&mut self, give_up: &dyn Fn() -> bool) -> Result<bool, EngineError> {
        (self.loaded, self.settings, self.plain, self.set_up) = Default::default();
        self.engine.recover(give_up)
    }

    /// Makes the scratch database hold exactly these tables. Those that it holds already stay.
    pub fn load(&mut self, database: &Database) -> Result<(), EngineError> {
        // `==` takes -0 for 0, and an engine may not.
        let signs = |table: &Table| table.rows.iter().flatten().map(Value::is_negative_zero).collect::<Vec<_>>();
        let is_same = |a: &Table, b: &Table| a == b && signs(a) == signs(b);
        let (loaded, wanted) = (&self.loaded.tables, &database.tables);
        if loaded.len() == wanted.len() && loaded.iter().zip(wanted).all(|(a, b)| is_same(a, b)) {
            return Ok(());
        }
        let old = std::mem::replace(&mut self.loaded, database.clone());
        let are_independent = old.tables.iter().chain(&database.tables).all(|table| table.foreign_keys.is_empty());
        let is_kept =
            |table: &Table, other: &Database| are_independent && other.tables.iter().any(|own| is_same(own, table));
        let mut statements = render::change_settings(&self.dialect, &std::mem::take(&mut self.settings), &[]);
        let dropped = old.creation_order().into_iter().rev().map(|table| &old.tables[table]);
        statements.extend(dropped.filter(|t| !is_kept(t, database)).map(|t| render::drop_table(&self.dialect, t)));
        for table in database.creation_order().into_iter().filter(|&table| !is_kept(&database.tables[table], &old)) {
            statements.extend(render::create_table(&self.dialect, database, table));
            statements.extend(render::insert_rows(&self.dialect, &database.tables[table]));
        }
        match self.run(&statements).error {
            None => Ok(()),
            Some(error) if error.fault.ends_session() => Err(error),
            Some(error) => self.reset().and(Err(error)),
        }
    }

    /// As `Engine::run`, after making the collations and types that the statements name.
    fn run(&mut self, statements: &[String]) -> Replies {
        for statement in self.dialect.borrowed().setup_for(statements) {
            if !self.set_up.contains(&statement) {
                self.engine.run(std::slice::from_ref(&statement));
                self.set_up.push(statement);
            }
        }
        self.engine.run(statements)
    }

    /// Selects `items` for each row of arguments, under the plainest settings. `database` suggests what else may be asked.
    pub fn on_plain_table(
        &mut self,
        database: &Database,
        types: &[Type],
        arguments: &[Row],
        items: Vec<Expr>,
    ) -> Result<TextRows, EngineError> {
        let dialect = self.dialect;
        let previous = std::mem::replace(&mut self.settings, plain_controls(&dialect));
        let mut statements = render::change_settings(&dialect, &previous, &self.settings);
        let (table, slots) = match self.plain.take().map(|table| (table.slots_for(types), table)) {
            Some((Some(slots), table)) => {
                statements.push(table.clear(&dialect));
                (table, slots)
            }
            old => {
                let table = PlainTable::roomy(types, database);
                statements.extend(old.map(|(_, old)| old.drop(&dialect)).into_iter().chain([table.create(&dialect)]));
                self.run(&std::mem::take(&mut statements)).into_result()?;
                (table, Vec::from_iter(1..=types.len()))
            }
        };
        statements.extend([table.insert(&dialect, &slots, arguments), table.select(&dialect, &slots, items)]);
        self.plain = Some(table);
        Ok(in_order(self.run(&statements).into_result()?.pop().unwrap_or_default()))
    }

    pub fn has_controls(&self) -> bool {
        !self.settings.is_empty()
    }

    /// Runs a script as a user would: on a new connection, in an empty database. The session is reset afterwards.
    pub fn run_script(&mut self, script: &Script) -> Result<Execution, EngineError> {
        self.reset()?;
        let statements = [script.setup.as_slice(), std::slice::from_ref(&script.query)].concat();
        let mut replies = self.engine.run(&statements);
        let results = replies.results.split_off(script.setup.len().min(replies.results.len()));
        if !replies.error.as_ref().is_some_and(|error| error.fault.ends_session()) {
            self.reset()?;
        }
        Ok(Execution { results, error: replies.error, plan: None })
    }

    /// Runs the query in the loaded tables under each variant, in one round trip if nothing fails. With a planner,
    /// it gets each plan too. There are fewer executions than variants only if a new session is needed.
    pub fn execute(&mut self, query: &Query, variants: &[Vec<Control>], explain: Option<&Planner>) -> Vec<Execution> {
        let (views, creations): (Vec<_>, Vec<_>) =
            render::views(&self.dialect, &self.loaded, query).into_iter().unzip();
        let refusal = if views.is_empty() { None } else { self.run(&creations).error };
        let mut executions = Vec::with_capacity(variants.len());
        let has_ended = |all: &[Execution]| {
            all.last().and_then(|last| last.error.as_ref()).is_some_and(|error| error.fault.needs_new_session())
        };
        while executions.len() < variants.len() && !has_ended(&executions) {
            match &refusal {
                Some(error) => executions.push(Execution { error: Some(error.clone()), ..Execution::default() }),
                None => executions.extend(self.execute_until_error(query, &variants[executions.len()..], explain)),
            }
        }
        for view in views.iter().rev().filter(|_| !has_ended(&executions)) {
            self.engine.run(&[format!("DROP VIEW IF EXISTS {view}")]);
        }
        executions
    }

    fn execute_until_error(
        &mut self,
        query: &Query,
        variants: &[Vec<Control>],
        explain: Option<&Planner>,
    ) -> Vec<Execution> {
        let (statements, purposes) = self.statements(&self.loaded, &self.settings, query, variants, explain);
        let replies = self.run(&statements);
        let failed = purposes.get(replies.results.len()).copied().filter(|_| replies.error.is_some());
        let last = failed.map_or(variants.len() - 1, |(variant, _)| variant);
        let mut executions: Vec<Execution> = (0..=last).map(|_| Execution::default()).collect();
        for (rows, &(variant, purpose)) in replies.results.into_iter().zip(&purposes) {
            match purpose {
                Purpose::Query => executions[variant].results.push(rows),
                Purpose::Plan => executions[variant].plan = Some(rows),
                Purpose::Setting | Purpose::Preparation | Purpose::Undoing => {}
            }
        }
        let before = std::mem::replace(&mut self.settings, variants[last].clone());
        let purpose = failed.map(|(_, purpose)| purpose);
        let is_aside = matches!(purpose, Some(Purpose::Plan | Purpose::Undoing));
        executions[last].error = replies.error.filter(|error| !is_aside || error.fault.needs_new_session());
        if executions[last].error.as_ref().is_some_and(|error| !error.fault.needs_new_session()) {
            if purpose == Some(Purpose::Setting) {
                self.undo_each(last.checked_sub(1).map_or(&before, |previous| &variants[previous]));
            } else if variants[last].contains(&Control::Prepared) && query.write().is_none() {
                self.engine.run(&[render::DEALLOCATE.into()]);
            }
        }
        // A write that fails may be half done.
        if purpose.is_some() && !executions[last].error.as_ref().is_some_and(|error| error.fault.needs_new_session()) {
            let undoing = undoing(&self.dialect, &self.loaded, query);
            match (!undoing.is_empty()).then(|| self.run(&undoing).error).flatten() {
                Some(error) if error.fault.needs_new_session() => executions[last].error = Some(error),
                Some(_) => self.reload(),
                None => {}
            }
        }
        executions
    }

    /// If this fails too, the tables are missing, so queries are refused and never misjudged.
    fn reload(&mut self) {
        let database = self.loaded.clone();
        _ = self.reset().and_then(|()| self.load(&database));
        self.loaded = database;
    }

    /// After a refused setting, any of the old and new controls may be in force.
    fn undo_each(&mut self, previous: &[Control]) {
        for control in std::mem::take(&mut self.settings).iter().chain(previous).filter(|c| c.is_session_state()) {
            self.engine.run(&render::change_settings(&self.dialect, std::slice::from_ref(control), &[]));
        }
    }

    /// The case's tables, and then its query under each of these variants, as `execute` sends them.
    pub fn script_of_variants(&self, case: &Case, variants: &[Vec<Control>]) -> Vec<String> {
        let tables = render::script(&self.dialect, &Case { controls: Vec::new(), ..case.clone() }).setup;
        let mut statements = self.statements(&case.database, &[], &case.query, variants, None).0;
        statements.pop_if(|last| last == render::DEALLOCATE);
        [tables, statements].concat()
    }

    fn statements(
        &self,
        database: &Database,
        settings: &[Control],
        query: &Query,
        variants: &[Vec<Control>],
        explain: Option<&Planner>,
    ) -> (Vec<String>, Vec<(usize, Purpose)>) {
        let (mut statements, mut purposes) = (Vec::new(), Vec::new());
        let undoing = undoing(&self.dialect, database, query);

        let (mut plain, mut settings) = (None, settings);
        for (variant, controls) in variants.iter().enumerate() {
            let mut push = |statement, purpose| {
                statements.push(statement);
                purposes.push((variant, purpose));
            };
            for change in render::change_settings(&self.dialect, settings, controls) {
                push(change, Purpose::Setting);
            }
            settings = controls;
            let reordered = reordered(&self.dialect, query, controls);
            let written = reordered.as_ref().unwrap_or(query);
            let text = |controls| render::select(&self.dialect, database, written, controls, Layout::OneLine);
            let select = match controls.iter().all(Control::is_session_state) {
                true => plain.get_or_insert_with(|| text(&[])).clone(),
                false => text(controls),
            };
            let write = render::write(&self.dialect, database, written, controls, Layout::OneLine);
            let explanation = explain.map(|planner| planner.explain_statement(write.as_ref().unwrap_or(&select)));
            if let Some(write) = write {
                push(write, Purpose::Preparation);
                push(select, Purpose::Query);
                undoing.iter().for_each(|statement| push(statement.clone(), Purpose::Undoing));
            } else if controls.contains(&Control::Prepared) {
                let (executions, checked) = render::executions(&self.dialect, database, written, controls);
                for (left, statement) in (1..=executions.len()).rev().zip(executions) {
                    push(statement, if left <= checked { Purpose::Query } else { Purpose::Preparation });
                }
                push(render::DEALLOCATE.into(), Purpose::Preparation);
            } else {
                push(select, Purpose::Query);
            }
            if let Some(explanation) = explanation {
                push(explanation, Purpose::Plan);
                // An engine may carry out a write while it plans it.
                undoing.iter().for_each(|statement| push(statement.clone(), Purpose::Undoing));
            }
        }
        (statements, purposes)
    }
}

/// Emptying and refilling a small table is as quick as a rollback, and works where there are no transactions.
fn undoing(dialect: &Dialect, database: &Database, query: &Query) -> Vec<String> {
    let Some((_, table, _)) = query.write().and_then(|(_, write)| write.select.target()) else { return Vec::new() };
    let table = Table { analyzed: false, ..database.tables[table].clone() };
    let emptying = format!("DELETE FROM {} WHERE TRUE", render::identifier(dialect, &table.name));
    [vec![emptying], render::insert_rows(dialect, &table)].concat()
}

/// The query as `Control::Reorder` writes it, if that is among the controls.
pub fn reordered(dialect: &Dialect, query: &Query, controls: &[Control]) -> Option<Query> {
    controls.iter().find_map(|control| match control {
        Control::Reorder(seed) => Some(rewrite::reorder(dialect, query, *seed)),
        _ => None,
    })
}
