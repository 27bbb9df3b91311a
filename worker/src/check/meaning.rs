//! What a user's query must give: the oracle's rows where it has them, and otherwise what other plans give.

use std::collections::BTreeSet;

use tqs_common::ast::{Node, Source};
use tqs_common::case::Case;
use tqs_common::database::Database;
use tqs_common::parse::{self, Refusal};
use tqs_common::rewrite;
use tqs_common::script::{Effect, Opening, Openness, Role, Sketch};
use tqs_common::typing::Undefined;

use super::readback::ReadBack;
use super::stage::Stage;
use crate::borrow::SESSION_LOST;
use crate::oracle::Truth;

/// Words of the oracle's reasons for results that the engine's own plans may differ on.
const LEFT_TO_THE_PLAN: [&str; 7] =
    ["grouped", "aggregating", "round", "LIMIT", "collation-equal", "several rows", "overflow"];

pub(crate) enum Meaning {
    Known(Box<Case>, Truth),
    /// Why the oracle has no rows, the tables as far as they could be read, and how far plans must agree.
    Beyond {
        why: String,
        database: Database,
        openness: Openness,
    },
}

/// The tables and views that a query reads, directly or through views.
#[derive(Default)]
struct Sources {
    tables: BTreeSet<String>,
    /// The definitions, each after those that it reads.
    views: Vec<String>,
    stale_view: Option<String>,
}

impl Stage {
    /// The setup must be loaded. A query that is too large for anything to be asked about it is refused.
    pub fn meaning(&mut self, select: &str, stop: &dyn Fn() -> bool) -> Result<Meaning, Refusal> {
        let (dialect, sketch) = (self.dialect(), Sketch::new(&self.dialect(), select));
        let write = self.joining_write().filter(|_| !sketch.is_join());
        if let Some(known) = write.as_ref().and_then(|write| self.meaning_after(write, select, stop)) {
            return Ok(known);
        }
        if write.is_some() {
            _ = self.load(stop);
        }
        let sources = self.sources(&[&sketch]);
        let read = self.read_back(&sources.tables, stop).filter(|read| !read.database.tables.is_empty());
        let (why, undefined) = match self.parse(select, &sources, read.as_ref()) {
            Err(refusal) if refusal.is_of_size() => return Err(refusal),
            Err(refusal) => (refusal.what, None),
            // Rows that are read back would only repeat what the write did, rightly or wrongly.
            Ok(_) if write.is_some_and(|write| Sketch::new(&dialect, &write).changes_rows()) => {
                ("it only shows what the UPDATE or DELETE before it did, which the oracle cannot work out".into(), None)
            }
            Ok(case) => match self.truth(&case, stop) {
                Ok(truth) => {
                    let query = rewrite::lower(&dialect, &case.query).into_owned();
                    return Ok(Meaning::Known(Box::new(Case { query, ..case }), truth));
                }
                Err(undefined) => (format!("the oracle gives no rows for {undefined}"), Some(undefined)),
            },
        };
        let ReadBack { database, texts, gap, .. } = read.unwrap_or_default();
        let has_column = |table: &str, column: &str| {
            let tables = database.tables.iter().filter(|known| known.name.to_lowercase() == table);
            tables.flat_map(|table| &table.columns).any(|known| known.name.to_lowercase() == column)
        };
        let views: Vec<Sketch> = sources.views.iter().map(|view| Sketch::new(&dialect, view)).collect();
        let mut openness = sketch.openness(&views, &has_column);
        let constants: Vec<String> = views.iter().chain([&sketch]).flat_map(Sketch::constants).collect();
        let is_whole = gap.is_none() && dialect.catalogue().columns.is_some();
        openness.consider(is_whole.then(|| texts.iter().chain(&constants).map(String::as_str)));
        if let Some(Undefined(why)) = undefined.filter(|it| LEFT_TO_THE_PLAN.iter().any(|word| it.0.contains(word))) {
            let keeps_count = openness.opening().is_some_and(|opening| opening.keeps_count) && why.contains("LIMIT");
            openness.openings.push(Opening { why: why.into(), is_sure: why.contains("LIMIT"), keeps_count });
        }
        Ok(Meaning::Beyond { why, database, openness })
    }

