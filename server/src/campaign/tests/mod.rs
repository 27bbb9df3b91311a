//! The campaign's rules, with a scripted explorer and clock.

mod findings;
mod leases;
mod outages;
mod restart;

use std::sync::mpsc::{channel, sync_channel};

use tqs_common::ast::{Expr, Query, Select};
use tqs_common::cause::Cause;
use tqs_common::dialect::{Dialect, DialectName};
use tqs_common::function::Repertoire;
use tqs_common::value::Value;
use tqs_common::work::{Batch, Identity, Submission, Tally};

use super::*;
use crate::kqe::QueryNote;
use crate::snapshot::TargetSummary;
use crate::supply::{Explored, Fresh, Supply};

const BATCH: u64 = 100;
const TIMEOUT: f64 = 3.0;

fn query(number: u64) -> Query {
    Query {
        select: Select { items: vec![Expr::Literal(Value::int(number as i64))], ..Select::default() },
        ..Query::default()
    }
}

/// Fifty worlds of queries `SELECT n`, where n counts up and is also the query's class.
fn scripted_supply(dialect: Dialect, _: Repertoire, explored: Explored) -> Supply {
    let (deliver, batches) = sync_channel(50);
    for world_number in explored.next_world..explored.next_world + 50 {
        let numbers = world_number * BATCH..(world_number + 1) * BATCH;
        let batch = Batch { queries: numbers.clone().map(query).collect(), ..Batch::default() };
        let note = |n: u64| QueryNote { class: n, digest: n, indexed_graph: n.is_multiple_of(BATCH).then(|| vec![7]) };
        let (batch, notes) = (batch.encode().unwrap().into(), numbers.map(note).collect());
        deliver.send(Fresh { world_number, batch, notes, schema: Some(SchemaGraph::default()) }).unwrap();
    }
    Supply { dialect, batches, lessons: channel().0 }
}

fn start(stored: Stored, queries: Option<u64>, known: Vec<Finding>) -> Campaign {
    let rules = Rules { queries, lease_timeout: TIMEOUT, ..Rules::default() };
    let mut campaign = Campaign::restored(rules, stored, known, BTreeSet::new());
    campaign.start(Box::new(scripted_supply));
    campaign
}

fn campaign(queries: Option<u64>) -> Campaign {
    start(Stored::default(), queries, Vec::new())
}

fn identity(version: &str) -> Identity {
    let dialect = Dialect::new(DialectName::Sqlite);
    Identity { engine: "Toy".into(), version: version.into(), dialect, turned_off: Vec::new() }
}

fn totals(campaign: &Campaign) -> TargetSummary {
    campaign.summary().targets.remove(0)
}

fn commit(campaign: &mut Campaign) {
    let commit = campaign.take_changes();
    campaign.committed(&commit);
}

fn outwait_workers(campaign: &mut Campaign) {
    for _ in 0..=TIMEOUT as u32 {
        campaign.tick(1.0);
    }
}

/// A reduced finding whose cause is its `needs`.
fn finding(id: &str, needs: &[&str]) -> Finding {
    let cause = Cause { traits: needs.iter().map(|name| name.to_string()).collect(), ..Cause::default() };
    let (id, engine, query) = (id.into(), "Toy".into(), "SELECT 1 + 1".into());
    Finding { id, engine, query, cause, confirmed: true, reduced: true, ..Finding::default() }
}

fn examined(id: &str, needs: &[&str]) -> Submission {
    Submission::Examined(Box::new(finding(id, needs)))
}

fn seen(id: &str) -> Submission {
    Submission::Seen(Box::new(Finding { confirmed: false, reduced: false, ..finding(id, &[id]) }))
}

struct Worker {
    session: u64,
    sent: Vec<(u64, News)>,
}

impl Worker {
    fn join(campaign: &mut Campaign, session: u64) -> Worker {
        campaign.join(session, &identity("1"), Default::default()).unwrap();
        Worker { session, sent: Vec::new() }
    }

    fn lease(&self, campaign: &mut Campaign) -> Option<(u64, Vec<Query>)> {
        let Offer::Lease(id, bytes) = campaign.lease(self.session).unwrap() else { return None };
        Some((id, Batch::decode(&bytes).unwrap().queries))
    }

    fn heartbeat(&self) -> Heartbeat {
        Heartbeat { session: self.session, news: self.sent.clone(), ..Heartbeat::default() }
    }

    /// Sends all earlier news again too, as a worker does when replies are lost.
    fn send(&mut self, campaign: &mut Campaign, news: News) -> Reply {
        self.sent.push((self.sent.len() as u64 + 1, news));
        campaign.exchange(self.heartbeat()).unwrap()
    }

    fn report(&mut self, campaign: &mut Campaign, lease: u64, queries: usize, skipped: usize) -> Reply {
        let tally = Tally { queries: (queries - skipped) as u64, skipped_queries: skipped as u64, ..Tally::default() };
        self.send(campaign, News::Tally(lease, Box::new(tally)))
    }

    fn submit(&mut self, campaign: &mut Campaign, mismatch: u64, submission: Submission) -> Reply {
        self.send(campaign, News::Mismatch(mismatch, submission))
    }

    fn leave(&self, campaign: &mut Campaign) -> bool {
        campaign.exchange(Heartbeat { leaving: true, ..self.heartbeat() }).unwrap().left
    }
}
