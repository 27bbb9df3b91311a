//! Between gRPC messages and the campaign's own types. Whatever comes in is checked here.

use serde::de::DeserializeOwned;
use tonic::Status;
use tqs_common::dialect::Feature;
use tqs_common::finding::Finding;
use tqs_common::function::Repertoire;
use tqs_common::work::{Feedback, Identity, Observation, Submission, Tally, TurnedOff};
use tqs_proto as pb;

use crate::campaign::{Heartbeat, News, Refusal, Reply};
use crate::snapshot::{State, Summary, TargetSummary};

const MAX_NAME_BYTES: usize = 200;

const STATES: [(State, pb::State); 5] = [
    (State::Running, pb::State::Running),
    (State::Paused, pb::State::Paused),
    (State::Stopping, pb::State::Stopping),
    (State::Interrupted, pb::State::Interrupted),
    (State::Finished, pb::State::Finished),
];

fn state_number(state: State) -> i32 {
    STATES.iter().find(|(ours, _)| *ours == state).map_or(0, |(_, theirs)| *theirs as i32)
}

/// Moves a target's status between its two types, whose fields have the same names.
macro_rules! convert_target {
    ($target:ident, $into:path, $turned_off:expr) => {{
        use $into as Into;
        Into {
            engine: $target.engine,
            version: $target.version,
            workers: $target.workers,
            queries: $target.queries,
            nonempty_queries: $target.nonempty_queries,
            skipped_queries: $target.skipped_queries,
            executions: $target.executions,
            plans_per_query: $target.plans_per_query,
            graph_classes: $target.graph_classes,
            joins: $target.joins,
            features: $target.features,
            functions: $target.functions,
            operators: $target.operators,
            unused_features: $target.unused_features,
            unused_operators: $target.unused_operators,
            plan_fragments: $target.plan_fragments,
            recent_plan_fragments: $target.recent_plan_fragments,
            mismatches: $target.mismatches,
            findings: $target.findings,
            new_findings: $target.new_findings,
            oracle_faults: $target.oracle_faults,
            query_digest: $target.query_digest,
            seconds_by_activity: $target.seconds_by_activity,
            skips: $target.skips,
            turned_off: $target.turned_off.into_iter().map($turned_off).collect(),
            failure: $target.failure,
            engine_up: $target.engine_up,
            away: $target.away,
            outages: $target.outages,
            suspects: $target.suspects,
        }
    }};
}

impl From<Summary> for pb::Status {
    fn from(Summary { format, seed, seconds, state, targets }: Summary) -> pb::Status {
        let turned_off = |TurnedOff { what, why }| pb::TurnedOff { what, why };
        let targets = targets.into_iter().map(|target| convert_target!(target, pb::TargetStatus, turned_off));
        pb::Status { format, seed, seconds, state: state_number(state), targets: targets.collect() }
    }
}

impl From<pb::Status> for Summary {
    fn from(pb::Status { format, seed, seconds, state, targets }: pb::Status) -> Summary {
        let state = STATES.iter().find(|(_, theirs)| *theirs as i32 == state).map_or(State::Running, |(ours, _)| *ours);
        let targets = targets.into_iter().map(|target| convert_target!(target, TargetSummary, turned_off));
        Summary { format, seed, seconds, state, targets: targets.collect() }
    }
}

impl From<Refusal> for Status {
    fn from(refusal: Refusal) -> Status {
        match refusal {
            Refusal::UnknownSession => Status::not_found(refusal.to_string()),
            Refusal::Closed => Status::unavailable(refusal.to_string()),
            Refusal::Unfit(why) => Status::failed_precondition(why),
        }
    }
}

impl From<Reply> for pb::ExchangeResponse {
    fn from(Reply { state, received, stored, causes_version, causes, script, left }: Reply) -> pb::ExchangeResponse {
        let causes_json = causes.map(|causes| serde_json::to_string(&causes).expect("causes are plain data"));
        pb::ExchangeResponse {
            state: state_number(state),
            received,
            stored,
            causes_version,
            causes_json,
            script_json: script,
            left,
        }
    }
}

pub fn header(finding: &Finding) -> pb::FindingHeader {
    pb::FindingHeader {
        id: finding.id.clone(),
        kind: finding.kind.name().into(),
        engine: finding.engine.clone(),
        version: finding.version.clone(),
        title: finding.title.clone(),
        occurrences: finding.occurrences,
        first_seen_seconds: finding.first_seen_seconds,
        known: finding.known,
    }
}

