//! Runs a stored finding's script as it is written, for one that cannot be parsed back into a case.

use tqs_common::finding::{Finding, Kind};
use tqs_common::render::Script;
use tqs_common::rows::{Listing, decode, decode_in_order};
use tqs_common::script::Reader;
use tqs_common::types::Type;

use super::Lab;
use crate::oracle::Truth;
use crate::replay::likely_types;
use crate::verdict::{Failure, Verdict};

impl Lab {
    /// The finding as this engine's own, if its script fails here in the very same way, twice running. Other wrong
    /// rows do not count: with no oracle to ask, they may only be another version's way to print the right ones.
    pub fn try_stored(&mut self, stored: &Finding, stop: &dyn Fn() -> bool) -> Option<Finding> {
        let reader = self.reader();
        let script = guarded(&reader, &[stored.setup.as_slice(), std::slice::from_ref(&stored.query)].concat())?;
        // The expected rows hold only where the functions give what they gave there.
        for borrowed in &stored.borrowed {
            let table = guarded(&reader, &[self.session.dialect.preamble(), borrowed.statements.clone()].concat())?;
            matches!(self.run_against(&table, Some(truth_of(&borrowed.rows, false)), stop), Verdict::Right)
                .then_some(())?;
        }
        let _alone = self.session.engine.seat().filter(|_| stored.kind == Kind::Crash).map(|seat| seat.alone());
        let expected = stored.expected.as_ref().map(|rows| truth_of(rows, is_of_order(stored)));
        let mut fail = || match self.run_against(&script, expected.clone(), stop) {
            Verdict::Wrong(failure) if is_as_stored(&failure, stored) => Some(failure),
            _ => None,
        };
        let failure = fail().and_then(|_| fail())?;
        let identity = self.session.engine.identity();
        let mut finding = Finding {
            engine: identity.engine.clone(),
            version: identity.version.clone(),
            setting: self.setting.clone(),
            confirmed: true,
            // These are of the other version's optimiser.
            cures: Vec::new(),
            wrong_plan: None,
            right_plan: None,
            every_plan_wrong: false,
            ..stored.clone()
        };
        (finding.error, finding.frames) = super::describe::last_words(&failure);
        (finding.known, finding.cause.place, finding.cause.in_baseline) = (false, failure.place(), None);
        Some(finding.completed())
    }

    /// For scripts from elsewhere, which must stay inside the scratch database.
    pub(crate) fn reader(&mut self) -> Reader {
        let (dialect, engine) = (self.session.dialect, &mut self.session.engine);
        let questions = dialect.catalogue().installed_functions.iter();
        let answers = questions.flat_map(|question| engine.run(std::slice::from_ref(question)).results);
        let installed: Vec<String> = answers.flatten().flatten().flatten().collect();
        Reader::new(&dialect, &engine.identity().engine, &engine.identity().version, &installed)
    }

    /// With no rows to expect, running to the end is all that is asked.
    fn run_against(&mut self, script: &Script, expected: Option<Truth>, stop: &dyn Fn() -> bool) -> Verdict {
        let mut execution = match self.session.run_script(script) {
            Ok(execution) => execution,
            Err(error) => {
                self.survive(&error, stop);
                return Verdict::Unverified(Some(error));
            }
        };
        execution.results.retain(|_| expected.is_some());
        self.settle(&execution, &expected.unwrap_or_else(|| Truth::unordered(Vec::new(), Vec::new())), stop)
    }
}

fn guarded(reader: &Reader, statements: &[String]) -> Option<Script> {
    let text: String = statements.iter().map(|statement| format!("{statement};\n")).collect();
    let steps = reader.clone().read(&text).ok()?.into_iter().map(|step| Some(step.runnable().ok()?.text));
    let mut setup = steps.collect::<Option<Vec<_>>>()?;
    Some(Script { query: setup.pop()?, setup })
}

fn is_of_order(stored: &Finding) -> bool {
    [&stored.missing, &stored.extra].iter().all(|rows| rows.as_ref().is_some_and(|it| it.rows.is_empty()))
}

