//! Grouping findings by cause.
//!
//! Nobody can see a bug's place in the source from outside, so a cause is what its failures have in common: the
//! traits that reduction could not take away, and the optimiser features that cannot be turned off without curing it.

mod likeness;
mod shape;
#[cfg(test)]
mod tests;
mod traits;
mod variant;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::ast::Query;
use crate::finding::{Finding, Kind};
use crate::seed;

pub use shape::shape;
use traits::{
    EXTENTS, FUNCTION, MANY_TABLES, MINOR, OF_THE_DATA, OFTEN_BY_CHANCE, OUTER_JOIN, RAREST, STRUCTURAL, TELLING,
};
pub use traits::{Traits, extent, traits, traits_among, traits_of};
pub use variant::{covers, remoteness};

/// In a `form`, says that some change of plan cures it.
const CURABLE: &str = "curable";

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Cause {
    /// What reduction could not take out of the query and the tables.
    pub traits: BTreeSet<String>,
    /// Optimiser features that are off by default, and that it needs on.
    pub enablers: BTreeSet<String>,
    /// The other features that it needs. Some are here only because the plan changes without them.
    pub mechanisms: BTreeSet<String>,
    /// For an error or a crash, the part of the message that does not vary.
    pub error: Option<String>,
    /// Where a crash happens: the assertion, the top two functions, or else addresses, which hold for one build.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<String>,
    /// Whether it fails on `--baseline` too, if that was tried.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub in_baseline: Option<bool>,
    /// For a wrong result that names no feature, and so has little else to be told by: see `form`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub form: Option<BTreeSet<String>>,
}

/// The query's part of a `shape`, and what kinds of `cures` it has.
pub fn form(query: &Query, cures: &[String]) -> BTreeSet<String> {
    let mut form = shape::of_query(query);
    form.extend((!variant::cured_by(cures).is_empty()).then(|| CURABLE.into()));
    // This tells a failure that needs two indexes before the tables are reduced.
    form.extend(cures.iter().find(|cure| **cure == variant::another_index()).cloned());
    form
}

/// What workers are told of each finding, so that they recognise its repeats.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct KnownCause {
    pub id: String,
    pub kind: Kind,
    pub reduced: bool,
    pub cause: Cause,
}

impl From<&Finding> for KnownCause {
    fn from(finding: &Finding) -> KnownCause {
        let Finding { id, kind, reduced, cause, .. } = finding;
        KnownCause { id: id.clone(), kind: *kind, reduced: *reduced, cause: cause.clone() }
    }
}

impl Cause {
    /// From the parts that all occurrences share, so that other campaigns arrive at the same id.
    pub fn id(&self, engine: &str, kind: Kind) -> String {
        let name: String = engine.chars().filter(char::is_ascii_alphanumeric).collect();
        let rest = match self.lead() {
            Some(FUNCTION) if self.has_features() => self.mechanisms.iter().map(String::as_str).collect(),
            Some(_) if self.has_features() => Vec::new(),
            lead => {
                let form = self.form.iter().flatten().filter(|_| lead.is_none());
                let large = EXTENTS.into_iter().map(|[_, many]| many).filter(|name| self.has_telling_extent(name));
                self.major_traits().chain(large).chain(self.mechanisms.iter().chain(form).map(String::as_str)).collect()
            }
        };
        let digest = match &self.place {
            Some(place) => seed::digest(&(kind.name(), place)),
            None => seed::digest(&(kind.name(), &self.error, &self.enablers, self.lead(), self.rarest(), rest)),
        };
        format!("{}-{:08x}", name.to_ascii_lowercase(), digest as u32)
    }

    /// Its most telling trait first, and none that another implies.
    pub fn headline_traits(&self) -> Vec<&str> {
        let is_implied = |name: &&str| self.traits.iter().any(|other| other != name && other.contains(*name));
        let others = self.major_traits().filter(|name| !is_implied(name) && Some(*name) != self.lead());
        self.lead().into_iter().chain(others).collect()
    }

