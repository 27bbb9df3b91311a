//! The functions that an engine lends, and how often each has been drawn.

use std::cell::Cell;
use std::collections::BTreeMap;

use rand::seq::IndexedRandom;
use tqs_common::feature::{Feature, Selection};
use tqs_common::function::{self, Repertoire, Signature};
use tqs_common::seed::Random;
use tqs_common::types::Type;

/// Of this many functions that fit, the one furthest behind its share is taken.
const CANDIDATES: usize = 6;

#[derive(Default)]
pub struct Library(Vec<Function>);

struct Function {
    signatures: Vec<Signature>,
    uses: Cell<f32>,
}

impl Library {
    /// Under a focus on single functions, it has only those.
    pub fn new(repertoire: &Repertoire, selection: &Selection) -> Library {
        let is_narrowed = selection.focus.iter().any(|it| it.member().is_some() && it.features().has(Feature::Call));
        let mut by_name: BTreeMap<String, Vec<Signature>> = BTreeMap::new();
        let is_sound =
            |it: &&Signature| !it.parameters.is_empty() && it.parameters.len() == function::arity(&it.template);
        for signature in repertoire.signatures.iter().filter(is_sound) {
            by_name.entry(function::name(&signature.template)).or_default().push(signature.clone());
        }
        by_name.retain(|name, _| {
            let member = (Feature::Call, Some(name.as_str()));
            !selection.skips(member) && (!is_narrowed || selection.focuses_on(member))
        });
        Library(by_name.into_values().map(|signatures| Function { signatures, uses: Cell::new(0.0) }).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A way to call some function with an argument of any of these types, and that argument's position.
    pub(super) fn draw(&self, types: &[Type], random: &mut Random) -> Option<(&Signature, usize)> {
        let mut candidate = |_| {
            let function = self.0.choose(random)?;
            let ways = function.signatures.iter().flat_map(|it| (0..it.parameters.len()).map(move |at| (it, at)));
            let fitting: Vec<_> =
                ways.filter(|(signature, position)| types.iter().all(|ty| signature.takes(*position, *ty))).collect();
            Some((function, *fitting.choose_weighted(random, |(_, position)| if *position == 0 { 3 } else { 1 }).ok()?))
        };
        let candidates = (0..20 * CANDIDATES).filter_map(&mut candidate).take(CANDIDATES);
        let (function, way) = candidates.min_by(|a, b| a.0.uses.get().total_cmp(&b.0.uses.get()))?;
        function.uses.set(function.uses.get() + 1.0 / interest(way.0));
        Some(way)
    }
}

/// An optimiser assumes things of a function, and the unusual ones are those that it may be wrong about.
fn interest(signature: &Signature) -> f32 {
    1.0 + 5.0 * f32::from(signature.on_null.is_some())
        + 1.5 * f32::from(signature.is_null_on_a_value)
        + f32::from(signature.tells_equals_apart)
}