    pub(super) fn truth(&mut self, case: &Case, stop: &dyn Fn() -> bool) -> Result<Truth, Undefined> {
        self.lab().lender.forget();
        let truth = self.lab().truth(&case.database, None, &case.query, stop);
        if truth.as_ref().is_err_and(|why| *why == SESSION_LOST) {
            self.unload();
        }
        truth
    }

    /// The setup's last statement, if it is an UPDATE, DELETE or INSERT in which two tables meet.
    fn joining_write(&self) -> Option<String> {
        let last = self.history().last()?;
        let sketch = Sketch::new(&self.dialect(), &last.text);
        let is_write = match last.role {
            Role::Setup(Effect::Fills(_)) => true,
            Role::Setup(Effect::Other) => sketch.changes_rows(),
            _ => false,
        };
        (is_write && sketch.is_join()).then(|| last.text.clone())
    }

    /// What a query of the written table must give, from the tables as they were before the write.
    fn meaning_after(&mut self, write: &str, select: &str, stop: &dyn Fn() -> bool) -> Option<Meaning> {
        let dialect = self.dialect();
        let whole = self.replace_history(self.history()[..self.history().len() - 1].to_vec());
        let sources = self.sources(&[&Sketch::new(&dialect, write), &Sketch::new(&dialect, select)]);
        let read = self.load(stop).ok().and_then(|()| self.read_back(&sources.tables, stop));
        let case = read.and_then(|read| self.parse(&format!("{write};\n{select}"), &sources, Some(&read)).ok());
        let known = case.filter(|case| case.query.write().is_some()).and_then(|case| {
            let (truth, query) = (self.truth(&case, stop).ok()?, rewrite::lower(&dialect, &case.query).into_owned());
            Some(Meaning::Known(Box::new(Case { query, ..case }), truth))
        });
        self.replace_history(whole);
        known
    }

    fn sources(&self, statements: &[&Sketch]) -> Sources {
        let (dialect, views, mut sources) = (self.dialect(), self.views(), Sources::default());
        let (mut names, mut used) = (Vec::from_iter(statements.iter().flat_map(|it| it.tables())), BTreeSet::new());
        while let Some(name) = names.pop() {
            match views.iter().rposition(|view| parse::is_same_table(&dialect, view.name, &name)) {
                Some(view) if used.insert(view) => names.extend(Sketch::new(&dialect, views[view].definition).tables()),
                Some(_) => {}
                None if sources.tables.iter().any(|known| parse::is_same_table(&dialect, known, &name)) => {}
                None => _ = sources.tables.insert(name),
            }
        }
        sources.stale_view = used.iter().find(|&&view| views[view].is_stale).map(|&view| views[view].name.into());
        sources.views = used.into_iter().map(|view| views[view].definition.into()).collect();
        sources
    }

    fn parse(&self, select: &str, sources: &Sources, read: Option<&ReadBack>) -> Result<Case, Refusal> {
        let (dialect, refuse) = (self.dialect(), |what: String| Err(Refusal { line: 1, what }));
        let views: String = sources.views.iter().map(|view| format!("{view};\n")).collect();
        let query = format!("{}{views}{select}", self.settings());
        let Some(read) = read else {
            // Where the engine cannot be asked, the parser imitates a plain setup.
            let setup: String = self.history().iter().map(|step| format!("{};\n", step.text)).collect();
            let whole = || parse::script(&dialect, &(setup + select)).map(|parsed| parsed.case);
            return parse::query(&dialect, Database::default(), &query).or_else(|first| whole().map_err(|_| first));
        };
        let case = parse::query(&dialect, read.database.clone(), &query)?;
        if let Some(gap) = &read.gap {
            return refuse(gap.clone());
        }
        if let Some(view) = &sources.stale_view {
            return refuse(format!("the view {view} is older than a change to what it reads"));
        }
        let declared = Node::Query(&case.query).declared();
        for column in Node::Query(&case.query).columns() {
            if let Some(Source::Table { table, .. }) =
                declared.iter().find(|source| source.alias() == Some(column.alias))
                && let Some(why) = read.opaque.get(&(*table, column.column))
            {
                return refuse(why.clone());
            }
        }
        Ok(case)
    }
}