    /// Whether a query with these traits could be an occurrence.
    pub fn fits(&self, traits: &Traits) -> bool {
        self.major_traits().all(|name| traits.contains(name))
    }

    pub fn has_telling_traits_beyond(&self, other: &Cause) -> bool {
        TELLING.iter().any(|name| self.has(name) && !other.has(name))
    }

    /// Whether it names any feature of the optimiser.
    pub fn has_features(&self) -> bool {
        !self.enablers.is_empty() || !self.mechanisms.is_empty()
    }

    /// Whether two crashes happen in one place, if that can be told. Other addresses may be another build's.
    pub fn has_place_of(&self, other: &Cause) -> Option<bool> {
        let (own, others) = self.place.as_ref().zip(other.place.as_ref())?;
        let have_traits = !self.traits.is_empty() && !other.traits.is_empty();
        (own == others || !have_traits || !own.starts_with("0x") && !others.starts_with("0x")).then_some(own == others)
    }

    /// Whether two fully reduced failures are one bug.
    pub fn is_same(&self, other: &Cause) -> bool {
        if self.differs_in_baseline(other) {
            return false;
        }
        if let Some(is_same) = self.has_place_of(other) {
            return is_same;
        }
        let is_same_lead =
            self.lead() == other.lead() || self.is_known_by_mechanisms(other) || other.is_known_by_mechanisms(self);
        if (&self.error, &self.enablers) != (&other.error, &other.enablers)
            || !is_same_lead
            || self.rarest() != other.rarest()
            || self.is_larger_than(other)
            || other.is_larger_than(self)
            || self.differs_in_form(other)
        {
            return false;
        }
        let shared = self.mechanisms.intersection(&other.mechanisms).count();
        let is_nested = self.has_traits_of(other) || other.has_traits_of(self);
        let is_alike = match self.lead() {
            _ if shared > 1 => true,
            _ if shared == 0 && !self.mechanisms.is_empty() && !other.mechanisms.is_empty() => false,
            None if shared == 1 => is_nested,
            None => self.major_traits().eq(other.major_traits()),
            Some(_) if shared == 1 || !self.enablers.is_empty() => true,
            Some(_) if self.is_led_by_the_query() => is_nested && self.has(OUTER_JOIN) == other.has(OUTER_JOIN),
            Some(_) => is_nested,
        };
        is_alike && self.accounts_for_mechanisms_beyond(other) && other.accounts_for_mechanisms_beyond(self)
    }

    /// Whether `narrowed` is surely an occurrence. Its query is reduced but its tables are not, so that the traits
    /// of its data may be there by chance.
    pub fn explains(&self, narrowed: &Cause) -> bool {
        let mut essential = narrowed.clone();
        essential.traits.retain(|name| !OFTEN_BY_CHANCE.contains(&name.as_str()) || self.has(name));
        let of_the_query = |name: &&str| !OF_THE_DATA.contains(name);
        let is_same_query = self.major_traits().filter(of_the_query).eq(narrowed.major_traits().filter(of_the_query));
        let is_sure = match self.has_features() {
            true => self.is_led_by_the_query() || self.mechanisms == narrowed.mechanisms,
            false => is_same_query && !narrowed.has_features(),
        };
        is_sure && self.major_traits().all(|name| of_the_query(&name) || narrowed.has(name)) && self.is_same(&essential)
    }

    /// Where neither features, data nor two rare traits mark a bug, needing a second outer join or a fourth table does.
    fn has_telling_extent(&self, name: &str) -> bool {
        self.has(name) && self.rarest().len() < 2 && (self.lead().is_none() || self.is_led_by_the_query())
    }

    /// A telling trait makes up for another form, unless only one of the two depends on the plan.
    fn differs_in_form(&self, other: &Cause) -> bool {
        let Some((own, others)) = self.form.as_ref().zip(other.form.as_ref()) else { return false };
        match self.lead() {
            Some(_) => (self.has("index") || own.contains(CURABLE)) != (other.has("index") || others.contains(CURABLE)),
            None => own != others,
        }
    }

