//! One target's work: parcels waiting, and parcels out with workers.

use std::collections::VecDeque;

use super::parcel::Parcel;
use super::tracked::Tracked;
use crate::store::{Change, LeaseRecord};

/// A parcel is split once it has lost this many workers, and a part of it at each further loss.
const LOSSES_TO_SUSPECT: u32 = 2;
const PARTS: usize = 8;
/// A single query is set aside after losing this many workers that held nothing else.
const LOSSES_TO_BLAME: u32 = 3;
/// Campaign seconds after which a lease is taken back even from a live worker, whose engine may be gone for good.
const LONGEST_HOLD: f64 = 600.0;

pub struct Lease {
    pub record: LeaseRecord,
    /// Absent in a lease from before a restart. If that one is lost, new queries make up for it.
    pub parcel: Option<Parcel>,
    /// How many of the parcel's queries are counted already, and no longer in `record`.
    done: usize,
    /// In server uptime.
    deadline: f64,
    /// In campaign time.
    issued: f64,
}

pub struct Leases {
    pub waiting: VecDeque<Parcel>,
    out: Tracked<u64, Lease>,
}

impl Leases {
    pub fn restored(records: Vec<(u64, LeaseRecord)>, deadline: f64, seconds: f64) -> Leases {
        let lease = |(id, record)| (id, Lease { record, parcel: None, done: 0, deadline, issued: seconds });
        Leases { waiting: VecDeque::new(), out: Tracked::restored(records.into_iter().map(lease)) }
    }

    /// The next parcel for `session`, if it may have one now. `wanted` queries remain to be verified.
    pub fn next_parcel(&mut self, session: u64, wanted: Option<u64>) -> Option<Parcel> {
        let next = self.waiting.front_mut()?;
        let is_suspect = |lease: &Lease| lease.parcel.as_ref().is_some_and(|parcel| parcel.suspect);
        let mut held = self.out.entries().values().filter(|lease| lease.record.session == session);
        if held.any(|lease| next.suspect || is_suspect(lease)) {
            return None;
        }
        if let Some(wanted) = wanted {
            let out: usize = self.out.entries().values().map(|lease| lease.record.classes.len()).sum();
            if (out + next.len()) as u64 > wanted {
                // Cutting only when nothing is out makes the cut independent of timing.
                if out > 0 || wanted == 0 {
                    return None;
                }
                let rest = next.split_off(wanted as usize);
                self.waiting.insert(1, rest);
            }
        }
        self.waiting.pop_front()
    }

    /// Among the parcels that wait or are out.
    pub fn earliest_world(&self) -> Option<u64> {
        let out = self.out.entries().values().filter_map(|lease| lease.parcel.as_ref());
        self.waiting.iter().chain(out).map(|parcel| parcel.world_number).min()
    }

    pub fn issue(&mut self, session: u64, parcel: Parcel, deadline: f64, seconds: f64) -> u64 {
        // Random, so that a result from before a restart cannot be taken for a newer lease's.
        let id = rand::random();
        let record = LeaseRecord { session, classes: parcel.classes.clone() };
        self.out.insert(id, Lease { record, parcel: Some(parcel), done: 0, deadline, issued: seconds });
        id
    }

    pub fn renew(&mut self, id: u64, session: u64, deadline: f64) {
        if let Some(lease) = self.out.untracked(id).filter(|lease| lease.record.session == session) {
            lease.deadline = deadline;
        }
    }

    /// Takes the next `count` queries off a lease, and returns their classes. `None` as for `complete`.
    pub fn advance(&mut self, id: u64, session: u64, count: usize) -> Option<Vec<u64>> {
        let mut lease = self.complete(id, session)?;
        let classes: Vec<u64> = lease.record.classes.drain(..count.min(lease.record.classes.len())).collect();
        lease.done += classes.len();
        self.out.insert(id, lease);
        Some(classes)
    }

    /// `None` if the lease has run out, and its queries are another's to count.
    pub fn complete(&mut self, id: u64, session: u64) -> Option<Lease> {
        self.out.entries().get(&id).filter(|lease| lease.record.session == session)?;
        self.out.remove(id)
    }

    /// Takes back the leases of a worker that leaves in good order.
    pub fn release(&mut self, session: u64) {
        for parcel in self.take_back(|lease| lease.record.session == session) {
            self.waiting.push_front(parcel);
        }
    }

    /// Takes back the leases that have run out, and returns the single queries to set aside.
    pub fn expire(&mut self, uptime: f64, seconds: f64) -> Vec<Parcel> {
        for parcel in self.take_back(|lease| seconds > lease.issued + LONGEST_HOLD) {
            self.waiting.push_front(parcel);
        }
        let mut culprits = Vec::new();
        for mut parcel in self.take_back(|lease| uptime > lease.deadline) {
            parcel.losses += 1;
            match (parcel.suspect, parcel.len()) {
                (true, 1) if parcel.losses >= LOSSES_TO_BLAME => culprits.push(parcel),
                (true, 1) => self.waiting.push_front(parcel),
                (false, _) if parcel.losses < LOSSES_TO_SUSPECT => self.waiting.push_front(parcel),
                _ => self.split(parcel),
            }
        }
        culprits
    }

    fn split(&mut self, parcel: Parcel) {
        let mut parcel = Parcel { losses: 0, suspect: true, ..parcel };
        let size = parcel.len().div_ceil(PARTS);
        while parcel.len() > size {
            self.waiting.push_front(parcel.split_off(parcel.len() - size));
        }
        self.waiting.push_front(parcel);
    }

    fn take_back(&mut self, is_due: impl Fn(&Lease) -> bool) -> Vec<Parcel> {
        let due: Vec<u64> = self.out.entries().iter().filter(|(_, lease)| is_due(lease)).map(|(id, _)| *id).collect();
        let rest = |Lease { parcel, done, .. }| parcel.map(|mut it| if done > 0 { it.split_off(done) } else { it });
        due.into_iter().filter_map(|id| rest(self.out.remove(id)?)).filter(|parcel| parcel.len() > 0).collect()
    }

    pub fn take_changes(&mut self, target: usize, changes: &mut Vec<Change>) {
        let change = |(id, lease): (u64, Option<&Lease>)| Change::Lease(target, id, lease.map(|it| it.record.clone()));
        changes.extend(self.out.take_changes().map(change));
    }
}
