//! How often each label is drawn in one world, and how far its walks go.

use rand::RngExt;
use tqs_common::dialect::{Dialect, Feature, Features};
use tqs_common::seed::Random;

use super::Grammar;
use super::labels::*;

/// The chance of going on after each of the first steps, and after later ones. Small queries find most bugs.
const SHORT_WALKS: [f64; 4] = [0.85, 0.62, 0.56, 0.65];
const LONG_WALKS: [f64; 4] = [1.0, 1.0, 0.6, 0.45];

/// The labels that `--focus` asks for weigh at least this many times as much as the rest of their group.
const EMPHASIS: f32 = 1.5;

#[derive(Clone)]
pub struct Mix {
    weights: [f32; TAGS],
    continuation: [f64; 4],
}

impl Mix {
    /// The priors, less what the grammar or the dialect lacks.
    pub fn new(grammar: Grammar, dialect: &Dialect) -> Mix {
        let mut mix = Mix { weights: priors(), continuation: SHORT_WALKS };
        if grammar == Grammar::Paper {
            mix.only(&[Move::Join, Move::Column]);
            mix.only(&[Link::Key]);
            mix.only(&[Nesting::Chain]);
            mix.only(&[Shape::Table]);
            mix.only(&[Place::Where]);
            mix.only(&[Guard::Bare]);
            mix.only(&[Usage::Filter]);
            mix.only(&[Predicate::Equal, Predicate::Range]);
            mix.only(&[Operand::Bare]);
            mix.only(&[Constant::Present]);
            mix.scale(Kind::Comma.tag(), 0.0);
        }
        mix.leave_out(Feature::ALL.iter().copied().filter(|feature| !dialect.can_run(*feature)).collect());
        mix
    }

    pub fn leave_out(&mut self, features: Features) {
        for (weight, meaning) in self.weights.iter_mut().zip(meanings()) {
            *weight *= f32::from(!meaning.writes.meets(features));
        }
    }

    /// Makes the labels that lead to these features the commonest of their groups.
    pub fn emphasise(&mut self, features: Features) {
        let meanings = meanings();
        let mut is_chosen = meanings.map(|meaning| (meaning.writes | meaning.favours).meets(features));
        for (meaning, _) in meanings.iter().zip(is_chosen).filter(|(_, is_chosen)| *is_chosen) {
            meaning.follows.into_iter().for_each(|parent| is_chosen[usize::from(parent)] = true);
        }
        for (weights, is_chosen) in self.weights.chunks_mut(GROUP_SIZE).zip(is_chosen.chunks(GROUP_SIZE)) {
            let total = |side: bool| {
                weights.iter().zip(is_chosen).filter(|(_, is)| **is == side).map(|(weight, _)| weight).sum::<f32>()
            };
            let factor = (EMPHASIS * total(false) / total(true).max(1e-6)).max(1.0);
            weights.iter_mut().zip(is_chosen).filter(|(_, is)| **is).for_each(|(weight, _)| *weight *= factor);
        }
    }

    fn only<L: Label>(&mut self, kept: &[L]) {
        L::PRIORS.iter().filter(|(label, _)| !kept.contains(label)).for_each(|(label, _)| self.scale(label.tag(), 0.0));
    }

    pub fn scale(&mut self, tag: Tag, factor: f32) {
        self.weights[usize::from(tag)] *= factor;
    }

    pub fn allows<L: Label>(&self, label: L) -> bool {
        self.weights[usize::from(label.tag())] > 0.0
    }

    /// Makes a few labels common and others rare, so that rare features meet each other in some world.
    pub fn swarm(&mut self, random: &mut Random) {
        for weight in &mut self.weights {
            *weight *= match random.random_range(0..10) {
                0 => 4.0,
                1..=2 => 0.3,
                _ => 1.0,
            };
        }
    }

    /// Trades rare features for more tables. Some bugs need four tables and nothing else, and a long query with a
    /// rare feature at every step would meet another bug first.
    pub fn deepen(&mut self) {
        for group in self.weights.chunks_mut(GROUP_SIZE) {
            let commonest = group.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
            group.iter_mut().for_each(|weight| *weight *= *weight / commonest);
        }
        self.scale(Move::Column.tag(), 0.2);
        self.scale(Move::Subquery.tag(), 1.5);
        self.scale(Place::On.tag(), 2.0);
        self.continuation = LONG_WALKS;
    }

    pub fn goes_on(&self, steps: usize, random: &mut Random) -> bool {
        random.random_bool(self.continuation[(steps - 1).min(self.continuation.len() - 1)])
    }

    pub fn pick<L: Label>(&self, random: &mut Random) -> L {
        self.pick_where(random, |_| true)
    }

    /// Falls back on the group's first label, which is always the plainest.
    pub fn pick_where<L: Label>(&self, random: &mut Random, allowed: impl Fn(L) -> bool) -> L {
        let weight = |label: L| if allowed(label) { self.weights[usize::from(label.tag())] } else { 0.0 };
        let labels = || L::PRIORS.iter().map(|(label, _)| *label);
        let mut left = random.random::<f32>() * labels().map(weight).sum::<f32>();
        let is_drawn = |label: &L| {
            left -= weight(*label);
            left < 0.0
        };
        labels().find(is_drawn).unwrap_or(L::PRIORS[0].0)
    }
}
