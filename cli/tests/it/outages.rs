//! A MariaDB of each test's own goes away in every way, with and without `--start`.

use std::fs;
use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tqs_common::finding::{Finding, Kind};

use crate::harness::*;

struct Mariadb {
    sandbox: Sandbox,
    port: u16,
    /// The port that TQS is given.
    target: u16,
}

impl Mariadb {
    fn new() -> Mariadb {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let mariadb = Mariadb { sandbox: Sandbox::new(), port, target: port };
        let mut install = Command::new("mariadb-install-db");
        install.args(mariadb.options()).args(["--auth-root-authentication-method=normal", "--skip-test-db"]);
        mariadb.sandbox.spawn(&mut install).wait().exits(0);
        mariadb
    }

    fn options(&self) -> Vec<String> {
        let home = self.sandbox.path("").display().to_string();
        let options = format!(
            "--no-defaults --user=root --datadir={home}data --tmpdir={home} --socket={home}socket --pid-file={home}pid \
             --bind-address=127.0.0.1 --port={} --innodb-flush-log-at-trx-commit=0 --innodb-log-file-size=8M",
            self.port
        );
        options.split(' ').map(String::from).collect()
    }

    fn answers(&self) -> bool {
        TcpStream::connect(("127.0.0.1", self.port)).is_ok()
    }

    fn start(&self) -> Process {
        let mut server = self.sandbox.spawn(Command::new("/usr/sbin/mariadbd").args(self.options()));
        server.await_log("ready for connections");
        server
    }

    fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", fs::read_to_string(self.sandbox.path("pid")).unwrap());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// This build need not have a bug, so a proxy gives it one: once the file `armed` exists, a RIGHT JOIN gets the
    /// server a real segmentation fault in place of the query.
    fn with_a_crash(self) -> Mariadb {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (target, port, home) = (listener.local_addr().unwrap().port(), self.port, self.sandbox.path(""));
        let relay = move |mut client: TcpStream, home: PathBuf| -> std::io::Result<()> {
            let mut server = TcpStream::connect(("127.0.0.1", port))?;
            client.set_nodelay(true).and(server.set_nodelay(true))?;
            let (mut answers, mut back) = (server.try_clone()?, client.try_clone()?);
            std::thread::spawn(move || (std::io::copy(&mut answers, &mut back), back.shutdown(Shutdown::Both)));
            let mut chunk = vec![0; 1 << 20];
            while let Ok(length @ 1..) = client.read(&mut chunk) {
                if String::from_utf8_lossy(&chunk[..length]).contains("RIGHT JOIN") && home.join("armed").exists() {
                    return Command::new("sh")
                        .args(["-c", "kill -SEGV $(cat pid)"])
                        .current_dir(home)
                        .status()
                        .map(drop);
                }
                server.write_all(&chunk[..length])?;
            }
            server.shutdown(Shutdown::Both)
        };
        std::thread::spawn(move || {
            for (client, home) in listener.incoming().flatten().zip(std::iter::repeat(home)) {
                std::thread::spawn(move || relay(client, home));
            }
        });
        Mariadb { target, ..self }
    }

    /// Arms the crash, and ends the run once that is reduced.
    fn reduces_its_crash(&self, run: Process, mut meanwhile: impl FnMut()) -> Finding {
        fs::write(self.sandbox.path("armed"), "").unwrap();
        let crash = eventually("a reduced crash", || {
            meanwhile();
            self.crashes().into_iter().find(|crash| crash.reduced)
        });
        run.signal("INT");
        run.wait();
        assert!(crash.confirmed && crash.query.contains("RIGHT JOIN") && crash.query.matches("JOIN").count() == 1);
        assert!(crash.script().lines().count() <= 12 && self.crashes().len() == 1, "{:#?}", self.crashes());
        crash
    }

    /// `wrapper` comes before the server's command in `--start`.
    fn tqs(&self, arguments: &str, wrapper: Option<&str>) -> Process {
        let mut command = Command::new(TQS);
        command.args(arguments.split_whitespace()).arg(format!("--target=mysql://root@127.0.0.1:{}", self.target));
        command.args(wrapper.map(|it| format!("--start={it} /usr/sbin/mariadbd {}", self.options().join(" "))));
        self.sandbox.spawn(&mut command)
    }

