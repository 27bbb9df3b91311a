//! The `tqs` command line: one module for each command, and a few that they share.

mod bench;
pub mod campaign_flags;
mod check;
pub mod connection_flags;
mod control;
mod crew;
pub mod data_flags;
mod dialect;
mod features;
mod hosts;
mod logging;
mod progress;
mod replay;
mod report;
pub mod run;
mod schema;
mod script_file;
mod script_flags;
mod server;
mod signals;
mod status;
pub mod terminal;
mod worker;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use tqs_server::snapshot::Summary;

const EXAMPLES: &str = "\
Examples:
  tqs run                                                 test the embedded SQLite for 30 s
  tqs run --target mysql://root@127.0.0.1:3306 --time 5m  test a MySQL, MariaDB or TiDB server
  tqs server --http 127.0.0.1:8080                        serve a campaign to any number of workers
  tqs worker --target postgres://postgres@127.0.0.1/postgres
  tqs status --watch

Exit codes: 0 nothing new was found, 1 there are new findings, 2 could not test.";

/// Finds wrong results in database join optimisers.
#[derive(Parser)]
#[command(name = "tqs", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The form of log lines on standard error; TQS_LOG sets their level
    #[arg(long, global = true, env = "TQS_LOG_FORMAT", default_value = "text", value_name = "FORMAT")]
    #[arg(help_heading = "Logging")]
    log_format: logging::Format,
}

#[derive(Subcommand)]
enum Command {
    /// Run a whole campaign in one process
    Run(run::Args),
    /// Serve a campaign to workers
    Server(server::Args),
    /// Test one engine with a server's queries
    Worker(worker::Args),
    /// Show a server's progress
    Status(status::Args),
    /// Have a server hand out no more work, and stop its clock
    Pause(connection_flags::ConnectionFlags),
    /// Continue a paused campaign
    Resume(connection_flags::ConnectionFlags),
    /// End a server's campaign, as a limit would
    Stop(connection_flags::ConnectionFlags),
    /// Test a script of your own
    Check(check::Args),
    /// Run reproducers again, and say which still fail
    Replay(replay::Args),
    /// Write a campaign's reports again from its store
    Report(report::Args),
    /// Show the functional dependencies of a dataset, and the tables that it is split into
    Schema(schema::Args),
    /// List the SQL constructs, world traits and plan controls that --skip and --focus take
    Features(features::Args),
    /// Print a built-in dialect file
    Dialect(dialect::Args),
    /// Measure how fast TQS tests, and how soon it finds bugs
    Bench(bench::Args),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  tqs completions bash > ~/.local/share/bash-completion/completions/tqs")]
    Completions { shell: clap_complete::Shell },
}

/// What a command says to the shell. An error is `CouldNotTest` too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    NothingNew = 0,
    NewFindings = 1,
    CouldNotTest = 2,
}

impl Verdict {
    /// Logs why, if the campaign could not test.
    pub fn of(summary: &Summary) -> Verdict {
        let mut obstacles: Vec<String> = summary.targets.iter().filter_map(terminal::obstacle).collect();
        if summary.targets.is_empty() {
            obstacles.push("could not test: no worker joined".into());
        }
        for obstacle in &obstacles {
            tracing::error!("{obstacle}");
        }
        if !obstacles.is_empty() {
            Verdict::CouldNotTest
        } else if summary.targets.iter().any(|target| target.new_findings > 0) {
            Verdict::NewFindings
        } else {
            Verdict::NothingNew
        }
    }
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    logging::start(cli.log_format);
    let verdict = match std::panic::catch_unwind(move || dispatch(cli.command)) {
        Ok(Ok(verdict)) => verdict,
        Ok(Err(error)) => {
            logging::fatal(&format!("{error:#}"));
            Verdict::CouldNotTest
        }
        Err(_panic) => Verdict::CouldNotTest,
    };
    ExitCode::from(verdict as u8)
}

fn dispatch(command: Command) -> anyhow::Result<Verdict> {
    match command {
        Command::Run(args) => run::run(&args),
        Command::Server(args) => server::run(&args),
        Command::Worker(args) => worker::run(&args),
        Command::Status(args) => status::run(&args),
        Command::Pause(flags) => control::run(&flags, control::Order::Pause),
        Command::Resume(flags) => control::run(&flags, control::Order::Resume),
        Command::Stop(flags) => control::run(&flags, control::Order::Stop),
        Command::Check(args) => check::run(&args),
        Command::Replay(args) => replay::run(&args),
        Command::Report(args) => report::run(&args),
        Command::Schema(args) => schema::run(args).map(|_| Verdict::NothingNew),
        Command::Features(args) => features::run(&args),
        Command::Dialect(args) => dialect::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "tqs", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))?;
            Ok(Verdict::NothingNew)
        }
    }
}

/// Runs a command's asynchronous part. Commands start outside tokio, because engines block.
pub fn block_on<T>(task: impl Future<Output = anyhow::Result<T>>) -> anyhow::Result<T> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(4);
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(threads).enable_all().build()?;
    let outcome = runtime.block_on(task);
    // A name lookup or a dataset being read must not hold up the exit.
    runtime.shutdown_background();
    outcome
}