pub fn identity(request: pb::JoinRequest) -> Result<(Identity, Repertoire), Status> {
    let pb::JoinRequest { protocol, release, engine, version, .. } = request;
    if protocol != pb::PROTOCOL || release != pb::RELEASE {
        return Err(Status::failed_precondition(format!(
            "the server is tqs {} with protocol {}, and the worker is tqs {release:.40} with protocol {protocol}: \
             use the same release for both",
            pb::RELEASE,
            pb::PROTOCOL
        )));
    }
    if engine.is_empty() || engine.len().max(version.len()) > MAX_NAME_BYTES {
        return Err(Status::invalid_argument(format!(
            "an engine needs a name, and its name and version have at most {MAX_NAME_BYTES} bytes each"
        )));
    }
    let turned_off = request.turned_off.into_iter().map(turned_off).collect();
    let repertoire = match request.repertoire_json.as_str() {
        "" => Repertoire::default(),
        text => json("repertoire", text)?,
    };
    Ok((Identity { engine, version, dialect: json("dialect", &request.dialect_json)?, turned_off }, repertoire))
}

pub fn heartbeat(request: pb::ExchangeRequest) -> Result<Heartbeat, Status> {
    Ok(Heartbeat {
        session: request.session,
        held: request.held,
        news: request.news.into_iter().map(|item| Ok((item.number, news(item)?))).collect::<Result<_, Status>>()?,
        causes_version: request.causes_version,
        away: request.engine_away,
        leaving: request.farewell.is_some(),
        failure: request.farewell.and_then(|farewell| farewell.failure),
    })
}

fn news(news: pb::News) -> Result<News, Status> {
    use pb::mismatch::Submission as Sent;
    let empty = || Status::invalid_argument("news without content");
    Ok(match news.about.ok_or_else(empty)? {
        pb::news::About::Tally(sent) if sent.outages > 0 => News::Outages(sent.outages),
        pb::news::About::Tally(sent) if sent.partial => News::Progress(sent.lease, Box::new(tally(sent))),
        pb::news::About::Tally(sent) => News::Tally(sent.lease, Box::new(tally(sent))),
        pb::news::About::Mismatch(mismatch) => News::Mismatch(
            mismatch.number,
            match mismatch.submission.ok_or_else(empty)? {
                Sent::SeenJson(text) => Submission::Seen(json("finding", &text)?),
                Sent::ExaminedJson(text) => Submission::Examined(json("finding", &text)?),
                Sent::Repeat(id) => Submission::Repeat(id),
                Sent::Withdrawn(_) => Submission::Withdrawn,
            },
        ),
    })
}

fn tally(sent: pb::Tally) -> Tally {
    let is_refused = |feature: &Feature| sent.refused.iter().any(|name| name == feature.name());
    let refused = Feature::ALL.iter().copied().filter(is_refused).collect();
    Tally {
        queries: sent.queries,
        nonempty_queries: sent.nonempty_queries,
        skipped_queries: sent.skipped_queries,
        executions: sent.executions,
        explained_queries: sent.explained_queries,
        distinct_plans: sent.distinct_plans,
        oracle_faults: sent.oracle_faults,
        joins: sent.joins,
        features: sent.features,
        operators: sent.operators,
        functions: sent.functions.into_iter().collect(),
        skips: sent.skips,
        seconds: sent.seconds,
        turned_off: sent.turned_off.into_iter().map(turned_off).collect(),
        feedback: Feedback {
            new_plans: sent.new_plans,
            new_findings: sent.new_findings,
            repeats: sent.repeats,
            observations: (sent.observations.into_iter())
                .map(|pb::Observation { position, has_rows, fragments, is_refused }| Observation {
                    position,
                    has_rows,
                    fragments,
                    is_refused,
                })
                .collect(),
            refused,
        },
    }
}

fn turned_off(pb::TurnedOff { what, why }: pb::TurnedOff) -> TurnedOff {
    TurnedOff { what, why }
}

fn json<T: DeserializeOwned>(what: &str, text: &str) -> Result<T, Status> {
    // The error may quote the text, and a status must fit in a header.
    serde_json::from_str(text)
        .map_err(|error| Status::invalid_argument(format!("malformed {what}: {:.200}", error.to_string())))
}