    /// A campaign in mid-flight, on queries too plain to meet a bug.
    fn run(&self, flags: &str, wrapper: Option<&str>) -> Process {
        let mut run = self.tqs(&format!("run --seed 1 {QUICK} --without noise {flags}"), wrapper);
        run.await_log("a campaign in");
        self.await_totals("a verified query", |totals| totals["queries"] != 0);
        run
    }

    fn totals(&self) -> Value {
        let summary = fs::read(self.sandbox.path("tqs-out/summary.json")).unwrap_or_default();
        serde_json::from_slice::<Value>(&summary).unwrap_or_default()["targets"][0].clone()
    }

    fn await_totals(&self, what: &str, is_reached: impl Fn(&Value) -> bool) -> Value {
        eventually(what, || Some(self.totals()).filter(|totals| !totals.is_null() && is_reached(totals)))
    }

    /// Waits for the return and for more queries, ends the run, and checks that it raised no alarm.
    fn goes_on(&self, mut run: Process) -> Value {
        run.await_log("went away");
        run.await_log("is back");
        let back = self.await_totals("the return", |totals| totals["engine_up"] == true && totals["outages"] != 0);
        self.await_totals("more queries", |totals| totals["queries"].as_u64() > back["queries"].as_u64());
        run.signal("INT");
        let (outcome, totals) = (run.wait(), self.totals());
        assert!(self.crashes().is_empty() && totals["outages"] == 1, "{totals:#}");
        outcome.exits((totals["findings"] != 0).into());
        totals
    }

    fn crashes(&self) -> Vec<Finding> {
        findings(&self.sandbox).into_iter().filter(|it| matches!(it.kind, Kind::Crash | Kind::Flaky)).collect()
    }

    fn suspects(&self) -> Vec<PathBuf> {
        let files = fs::read_dir(self.sandbox.path("tqs-out/suspects")).into_iter().flatten();
        files.map(|file| file.unwrap().path()).collect()
    }
}

#[test]
#[ignore = "needs MariaDB's programs"]
fn an_engine_that_stays_away_gives_exit_2_and_a_campaign_that_resumes() {
    for (signal, limits) in [("KILL", "--queries 900000 --engine-wait 3s"), ("TERM", "--time 18s")] {
        let mariadb = Mariadb::new();
        let server = mariadb.start();
        let mut run = mariadb.run(limits, None);
        mariadb.signal(signal);
        run.await_log("went away");
        mariadb.await_totals("the outage", |totals| totals["engine_up"] == false && totals["workers"] == 0);
        assert!(fs::read_to_string(mariadb.sandbox.path("tqs-out/report.html")).unwrap().contains("is away"));
        let outcome = run.wait().refuses("the engine went away");
        assert!(mariadb.crashes().is_empty() && !outcome.stdout.contains("NEW crash"), "{outcome:?}");
        assert_eq!(mariadb.sandbox.json("tqs-out/summary.json")["state"], "interrupted");
        server.wait();

        let (_server, before) = (mariadb.start(), mariadb.totals());
        let raised = limits.replace("18s", "1h");
        let mut resumed = mariadb.tqs(&format!("run {QUICK} --without noise {raised}"), None);
        resumed.await_log("resuming");
        let after = mariadb.await_totals("more queries", |now| now["queries"].as_u64() > before["queries"].as_u64());
        assert_eq!(
            (&after["engine_up"], &after["failure"], &after["outages"]),
            (&true.into(), &Value::Null, &1.into())
        );
    }
}

#[test]
#[ignore = "needs MariaDB's programs"]
fn a_stop_or_a_kill_with_a_restart_is_no_finding() {
    for signal in ["TERM", "KILL"] {
        let mariadb = Mariadb::new();
        let server = mariadb.start();
        let run = mariadb.run("--time 1h --workers 2", None);
        mariadb.signal(signal);
        server.wait();
        let _server = mariadb.start();
        assert_eq!(mariadb.goes_on(run)["suspects"], mariadb.suspects().len());
        for suspect in mariadb.suspects() {
            assert!(fs::read_to_string(suspect).unwrap().starts_with("-- Suspect, not a finding"));
        }
    }
}

