//! When an explorer hears what came of its batches.
//!
//! Usually it takes what has come and goes on. A campaign that must repeat itself cannot, since what has come depends
//! on timing. There, each world is drawn with the results of exactly those that lie `LAG` or more before it.

use std::collections::VecDeque;
use std::sync::mpsc::Receiver;

use tqs_common::work::Feedback;

/// A worker runs one batch and holds the next, so it need not wait for the third.
const LAG: u64 = 3;

pub enum Lesson {
    Results(u64, Feedback),
    /// No more will come for the worlds before this one.
    Settled(u64),
    /// Several workers share the explorer, so the campaign cannot repeat itself anyway.
    Crowded,
}

pub struct Lessons {
    receiver: Receiver<Lesson>,
    pub is_in_step: bool,
    settled: u64,
    /// The worlds whose batches have been handed on, and whose results may not be heard yet.
    delivered: VecDeque<u64>,
    waiting: VecDeque<(u64, Feedback)>,
}

impl Lessons {
    pub fn new(receiver: Receiver<Lesson>, is_in_step: bool) -> Lessons {
        Lessons { receiver, is_in_step, settled: 0, delivered: VecDeque::new(), waiting: VecDeque::new() }
    }

    /// What to learn after the batch of this world has been handed on. It may wait for a worker.
    pub fn after(&mut self, world_number: u64) -> Vec<(u64, Feedback)> {
        self.delivered.push_back(world_number);
        let due = if self.delivered.len() as u64 >= LAG { self.delivered.pop_front() } else { None };
        while self.is_in_step && due.is_some_and(|due| due >= self.settled) {
            // The campaign is over if its end is gone.
            self.note(self.receiver.recv().unwrap_or(Lesson::Crowded));
        }
        while let Ok(lesson) = self.receiver.try_recv() {
            self.note(lesson);
        }
        let is_due = |(world, _): &(u64, Feedback)| !self.is_in_step || due.is_some_and(|due| *world <= due);
        let (now, later): (Vec<_>, Vec<_>) = std::mem::take(&mut self.waiting).into_iter().partition(is_due);
        self.waiting = later.into();
        now
    }

    fn note(&mut self, lesson: Lesson) {
        match lesson {
            Lesson::Results(world, feedback) => self.waiting.push_back((world, feedback)),
            Lesson::Settled(world) => self.settled = self.settled.max(world),
            Lesson::Crowded => self.is_in_step = false,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;

    fn heard(is_in_step: bool) -> Vec<Vec<u64>> {
        let (sender, receiver) = channel();
        (0..4).for_each(|world| sender.send(Lesson::Results(world, Feedback::default())).unwrap());
        sender.send(Lesson::Settled(4)).unwrap();
        let mut lessons = Lessons::new(receiver, is_in_step);
        (0..4).map(|world| lessons.after(world).into_iter().map(|(world, _)| world).collect()).collect()
    }

    #[test]
    fn early_results_wait_their_turn_only_in_a_campaign_that_must_repeat() {
        assert_eq!(heard(true), [vec![], vec![], vec![0], vec![1]]);
        assert_eq!(heard(false), [vec![0, 1, 2, 3], vec![], vec![], vec![]]);
    }
}
