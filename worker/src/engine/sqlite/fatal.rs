//! A crash inside the linked-in SQLite.
//!
//! The thread that crashed can never go on, and the process should not: its memory may be corrupt. So the signal
//! handler names the statement and parks the thread. Whoever is watching that thread then has a few seconds to
//! hand in what was found.

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use tqs_common::render::Script;

const SIGNALS: [(c_int, &str); 5] = [
    (libc::SIGSEGV, "SIGSEGV"),
    (libc::SIGBUS, "SIGBUS"),
    (libc::SIGABRT, "SIGABRT"),
    (libc::SIGILL, "SIGILL"),
    (libc::SIGFPE, "SIGFPE"),
];
/// In case winding up needs a lock that the parked thread holds.
const SECONDS_TO_WIND_UP: u32 = 25;
const COULD_NOT_TEST: c_int = 2;
const LONGEST_JOURNAL: usize = 100_000;

static HAS_CRASHED: AtomicBool = AtomicBool::new(false);
static EARLIER_HANDLERS: OnceLock<[libc::sigaction; SIGNALS.len()]> = OnceLock::new();

thread_local! {
    static IN_FLIGHT: Cell<Option<(*const str, *const Wreck)>> = const { Cell::new(None) };
    static WRECK: RefCell<Arc<Wreck>> = RefCell::default();
}

/// What one thread's crash leaves for another to read.
#[derive(Default)]
pub struct Wreck {
    is_watched: AtomicBool,
    /// The statements that made the database what it is.
    journal: Mutex<Vec<String>>,
    signal: AtomicUsize,
    length: AtomicUsize,
    /// Null until the crash.
    statement: AtomicPtr<u8>,
}

impl Wreck {
    /// Has this thread's crash wait for `script` to be read, and not end the process at once.
    pub fn watch_this_thread(self: Arc<Wreck>) {
        self.is_watched.store(true, Ordering::Relaxed);
        WRECK.set(self);
    }

    /// The signal and the script, once the thread has crashed.
    pub fn script(&self) -> Option<(&'static str, Script)> {
        let start = Some(self.statement.load(Ordering::Acquire)).filter(|start| !start.is_null())?;
        // SAFETY: the thread that has borrowed the statement is parked until the process ends.
        let bytes = unsafe { std::slice::from_raw_parts(start, self.length.load(Ordering::Relaxed)) };
        let setup = self.journal.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let script = Script { setup, query: String::from_utf8_lossy(bytes).into() };
        Some((SIGNALS[self.signal.load(Ordering::Relaxed)].1, script))
    }
}

/// Whether this process has only seconds left.
pub fn has_linked_engine_crashed() -> bool {
    HAS_CRASHED.load(Ordering::Relaxed)
}

pub(super) fn with_journal(change: impl FnOnce(&mut Vec<String>)) {
    WRECK.with_borrow(|wreck| change(&mut wreck.journal.lock().unwrap_or_else(PoisonError::into_inner)));
}

/// Notes a statement that has run. Of a pragma's values, only the last matters.
pub fn record(sql: &str) {
    if !["SELECT", "EXPLAIN", "WITH"].iter().any(|start| sql.starts_with(start)) {
        with_journal(|journal| {
            if let Some(name) = sql.find('=').map(|end| &sql[..=end]).filter(|_| sql.starts_with("PRAGMA")) {
                journal.retain(|earlier| !earlier.starts_with(name));
            }
            journal.extend((journal.len() < LONGEST_JOURNAL).then(|| sql.into()));
        });
    }
}

/// The database is empty, and with `is_new`, so is the connection.
pub fn forget(is_new: bool) {
    with_journal(|journal| journal.retain(|sql| !is_new && sql.starts_with("PRAGMA")));
}

/// Runs `work`, which has SQLite run `sql`.
pub fn guarded<T>(sql: &str, work: impl FnOnce() -> T) -> T {
    EARLIER_HANDLERS.get_or_init(|| SIGNALS.map(|(signal, _)| install(signal)));
    IN_FLIGHT.set(Some((sql, WRECK.with_borrow(Arc::as_ptr))));
    let outcome = work();
    IN_FLIGHT.set(None);
    outcome
}

fn install(signal: c_int) -> libc::sigaction {
    // SAFETY: zeroes are a valid `sigaction`, and the handler has the signature that SA_SIGINFO asks for.
    unsafe {
        let (mut action, mut earlier): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
        action.sa_sigaction = handle as extern "C" fn(_, _, _) as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(signal, &action, &mut earlier);
        earlier
    }
}

extern "C" fn handle(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    let position = SIGNALS.iter().position(|(known, _)| *known == signal).unwrap_or_default();
    // SAFETY: every call is async-signal-safe, and `guarded` keeps both pointers valid while they are set.
    unsafe {
        let Some((sql, wreck)) = IN_FLIGHT.get() else {
            // Not SQLite's doing. A fault happens again on return, and a signal that was sent must be sent again.
            match EARLIER_HANDLERS.get().filter(|_| (*info).si_code > 0) {
                Some(earlier) => _ = libc::sigaction(signal, &earlier[position], std::ptr::null_mut()),
                None => _ = (libc::signal(signal, libc::SIG_DFL), libc::raise(signal)),
            }
            return;
        };
        let (sql, wreck) = (&*sql, &*wreck);
        for part in ["error: the linked-in SQLite got ", SIGNALS[position].1, " in this statement:\n", sql, "\n"] {
            libc::write(libc::STDERR_FILENO, part.as_ptr().cast(), part.len());
        }
        HAS_CRASHED.store(true, Ordering::Relaxed);
        wreck.signal.store(position, Ordering::Relaxed);
        wreck.length.store(sql.len(), Ordering::Relaxed);
        wreck.statement.store(sql.as_ptr().cast_mut(), Ordering::Release);
        if wreck.is_watched.load(Ordering::Relaxed) {
            (0..SECONDS_TO_WIND_UP).for_each(|_| _ = libc::sleep(1));
        }
        libc::_exit(COULD_NOT_TEST)
    }
}
