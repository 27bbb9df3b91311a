//! The server of `--start`: a thread that runs it, and runs it again whenever it ends.

use std::io::{self, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::guardian::Guardian;
use super::output::Output;
use crate::engine::last_words::ENDED;

const POLL: Duration = Duration::from_millis(20);
/// A server that cannot start is tried no more often than this.
const SHORTEST_LIFE: Duration = Duration::from_millis(500);
const TIME_TO_SHUT_DOWN: Duration = Duration::from_secs(10);
/// A descendant that has left the process group may keep the output open.
const TIME_FOR_LAST_WORDS: Duration = Duration::from_secs(1);
const LINES_OF_A_FAILURE: usize = 12;

pub struct Supervisor {
    shared: Arc<Shared>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

#[derive(Default)]
struct Shared {
    output: Output,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// How many times the server has ended.
    life: u64,
    has_answered: bool,
    must_die: bool,
    is_stopping: bool,
    /// Why it never came up.
    failure: Option<String>,
}

impl Supervisor {
    pub fn start(words: Vec<String>) -> Result<Supervisor, String> {
        let guardian = Guardian::start().map_err(|error| format!("cannot start a process: {error}"))?;
        let shared = Arc::<Shared>::default();
        let own = shared.clone();
        let thread = thread::Builder::new().name("supervisor".into()).spawn(move || own.supervise(&words, &guardian));
        let thread = thread.map_err(|error| format!("cannot start a thread: {error}"))?;
        Ok(Supervisor { shared, thread: Mutex::new(Some(thread)) })
    }

    pub fn output(&self) -> &Output {
        &self.shared.output
    }

    pub fn life(&self) -> u64 {
        self.shared.state().life
    }

    pub fn failure(&self) -> Option<String> {
        self.shared.state().failure.clone()
    }

    /// From now on it is started again when it ends.
    pub fn has_answered(&self) {
        self.shared.state().has_answered = true;
    }

    /// Ends this life, unless it is over.
    pub fn kill(&self, life: u64) {
        let mut state = self.shared.state();
        state.must_die |= state.life == life;
    }

    pub fn stop(&self) {
        self.shared.state().is_stopping = true;
        let thread = self.thread.lock().unwrap_or_else(PoisonError::into_inner).take();
        _ = thread.map(JoinHandle::join);
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        self.stop();
    }
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn supervise(self: Arc<Shared>, words: &[String], guardian: &Guardian) {
        while !self.state().is_stopping {
            let started = Instant::now();
            let outcome = self.spawn(words, guardian).and_then(|(mut child, drained)| {
                let status = self.await_end(&mut child);
                signal(&child, libc::SIGKILL);
                _ = drained.recv_timeout(TIME_FOR_LAST_WORDS);
                status
            });
            guardian.release();
            // The other words may hold a password.
            let program = &words[0];
            let (line, failure) = match outcome {
                Ok(status) => {
                    let advice = if status.success() { "; it must stay in the foreground" } else { "" };
                    let failure = format!("{program} ended ({status}) before the target answered{advice}");
                    (format!("{ENDED}{status}"), failure + &self.last_lines())
                }
                Err(error) => (format!("tqs: cannot run {program}: {error}"), format!("cannot run {program}: {error}")),
            };
            self.output.append(format!("\n{line}\n").as_bytes());
            {
                let mut state = self.state();
                (state.life, state.must_die) = (state.life + 1, false);
                if !state.has_answered {
                    return state.failure = Some(failure);
                }
            }
            thread::sleep(SHORTEST_LIFE.saturating_sub(started.elapsed()));
        }
    }

    /// The channel closes once all of the output is read.
    fn spawn(self: &Arc<Shared>, words: &[String], guardian: &Guardian) -> io::Result<(Child, Receiver<()>)> {
        let ((mut reader, writer), (reading, drained)) = (io::pipe()?, mpsc::channel());
        let shared = self.clone();
        thread::Builder::new().name("engine output".into()).spawn(move || {
            let (mut chunk, _reading) = ([0; 8192], reading);
            while let Ok(length @ 1..) = reader.read(&mut chunk) {
                shared.output.append(&chunk[..length]);
            }
        })?;
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
        guardian.adopt(command.env_remove("TQS_TOKEN").env_remove("TQS_TARGET"));
        Ok((command.spawn()?, drained))
    }

    fn await_end(&self, child: &mut Child) -> io::Result<std::process::ExitStatus> {
        let mut told_to_stop: Option<Instant> = None;
        loop {
            if let Some(status) = child.try_wait()? {
                return Ok(status);
            }
            let State { must_die, is_stopping, .. } = *self.state();
            if must_die || told_to_stop.is_some_and(|when| when.elapsed() > TIME_TO_SHUT_DOWN) {
                signal(child, libc::SIGKILL);
            } else if is_stopping && told_to_stop.is_none() {
                signal(child, libc::SIGTERM);
                told_to_stop = Some(Instant::now());
            }
            thread::sleep(POLL);
        }
    }

    fn last_lines(&self) -> String {
        let text = self.output.since(0);
        let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        let last = &lines[lines.len().saturating_sub(LINES_OF_A_FAILURE)..];
        last.iter().map(|line| format!("\n  {:.300}", line.replace(char::is_control, " "))).collect()
    }
}

fn signal(leader: &Child, signal: libc::c_int) {
    // SAFETY: it takes no pointer. The group's number stays its own while any member is left.
    unsafe { libc::killpg(leader.id() as libc::pid_t, signal) };
}