#[test]
#[ignore = "needs MariaDB's programs"]
fn a_started_engine_is_restarted_after_a_stop_or_a_kill_and_stopped_at_the_end() {
    for signal in ["TERM", "KILL"] {
        let mariadb = Mariadb::new();
        let run = mariadb.run("--time 1h", Some(""));
        mariadb.signal(signal);
        mariadb.goes_on(run);
        assert!(!mariadb.answers() && (signal == "KILL" || mariadb.suspects().is_empty()));
        let log = fs::read_to_string(mariadb.sandbox.path("tqs-out/engine-logs/1.log")).unwrap();
        assert_eq!(log.matches("ready for connections").count(), 2, "{log}");
    }
}

#[test]
#[ignore = "needs MariaDB's programs"]
fn a_worker_reports_an_outage_and_waits_and_when_killed_leaves_no_server_behind() {
    let mariadb = Mariadb::new();
    let (mut server, address) = mariadb.sandbox.server("--http 127.0.0.1:0 --without noise");
    let (http, token) = (server.address("the report is at "), format!("Bearer {}", mariadb.sandbox.token));
    let await_metric = |name: &str, is_wanted: fn(&str) -> bool| {
        let has = |line: &str| line.starts_with(name) && line.rsplit(' ').next().is_some_and(is_wanted);
        eventually(name, || http_get(&http, "/metrics", &token).lines().any(has).then_some(()))
    };
    // The shell stays between the two, so the server is no child of the worker. It also holds the restart back.
    let wrapper = "sh -c 'while [ -e hold ]; do sleep 0.1; done; \"$@\"; exit' sh";
    let worker = mariadb.tqs(&format!("worker --server {address}"), Some(wrapper));
    await_metric("tqs_queries_total{", |value| value != "0");
    fs::write(mariadb.sandbox.path("hold"), "").unwrap();
    mariadb.signal("KILL");
    await_metric("tqs_engine_up{", |value| value == "0");
    assert!(mariadb.sandbox.run(&format!("status --server {address}")).stdout.contains("AWAY"));
    fs::remove_file(mariadb.sandbox.path("hold")).unwrap();
    await_metric("tqs_engine_up{", |value| value == "1");
    await_metric("tqs_outages_total{", |value| value == "1");
    worker.signal("KILL");
    eventually("the server to end", || (!mariadb.answers()).then_some(()));
}

#[test]
#[ignore = "needs MariaDB's programs"]
fn a_crash_of_a_started_engine_is_reduced_and_filed_with_its_stack() {
    let mariadb = Mariadb::new().with_a_crash();
    let crash = mariadb.reduces_its_crash(mariadb.run("--time 1h --workers 2", Some("")), || ());
    assert!(crash.error.unwrap().contains("SIGSEGV") && crash.cause.place.is_some());
    assert!(!crash.frames.is_empty() && !crash.frames.concat().contains("fatal_signal"), "{:?}", crash.frames);
}

#[test]
#[ignore = "needs MariaDB's programs"]
fn a_crash_of_an_engine_that_another_restarts_is_a_finding_because_it_recurs() {
    let mariadb = Mariadb::new().with_a_crash();
    let mut server = mariadb.start();
    let crash = mariadb.reduces_its_crash(mariadb.run("--time 1h", None), || {
        if server.has_ended() {
            server = mariadb.start();
        }
    });
    assert_eq!((crash.frames.len(), crash.cause.place), (0, None));
}

#[test]
fn a_command_that_cannot_serve_is_refused_with_its_output() {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let (sandbox, target) = (Sandbox::new(), format!("mysql://root@127.0.0.1:{port}"));
    for (target, command, cause) in [
        (target.as_str(), "./absent --password=hunter2", "cannot run ./absent"),
        (&target, "sh -c 'echo no such option >&2; exit 7'", "no such option"),
        (&target, "echo $HOME; touch made", "$HOME; touch made"),
        (&target, "true", "must stay in the foreground"),
        (&target, "sleep 600", "cannot connect"),
        (&target, "'", "unclosed quote"),
        (&target, " ", "is empty"),
        ("sqlite::memory:", "true", "no server to start"),
    ] {
        let mut run = Command::new(TQS);
        run.args(["run", "--engine-wait", "2s", "--target", target, "--start", command]);
        assert!(!sandbox.spawn(&mut run).wait().refuses(cause).stderr.contains("hunter2"));
    }
    sandbox.run("run --start a --start b").refuses("more often than --target");
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 0);
}
