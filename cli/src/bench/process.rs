//! CPU time and memory, from Linux's /proc. Elsewhere those figures are absent.

use std::fs;

use anyhow::Context;

pub struct Stat {
    pub parent: u32,
    /// User and system time, of all its threads.
    pub ticks: u64,
    /// The same, of children that have ended.
    pub child_ticks: u64,
}

impl Stat {
    fn read(process: &str) -> Option<Stat> {
        Stat::parse(&fs::read_to_string(format!("/proc/{process}/stat")).ok()?)
    }

    pub fn parse(line: &str) -> Option<Stat> {
        // The second field is a name in brackets, which may hold anything. Fields are numbered as in proc(5).
        let fields: Vec<&str> = line.rsplit_once(')')?.1.split_whitespace().collect();
        let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
        Some(Stat { parent: field(4)? as u32, ticks: field(14)? + field(15)?, child_ticks: field(16)? + field(17)? })
    }
}

pub fn own_ticks() -> anyhow::Result<u64> {
    Ok(Stat::read("self").context("cannot read /proc/self/stat")?.ticks)
}

/// Of a process and its children, since some engines have a process for each connection.
pub fn family_ticks(pid: u32) -> anyhow::Result<u64> {
    let head = Stat::read(&pid.to_string()).with_context(|| format!("there is no process {pid} in /proc"))?;
    let pids = fs::read_dir("/proc")?.flatten().filter_map(|entry| entry.file_name().to_str()?.parse::<u32>().ok());
    let children = pids.filter_map(|other| Stat::read(&other.to_string())).filter(|stat| stat.parent == pid);
    Ok(children.chain([head]).map(|stat| stat.ticks + stat.child_ticks).sum())
}

/// Brings the peak down to what the process holds now. If that fails, the peak is still an upper bound.
pub fn forget_peak_memory() {
    let _ = fs::write("/proc/self/clear_refs", "5");
}

/// Resident bytes.
pub fn peak_memory() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? * 1024.0)
}
