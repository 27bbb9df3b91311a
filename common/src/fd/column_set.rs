//! A set of column positions in one machine word.

use std::ops::{BitAnd, BitOr, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ColumnSet(u64);

impl ColumnSet {
    pub const CAPACITY: usize = 64;
    pub const EMPTY: ColumnSet = ColumnSet(0);

    pub fn of(column: usize) -> ColumnSet {
        assert!(column < Self::CAPACITY);
        ColumnSet(1 << column)
    }

    pub fn first(count: usize) -> ColumnSet {
        (0..count).collect()
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn contains(self, column: usize) -> bool {
        self.0 >> column & 1 == 1
    }

    pub fn is_subset(self, other: ColumnSet) -> bool {
        self.0 & !other.0 == 0
    }

    /// In ascending order.
    pub fn iter(self) -> impl Iterator<Item = usize> + Clone {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let lowest = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
            rest &= rest - 1;
            Some(lowest)
        })
    }
}

impl FromIterator<usize> for ColumnSet {
    fn from_iter<I: IntoIterator<Item = usize>>(columns: I) -> ColumnSet {
        columns.into_iter().fold(ColumnSet::EMPTY, |set, column| set | ColumnSet::of(column))
    }
}

impl BitOr for ColumnSet {
    type Output = ColumnSet;

    fn bitor(self, other: ColumnSet) -> ColumnSet {
        ColumnSet(self.0 | other.0)
    }
}

impl BitAnd for ColumnSet {
    type Output = ColumnSet;

    fn bitand(self, other: ColumnSet) -> ColumnSet {
        ColumnSet(self.0 & other.0)
    }
}

impl Sub for ColumnSet {
    type Output = ColumnSet;

    fn sub(self, other: ColumnSet) -> ColumnSet {
        ColumnSet(self.0 & !other.0)
    }
}
