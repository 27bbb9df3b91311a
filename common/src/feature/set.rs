//! Sets of features.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use serde::{Deserialize, Serialize};

use super::Feature;

const WORDS: usize = Feature::ALL.len().div_ceil(64);

/// No dialect has these. They are on only where a compatible server has been seen to depart from its dialect.
const DEPARTURES: [Feature; 2] = [Feature::SmallestNulls, Feature::WideFloat];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Features([u64; WORDS]);

impl Features {
    pub const fn all_but(missing: &[Feature]) -> Features {
        Features([0; WORDS]).with(Feature::ALL, true).with(&DEPARTURES, false).with(missing, false)
    }

    const fn with(mut self, features: &[Feature], present: bool) -> Features {
        let mut next = 0;
        while next < features.len() {
            let (word, bit) = (features[next] as usize / 64, 1 << (features[next] as usize % 64));
            self.0[word] = if present { self.0[word] | bit } else { self.0[word] & !bit };
            next += 1;
        }
        self
    }

    pub fn has(self, feature: Feature) -> bool {
        self.0[feature as usize / 64] & (1 << (feature as usize % 64)) != 0
    }

    pub fn insert(&mut self, feature: Feature) {
        *self = self.with(&[feature], true);
    }

    pub fn remove(&mut self, feature: Feature) {
        *self = self.with(&[feature], false);
    }

    pub(crate) fn note(&mut self, is_used: bool, feature: Feature) {
        if is_used {
            self.insert(feature);
        }
    }

    pub fn is_empty(self) -> bool {
        self == Features::default()
    }

    /// Whether the two have a feature in common.
    pub fn meets(self, other: Features) -> bool {
        !(self & other).is_empty()
    }

    pub fn iter(self) -> impl Iterator<Item = Feature> {
        Feature::ALL.iter().copied().filter(move |feature| self.has(*feature))
    }

    fn combine(self, other: Features, operation: impl Fn(u64, u64) -> u64) -> Features {
        Features(std::array::from_fn(|word| operation(self.0[word], other.0[word])))
    }
}

impl FromIterator<Feature> for Features {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Features {
        features.into_iter().fold(Features::default(), |set, feature| set.with(&[feature], true))
    }
}

impl BitOr for Features {
    type Output = Features;

    fn bitor(self, other: Features) -> Features {
        self.combine(other, |a, b| a | b)
    }
}

impl BitOrAssign for Features {
    fn bitor_assign(&mut self, other: Features) {
        *self = *self | other;
    }
}

impl BitAnd for Features {
    type Output = Features;

    fn bitand(self, other: Features) -> Features {
        self.combine(other, |a, b| a & b)
    }
}

impl Sub for Features {
    type Output = Features;

    fn sub(self, other: Features) -> Features {
        self.combine(other, |a, b| a & !b)
    }
}
