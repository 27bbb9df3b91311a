//! A uniform sample of a stream of rows, in bounded memory: each row draws a lot, and the lowest lots stay.

use std::collections::BinaryHeap;

use rand::RngExt;

use crate::seed::Random;

pub(super) struct Reservoir {
    random: Random,
    most_rows: usize,
    most_bytes: usize,
    /// Lot, number in the stream, and text.
    kept: BinaryHeap<(u64, u64, Box<str>)>,
    bytes: usize,
    /// The lowest lot turned away so far. To admit a higher one later would favour the end of the stream.
    bar: Option<u64>,
    pub offered: u64,
}

impl Reservoir {
    pub fn new(most_rows: usize, most_bytes: usize, random: Random) -> Reservoir {
        Reservoir { random, most_rows, most_bytes, kept: BinaryHeap::new(), bytes: 0, bar: None, offered: 0 }
    }

    /// Most rows of a long stream are turned away, so `row` is only called for one that is admitted.
    pub fn offer(&mut self, row: impl FnOnce() -> Box<str>) {
        self.offered += 1;
        let lot: u64 = self.random.random();
        if self.bar.is_some_and(|bar| lot >= bar) {
            return;
        }
        let row = row();
        self.bytes += row.len();
        self.kept.push((lot, self.offered, row));
        while self.kept.len() > self.most_rows || self.bytes > self.most_bytes {
            let Some((lot, _, row)) = self.kept.pop() else { break };
            self.bytes -= row.len();
            self.bar = Some(lot);
        }
    }

    pub fn has_all(&self) -> bool {
        self.bar.is_none()
    }

    /// In the order of the stream.
    pub fn into_rows(self) -> Vec<Box<str>> {
        let mut kept = self.kept.into_vec();
        kept.sort_unstable_by_key(|(_, number, _)| *number);
        kept.into_iter().map(|(_, _, row)| row).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seed;

    fn sample(most_rows: usize, most_bytes: usize) -> Vec<u32> {
        let mut reservoir = Reservoir::new(most_rows, most_bytes, seed::derive(1, "test", 0));
        (10_000..30_000).for_each(|number| reservoir.offer(|| number.to_string().into()));
        reservoir.into_rows().iter().map(|row| row.parse().unwrap()).collect()
    }

    #[test]
    fn either_limit_leaves_an_even_sample_of_the_whole_stream() {
        for rows in [sample(400, usize::MAX), sample(usize::MAX, 2_000)] {
            assert_eq!(rows.len(), 400);
            assert!(rows.is_sorted());
            assert!((160..240).contains(&rows.iter().filter(|&&row| row < 20_000).count()));
        }
    }
}
