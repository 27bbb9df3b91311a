//! What a server is asked to do.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use tqs_common::dataset::DataOptions;
use tqs_common::feature::Selection;

use crate::kqe::Exploration;

/// The flags that define a campaign. Resuming it needs the same ones, but for higher limits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub exploration: Exploration,
    pub data: DataOptions,
    /// In seconds.
    pub time: Option<f64>,
    /// For each target.
    pub queries: Option<u64>,
}

#[derive(Clone, Debug)]
pub struct CampaignConfig {
    pub settings: Settings,
    /// Whether the user chose the seed. If not, a resumed campaign keeps its own.
    pub seed_given: bool,
    pub out: PathBuf,
    pub known: Vec<PathBuf>,
    /// Sets an unfinished campaign aside instead of resuming it.
    pub fresh: bool,
}

#[derive(Clone)]
pub struct Network {
    pub listen: SocketAddr,
    pub http: Option<SocketAddr>,
    pub token: Option<String>,
    /// Allows listening beyond loopback without a token.
    pub open: bool,
    pub tls: Option<TlsFiles>,
    /// How long a worker may be silent before its work goes to others.
    pub lease_timeout: Duration,
    /// The workers live in this process, so none from an earlier run can come back.
    pub own_workers: bool,
}

/// PEM files.
#[derive(Clone, Debug)]
pub struct TlsFiles {
    pub certificate: PathBuf,
    pub key: PathBuf,
}

impl Network {
    /// A free loopback port behind a random token, for workers in this process.
    pub fn private() -> Network {
        Network {
            listen: SocketAddr::from(([127, 0, 0, 1], 0)),
            http: None,
            token: Some(format!("{:032x}", rand::random::<u128>())),
            open: false,
            tls: None,
            lease_timeout: Duration::from_secs(60),
            own_workers: true,
        }
    }
}

impl Settings {
    pub(crate) fn to_json(&self, selection: &Selection) -> Value {
        let mut json = serde_json::to_value(self).expect("settings are plain data");
        json["selection"] = serde_json::to_value(selection).expect("a selection is plain data");
        json
    }

    /// Each flag that differs from a stored campaign's, in words.
    pub(crate) fn differences(&self, selection: &Selection, stored: &Value) -> Vec<String> {
        // Reading the stored flags fills in the defaults of those that a later release added.
        let selected = Selection::deserialize(&stored["selection"]).unwrap_or_default();
        let stored =
            Settings::deserialize(stored).map_or_else(|_| stored.clone(), |settings| settings.to_json(&selected));
        let (before, now) = (flags(&stored), flags(&self.to_json(selection)));
        let names: BTreeSet<&String> = before.keys().chain(now.keys()).collect();
        let show = |value: Option<&Value>| value.map_or("unset".into(), Value::to_string);
        (names.into_iter())
            // `adaptive` follows from `queries`.
            .filter(|name| *name != "adaptive" && before.get(*name) != now.get(*name))
            .map(|name| {
                format!("--{} was {}, is now {}", name.replace('_', "-"), show(before.get(name)), show(now.get(name)))
            })
            .collect()
    }
}

fn flags(settings: &Value) -> BTreeMap<String, Value> {
    let mut found = BTreeMap::new();
    for (name, value) in settings.as_object().into_iter().flatten() {
        match value {
            Value::Null => {}
            Value::Object(_) => found.extend(flags(value)),
            _ => found.extend([(name.clone(), value.clone())]),
        }
    }
    found
}
