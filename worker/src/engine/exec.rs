//! Any engine, through a child process that speaks JSON lines. docs/adding-an-engine.md describes the protocol.

use std::process::{ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command};
use tqs_common::dialect::{Dialect, DialectName};
use tqs_common::rows::{self, TextRows};
use tqs_common::work::{Identity, TurnedOff};

use super::session::{Blocking, silence};
use super::{Engine, EngineError, Fault, GRACE, ROW_LIMIT, Replies, STATEMENT_TIMEOUT, last_words, probe};
use crate::verdict;

const PROTOCOL: u32 = 1;
const START_TIMEOUT: Duration = Duration::from_secs(12);
const EXIT_TIMEOUT: Duration = Duration::from_secs(1);
const LONGEST_LINE: u64 = 64 << 20;
/// How much of the end of its standard error is kept to explain a bridge's death.
const LAST_WORDS: usize = 64 << 10;
const LONGEST_EXPLANATION: usize = 600;

#[derive(Serialize)]
#[serde(tag = "op", rename_all = "lowercase")]
enum Request<'a> {
    Hello { protocol: u32, timeout_ms: u64, row_limit: usize },
    Run { statements: &'a [String] },
    Reset,
}

#[derive(Deserialize)]
struct Hello {
    engine: String,
    version: String,
    /// The name of a built-in one, unless the user gives a file.
    #[serde(default)]
    dialect: String,
    /// Whether the bridge ends statements at the timeout.
    #[serde(default)]
    timeout: bool,
}

#[derive(Deserialize)]
struct Reply {
    rows: Option<Box<RawValue>>,
    error: Option<Failure>,
}

#[derive(Deserialize)]
struct Failure {
    kind: FailureKind,
    #[serde(default)]
    code: String,
    message: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum FailureKind {
    Refused,
    Limit,
    Internal,
}

pub struct Bridge {
    command: Vec<String>,
    /// Once the process has ended, why it did.
    process: Result<Process, EngineError>,
    identity: Identity,
    has_timeout: bool,
}

impl Bridge {
    pub fn connect(command: &[String], given: Option<DialectName>) -> Result<Bridge, EngineError> {
        let (process, Hello { engine, version, dialect, timeout }) = Process::start(command)?;
        let unknown = |_| {
            let advice = "name one that `tqs dialect` lists, or pass --dialect FILE";
            EngineError::new(
                Fault::Refused,
                "dialect",
                format!("its dialect is the unknown variant `{dialect:.40}`: {advice}"),
            )
        };
        let dialect = given.map_or_else(|| DialectName::built_in(&dialect).map_err(unknown), Ok)?;
        let why = "the bridge has none, so it is restarted after a slow statement".into();
        let turned_off = Vec::from_iter((!timeout).then(|| TurnedOff { what: "statement timeout".into(), why }));
        let identity = Identity { engine, version, dialect: Dialect::new(dialect), turned_off };
        let mut bridge = Bridge { command: command.into(), process: Ok(process), identity, has_timeout: timeout };
        bridge.reset()?;
        bridge.identity = probe::features(&mut bridge)?;
        bridge.reset()?;
        Ok(bridge)
    }

    /// Sends a request, and reads `count` replies or up to the first error.
    fn exchange(&mut self, request: &Request, count: usize) -> Replies {
        let is_timed = self.has_timeout || !matches!(request, Request::Run { .. });
        let limit = STATEMENT_TIMEOUT + if is_timed { GRACE } else { STATEMENT_TIMEOUT };
        let (mut results, dialect) = (Vec::new(), self.identity.dialect.name);
        let statements = if let Request::Run { statements } = request { *statements } else { &[] };
        let outcome = self.process.as_mut().map_err(|error| error.clone()).and_then(|process| {
            process.send(request)?;
            (0..count).try_for_each(|at| {
                let statement = statements.get(at).map_or("", String::as_str);
                read_reply(process.receive(limit)?, dialect, statement).map(|rows| results.push(rows))
            })
        });
        if let Some(error) = outcome.as_ref().err().filter(|error| error.fault.ends_session()) {
            self.process = Err(error.clone());
        }
        Replies { results, error: outcome.err() }
    }
}

impl Engine for Bridge {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn run(&mut self, statements: &[String]) -> Replies {
        if statements.is_empty() {
            return Replies::default();
        }
        self.exchange(&Request::Run { statements }, statements.len())
    }

