//! `tqs dialect`, and the `--dialect` of every command that has a target.

use std::path::PathBuf;

use anyhow::ensure;
use tqs_common::dialect::DialectName;
use tqs_worker::engine::Target;

use crate::{Verdict, terminal};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  tqs dialect postgres > mine.toml")]
pub struct Args {
    /// A built-in dialect [default: list their names]
    name: Option<String>,
}

#[derive(Clone, clap::Args)]
pub struct DialectFlag {
    /// The engine's description, in place of a built-in one. One file is every target's; otherwise the nth is the nth's
    #[arg(long, value_name = "FILE", env = "TQS_DIALECT")]
    dialect: Vec<PathBuf>,
}

pub fn run(args: &Args) -> anyhow::Result<Verdict> {
    terminal::print(&match &args.name {
        Some(name) => DialectName::built_in(name)?.description().text().into(),
        None => DialectName::all_built_in().map(|name| format!("{}\n", name.description().name)).collect::<String>(),
    })?;
    Ok(Verdict::NothingNew)
}

impl DialectFlag {
    /// The first file's dialect.
    pub fn read(&self) -> anyhow::Result<Option<DialectName>> {
        Ok(self.dialect.first().map(|path| DialectName::read(path)).transpose()?)
    }

    pub fn target(&self, url: &str) -> anyhow::Result<Target> {
        Ok(self.targets(&[url.to_owned()])?.remove(0))
    }

    pub fn targets(&self, urls: &[String]) -> anyhow::Result<Vec<Target>> {
        let (files, targets) = (self.dialect.len(), urls.len());
        ensure!(
            files <= 1 || files == targets,
            "{files} --dialect files for {targets} --target: give one, or one each"
        );
        let mut paths = self.dialect.iter().cycle();
        let target = |url: &String| match (Target::parse(url)?, paths.next()) {
            (target, Some(path)) => Ok(target.in_dialect(DialectName::read(path)?)?),
            (target, None) => Ok(target),
        };
        urls.iter().map(target).collect()
    }
}
