//! Records what a tester sends to its engine, and plays the test statements back.
//!
//! The tape is a file, so that it does not count as the campaign's memory. A round trip is a test if it has the
//! next query of its batch under the default plan. Others load worlds or reduce mismatches: they are played for
//! their effect on tables and settings, outside the clock. Statements that failed are not recorded.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use anyhow::{Context, bail};
use serde::{Deserialize, Serialize};
use tqs_common::dialect::Dialect;
use tqs_common::render::{self, Layout};
use tqs_common::rewrite;
use tqs_common::work::{Batch, Identity};
use tqs_worker::engine::{Engine, EngineError, Fault, Replies};

#[derive(Serialize, Deserialize)]
pub enum Entry<'a> {
    /// Encoded. The entries after it are its work.
    Batch(&'a [u8]),
    RoundTrip(Vec<&'a str>),
    Reset,
}

/// After a failure to write, it holds that failure.
#[derive(Clone)]
pub struct Tape(Arc<Mutex<io::Result<BufWriter<File>>>>);

impl Tape {
    pub fn new(file: File) -> Tape {
        Tape(Arc::new(Mutex::new(Ok(BufWriter::with_capacity(1 << 18, file)))))
    }

    fn open(&self) -> MutexGuard<'_, io::Result<BufWriter<File>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn record(&self, entry: &Entry) {
        let bytes = postcard::to_stdvec(entry).expect("an entry is plain data");
        let mut state = self.open();
        if let Ok(file) = &mut *state
            && let Err(error) = file.write_all(&bytes.len().to_le_bytes()).and_then(|()| file.write_all(&bytes))
        {
            *state = Err(error);
        }
    }

    /// Ends the recording, and hands `play` the steps of one batch at a time.
    pub fn rewind(self, dialect: &Dialect, mut play: impl FnMut(&[Step]) -> anyhow::Result<()>) -> anyhow::Result<()> {
        let writer = std::mem::replace(&mut *self.open(), Err(io::Error::other("the recording has ended")));
        let mut file = writer.and_then(|writer| Ok(writer.into_inner()?)).context("cannot record statements")?;
        file.rewind()?;
        let (mut file, mut cut) = (BufReader::new(file), Cut::default());
        while !file.fill_buf()?.is_empty() {
            let mut length = 0usize.to_le_bytes();
            file.read_exact(&mut length)?;
            let mut bytes = vec![0; usize::from_le_bytes(length)];
            file.read_exact(&mut bytes)?;
            match postcard::from_bytes(&bytes)? {
                Entry::Batch(encoded) => {
                    play(&cut.steps)?;
                    cut = Cut::new(default_plans(dialect, &Batch::decode(encoded)?));
                }
                Entry::RoundTrip(statements) => cut.round_trip(&statements),
                Entry::Reset => cut.reset(),
            }
        }
        play(&cut.steps)
    }
}

fn default_plans(dialect: &Dialect, batch: &Batch) -> Vec<String> {
    let lowered = batch.queries.iter().map(|query| rewrite::lower(dialect, query));
    lowered.map(|query| render::select(dialect, &batch.world.database, &query, &[], Layout::OneLine)).collect()
}

pub struct Recorded {
    pub engine: Box<dyn Engine>,
    pub tape: Tape,
}

impl Engine for Recorded {
    fn identity(&self) -> &Identity {
        self.engine.identity()
    }

    fn run(&mut self, statements: &[String]) -> Replies {
        let replies = self.engine.run(statements);
        let succeeded = statements.iter().take(replies.results.len());
        self.tape.record(&Entry::RoundTrip(succeeded.map(String::as_str).collect()));
        replies
    }

    fn reset(&mut self) -> Result<(), EngineError> {
        self.tape.record(&Entry::Reset);
        self.engine.reset()
    }

    fn recover(&mut self, give_up: &dyn Fn() -> bool) -> Result<bool, EngineError> {
        self.tape.record(&Entry::Reset);
        self.engine.recover(give_up)
    }
}

#[derive(Debug, PartialEq)]
pub enum Step {
    Test(Vec<String>),
    Setup(Vec<String>),
    Reset,
}

/// One batch's entries, sorted into steps.
#[derive(Default)]
pub struct Cut {
    /// The batch's queries that are still to come, as SQL.
    upcoming: Vec<String>,
    pub steps: Vec<Step>,
}

impl Cut {
    pub fn new(upcoming: Vec<String>) -> Cut {
        Cut { upcoming, steps: Vec::new() }
    }

    pub fn round_trip(&mut self, statements: &[&str]) {
        let kept = statements.iter().filter(|sql| !sql.starts_with("EXPLAIN")).map(|sql| sql.to_string());
        let mut queries = statements.iter().filter(|sql| is_query(sql));
        let position = queries.next().and_then(|first| self.upcoming.iter().position(|query| query == first));
        // Reduction tries one plan at a time, and may arrive at a query that is further on in the batch.
        match position.filter(|&position| position == 0 || queries.next().is_some()) {
            Some(position) => {
                self.upcoming.drain(..=position);
                self.steps.push(Step::Test(kept.collect()));
            }
            None => self.steps.push(Step::Setup(kept.filter(|sql| !is_query(sql)).collect())),
        }
    }

    /// Whatever was set up since the last test need not be played.
    pub fn reset(&mut self) {
        while self.steps.pop_if(|step| !matches!(step, Step::Test(_))).is_some() {}
        self.steps.push(Step::Reset);
    }
}

/// Whether its rows are compared.
pub fn is_query(statement: &str) -> bool {
    ["SELECT", "WITH", "(", "EXECUTE"].iter().any(|start| statement.starts_with(start))
}

/// A bare loop over one connection.
pub struct Player {
    engine: Box<dyn Engine>,
    per_round_trip: usize,
    pub executions: u64,
    pub seconds: f64,
}

impl Player {
    /// A round trip has at most `per_round_trip` of a test's statements.
    pub fn new(engine: Box<dyn Engine>, per_round_trip: usize) -> Player {
        Player { engine, per_round_trip, executions: 0, seconds: 0.0 }
    }

    pub fn play(&mut self, steps: &[Step]) -> anyhow::Result<()> {
        for step in steps {
            match step {
                Step::Reset => self.engine.reset()?,
                Step::Setup(statements) if statements.is_empty() => {}
                Step::Setup(statements) => drop(self.engine.run(statements).into_result()?),
                Step::Test(statements) => self.test(statements)?,
            }
        }
        Ok(())
    }

    fn test(&mut self, mut statements: &[String]) -> anyhow::Result<()> {
        while !statements.is_empty() {
            let (sent, started) = (&statements[..self.per_round_trip.min(statements.len())], Instant::now());
            let Replies { results, error } = self.engine.run(sent);
            let succeeded = results.len();
            drop(results);
            statements = match error {
                None => {
                    self.seconds += started.elapsed().as_secs_f64();
                    self.executions += sent.iter().filter(|sql| is_query(sql)).count() as u64;
                    &statements[sent.len()..]
                }
                // A statement that was only just in time in the campaign. Its round trip is not counted.
                Some(error) if error.fault == Fault::Limit => statements.get(succeeded + 1..).unwrap_or_default(),
                Some(error) => bail!("a statement that ran in the campaign failed in the replay: {error}"),
            };
        }
        Ok(())
    }

    pub fn rate(&self) -> f64 {
        self.executions as f64 / self.seconds
    }
}