    fn reset(&mut self) -> Result<(), EngineError> {
        if self.process.is_err() || self.exchange(&Request::Reset, 1).error.is_some() {
            self.process = Ok(Process::start(&self.command)?.0);
            self.exchange(&Request::Reset, 1).into_result()?;
        }
        self.run(&self.identity.dialect.preamble()).into_result().map(drop)
    }

    fn recover(&mut self, _give_up: &dyn Fn() -> bool) -> Result<bool, EngineError> {
        // Without a statement timeout, silence may be no more than a slow query.
        let is_death =
            |error: &EngineError| error.fault == Fault::Lost || error.fault == Fault::Hung && self.has_timeout;
        let died = self.process.as_ref().err().is_some_and(is_death);
        self.reset().map(|()| died)
    }
}

fn read_reply(reply: Reply, dialect: DialectName, statement: &str) -> Result<TextRows, EngineError> {
    match reply {
        Reply { error: Some(Failure { kind, code, message }), .. } => {
            let fault = match kind {
                // The dialect may know more of an error than the bridge does, but cannot end its session.
                FailureKind::Refused => Some(dialect.description().classify(&code, &message, statement).into())
                    .filter(|fault: &Fault| !fault.ends_session())
                    .unwrap_or(Fault::Refused),
                FailureKind::Limit => Fault::Limit,
                FailureKind::Internal => Fault::Internal,
            };
            Err(EngineError::new(fault, code, message))
        }
        Reply { rows: Some(rows), .. } => {
            let mut rows = rows::from_json(rows.get()).map_err(|error| violation(&error, rows.get()))?;
            rows.truncate(ROW_LIMIT);
            Ok(rows)
        }
        Reply { rows: None, .. } => Err(violation(&"a reply has neither rows nor an error", "")),
    }
}

/// The bridge is at fault and not the engine, so the session ends without a finding.
fn violation(why: &dyn std::fmt::Display, line: &str) -> EngineError {
    let start: String = line.trim_end().chars().take(120).collect();
    EngineError::new(Fault::ShutDown, "protocol", format!("the bridge broke the protocol: {why}: {start:?}"))
}

struct Process {
    child: Child,
    input: Option<ChildStdin>,
    output: BufReader<ChildStdout>,
    last_words: Arc<Mutex<Vec<u8>>>,
    runtime: Blocking,
}

impl Process {
    fn start(words: &[String]) -> Result<(Process, Hello), EngineError> {
        let mut process = Process::spawn(words)?;
        let timeout_ms = STATEMENT_TIMEOUT.as_millis() as u64;
        process.send(&Request::Hello { protocol: PROTOCOL, timeout_ms, row_limit: ROW_LIMIT })?;
        let hello: serde_json::Value = process.receive(START_TIMEOUT)?;
        if hello["protocol"] != PROTOCOL {
            let message = format!("the bridge speaks protocol {}, and this TQS speaks {PROTOCOL}", hello["protocol"]);
            return Err(EngineError::new(Fault::Refused, "protocol", message));
        }
        Ok((process, Hello::deserialize(&hello).map_err(|error| violation(&error, &hello.to_string()))?))
    }

    fn spawn(words: &[String]) -> Result<Process, EngineError> {
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.kill_on_drop(true).env_remove("TQS_TOKEN");
        // Ctrl-C is for TQS to handle: in the bridge it would look like a crash.
        #[cfg(unix)]
        command.process_group(0);
        let runtime = Blocking::new()?;
        let last_words = Arc::<Mutex<_>>::default();
        let spawned = runtime.within(START_TIMEOUT, async {
            let mut child = command.spawn()?;
            tokio::spawn(keep_last_words(child.stderr.take().expect("piped"), Arc::clone(&last_words)));
            std::io::Result::Ok(child)
        });
        let mut child = spawned.ok_or_else(|| silence(START_TIMEOUT))?.map_err(|error| {
            EngineError::new(Fault::Refused, "spawn", format!("cannot start {}: {error}", words[0]))
        })?;
        let (input, output) = (child.stdin.take(), BufReader::new(child.stdout.take().expect("piped")));
        Ok(Process { child, input, output, last_words, runtime })
    }

