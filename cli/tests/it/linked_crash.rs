//! A real segmentation fault inside the linked-in SQLite, in a copy of this test program that runs a campaign.

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering};

use clap::Parser;
use libsqlite3_sys::*;

use crate::harness::*;

const NAME: &str = "linked_crash::a_crash_of_the_linked_in_sqlite_is_filed_with_its_statement";

#[derive(Parser)]
struct Run {
    #[command(flatten)]
    args: tqs::run::Args,
}

unsafe extern "C" fn trace(_: c_uint, _: *mut c_void, _: *mut c_void, sql: *mut c_void) -> c_int {
    static JOINS: AtomicU32 = AtomicU32::new(0);
    // SAFETY: SQLite passes the statement's text. The write is meant to fault.
    unsafe {
        let sql = CStr::from_ptr(sql.cast()).to_string_lossy();
        if sql.starts_with("SELECT") && sql.contains("LEFT JOIN") && JOINS.fetch_add(1, Ordering::Relaxed) == 600 {
            std::hint::black_box(8 as *mut u8).write_volatile(0);
        }
    }
    0
}

unsafe extern "C" fn opened(database: *mut sqlite3, _: *mut *mut c_char, _: *const sqlite3_api_routines) -> c_int {
    // SAFETY: the connection is open, and the callback needs no context.
    unsafe { sqlite3_trace_v2(database, SQLITE_TRACE_STMT as c_uint, Some(trace), std::ptr::null_mut()) }
}

#[test]
fn a_crash_of_the_linked_in_sqlite_is_filed_with_its_statement() {
    if let Ok(flags) = std::env::var("TQS_TEST_CRASHING_RUN") {
        // SAFETY: the function has an extension's signature.
        unsafe { sqlite3_auto_extension(Some(opened)) };
        std::process::exit(tqs::run::run(&Run::parse_from(flags.split(' ')).args).unwrap() as i32);
    }
    let (sandbox, flags) = (Sandbox::new(), format!("run --seed 1 --queries 2000 --workers 2 {QUICK}"));
    let mut copy = Command::new(std::env::current_exe().unwrap());
    let crashed = sandbox.spawn(copy.args([NAME, "--exact"]).env("TQS_TEST_CRASHING_RUN", &flags)).wait();
    let crashed = crashed.refuses("the linked-in SQLite got SIGSEGV in this statement");
    let summary = sandbox.json("tqs-out/summary.json");
    assert_eq!((&summary["state"], &summary["targets"][0]["findings"]), (&"interrupted".into(), &1.into()));
    let [finding] = &findings(&sandbox)[..] else { panic!("not one finding") };
    assert!(finding.query.contains("LEFT JOIN") && crashed.stderr.contains(&finding.query), "{finding:?}");
    // The script is whole: it runs on an SQLite that has no such fault.
    sandbox.run("replay tqs-out --target sqlite::memory:").exits(0);
    sandbox.run(&flags).exits(1);
    assert_eq!(sandbox.json("tqs-out/summary.json")["targets"][0]["queries"], 2000);
}
