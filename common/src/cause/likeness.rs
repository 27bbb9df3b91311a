//! The evidence that two reduced scripts which name no feature of the optimiser show one bug, as points for and against.
//!
//! The weights were fitted on planted faults and real bugs: see "Grouping" in docs/benchmarks.md.

use std::collections::BTreeSet;

use super::shape::{Weight, weight};
use super::variant::cured_by;
use crate::feature::Feature;
use crate::finding::Finding;

/// Two scripts with nothing to tell them apart are one bug, and so are two with a little.
const BENEFIT_OF_THE_DOUBT: i32 = 3;
/// What these hide is what most plans are made of, so they often cure by chance.
const BLUNT_DISGUISES: [&str; 2] = ["results", "tables"];

/// Whether `other` is no plainer than `plain`, and likelier to be the same bug than not.
pub(super) fn is_alike(plain: &Finding, other: &Finding) -> bool {
    let (own, others) = (parts(plain), parts(other));
    let points =
        of_symptoms(plain, other) + of_parts(&own, &others) + of_disguises(plain, other) + of_cures(plain, other);
    let has_common_ground = !own.is_disjoint(&others) || shares_a_disguise(plain, other);
    own.len() <= others.len() && has_common_ground && BENEFIT_OF_THE_DOUBT + points >= 0
}

fn shares_a_disguise(plain: &Finding, other: &Finding) -> bool {
    plain.disguises.iter().any(|(name, cures)| *cures && other.disguises.get(name) == Some(&true))
}

/// Its shape, and two traits that a shape counts as mere groupings.
fn parts(script: &Finding) -> BTreeSet<&str> {
    let is_a_part =
        |name: &&String| [Feature::Limit, Feature::Window].iter().any(|it| it.traits().contains(&name.as_str()));
    script.shape.iter().chain(script.cause.traits.iter().filter(is_a_part)).map(String::as_str).collect()
}

fn of_symptoms(plain: &Finding, other: &Finding) -> i32 {
    let symptom = |script: &Finding| (script.has_missing_rows(), script.has_extra_rows());
    match () {
        _ if plain.is_of_order() != other.is_of_order() => -6,
        _ if symptom(plain) != symptom(other) => -3,
        _ => 0,
    }
}

/// Reduction left only what the bug needs. So the larger script should have the plainer's parts, but may need more.
fn of_parts(plain: &BTreeSet<&str>, other: &BTreeSet<&str>) -> i32 {
    let points = |name: &&str| {
        let [shared, lacking, added] = match weight(name) {
            Weight::Incidental => [0, 0, 0],
            // One that the engine builds may stand in for it.
            Weight::Index => [0, -1, -5],
            Weight::Structure => [0, -7, -1],
            Weight::Types => [5, -13, -2],
            Weight::Rare => [5, -10, -1],
        };
        match (plain.contains(name), other.contains(name)) {
            (true, true) => shared,
            (true, false) => lacking,
            (false, _) => added,
        }
    };
    plain.union(other).map(points).sum()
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

fn of_cures(plain: &Finding, other: &Finding) -> i32 {
    let (own, others): (BTreeSet<&str>, _) = (cured_by(&plain.cures), cured_by(&other.cures));
    let has_index = |script: &Finding| script.shape.contains(Feature::Index.key());
    let is_index_for_built_one = has_index(other) && !has_index(plain);
    match () {
        _ if !own.is_subset(&others) && !is_index_for_built_one => -7,
        _ if own.is_empty() && !others.is_empty() && !has_index(plain) => -4,
        _ => 0,
    }
}
