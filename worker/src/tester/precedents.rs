//! What full reduction made of earlier mismatches that looked the same before it.

use rustc_hash::FxHashMap;
use tqs_common::cause::Cause;

/// Reductions that must agree before one is trusted.
const AGREEING: u32 = 2;
/// One in this many is reduced all the same, in case another bug looks alike.
const RECHECK_EVERY: u32 = 16;
const MOST: usize = 10_000;

/// By cause before the tables were reduced: the finding's id, and how many times running it was that one.
#[derive(Default)]
pub struct Precedents(FxHashMap<Cause, (String, u32)>);

impl Precedents {
    pub fn record(&mut self, narrowed: Cause, id: &str) {
        if self.0.len() >= MOST {
            self.0.clear();
        }
        let (known, count) = self.0.entry(narrowed).or_default();
        *count = if known == id { *count + 1 } else { 1 };
        *known = id.into();
    }

    pub fn follow(&mut self, narrowed: &Cause) -> Option<String> {
        let (id, count) =
            self.0.get_mut(narrowed).filter(|(_, n)| *n >= AGREEING && !n.is_multiple_of(RECHECK_EVERY))?;
        *count += 1;
        Some(id.clone())
    }
}