/// Which rows tie is not stored. No harm follows, since only the stored wrong order counts as a failure.
fn truth_of(listing: &Listing, is_ordered: bool) -> Truth {
    let types = types_of(listing);
    let runs = decode_in_order(&listing.rows, &types).into_iter().filter(|_| is_ordered).map(|row| vec![row]).collect();
    Truth { runs, ..Truth::unordered(types.clone(), decode(&listing.rows, &types)) }
}

fn types_of(listing: &Listing) -> Vec<Type> {
    let text_columns = listing.columns.match_indices('T').map(|(column, _)| column).collect();
    let mut types = likely_types(&listing.rows, &text_columns);
    // With no row to go by, the wrong rows are compared as they are printed.
    types.resize(listing.columns.len(), Type::TEXT);
    types
}

fn is_as_stored(failure: &Failure, stored: &Finding) -> bool {
    match failure {
        Failure::Rows { expected, actual } => {
            let decode = if failure.is_of_order() { decode_in_order } else { decode };
            stored.actual.as_ref().is_some_and(|wrong| decode(&wrong.rows, &expected.types) == *actual)
        }
        Failure::Engine(_) => failure.error_signature() == stored.cause.error,
    }
}

#[cfg(test)]
mod tests {
    use tqs_common::finding::Borrowed;

    use super::*;
    use crate::engine::Target;

    fn listing(rows: &[&[&str]]) -> Listing {
        let rows: Vec<Vec<_>> =
            rows.iter().map(|row| row.iter().map(|cell| Some(cell.to_string())).collect()).collect();
        Listing { columns: "I".repeat(rows[0].len()), rows }
    }

    /// Its query gives 2.
    fn stored(expected: &str, actual: &str) -> Finding {
        Finding {
            version: "0".into(),
            setup: vec!["CREATE TABLE t (a TEXT COLLATE RTRIM)".into(), "INSERT INTO t VALUES ('ab')".into()],
            query: "SELECT length(a) FROM t".into(),
            expected: Some(listing(&[&[expected]])),
            actual: Some(listing(&[&[actual]])),
            ..Finding::default()
        }
    }

    fn tried(stored: &Finding) -> Option<Finding> {
        Lab::new(Target::parse("sqlite::memory:").unwrap().connect().unwrap()).try_stored(stored, &|| false)
    }

    #[test]
    fn only_the_same_wrong_rows_are_the_same_bug() {
        assert!(tried(&stored("1", "2")).is_some_and(|today| today.confirmed && today.version.starts_with("3.")));
        assert_eq!((tried(&stored("2", "1")), tried(&stored("1", "3"))), (None, None));
    }

    #[test]
    fn a_wrong_order_is_the_same_bug_too() {
        let with_orders = |expected: &[&[&str]], actual: &[&[&str]]| Finding {
            query: "SELECT 1 UNION SELECT 2 ORDER BY 1".into(),
            expected: Some(listing(expected)),
            actual: Some(listing(actual)),
            missing: Some(Listing::default()),
            extra: Some(Listing::default()),
            ..stored("1", "2")
        };
        let (rising, falling): (&[&[&str]], &[&[&str]]) = (&[&["1"], &["2"]], &[&["2"], &["1"]]);
        assert!(tried(&with_orders(falling, rising)).is_some() && tried(&with_orders(rising, falling)).is_none());
    }

    #[test]
    fn expected_rows_do_not_hold_where_a_borrowed_function_gives_something_else() {
        let with_length = |length| {
            let statements = vec!["SELECT 1, length('ab')".into()];
            Finding { borrowed: vec![Borrowed { statements, rows: listing(&[&["1", length]]) }], ..stored("1", "2") }
        };
        assert!(tried(&with_length("2")).is_some() && tried(&with_length("1")).is_none());
    }

    #[test]
    fn a_script_that_leaves_the_scratch_database_is_not_run() {
        let mut stored = stored("1", "2");
        stored.setup.push("ATTACH ':memory:' AS other".into());
        assert_eq!(tried(&stored), None);
    }
}
