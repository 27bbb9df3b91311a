//! Plan variants: the sets of controls under which a query is run.
//!
//! A dialect lists its controls and `probe` keeps those that the engine has. For a query, `outline`
//! says which of them could matter, and each variant takes at most one choice from each axis.
//! `explain` reads the plans that resulted, and the choices that gave new ones gain weight.

mod cures;
mod edit;
mod explain;
mod outline;
mod probe;

use rand::RngExt;
use rustc_hash::{FxHashMap, FxHashSet};
use tqs_common::ast::Query;
use tqs_common::control::Control;
use tqs_common::database::Database;
use tqs_common::dialect::plans::{Axis, ControlEntry};
use tqs_common::dialect::{Dialect, Needs};
use tqs_common::feature::{self, Feature, Selection};
use tqs_common::rows::TextRows;
use tqs_common::seed::{self, Random};
use tqs_common::work::{Fragment, TurnedOff};

use crate::engine::{Engine, EngineError, Fault};
use crate::session::reordered;
use outline::Outline;

pub use explain::Plan;

const MOST_EXECUTIONS: usize = 10;
const FEWEST_EXECUTIONS: usize = 4;
/// Where variants repeat each other's plans more than this, the time is better spent on further queries.
const EXECUTIONS_PER_PLAN: f32 = 2.1;
const CHOICES_PER_EXECUTION: usize = 8;
const ALLOWANCE_RATE: f32 = 0.05;

/// The chance that a variant draws on each axis.
const AXES: [(Axis, f32); 9] = [
    (Axis::Algorithm, 0.8),
    (Axis::Order, 0.65),
    (Axis::Access, 0.6),
    (Axis::Subquery, 0.7),
    (Axis::Derived, 0.45),
    (Axis::Toggle, 0.35),
    (Axis::Unseen, 0.15),
    (Axis::Costly, 0.01),
    (Axis::Prepared, 0.025),
];

/// What is left of a choice's weight for a query's other variants, once one has it.
const ONCE_USED: f32 = 0.2;
/// A choice that never gives a new plan keeps this much, against 1 more for one that always does.
const LEAST_YIELD: f32 = 0.3;
const LEARNING_RATE: f32 = 0.02;
const LEAST_FAVOUR: f32 = 0.25;
/// A control is dropped after this many refusals with no acceptance between them.
const MOST_REFUSALS: u32 = 30;

/// Under `--focus`, the least chance of an axis that has a chosen control, and how much more that control weighs.
const FOCUSED_CHANCE: f32 = 0.6;
const FOCUSED_WEIGHT: f32 = 50.0;

/// An entry of the dialect that the engine accepts.
struct Choice {
    axis: Axis,
    entry: &'static ControlEntry,
    needs: &'static Needs,
    settings: Vec<Control>,
    /// Its controls on the probe's query.
    sample: Vec<Control>,
    /// What `--skip` and `--focus` make of it: 0, 1 or `FOCUSED_WEIGHT`.
    emphasis: f32,
    /// Of its controls. With none, it stands for the engine's default.
    labels: Vec<String>,
    /// A moving average of how often its variant had a plan that no other had.
    new_plans: f32,
    /// The chance that it is kept once drawn: under 1 while it brings on a known bug.
    favour: f32,
}

impl Choice {
    fn new(axis: Axis, entry: &'static ControlEntry, settings: Vec<Control>) -> Choice {
        let (needs, sample, labels) = (&entry.needs, Vec::new(), Vec::new());
        Choice { axis, entry, needs, settings, sample, emphasis: 1.0, labels, new_plans: 0.5, favour: 1.0 }
    }

    fn current_weight(&self) -> f32 {
        self.emphasis * self.entry.weight.0 * if self.axis == Axis::Unseen { 1.0 } else { LEAST_YIELD + self.new_plans }
    }
}

pub struct Planner {
    dialect: Dialect,
    selection: Selection,
    choices: Vec<Choice>,
    defaults: Vec<Control>,
    explain: &'static str,
    turned_off: Vec<TurnedOff>,
    /// By label, the refusals since it was last accepted.
    refusals: FxHashMap<String, u32>,
    /// Hashes of the operator sets seen so far.
    combinations: FxHashSet<u64>,
    /// The executions that a query may have.
    allowance: f32,
}

impl Planner {
    /// Leaves the session and its tables as they were, unless the engine cannot undo a control and is reset.
    pub fn probe(engine: &mut dyn Engine) -> Planner {
        let probe::Probed { choices, defaults, explain, turned_off } = probe::probe(engine);
        Planner {
            dialect: engine.identity().dialect,
            selection: Selection::default(),
            choices,
            defaults,
            explain,
            turned_off,
            refusals: FxHashMap::default(),
            combinations: FxHashSet::default(),
            allowance: MOST_EXECUTIONS as f32,
        }
    }

