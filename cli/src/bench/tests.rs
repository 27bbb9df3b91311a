use std::path::Path;

use clap::Parser;
use tqs_common::cause::Cause;
use tqs_common::finding::Finding;
use tqs_server::snapshot::{TargetSummary, TimelinePoint};

use super::archive::Outcome;
use super::results::{Sheet, Unit, median};
use super::tape::{Cut, Step};
use super::*;

#[derive(Parser)]
struct Command {
    #[command(flatten)]
    args: Args,
}

fn args(out: &Path, flags: &str) -> Args {
    let words = ["bench", "--target", "sqlite::memory:", "--out", out.to_str().unwrap()];
    Command::try_parse_from(words.into_iter().chain(flags.split(' '))).unwrap().args
}

fn bench(out: &Path, flags: &str) -> anyhow::Result<Results> {
    run(&args(out, flags))?;
    Results::load(out)
}

fn value(results: &Results, measure: Measure, name: &str) -> f64 {
    let figures = results.sections.iter().filter(|it| it.measure == measure).flat_map(|it| &it.figures);
    figures.filter(|figure| figure.name == name).find_map(|figure| figure.median).expect(name)
}

fn finding(traits: &[&str], first_seen_seconds: f64, occurrences: u64, confirmed: bool) -> Finding {
    let cause = Cause { traits: traits.iter().map(|name| name.to_string()).collect(), ..Cause::default() };
    let id = traits.join("+");
    Finding { id, cause, first_seen_seconds, occurrences, confirmed, reduced: true, ..Finding::default() }
}

#[test]
fn speed_measures_run_at_toy_size_and_their_ratios_follow_from_their_rates() {
    let out = tempfile::tempdir().unwrap();
    let flags = "--seeds 1 --time 500ms --server-queries 300 --workers 2 --diversity-queries 200";
    bench(out.path(), &format!("throughput,server {flags}")).unwrap();
    let results = bench(out.path(), &format!("scaling diversity {flags}")).unwrap();
    for (measure, ratio, dividend, divisor) in [
        (
            Measure::Throughput,
            "Campaign against the bare loop",
            "Verified executions a second",
            "Executions a second in the bare loop",
        ),
        (
            Measure::Server,
            "Server against one connection",
            "Queries a second from the server",
            "Queries a second that one connection consumes",
        ),
        (
            Measure::Diversity,
            "Paper grammar: KQE against none",
            "Paper grammar: graphs with KQE",
            "Paper grammar: graphs without KQE",
        ),
    ] {
        let [ratio, dividend, divisor] = [ratio, dividend, divisor].map(|name| value(&results, measure, name));
        assert!(ratio > 0.0 && ratio == dividend / divisor, "{measure:?}");
    }
    let replayed = value(&results, Measure::Throughput, "Executions that were replayed");
    assert!((0.9..=1.01).contains(&replayed), "{replayed}");
    assert!(value(&results, Measure::Diversity, "Full grammar: graphs with KQE") <= 200.0);
    let gain = value(&results, Measure::Scaling, "2 workers against one");
    assert_eq!(value(&results, Measure::Scaling, "2 workers, of linear"), gain / 2.0);
    assert!(results.sections.iter().all(|section| out.path().join(section.plot_name()).is_file()));
}

#[test]
fn finished_campaigns_are_measured_without_running_them_again() {
    let out = tempfile::tempdir().unwrap();
    let flags = "discovery ablation --seeds 1 --time 1h --reuse";
    let earlier = Bench { args: args(out.path(), flags), halt: Halt::default() };
    let subject = earlier.subject(Target::parse("sqlite::memory:").unwrap(), None).unwrap();
    let arms = ["full", "without noise", "without truth", "without kqe", "without embedding"];
    let mut graphs = Vec::new();
    for (arm, queries) in arms.iter().zip(2..) {
        let mut config = earlier.config(&subject.name(), &format!("{arm} 3600s"), 1, None);
        (config.settings.queries, config.settings.exploration.without) = (Some(queries), vec![Ablation::Kqe]);
        let snapshot = crate::run::campaign(std::slice::from_ref(&subject.target), 1, &config).unwrap();
        graphs.push(snapshot.summary.targets[0].graph_classes as f64);
    }
    let results = bench(out.path(), flags).unwrap();
    assert_eq!(value(&results, Measure::Discovery, "Verified queries"), 2.0);
    assert_eq!(graphs, arms.map(|arm| value(&results, Measure::Ablation, &format!("Distinct query graphs, {arm}"))));
}

