//! Grouping findings by cause.

mod traits;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::finding::{Finding, Kind};
use crate::seed;

pub use traits::{Traits, traits};

/// What a failure needs, as far as reduction could tell.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Cause {
    /// What reduction could not take out of the query and the tables.
    pub traits: BTreeSet<String>,
    /// The optimiser's switches and settings, by name, of which any one can put the result right.
    pub mechanisms: BTreeSet<String>,
    /// For an error or a crash, the part of the message that does not vary.
    pub error: Option<String>,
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
    pub fn id(&self, engine: &str, kind: Kind) -> String {
        let name: String = engine.chars().filter(char::is_ascii_alphanumeric).collect();
        format!("{}-{:08x}", name.to_ascii_lowercase(), seed::digest(&(kind.name(), self)) as u32)
    }

    /// Its traits, less those that another implies.
    pub fn headline_traits(&self) -> Vec<&str> {
        let is_implied = |name: &&str| self.traits.iter().any(|other| other != name && other.contains(*name));
        self.traits.iter().map(String::as_str).filter(|name| !is_implied(name)).collect()
    }

    /// Whether a case with these traits could be an occurrence.
    pub fn fits(&self, traits: &Traits) -> bool {
        self.traits.iter().all(|name| traits.contains(name.as_str()))
    }

    /// Whether `other` has all that this needs.
    pub fn explains(&self, other: &Cause) -> bool {
        self.error == other.error
            && self.traits.is_subset(&other.traits)
            && self.mechanisms.is_subset(&other.mechanisms)
    }
}

/// The one among an engine's `known` causes that `finding` is another occurrence of.
pub fn recognise<'a>(known: &'a [KnownCause], finding: &Finding) -> Option<&'a KnownCause> {
    known.iter().find(|known| known.id == finding.id).or_else(|| explain(known, &finding.cause))
}

/// The most specific of the reduced causes that explain `cause`.
pub fn explain<'a>(known: &'a [KnownCause], cause: &Cause) -> Option<&'a KnownCause> {
    let fitting = known.iter().filter(|known| known.reduced && known.cause.explains(cause));
    fitting.max_by_key(|known| known.cause.traits.len() + known.cause.mechanisms.len())
}

/// The name of the switch or setting that a control's label is about.
pub fn mechanism(label: &str) -> Option<String> {
    label.split_once('=').map(|(name, _)| name.to_owned())
}