    fn is_larger_than(&self, other: &Cause) -> bool {
        EXTENTS.iter().any(|[few, many]| self.has_telling_extent(many) && other.has_telling_extent(few))
    }

    fn is_led_by_the_query(&self) -> bool {
        self.lead().is_some_and(|lead| !OF_THE_DATA.contains(&lead))
    }

    /// In a plain join no mechanism is there by chance, so several say more than types, which may only sway a plan.
    fn is_known_by_mechanisms(&self, other: &Cause) -> bool {
        let is_plain = !self.has(MANY_TABLES) && !STRUCTURAL.iter().any(|name| self.has(name));
        is_plain
            && self.mechanisms.len() > 1
            && self.mechanisms.is_subset(&other.mechanisms)
            && !self.is_led_by_the_query()
            && !other.is_led_by_the_query()
    }

    /// A regression is never filed under an old bug, however alike they look.
    fn differs_in_baseline(&self, other: &Cause) -> bool {
        self.in_baseline.zip(other.in_baseline).is_some_and(|(own, others)| own != others)
    }

    fn has(&self, name: &str) -> bool {
        self.traits.contains(name)
    }

    fn lead(&self) -> Option<&'static str> {
        TELLING.iter().copied().find(|name| self.has(name))
    }

    /// A failure that needs two of these may be the bug of either, so it is filed with neither.
    fn rarest(&self) -> Vec<&'static str> {
        TELLING[..RAREST].iter().copied().chain([FUNCTION]).filter(|name| self.has(name)).collect()
    }

    fn major_traits(&self) -> impl Iterator<Item = &str> {
        let is_major = |name: &&str| !MINOR.contains(name) && !EXTENTS.as_flattened().contains(name);
        self.traits.iter().map(String::as_str).filter(is_major)
    }

    fn has_traits_of(&self, other: &Cause) -> bool {
        other.major_traits().all(|name| self.has(name))
    }

    /// A larger query has more ways to be planned otherwise, and so more cures by chance. And a switch cures
    /// nothing where the plan that it would fall back on is ruled out.
    fn accounts_for_mechanisms_beyond(&self, other: &Cause) -> bool {
        self.mechanisms.is_subset(&other.mechanisms)
            || other.mechanisms.is_empty() && self.lead().is_some() && self.major_traits().eq(other.major_traits())
            || self.has(MANY_TABLES)
            || STRUCTURAL.iter().any(|name| self.has(name) && !other.has(name))
    }

    fn distance(&self, other: &Cause) -> usize {
        let differences = |a: &BTreeSet<String>, b| a.symmetric_difference(b).count();
        differences(&self.traits, &other.traits) + 2 * differences(&self.mechanisms, &other.mechanisms)
    }
}

/// The one among an engine's `known` causes that `finding` is another occurrence of.
pub fn recognise<'a>(known: &'a [KnownCause], finding: &Finding) -> Option<&'a KnownCause> {
    let cause = &finding.cause;
    let is_match = |known: &&KnownCause| match (known.reduced, finding.reduced) {
        // A failure that can be shown is not filed under one that could not.
        _ if known.kind == Kind::Flaky && finding.confirmed => false,
        _ if known.cause.is_same(cause) => true,
        _ if known.cause.has_place_of(cause).is_some() => false,
        (true, false) => known.cause.explains(cause),
        (false, true) => cause.explains(&known.cause),
        _ => false,
    };
    known.iter().filter(is_match).min_by_key(|known| known.cause.distance(cause))
}

/// The nearest of the reduced causes that surely explain a failure whose tables are not yet reduced.
pub fn explain<'a>(known: &'a [KnownCause], narrowed: &Cause) -> Option<&'a KnownCause> {
    let fitting = known.iter().filter(|known| known.reduced && known.cause.explains(narrowed));
    fitting.min_by_key(|known| known.cause.distance(narrowed))
}
