//! `tqs report`.

use std::path::PathBuf;

use crate::{Verdict, block_on, terminal};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  tqs report tqs-out")]
pub struct Args {
    /// A campaign's output folder
    #[arg(value_name = "DIR", default_value = "tqs-out")]
    out: PathBuf,
}

pub fn run(args: &Args) -> anyhow::Result<Verdict> {
    let snapshot = block_on(async { Ok(tqs_server::rewrite_reports(&args.out).await?) })?;
    terminal::print(&terminal::results(&snapshot, &args.out))?;
    Ok(Verdict::NothingNew)
}
