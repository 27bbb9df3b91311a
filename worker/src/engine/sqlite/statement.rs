//! Runs a statement on the calling thread, through the handle that sqlx lends.
//!
//! sqlx would run it on a thread of its own and pass each row back, which takes a third of a campaign's CPU time.

use std::ffi::{CStr, c_int};
use std::marker::PhantomData;
use std::ptr::{self, NonNull};

use libsqlite3_sys::*;
use sqlx::SqliteConnection;
use tqs_common::rows::TextRows;

use crate::engine::ROW_LIMIT;

/// SQLite's result code and message.
type Failure = (c_int, String);

/// A connection that sqlx has opened and will close, and that it is given nothing else to do with.
///
/// The handle is borrowed once and kept, because `lock_handle` can deadlock when it is called in quick succession.
pub struct Handle {
    raw: NonNull<sqlite3>,
    _owner: SqliteConnection,
}

// SAFETY: an SQLite connection may move between threads, and using this one takes `&mut`.
unsafe impl Send for Handle {}

impl Handle {
    /// `in_time` is asked after every so many steps whether a statement may go on.
    pub async fn new(
        mut connection: SqliteConnection,
        steps: i32,
        in_time: impl FnMut() -> bool + Send + 'static,
    ) -> sqlx::Result<Handle> {
        let mut locked = connection.lock_handle().await?;
        locked.set_progress_handler(steps, in_time);
        let raw = locked.as_raw_handle();
        drop(locked);
        Ok(Handle { raw, _owner: connection })
    }

    pub fn disable_optimizations(&mut self, mask: u32) {
        // SAFETY: this control takes a connection, of which the borrow gives sole use, and a 32-bit mask.
        unsafe { sqlite3_test_control(SQLITE_TESTCTRL_OPTIMIZATIONS, self.raw.as_ptr(), mask) };
    }
}

/// A prepared statement, which cannot outlive the borrow of its connection.
struct Statement<'a> {
    raw: *mut sqlite3_stmt,
    connection: *mut sqlite3,
    borrow: PhantomData<&'a mut ()>,
}

/// Runs the first statement in `sql`.
pub fn run(handle: &mut Handle, sql: &str) -> Result<TextRows, Failure> {
    let mut statement = Statement::prepare(handle, sql)?;
    let mut rows = Vec::new();
    while rows.len() < ROW_LIMIT
        && let Some(row) = statement.next_row()?
    {
        rows.push(row);
    }
    Ok(rows)
}

impl<'a> Statement<'a> {
    fn prepare(handle: &'a mut Handle, sql: &str) -> Result<Statement<'a>, Failure> {
        let length = c_int::try_from(sql.len()).map_err(|_| (SQLITE_TOOBIG, "statement too long".to_owned()))?;
        let connection = handle.raw.as_ptr();
        let mut statement = Statement { raw: ptr::null_mut(), connection, borrow: PhantomData };
        // SAFETY: the borrow gives this thread sole use of the connection, and `sql` has `length` bytes.
        match unsafe {
            sqlite3_prepare_v2(connection, sql.as_ptr().cast(), length, &mut statement.raw, ptr::null_mut())
        } {
            SQLITE_OK if statement.raw.is_null() => Err((SQLITE_ERROR, "empty statement".into())),
            SQLITE_OK => Ok(statement),
            code => Err(statement.failure(code)),
        }
    }

    fn next_row(&mut self) -> Result<Option<Vec<Option<String>>>, Failure> {
        // SAFETY: `raw` is a live statement, and cells are read only while it stands on a row.
        unsafe {
            match sqlite3_step(self.raw) {
                SQLITE_ROW => Ok(Some((0..sqlite3_column_count(self.raw)).map(|column| self.cell(column)).collect())),
                SQLITE_DONE => Ok(None),
                code => Err(self.failure(code)),
            }
        }
    }

    /// # Safety
    /// The statement must stand on a row that has this column.
    unsafe fn cell(&self, column: c_int) -> Option<String> {
        // SAFETY: the bytes stay valid until the next step, and are copied before it.
        unsafe {
            match sqlite3_column_type(self.raw, column) {
                SQLITE_NULL => None,
                SQLITE_INTEGER => Some(sqlite3_column_int64(self.raw, column).to_string()),
                // SQLite's own text for a double may drop digits.
                SQLITE_FLOAT => Some(format!("{:?}", sqlite3_column_double(self.raw, column))),
                _ => {
                    let start = sqlite3_column_text(self.raw, column);
                    let length = sqlite3_column_bytes(self.raw, column) as usize;
                    let bytes = if start.is_null() { &[] } else { std::slice::from_raw_parts(start, length) };
                    Some(String::from_utf8_lossy(bytes).into_owned())
                }
            }
        }
    }

    fn failure(&self, code: c_int) -> Failure {
        // SAFETY: SQLite always gives a string, valid until the next call on the connection.
        (code, unsafe { CStr::from_ptr(sqlite3_errmsg(self.connection)) }.to_string_lossy().into_owned())
    }
}

impl Drop for Statement<'_> {
    fn drop(&mut self) {
        // SAFETY: `raw` is live or null, and is not used again.
        unsafe { sqlite3_finalize(self.raw) };
    }
}