    /// Applies `--skip` and `--focus` from now on.
    pub(crate) fn select(&mut self, selection: &Selection) {
        if self.selection == *selection {
            return;
        }
        for choice in &mut self.choices {
            let mut uses = choice.sample.iter().map(feature::of_control);
            choice.emphasis = match uses.clone().any(|used| selection.skips(used)) {
                true => 0.0,
                false if uses.any(|used| selection.focuses_on(used)) => FOCUSED_WEIGHT,
                false => 1.0,
            };
        }
        self.selection = selection.clone();
    }

    /// Whether the query or its tables have something that `--skip` rules out.
    pub(crate) fn is_skipped(&self, database: &Database, query: &Query) -> bool {
        !self.selection.skip.is_empty() && feature::of(database, query).meets(self.selection.skipped())
    }

    /// Each kind of control that the engine accepts, with its name if it has one.
    pub fn offered(&self) -> impl Iterator<Item = (Feature, Option<&str>)> {
        self.choices.iter().flat_map(|choice| &choice.sample).map(feature::of_control)
    }

    /// The controls that the engine refused, on connecting or since.
    pub fn turned_off(&self) -> Vec<TurnedOff> {
        self.turned_off.clone()
    }

    /// The fewest variants that are worth a query's while. An engine with many controls has many bugs behind them.
    pub(crate) fn executions_for_its_controls(&self) -> usize {
        1 + self.choices.len() / CHOICES_PER_EXECUTION
    }

    /// The default plan, then other variants of a query that is lowered for the dialect.
    pub fn variants(&mut self, database: &Database, query: &Query, random: &mut Random) -> Vec<Vec<Control>> {
        let outline = Outline::new(database, query);
        let mut axes = AXES.map(|(axis, chance)| {
            let fits = |it: &&Choice| it.axis == axis && it.emphasis > 0.0 && it.needs.are_met_by(outline.features);
            let fitting: Vec<_> = self.choices.iter().filter(fits).map(|it| (it, it.current_weight())).collect();
            let is_focused = fitting.iter().any(|(choice, _)| choice.emphasis > 1.0);
            (if is_focused { chance.max(FOCUSED_CHANCE) } else { chance }, fitting)
        });
        // A small query has few plans, and an engine with few controls has fewer.
        let choices: usize = axes.iter().map(|(_, fitting)| fitting.len()).sum();
        let allowance = self.allowance.ceil() as usize;
        let budget = allowance.min(4 * outline.size).min(1 + choices.min(2 * outline.size) + choices / 8);
        let mut variants = vec![Vec::new()];
        let mut executions = 1;
        for _ in 0..3 * budget {
            if executions >= budget {
                break;
            }
            let mut variant = Vec::new();
            for (chance, fitting) in &mut axes {
                if let Some(choice) = draw(*chance, fitting, random) {
                    let controls = [choice.settings.clone(), edit::controls(choice.entry, &outline, random)].concat();
                    self.add(&mut variant, controls);
                }
            }
            // Another order may turn a right join into a left one, or an inner join into a cross join.
            if !self.selection.skip.is_empty()
                && reordered(&self.dialect, query, &variant).is_some_and(|other| self.is_skipped(database, &other))
            {
                variant.retain(|control| !matches!(control, Control::Reorder(_)));
            }
            let cost = 1 + usize::from(variant.contains(&Control::Prepared));
            if executions + cost <= MOST_EXECUTIONS && !variants.contains(&variant) {
                executions += cost;
                variants.push(variant);
            }
        }
        variants
    }

    /// Adds all of the controls, or none if one clashes with the variant.
    fn add(&self, variant: &mut Vec<Control>, mut controls: Vec<Control>) {
        controls.retain(|control| !variant.contains(control));
        if !controls.iter().any(|new| variant.iter().any(|old| self.clash(old, new))) {
            variant.extend(controls);
        }
    }

    fn clash(&self, a: &Control, b: &Control) -> bool {
        let is_listed = |[x, y]: &[String; 2]| match (a, b) {
            (Control::Switch { name: a, on: false }, Control::Switch { name: b, on: false }) => {
                a == x && b == y || a == y && b == x
            }
            _ => false,
        };
        share_subject(a, b) || self.dialect.description().toggles.never_both_off.iter().any(is_listed)
    }

    pub fn explain_statement(&self, select: &str) -> String {
        format!("{} {select}", self.explain)
    }

    /// The plan, for people.
    pub fn plan_text(&self, rows: &TextRows) -> String {
        explain::text(&self.dialect.description().explain, rows)
    }

