//! Running `tqs` processes, and standing in for a worker.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};
use tokio::runtime::Runtime;
use tqs_common::cause::Cause;
use tqs_common::dialect::{Dialect, DialectName};
use tqs_common::finding::Finding;
use tqs_common::work::{Identity, Submission, Tally};
use tqs_worker::link::{Client, Halt, Session};

pub const TQS: &str = env!("CARGO_BIN_EXE_tqs");
/// Flags for queries that a debug build gets through quickly.
pub const QUICK: &str = "--grammar paper --max-walk 2 --data shop --without kqe";
/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(240);

pub static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());

pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// A working directory, and the token that commands run there have in their environment.
pub struct Sandbox {
    folder: TempDir,
    pub token: String,
}

/// Killed when dropped.
pub struct Process {
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox { folder: tempfile::tempdir().unwrap(), token: format!("token-{:x}", rand::random::<u64>()) }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&fs::read(self.path(name)).unwrap()).unwrap()
    }

    pub fn spawn(&self, command: &mut Command) -> Process {
        let (stdout, stderr) = (NamedTempFile::new().unwrap(), NamedTempFile::new().unwrap());
        let file = |named: &NamedTempFile| -> File { named.reopen().unwrap() };
        for variable in ["TQS_TARGET", "TQS_SERVER", "TQS_TLS_CA", "TQS_LOG", "TQS_LOG_FORMAT"] {
            command.env_remove(variable);
        }
        command.current_dir(&self.folder).env("TQS_TOKEN", &self.token).stdout(file(&stdout)).stderr(file(&stderr));
        Process { child: command.spawn().unwrap(), stdout, stderr }
    }

    pub fn start(&self, arguments: &str) -> Process {
        self.spawn(Command::new(TQS).args(arguments.split_whitespace()))
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.start(arguments).wait()
    }

    /// A server on a free port, and its address.
    pub fn server(&self, flags: &str) -> (Process, String) {
        self.server_at("127.0.0.1:0", flags)
    }

    pub fn server_at(&self, address: &str, flags: &str) -> (Process, String) {
        let mut server = self.start(&format!("server --listen {address} {QUICK} {flags}"));
        let address = server.address("listening for workers on ");
        (server, address)
    }

    pub fn status(&self, address: &str) -> Value {
        serde_json::from_str(&self.run(&format!("status --server {address} --json")).exits(0).stdout).unwrap()
    }

    pub fn client(&self, address: &str) -> Client {
        let _inside = RUNTIME.enter();
        Client::new(address, Some(&self.token), None).unwrap()
    }

    /// A worker for the engine `Toy`, whose results the test makes up.
    pub fn toy(&self, address: &str) -> Session {
        let dialect = Dialect::new(DialectName::Sqlite);
        let identity = Identity { engine: "Toy".into(), version: "1".into(), dialect, turned_off: Vec::new() };
        Session::join(&self.client(address), &identity, Halt::default())
    }
}

impl Process {
    pub fn output(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.stdout).unwrap()).into()
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.stderr).unwrap()).into()
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    pub fn await_log(&mut self, text: &str) {
        eventually(text, || {
            let has_ended = self.has_ended();
            let log = self.log();
            assert!(log.contains(text) || !has_ended, "ended without {text:?}:\n{log}");
            (log.contains(text) && log.ends_with('\n')).then_some(())
        });
    }

    /// The `HOST:PORT` of the URL that the log has after `label`.
    pub fn address(&mut self, label: &str) -> String {
        self.await_log(label);
        let log = self.log();
        let after_scheme = log.split_once(label).unwrap().1.split_once("://").unwrap().1;
        after_scheme.split(['\n', '"']).next().unwrap().into()
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn wait(mut self) -> Outcome {
        let status = eventually("a process to end", || self.child.try_wait().unwrap());
        Outcome { code: status.code(), stdout: self.output(), stderr: self.log() }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if std::thread::panicking() {
            eprintln!("{}", self.log());
        }
    }
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, code: i32) -> Outcome {
        assert_eq!(self.code, Some(code), "{self:#?}");
        self
    }

    /// Exit code 2, with a message that has `cause`.
    #[track_caller]
    pub fn refuses(self, cause: &str) -> Outcome {
        assert!(self.stderr.contains(cause) && !self.stderr.contains("panicked"), "no {cause:?} in {self:#?}");
        self.exits(2)
    }
}

/// Reports the next batch as verified. False if there is none.
pub fn verify_batch(toy: &Session) -> bool {
    let Some(batch) = toy.next_batch().unwrap() else { return false };
    toy.report(Tally { queries: batch.queries.len() as u64, ..Tally::default() });
    true
}

pub fn finding(id: &str) -> Finding {
    let cause = Cause { traits: [id.into()].into(), ..Cause::default() };
    let (id, title, query) = (id.into(), "A row is missing".into(), "SELECT 1".into());
    Finding { id, title, query, cause, confirmed: true, reduced: true, ..Finding::default() }
}

pub fn examined(id: &str) -> Submission {
    Submission::Examined(Box::new(finding(id)))
}

/// Those in `tqs-out`.
pub fn findings(sandbox: &Sandbox) -> Vec<Finding> {
    let folders = fs::read_dir(sandbox.path("tqs-out/findings")).into_iter().flatten();
    let texts = folders.filter_map(|folder| fs::read(folder.unwrap().path().join("finding.json")).ok());
    texts.map(|text| serde_json::from_slice(&text).unwrap()).collect()
}

/// The whole response to a GET.
pub fn http_get(address: &str, path: &str, authorization: &str) -> String {
    let mut stream = TcpStream::connect(address).unwrap();
    write!(stream, "GET {path} HTTP/1.1\r\nHost: tqs\r\nAuthorization: {authorization}\r\nConnection: close\r\n\r\n")
        .unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    response
}

pub fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| panic!("this test needs {name}"))
}
