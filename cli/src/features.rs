//! `tqs features`.

use std::collections::BTreeSet;

use serde::Serialize;
use tqs_common::dialect::Dialect;
use tqs_common::feature::Feature;
use tqs_common::function;
use tqs_worker::borrow;
use tqs_worker::engine::Engine;
use tqs_worker::plans::Planner;

use crate::dialect::DialectFlag;
use crate::{Verdict, terminal};

const EXAMPLES: &str = "\
Examples:
  tqs features
  tqs features --target mysql://root@127.0.0.1:3306 --json

--skip and --focus take these names, and the names of their groups.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// List only what TQS can use on this engine, with the names of its functions, types, settings and hints
    #[arg(long, value_name = "URL")]
    target: Option<String>,
    #[command(flatten)]
    dialect: DialectFlag,
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Listed {
    name: &'static str,
    group: &'static str,
    about: &'static str,
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    members: BTreeSet<String>,
}

pub fn run(args: &Args) -> anyhow::Result<Verdict> {
    let features = match (&args.target, args.dialect.read()?) {
        (Some(url), _) => on_engine(args.dialect.target(url)?.connect()?),
        (None, dialect) => {
            let can_run = |it: &Feature| dialect.is_none_or(|name| Dialect::new(name).can_run(*it));
            Feature::selectable().into_iter().filter(can_run).map(listed).collect()
        }
    };
    let json = || serde_json::to_string_pretty(&serde_json::json!({ "features": features })).map(|json| json + "\n");
    terminal::print(&if args.json { json()? } else { table(&features) })?;
    Ok(Verdict::NothingNew)
}

fn listed(feature: Feature) -> Listed {
    Listed { name: feature.key(), group: feature.group().key(), about: feature.about(), members: BTreeSet::new() }
}

fn on_engine(mut engine: Box<dyn Engine>) -> Vec<Listed> {
    let (dialect, planner) = (engine.identity().dialect, Planner::probe(engine.as_mut()));
    let (repertoire, _) = borrow::repertoire(engine.as_mut());
    let functions = repertoire.signatures.iter().map(|it| (Feature::Call, Some(function::name(&it.template))));
    let types = dialect.borrowed().types.iter().filter(|(_, listed)| repertoire.types.contains(&listed.ty()));
    let mut offered: Vec<_> = planner.offered().map(|(feature, member)| (feature, member.map(String::from))).collect();
    offered.extend(functions.chain(types.map(|(key, _)| (Feature::OpaqueColumn, Some(key.clone())))));
    offered.extend(repertoire.index_keys.iter().map(|_| (Feature::CollatedIndex, None)));
    let available = |feature: Feature| {
        let offers: Vec<_> = offered.iter().filter(|(offered, _)| *offered == feature).collect();
        let is_probed = feature.group().is_of_plans() || feature.is_lent();
        let is_available = if is_probed { !offers.is_empty() } else { dialect.can_run(feature) };
        let members = offers.into_iter().filter_map(|(_, member)| member.clone()).collect();
        is_available.then_some(Listed { members, ..listed(feature) })
    };
    Feature::selectable().into_iter().filter_map(available).collect()
}

fn table(features: &[Listed]) -> String {
    let mut lines = Vec::new();
    for group in features.chunk_by(|a, b| a.group == b.group) {
        lines.push(group[0].group.to_owned());
        for Listed { name, about, members, .. } in group {
            lines.push(format!("  {name:<24}{about}"));
            let members: Vec<&str> = members.iter().map(String::as_str).collect();
            lines.extend(members.chunks(4).map(|some| format!("{:28}{}", "", some.join(" "))));
        }
    }
    lines.iter().map(|line| terminal::plain(line) + "\n").collect()
}
