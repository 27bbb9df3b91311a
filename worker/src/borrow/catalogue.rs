//! An engine's pure scalar functions. No other is ever called.

use tqs_common::dialect::Entry;

use crate::engine::{Engine, EngineError};

/// Those that the dialect lists, and those that the engine's own catalogue calls pure.
pub fn entries(engine: &mut dyn Engine) -> Result<Vec<Entry>, EngineError> {
    let borrowed = engine.identity().dialect.borrowed();
    let mut entries: Vec<Entry> = borrowed.listed().collect();
    let rows = match engine.run(borrowed.catalogue.as_slice()).into_result() {
        Err(error) if error.fault.needs_new_session() => return Err(error),
        // A compatible engine may have no catalogue.
        results => results.unwrap_or_default().concat(),
    };
    for row in rows {
        if let [Some(name), Some(parameters)] = &row[..] {
            entries.extend(borrowed.catalogued(name, parameters).filter(|entry| !entries.contains(entry)));
        }
    }
    entries.sort_by(|a, b| a.template.cmp(&b.template));
    Ok(entries)
}