    pub fn normalise(&self, rows: &TextRows) -> Plan {
        explain::plan(&self.dialect.description().explain, rows)
    }

    pub(crate) fn fragments(&self, rows: &TextRows) -> Vec<Fragment> {
        explain::fragments(&self.dialect.description().explain, rows)
    }

    /// Reweights the choices by the plans of one query's variants. Returns whether a set of operators was new.
    pub fn learn(&mut self, variants: &[Vec<Control>], plans: &[Option<Plan>]) -> bool {
        let mut is_new = false;
        for (controls, plan) in variants.iter().zip(plans) {
            let Some(plan) = plan else { continue };
            is_new |= self.combinations.insert(seed::hash(plan.operators.join(",").as_bytes()));
            let is_same = |other: &Option<Plan>| other.as_ref().is_some_and(|other| other.hash == plan.hash);
            let credit =
                if is_same(&plans[0]) { 0.0 } else { 1.0 / plans.iter().filter(|p| is_same(p)).count() as f32 };
            let labels: Vec<_> = controls.iter().map(Control::label).collect();
            let is_in_variant = |choice: &&mut Choice| {
                !choice.labels.is_empty() && choice.labels.iter().all(|label| labels.contains(label))
            };
            for choice in self.choices.iter_mut().filter(is_in_variant) {
                choice.new_plans += LEARNING_RATE * (credit - choice.new_plans);
            }
        }
        self.adjust_allowance(plans);
        // A control comes back into favour once its bug stops recurring.
        self.choices.iter_mut().for_each(|choice| choice.favour = (choice.favour * 1.002).min(1.0));
        is_new
    }

    fn adjust_allowance(&mut self, plans: &[Option<Plan>]) {
        let earned = EXECUTIONS_PER_PLAN * Plan::count_distinct(plans) as f32;
        let adjusted = self.allowance + ALLOWANCE_RATE * (earned - plans.iter().flatten().count() as f32);
        self.allowance = adjusted.clamp(FEWEST_EXECUTIONS as f32, MOST_EXECUTIONS as f32);
    }

    /// Drops, with a warning, a control that keeps being refused.
    pub fn refused(&mut self, controls: &[Control], error: &EngineError) {
        if error.fault != Fault::Refused {
            return;
        }
        for label in controls.iter().map(Control::label).collect::<FxHashSet<_>>() {
            let refusals = self.refusals.entry(label.clone()).or_default();
            *refusals += 1;
            if *refusals >= MOST_REFUSALS && self.choices.iter().any(|choice| choice.labels.contains(&label)) {
                tracing::warn!("the engine keeps refusing {label}, so it is turned off: {error}");
                self.choices.retain(|choice| !choice.labels.contains(&label));
                self.refusals.remove(&label);
                self.turned_off.push(TurnedOff { what: label, why: error.message.clone() });
            }
        }
    }

    pub fn accepted(&mut self, controls: &[Control]) {
        if !self.refusals.is_empty() {
            controls.iter().for_each(|control| _ = self.refusals.remove(&control.label()));
        }
    }

    /// Lowers the share of controls that have brought on a known bug again.
    pub fn discourage(&mut self, labels: &[String]) {
        for choice in self.choices.iter_mut().filter(|choice| choice.labels.iter().any(|own| labels.contains(own))) {
            choice.favour = (choice.favour * 0.9).max(LEAST_FAVOUR);
        }
    }
}

/// With the axis's chance, one of its choices by weight.
fn draw<'a>(chance: f32, fitting: &mut [(&'a Choice, f32)], random: &mut Random) -> Option<&'a Choice> {
    if fitting.is_empty() || random.random::<f32>() >= chance {
        return None;
    }
    let mut point = random.random::<f32>() * fitting.iter().map(|(_, weight)| weight).sum::<f32>();
    let (choice, weight) = fitting.iter_mut().find(|(_, weight)| {
        point -= weight;
        point <= 0.0
    })?;
    *weight *= ONCE_USED;
    (random.random::<f32>() < choice.favour).then_some(*choice)
}

/// Whether two controls decide the same thing, so that a variant can have only one of them.
fn share_subject(a: &Control, b: &Control) -> bool {
    use Control::*;
    match (a, b) {
        (Setting { name: a, .. }, Setting { name: b, .. }) | (Switch { name: a, .. }, Switch { name: b, .. }) => a == b,
        (
            ForceIndex { alias: a, .. } | IgnoreIndexes { alias: a },
            ForceIndex { alias: b, .. } | IgnoreIndexes { alias: b },
        )
        | (Materialize { alias: a, .. }, Materialize { alias: b, .. }) => a == b,
        (Reorder(_), Reorder(_)) => true,
        _ => a == b,
    }
}
