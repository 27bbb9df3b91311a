//! The evidence that two reduced scripts show one bug, as points for and against.
//!
//! The weights were fitted on planted faults: see "Grouping" in docs/benchmarks.md.

use std::collections::BTreeSet;

use super::shape::{Weight, weight};
use super::variant::cured_by;
use crate::feature::Feature;
use crate::finding::Finding;

/// Two scripts with nothing to tell them apart are one bug, and so are two with a little.
const BENEFIT_OF_THE_DOUBT: i32 = 3;
/// What these hide is what most plans are made of, so they often cure by chance.
const BLUNT_DISGUISES: [&str; 2] = ["results", "tables"];

/// Whether `other`, which has no fewer parts than `plain`, is likelier to be the same bug than not.
pub(super) fn is_alike(plain: &Finding, other: &Finding) -> bool {
    let symptoms = if symptom(plain) == symptom(other) { 0 } else { -3 };
    BENEFIT_OF_THE_DOUBT + symptoms + of_shapes(plain, other) + of_disguises(plain, other) + of_cures(plain, other) >= 0
}

/// Whether rows are missing, and whether some are extra.
fn symptom(script: &Finding) -> [bool; 2] {
    [&script.missing, &script.extra].map(|rows| rows.as_ref().is_some_and(|listing| !listing.rows.is_empty()))
}

/// Reduction left only what the bug needs. So what `plain` has, `other` should have too, but it may need more to get there.
fn of_shapes(plain: &Finding, other: &Finding) -> i32 {
    let points = |name: &String| match (weight(name), plain.shape.contains(name), other.shape.contains(name)) {
        (Weight::Incidental, ..) => 0,
        (Weight::Conversion | Weight::Rare, true, true) => 5,
        (_, true, true) => 0,
        // One that the engine builds may stand in for it.
        (Weight::Index, true, false) => 0,
        (Weight::Conversion, true, false) => -12,
        (_, true, false) => -7,
        (Weight::Index, false, _) => -4,
        (Weight::OuterJoin | Weight::Conversion, false, _) => -2,
        (Weight::Nesting | Weight::Rare, false, _) => -1,
    };
    plain.shape.union(&other.shape).map(points).sum()
}

fn of_disguises(plain: &Finding, other: &Finding) -> i32 {
    let points = |(name, cures): (&String, &bool)| match (plain.disguises.get(name), cures) {
        (Some(true), true) => 2,
        (Some(false) | None, false) => 0,
        (Some(_), _) if BLUNT_DISGUISES.contains(&name.as_str()) => -2,
        (Some(_), _) => -3,
        // The optimiser goes wrong on something that the plainer script does without.
        (None, true) if !plain.disguises.is_empty() => -4,
        (None, true) => 0,
    };
    other.disguises.iter().map(points).sum()
}

/// Where features of the optimiser are named, they agree already, and the other cures are there by chance.
fn of_cures(plain: &Finding, other: &Finding) -> i32 {
    let (own, others): (BTreeSet<&str>, _) = (cured_by(&plain.cures), cured_by(&other.cures));
    let has_index = |script: &Finding| script.shape.contains(Feature::Index.key());
    let is_index_for_built_one = has_index(other) && !has_index(plain);
    match () {
        _ if plain.cause.has_features() => 0,
        _ if !own.is_subset(&others) && !is_index_for_built_one => -7,
        _ if own.is_empty() && !others.is_empty() && !has_index(plain) => -4,
        _ => 0,
    }
}
