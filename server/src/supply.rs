//! The thread that keeps one engine's explorer a few batches ahead of its workers.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::time::Instant;

use prost::bytes::Bytes;
use tokio::sync::Notify;
use tqs_common::dataset::Dataset;
use tqs_common::dialect::Dialect;
use tqs_common::feature::Selection;
use tqs_common::function::Repertoire;

use crate::kqe::{Exploration, Explorer, QueryNote};
use crate::lessons::{Lesson, Lessons};
use crate::snapshot::SchemaGraph;

const BATCHES_AHEAD: usize = 2;
/// A worker takes this many at once, whatever its pace.
const LEASES_HELD: u64 = 2;
/// Of one core. The explorer weighs fewer candidates while it takes more, so it keeps up with any number of workers.
const BUSY_SHARE: f64 = 0.2;

/// A generated batch, encoded for the wire.
pub struct Fresh {
    pub world_number: u64,
    pub batch: Bytes,
    pub notes: Vec<QueryNote>,
    /// Of the thread's first world.
    pub schema: Option<SchemaGraph>,
}

/// What an explorer knew when its campaign was last stored.
#[derive(Default)]
pub struct Explored {
    pub next_world: u64,
    pub classes: Vec<u64>,
    pub graphs: Vec<Vec<u8>>,
}

/// Dropping it ends the thread.
pub struct Supply {
    pub dialect: Dialect,
    pub batches: Receiver<Fresh>,
    pub lessons: Sender<Lesson>,
}

pub type StartSupply = Box<dyn Fn(Dialect, Repertoire, Explored) -> Supply + Send>;

/// `arrived` is notified of each new batch.
pub fn starter(
    exploration: Exploration,
    selection: Selection,
    dataset: Arc<Dataset>,
    arrived: Arc<Notify>,
) -> StartSupply {
    Box::new(move |dialect, repertoire, explored| {
        let (deliver, batches) = sync_channel(BATCHES_AHEAD);
        let (lessons, to_learn) = channel();
        let (exploration, dataset, arrived) = (exploration.clone(), dataset.clone(), arrived.clone());
        let selection = selection.clone();
        let explore = move || {
            let mut lessons = Lessons::new(to_learn, !exploration.adaptive);
            let mut explorer = resume(
                Explorer::new(exploration, dataset, dialect).selecting(selection).borrowing(repertoire),
                explored,
            );
            for made in 0u64.. {
                let started = Instant::now();
                let generated = explorer.next_batch();
                let fresh = Fresh {
                    world_number: generated.world_number,
                    batch: generated.batch.encode().expect("a batch is plain data").into(),
                    notes: generated.notes,
                    schema: (made == 0).then(|| SchemaGraph::of(&generated.batch.world, &dialect)),
                };
                let busy = started.elapsed();
                if deliver.send(fresh).is_err() {
                    break;
                }
                arrived.notify_waiters();
                for (world_number, feedback) in lessons.after(generated.world_number) {
                    explorer.learn(world_number, &feedback);
                }
                if !lessons.is_in_step && made > BATCHES_AHEAD as u64 {
                    explorer.adjust_effort(busy < started.elapsed().mul_f64(BUSY_SHARE));
                }
                if made >= BATCHES_AHEAD as u64 + LEASES_HELD {
                    explorer.adjust_stay(started.elapsed());
                }
            }
        };
        // A thread that cannot start closes its channel, which the campaign reports.
        if let Err(error) = std::thread::Builder::new().name("explorer".into()).stack_size(16 << 20).spawn(explore) {
            tracing::error!("cannot start a thread: {error}");
        }
        Supply { dialect, batches, lessons }
    })
}

fn resume(mut explorer: Explorer, explored: Explored) -> Explorer {
    if explored.next_world > 0 {
        explorer.restore(explored.next_world, &explored.classes, &explored.graphs);
    }
    explorer
}
