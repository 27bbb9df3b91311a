//! When one script is only a more elaborate form of another.
//!
//! Reduction stops at a script from which nothing can be taken, and one bug has many of those: a derived table that
//! must not be merged may be grouped, or a union. So a finding also covers a script that has all that its own has,
//! if the same features of the optimiser cure both. Where none does, other evidence decides (`likeness`).

use std::collections::BTreeSet;

use super::likeness::is_alike;
use crate::control::Control;
use crate::finding::{Finding, Kind};

/// Whether `other` belongs under `finding`. Only a confirmed and reduced script covers any.
pub fn covers(finding: &Finding, other: &Finding) -> bool {
    is_settled(finding) && (is_settled(other) && finding.cause.is_same(&other.cause) || is_plainer_form(finding, other))
}

fn is_settled(script: &Finding) -> bool {
    script.confirmed && script.reduced
}

fn is_plainer_form(plain: &Finding, other: &Finding) -> bool {
    let (a, b) = (&plain.cause, &other.cause);
    let is_comparable = matches!(plain.kind, Kind::WrongResult | Kind::PlanMismatch)
        && !plain.shape.is_empty()
        && (plain.kind, &a.mechanisms) == (other.kind, &b.mechanisms)
        && (a.enablers == b.enablers || is_its_mirror_image(plain, other))
        && !a.differs_in_baseline(b);
    let is_within = || plain.shape.is_subset(&other.shape);
    match () {
        _ if !is_comparable => false,
        _ if a.has_features() => is_within(),
        _ if is_settled(other) => is_alike(plain, other),
        // Until it is reduced, most of its shape is there by chance.
        _ => is_within() && cured_by(&plain.cures).is_empty() == cured_by(&other.cures).is_empty(),
    }
}

/// A setting that cures a script and brings on its twin, as the direction of scans may, only sways the plan.
fn is_its_mirror_image(plain: &Finding, other: &Finding) -> bool {
    let cures = cured_by(&plain.cures);
    !plain.cause.has_features()
        && plain.shape == other.shape
        && other.cause.enablers.iter().all(|name| cures.contains(name.as_str()))
}

/// Another order of joins or another index cures much by chance.
pub(super) fn cured_by(cures: &[String]) -> BTreeSet<&str> {
    let by_chance = [Control::FixedOrder.label(), another_index()];
    cures.iter().filter(|cure| !by_chance.contains(cure)).filter_map(|cure| cure.split('=').next()).collect()
}

pub(super) fn another_index() -> String {
    Control::ForceIndex { alias: 0, index: String::new() }.label()
}

/// Of several findings that cover a script, it goes to the one for which this is least.
pub fn remoteness(finding: &Finding, other: &Finding) -> impl Ord + use<> {
    let differences = finding.shape.symmetric_difference(&other.shape).count();
    (!finding.cause.is_same(&other.cause), differences, finding.cause.distance(&other.cause))
}
