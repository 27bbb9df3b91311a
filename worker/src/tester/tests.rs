//! A tester on SQLite whose answers are tampered with.

use std::sync::Mutex;

use tqs_common::ast::*;
use tqs_common::database::{Column, Database, Table};
use tqs_common::finding::Finding;
use tqs_common::rows::TextRows;
use tqs_common::types::Type;
use tqs_common::value::Value;
use tqs_common::world::World;

use super::*;
use crate::engine::{Fault, Replies, Target};

/// Given a LEFT JOIN's rows and how many came before, it changes them or makes the statement fail.
type Tampering = fn(&mut TextRows, usize) -> Option<Fault>;

struct Tampered {
    engine: Box<dyn Engine>,
    identity: Identity,
    tampering: Tampering,
    calls: usize,
    died: bool,
}

impl Engine for Tampered {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn run(&mut self, statements: &[String]) -> Replies {
        let mut replies = self.engine.run(statements);
        for (at, statement) in statements.iter().enumerate().take(replies.results.len()) {
            if statement.starts_with("SELECT") && statement.contains("LEFT JOIN") {
                self.calls += 1;
                if let Some(fault) = (self.tampering)(&mut replies.results[at], self.calls - 1) {
                    replies.results.truncate(at);
                    replies.error = Some(EngineError { fault, code: "1".into(), message: "it broke".into() });
                    break;
                }
            }
        }
        replies
    }

    fn reset(&mut self) -> Result<(), EngineError> {
        self.engine.reset()
    }

    fn recover(&mut self, _: &dyn Fn() -> bool) -> Result<bool, EngineError> {
        self.engine.reset().map(|()| self.died)
    }
}

#[derive(Default)]
struct Inbox(Mutex<Vec<Submission>>);

impl Inbox {
    fn findings(&self) -> Vec<Finding> {
        let examined =
            |s: &Submission| if let Submission::Examined(finding) = s { Some((**finding).clone()) } else { None };
        self.0.lock().unwrap().iter().filter_map(examined).collect()
    }
}

impl Desk for Inbox {
    fn stopping(&self) -> bool {
        false
    }

    fn known_causes(&self) -> Arc<Vec<KnownCause>> {
        Arc::new(self.findings().iter().map(KnownCause::from).collect())
    }

    fn submit(&self, _: u64, submission: Submission) {
        self.0.lock().unwrap().push(submission);
    }
}

/// Three times `t0 LEFT JOIN t1 JOIN t2`, where some rows of t0 have no match.
fn batch() -> Batch {
    let table = |number: i64| Table {
        name: format!("t{number}"),
        columns: ["a", "b"].map(|name| Column { name: name.into(), ty: Type::BIGINT, not_null: false }).into(),
        rows: (number..6).map(|row| vec![Value::int(row), Value::int(row % 2)]).collect(),
        ..Table::default()
    };
    let join = |kind, left, alias: Alias| {
        let on = Expr::compare(
            Comparison::Eq,
            Expr::column(0, usize::from(alias) - 1),
            Expr::column(alias, usize::from(alias) - 1),
        );
        Source::join(kind, left, Source::Table { alias, table: alias.into() }, Some(on))
    };
    let from = join(JoinKind::Inner, join(JoinKind::Left, Source::Table { alias: 0, table: 0 }, 1), 2);
    let items = (0..3).map(|alias| Expr::column(alias, 0)).collect();
    let query = Query::from(Select { items, from: Some(from), ..Select::default() });
    let world = World { database: Database { tables: (0..3).map(table).collect() }, ..World::default() };
    Batch { world, queries: vec![query; 3], ..Batch::default() }
}

fn campaign(tampering: Tampering, died: bool) -> (Tally, Vec<Finding>) {
    let (tally, inbox) = campaign_with_inbox(tampering, died);
    (tally, inbox.findings())
}

fn campaign_with_inbox(tampering: Tampering, died: bool) -> (Tally, Inbox) {
    campaign_without(None, tampering, died)
}

