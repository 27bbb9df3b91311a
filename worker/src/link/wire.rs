//! A worker's side of the gRPC messages.

use tqs_common::finding::Finding;
use tqs_common::function::Repertoire;
use tqs_common::work::{Identity, Observation, Submission, Tally, TurnedOff};
use tqs_proto as pb;
use tqs_proto::news::About;

/// A call carries several pieces of news only up to this size.
pub const NEWS_BYTES: usize = 1 << 20;
const FINDING_BYTES: usize = pb::MAX_REQUEST_BYTES - NEWS_BYTES;

pub fn join(session: u64, identity: &Identity, repertoire: &Repertoire) -> pb::JoinRequest {
    pb::JoinRequest {
        protocol: pb::PROTOCOL,
        release: pb::RELEASE.into(),
        session,
        engine: identity.engine.clone(),
        version: identity.version.clone(),
        dialect_json: serde_json::to_string(&identity.dialect).expect("a dialect is plain data"),
        repertoire_json: serde_json::to_string(repertoire).expect("a repertoire is plain data"),
        turned_off: identity.turned_off.iter().cloned().map(turned_off).collect(),
    }
}

pub fn tally(lease: u64, tally: Tally, partial: bool) -> About {
    About::Tally(pb::Tally {
        lease,
        partial,
        outages: 0,
        queries: tally.queries,
        nonempty_queries: tally.nonempty_queries,
        skipped_queries: tally.skipped_queries,
        executions: tally.executions,
        explained_queries: tally.explained_queries,
        distinct_plans: tally.distinct_plans,
        oracle_faults: tally.oracle_faults,
        joins: tally.joins,
        features: tally.features,
        functions: tally.functions.into_iter().collect(),
        skips: tally.skips,
        seconds: tally.seconds,
        turned_off: tally.turned_off.into_iter().map(turned_off).collect(),
        new_plans: tally.feedback.new_plans,
        new_findings: tally.feedback.new_findings,
        repeats: tally.feedback.repeats,
        operators: tally.operators,
        observations: (tally.feedback.observations.into_iter())
            .map(|Observation { position, has_rows, fragments, is_refused }| pb::Observation {
                position,
                has_rows,
                fragments,
                is_refused,
            })
            .collect(),
        refused: tally.feedback.refused.iter().map(|feature| feature.name().into()).collect(),
    })
}

pub fn mismatch(number: u64, submission: Submission) -> About {
    use pb::mismatch::Submission as Sent;
    let submission = match submission {
        Submission::Seen(finding) => Sent::SeenJson(fit(*finding, FINDING_BYTES)),
        Submission::Examined(finding) => Sent::ExaminedJson(fit(*finding, FINDING_BYTES)),
        Submission::Repeat(id) => Sent::Repeat(id),
        Submission::Withdrawn => Sent::Withdrawn(pb::Withdrawn {}),
    };
    About::Mismatch(pb::Mismatch { number, submission: Some(submission) })
}

fn turned_off(TurnedOff { what, why }: TurnedOff) -> pb::TurnedOff {
    pb::TurnedOff { what, why }
}

/// The finding as JSON that the server will accept: if need be without its rows, and then without its tables.
fn fit(mut finding: Finding, limit: usize) -> String {
    let json = |finding: &Finding| serde_json::to_string(finding).expect("a finding is plain data");
    let whole = json(&finding);
    if whole.len() <= limit {
        return whole;
    }
    (finding.expected, finding.actual, finding.missing, finding.extra) = (None, None, None, None);
    let mut left_out = "rows";
    if json(&finding).len() > limit {
        (finding.setup, finding.wrong_plan, finding.right_plan, left_out) = (Vec::new(), None, None, "rows and setup");
    }
    finding.title = format!("{} (too large to send: {left_out} left out)", finding.title);
    json(&finding)
}

#[cfg(test)]
mod tests {
    use tqs_common::rows::Listing;

    use super::*;

    #[test]
    fn an_oversized_finding_keeps_its_script_and_says_what_it_lost() {
        let rows = Listing { columns: "T".into(), rows: vec![vec![Some("x".repeat(5_000))]] };
        let finding =
            Finding { setup: vec!["CREATE TABLE t (a INT)".into()], actual: Some(rows), ..Finding::default() };
        assert_eq!(serde_json::from_str::<Finding>(&fit(finding.clone(), 10_000)).unwrap(), finding);
        let sent: Finding = serde_json::from_str(&fit(finding.clone(), 2_000)).unwrap();
        assert_eq!((sent.setup, sent.actual), (finding.setup, None));
        assert!(sent.title.contains("rows left out"));
    }
}
