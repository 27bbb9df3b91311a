//! Finds out which of its dialect's features an engine really has, with one trial statement for each.
//!
//! Only a refusal turns a feature off. A wrong answer or a crash is for the campaign to find.

use tqs_common::dialect::Feature;
use tqs_common::work::Identity;

pub use super::trials::has_trial;
use super::trials::{TABLE, trial};
use super::{Engine, EngineError, Fault};

/// The engine's identity, less what it refuses. The trials leave tables behind.
pub fn features(engine: &mut dyn Engine) -> Result<Identity, EngineError> {
    let mut identity = engine.identity().clone();
    let table = TABLE.map(String::from);
    engine.run(&table).into_result()?;
    for &feature in Feature::ALL {
        let unlock = identity.dialect.spelling().unlocks.iter().find(|(locked, _)| *locked == feature);
        let is_moot = feature == Feature::FullJoinOnAnything && !identity.dialect.has(Feature::FullJoin);
        if is_moot || !has_trial(feature) || !identity.dialect.has(feature) && unlock.is_none() {
            continue;
        }
        let unlock = unlock.map(|(_, statement)| statement.to_string());
        let statements: Vec<_> = unlock.into_iter().chain(trial(&identity.dialect, feature)).collect();
        let Some(error) = engine.run(&statements).error else {
            identity.dialect.features.insert(feature);
            continue;
        };
        if error.fault.needs_new_session() {
            // Unless the trial itself broke the engine, the connection is at fault.
            if !engine.recover(&|| true)? && error.fault != Fault::Internal {
                return Err(error);
            }
            engine.run(&table).into_result()?;
        }
        if error.fault == Fault::Refused {
            identity.dialect.features.remove(feature);
            identity.turn_off(feature.name(), &error.message);
        }
    }
    Ok(identity)
}