fn campaign_without(lacking: Option<&str>, tampering: Tampering, died: bool) -> (Tally, Inbox) {
    let engine = Target::parse("sqlite::memory:").unwrap().connect().unwrap();
    let mut identity = engine.identity().clone();
    lacking.into_iter().for_each(|what| identity.turn_off(what, "it has none"));
    let mut tester = Tester::new(Box::new(Tampered { engine, identity, tampering, calls: 0, died }));
    let inbox = Inbox::default();
    let tally = tester.run(&batch(), &inbox).unwrap();
    tester.finish(&inbox);
    (tally, inbox)
}

#[test]
fn right_answers_give_no_finding() {
    let (tally, findings) = campaign(|_, _| None, false);
    assert_eq!((tally.queries, tally.nonempty_queries, tally.oracle_faults, findings.len()), (3, 3, 0, 0));
}

#[test]
fn silence_is_a_hang_only_past_a_statement_timeout() {
    let found = |lacking| campaign_without(lacking, |_, _| Some(Fault::Hung), false).1.findings().len();
    assert!(found(None) > 0);
    assert_eq!(found(Some("statement timeout")), 0);
}

#[test]
fn each_corruption_gives_one_small_confirmed_finding() {
    let corruptions: [(Tampering, &str); 3] = [
        (|rows, _| rows.pop().and(None), "Missing rows"),
        (|rows, _| rows.first().cloned().map(|row| rows.push(row)).and(None), "Extra rows"),
        (
            |rows, _| rows.iter_mut().flatten().find(|cell| cell.is_none())?.replace(String::new()).and(None),
            "Wrong rows",
        ),
    ];
    for (tampering, symptom) in corruptions {
        let [finding] = &campaign(tampering, false).1[..] else { panic!("not one finding for {symptom}") };
        assert!(finding.title.starts_with(symptom), "{}", finding.title);
        assert!(finding.kind == Kind::WrongResult && finding.confirmed && finding.reduced);
        assert!(finding.setup.len() <= 3 && finding.query.matches("JOIN").count() == 1, "{}", finding.script());
    }
}

#[test]
fn a_mismatch_that_does_not_recur_is_flaky() {
    let (_, findings) = campaign(|rows, call| rows.pop_if(|_| call == 0).and(None), false);
    assert_eq!(findings.iter().map(|finding| finding.kind).collect::<Vec<_>>(), [Kind::Flaky]);
}

#[test]
fn engine_errors_are_findings_or_skips_by_their_class() {
    let kinds = |tampering, died| campaign(tampering, died).1.iter().map(|finding| finding.kind).collect::<Vec<_>>();
    assert_eq!(kinds(|_, _| Some(Fault::Internal), false), [Kind::Error]);
    assert_eq!(kinds(|_, _| Some(Fault::Lost), true), [Kind::Crash]);
    assert_eq!(kinds(|_, _| Some(Fault::Lost), false), []);
    assert_eq!(kinds(|_, _| Some(Fault::ShutDown), true), []);
    assert_eq!(kinds(|_, _| Some(Fault::Refused), false), []);
}

#[test]
fn testing_goes_on_after_a_crash() {
    let (tally, findings) = campaign(|_, call| (call == 0).then_some(Fault::Lost), true);
    assert_eq!((tally.queries, findings.len()), (2, 0));
}

#[test]
fn an_outage_that_does_not_recur_is_only_a_suspect_with_every_variant_in_flight() {
    let (_, inbox) = campaign_with_inbox(|_, call| (call == 0).then_some(Fault::Lost), true);
    let Some(Submission::Seen(suspect)) = inbox.0.lock().unwrap().pop() else { panic!("nothing is kept") };
    assert!(suspect.suspect && suspect.title.starts_with("Suspect"));
    assert!(suspect.script().matches("LEFT JOIN").count() > 1, "{}", suspect.script());
}

#[test]
fn a_crash_that_recurs_is_confirmed_and_reduced_even_if_not_every_time() {
    let crashes: [Tampering; 2] = [|_, _| Some(Fault::Lost), |_, call| (call % 3 == 0).then_some(Fault::Lost)];
    for crash in crashes {
        let finding = campaign(crash, true).1.pop().unwrap();
        assert!(finding.kind == Kind::Crash && finding.confirmed && finding.reduced && !finding.suspect);
        assert!(finding.setup.len() <= 2 && finding.query.matches("JOIN").count() == 1, "{}", finding.script());
    }
}
