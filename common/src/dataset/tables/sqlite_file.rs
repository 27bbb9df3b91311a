//! Reading an SQLite file, which is opened for reading only.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr;

use libsqlite3_sys::{
    SQLITE_OK, SQLITE_OPEN_READONLY, sqlite3, sqlite3_close, sqlite3_errmsg, sqlite3_exec, sqlite3_open_v2,
};

use super::definition::Definitions;
use crate::dialect::Dialect;
use crate::render::identifier;
use crate::script::lex::Lexer;

const MOST_ROWS: usize = 500_000;
const SCHEMA: &str =
    "SELECT sql FROM sqlite_master WHERE type IN ('table', 'index') AND sql IS NOT NULL ORDER BY type DESC, rowid";

pub fn read(dialect: &Dialect, path: &str, notes: &mut Vec<String>) -> Result<Definitions, String> {
    let (file, mut statements, mut definitions) = (File::open(path)?, Vec::new(), Definitions::default());
    file.each_row(SCHEMA, &mut |row| statements.extend(row.into_iter().flatten()))?;
    statements.iter().try_for_each(|sql| definitions.define(&Lexer::tokens(dialect, sql)))?;
    for position in 0..definitions.tables.len() {
        let table = &definitions.tables[position];
        let names = table.columns.iter().map(|column| identifier(dialect, &column.name));
        let cells: Vec<_> = names.map(|name| format!("iif(typeof({name}) = 'blob', hex({name}), {name})")).collect();
        let name = table.name.clone();
        let query = format!("SELECT {} FROM {} LIMIT {MOST_ROWS}", cells.join(", "), identifier(dialect, &name));
        file.each_row(&query, &mut |row| definitions.add_row(position, row))?;
        if definitions.tables[position].rows.len() == MOST_ROWS {
            notes.push(format!("only the first {MOST_ROWS} rows of {name} were read"));
        }
    }
    Ok(definitions)
}

struct File(*mut sqlite3);

type Visitor<'v> = &'v mut dyn FnMut(Vec<Option<String>>);

impl File {
    fn open(path: &str) -> Result<File, String> {
        let (path, mut file) = (CString::new(path).map_err(|error| error.to_string())?, File(ptr::null_mut()));
        // SAFETY: the path ends in NUL. A handle that failed to open must be closed too, and `drop` does that.
        let code = unsafe { sqlite3_open_v2(path.as_ptr(), &mut file.0, SQLITE_OPEN_READONLY, ptr::null()) };
        file.outcome(code).map(|()| file)
    }

    fn each_row(&self, query: &str, mut visit: Visitor) -> Result<(), String> {
        unsafe extern "C" fn row(
            visit: *mut c_void,
            count: c_int,
            cells: *mut *mut c_char,
            _: *mut *mut c_char,
        ) -> c_int {
            // SAFETY: `visit` is the pointer given below, and SQLite gives `count` cells, each null or a string.
            unsafe {
                let text =
                    |&cell: &*mut c_char| (!cell.is_null()).then(|| CStr::from_ptr(cell).to_string_lossy().into());
                (*visit.cast::<Visitor>())(
                    std::slice::from_raw_parts(cells, count as usize).iter().map(text).collect(),
                );
            }
            0
        }
        let query = CString::new(query).map_err(|error| error.to_string())?;
        // SAFETY: the handle is open, and `visit` outlives the call.
        self.outcome(unsafe {
            sqlite3_exec(self.0, query.as_ptr(), Some(row), (&raw mut visit).cast(), ptr::null_mut())
        })
    }

    fn outcome(&self, code: c_int) -> Result<(), String> {
        // SAFETY: SQLite gives a string for any handle, even a null one.
        let message = || unsafe { CStr::from_ptr(sqlite3_errmsg(self.0)) }.to_string_lossy().into();
        if code == SQLITE_OK { Ok(()) } else { Err(message()) }
    }
}

impl Drop for File {
    fn drop(&mut self) {
        // SAFETY: the handle is open or null, and is not used again.
        unsafe { sqlite3_close(self.0) };
    }
}