    fn send(&mut self, request: &Request) -> Result<(), EngineError> {
        let line = serde_json::to_string(request).expect("a request is plain data") + "\n";
        let input = self.input.as_mut().expect("open until the process is dropped");
        match self.runtime.within(GRACE, input.write_all(line.as_bytes())) {
            Some(written) => written.map_err(|_| self.death()),
            None => Err(silence(GRACE)),
        }
    }

    fn receive<T: DeserializeOwned>(&mut self, limit: Duration) -> Result<T, EngineError> {
        let mut line = Vec::new();
        let mut output = (&mut self.output).take(LONGEST_LINE);
        _ = self.runtime.within(limit, output.read_until(b'\n', &mut line)).ok_or_else(|| silence(limit))?;
        if line.len() as u64 == LONGEST_LINE {
            return Err(violation(&format!("a line is over {} MiB", LONGEST_LINE >> 20), ""));
        }
        if !line.ends_with(b"\n") {
            return Err(self.death());
        }
        serde_json::from_slice(&line).map_err(|error| violation(&error, &String::from_utf8_lossy(&line)))
    }

    fn death(&mut self) -> EngineError {
        let status = self.runtime.within(EXIT_TIMEOUT, self.child.wait()).and_then(Result::ok);
        // The reader of standard error gets its turn only while the runtime waits.
        self.runtime.within(Duration::from_millis(20), std::future::pending::<()>());
        let fault = if status.is_some_and(was_stopped) { Fault::ShutDown } else { Fault::Lost };
        let code = status.map_or("output closed".into(), |status| status.to_string());
        let words = self.last_words.lock().unwrap_or_else(PoisonError::into_inner);
        let words = String::from_utf8_lossy(&words);
        if let Some(report) = last_words::read_stack(&words).filter(|_| fault == Fault::Lost) {
            return verdict::reported_death(report);
        }
        let message = format!("the bridge ended ({code}) {}", explanation(words.trim()));
        EngineError::new(fault, code, message.trim_end())
    }
}

impl Drop for Process {
    /// The end of its input tells a bridge to clean up and exit.
    fn drop(&mut self) {
        self.input = None;
        if self.runtime.within(EXIT_TIMEOUT, self.child.wait()).is_none() {
            self.runtime.within(EXIT_TIMEOUT, self.child.kill());
        }
    }
}

async fn keep_last_words(mut errors: ChildStderr, words: Arc<Mutex<Vec<u8>>>) {
    let mut chunk = [0; 4096];
    while let Ok(length @ 1..) = errors.read(&mut chunk).await {
        tracing::debug!("bridge: {}", String::from_utf8_lossy(&chunk[..length]).trim_end());
        let mut words = words.lock().unwrap_or_else(PoisonError::into_inner);
        words.extend(&chunk[..length]);
        let excess = words.len().saturating_sub(LAST_WORDS);
        words.drain(..excess);
    }
}

/// A panic's place and message, which a backtrace may follow; otherwise the end of the text.
fn explanation(words: &str) -> String {
    match words.find("panicked at ") {
        Some(start) => {
            words[start..].lines().take(2).collect::<Vec<_>>().join(" ").chars().take(LONGEST_EXPLANATION).collect()
        }
        None => words[words.ceil_char_boundary(words.len().saturating_sub(LONGEST_EXPLANATION))..].into(),
    }
}

/// Whether an operator ended the process, with SIGHUP, SIGINT or SIGTERM.
fn was_stopped(status: ExitStatus) -> bool {
    #[cfg(unix)]
    return matches!(std::os::unix::process::ExitStatusExt::signal(&status), Some(1 | 2 | 15));
    #[cfg(not(unix))]
    return false;
}
