//! Grouping findings by cause.

use serde::{Deserialize, Serialize};

use crate::finding::{Finding, Kind};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cause {}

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

/// The one among an engine's `known` causes that `finding` is another occurrence of.
pub fn recognise<'a>(known: &'a [KnownCause], finding: &Finding) -> Option<&'a KnownCause> {
    known.iter().find(|known| known.id == finding.id)
}