#[test]
fn bad_input_is_refused_before_anything_is_measured() {
    let out = tempfile::tempdir().unwrap();
    let error = |flags| format!("{:#}", bench(out.path(), flags).unwrap_err());
    assert!(error("throughput --engine-pid 4294967295").contains("no process 4294967295"));
    assert!(error("discovery --bugs no-such-folder").contains("no-such-folder"));
    std::fs::write(out.path().join("bench.json"), "mine").unwrap();
    assert!(error("diversity").contains("bench.json"));
    assert_eq!(std::fs::read_to_string(out.path().join("bench.json")).unwrap(), "mine");
}

#[test]
fn seeds_add_up_and_a_missed_bug_counts_as_the_slowest() {
    let mut results = Results::default();
    for (seed, seconds) in [(1, Some(9.0)), (2, None), (3, Some(4.0)), (1, Some(2.0))] {
        let mut sheet = Sheet::new(Measure::Discovery, "E 1".into(), "60s".into(), seed);
        sheet.plot("a|<b", Unit::Seconds, seconds);
        results.add(sheet.section);
    }
    assert!(table::markdown(&results).ends_with("| a\\|\\<b | 2.0 s | none | 4.0 s | **4.0 s** |\n"));
    assert!(plot::svg(&results.sections[0]).contains(">a|&lt;b<"));
    assert_eq!(Unit::Share.median([Some(1.0), None, Some(4.0)].into_iter()), Some(2.5));
    assert_eq!(Unit::Seconds.median([Some(1.0), None, None].into_iter()), None);
    assert_eq!(median([].into_iter()), None);
}

#[test]
fn only_a_batchs_own_queries_are_replayed_on_the_clock() {
    let mut cut = Cut::new(["SELECT 1", "SELECT 2", "SELECT 3"].map(String::from).into());
    cut.round_trip(&["CREATE TABLE t"]);
    cut.round_trip(&["SELECT 1", "EXPLAIN SELECT 1", "SET a", "SELECT 1"]);
    cut.round_trip(&["DROP TABLE t"]);
    cut.reset();
    cut.round_trip(&["SET b", "SELECT 1", "SELECT 1"]);
    cut.round_trip(&["SET c", "SELECT 3"]);
    cut.round_trip(&["SELECT 3", "SELECT 3"]);
    let sql = |statements: &[&str]| statements.iter().map(|sql| sql.to_string()).collect();
    let expected = [
        Step::Setup(sql(&["CREATE TABLE t"])),
        Step::Test(sql(&["SELECT 1", "SET a", "SELECT 1"])),
        Step::Reset,
        Step::Setup(sql(&["SET b"])),
        Step::Setup(sql(&["SET c"])),
        Step::Test(sql(&["SELECT 3", "SELECT 3"])),
    ];
    assert_eq!(cut.steps, expected);
}

#[test]
fn rates_are_read_between_samples() {
    let progress = server::Progress(vec![(0.0, 0.0), (2.0, 200.0), (18.0, 1000.0), (19.0, 1100.0)]);
    assert_eq!([progress.rate(0.0, 100.0), progress.rate(900.0, 1000.0)], [Some(100.0), Some(50.0)]);
    assert_eq!(progress.rate(0.0, 2000.0), None);
}

#[test]
fn discovery_counts_confirmed_findings_by_cause() {
    let point = |seconds, findings| TimelinePoint { seconds, findings, ..TimelinePoint::default() };
    let campaign = Outcome {
        totals: TargetSummary { mismatches: 10, ..TargetSummary::default() },
        findings: vec![
            finding(&["c"], 0.5, 1, false),
            finding(&["LIMIT"], 1.5, 6, true),
            finding(&["b"], 7.0, 3, true),
        ],
        timeline: vec![point(1.0, 1), point(2.0, 1), point(3.0, 2), point(8.0, 3)],
    };
    let bug = |traits| Bug { name: "bug".into(), findings: vec![finding(traits, 0.0, 1, true)] };
    let seen = [&["LIMIT", "x"][..], &["b"], &["c"], &["x"]].map(|traits| bug(traits).first_seen(&campaign));
    assert_eq!(seen, [Some(1.5), Some(7.0), None, None]);
    assert_eq!(discovery::first_filed(&campaign), Some(3.0));
    let findings = vec![finding(&["LIMIT", "x"], 0.0, 1, true), finding(&["b"], 0.0, 1, false)];
    assert_eq!(discovery::agreement(&campaign, &Outcome { findings, ..Outcome::default() }), 0.6);
}

#[test]
fn cpu_time_is_read_past_an_odd_process_name() {
    let stat = process::Stat::parse("7 (a) b) S 5 7 7 0 -1 4194304 90 0 0 0 100 20 3 4 20 0 1 0").unwrap();
    assert_eq!((stat.parent, stat.ticks, stat.child_ticks), (5, 120, 7));
}
