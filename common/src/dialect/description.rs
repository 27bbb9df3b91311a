//! What a dialect file says. docs/dialects.md explains each key.

use std::collections::BTreeMap;
use std::ops::Deref;

use serde::Deserialize;

use super::borrowed::Borrowed;
use super::connection::{Connection, ErrorRule};
use super::constructs::Constructs;
use super::plans::{Axis, ControlEntry, Explain, HintWarnings, Toggles};
use super::scripts::Scripts;
use super::semantics::Quirks;
use super::spelling::SpellingTable;
use super::syntax::Syntax;
use super::words::{FeatureKey, keyed};
use super::{Features, Semantics, Spelling};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Contents {
    pub name: String,
    #[serde(default, rename = "extends")]
    _extends: String,
    pub connection: Connection,
    /// Every feature is on unless it is turned off here.
    #[serde(default)]
    features: BTreeMap<FeatureKey, bool>,
    pub(super) semantics: Semantics,
    #[serde(default)]
    pub quirks: Quirks,
    pub spelling: SpellingTable,
    #[serde(default)]
    pub constructs: Constructs,
    #[serde(default)]
    pub(crate) syntax: Syntax,
    /// Without it, a script is accepted only if the parser understands all of it.
    pub(crate) scripts: Option<Scripts>,
    #[serde(default)]
    pub(super) borrowed: Borrowed,
    pub explain: Explain,
    #[serde(default)]
    pub toggles: Toggles,
    pub hint_warnings: Option<HintWarnings>,
    #[serde(default)]
    pub hint_switches: BTreeMap<String, String>,
    #[serde(default, deserialize_with = "keyed")]
    pub controls: BTreeMap<Axis, Vec<ControlEntry>>,
    #[serde(default)]
    pub(super) errors: BTreeMap<String, ErrorRule>,
}

pub struct Description {
    contents: &'static Contents,
    /// The file's own, then that of each dialect that it extends.
    pub(super) texts: Vec<String>,
    pub(super) all_features: Features,
    pub(super) full_spelling: Spelling,
}

impl Description {
    pub(super) fn new(contents: Contents, texts: Vec<String>) -> Description {
        let contents: &'static Contents = Box::leak(Box::new(contents));
        let listed = |on: bool| -> Features {
            contents.features.iter().filter(|(_, state)| **state == on).map(|(key, _)| key.0).collect()
        };
        let all_features = (Features::all_but(&[]) | listed(true)) - listed(false) - contents.constructs.lacking();
        Description {
            contents,
            texts,
            all_features,
            full_spelling: contents.spelling.with(&contents.explain.statement),
        }
    }

    /// The file as it is written.
    pub fn text(&self) -> &str {
        &self.texts[0]
    }
}

impl Deref for Description {
    type Target = Contents;

    fn deref(&self) -> &Contents {
        self.contents
    }
}
