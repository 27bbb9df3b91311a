//! Golden scripts. Each in `golden/` names a bug as a misreading of SQL, gives a script that meets it, and then, after
//! `-- reduces to`, what the reducer makes of that. With TQS_BLESS set, that last part is written anew.

use std::fs;

use tqs_common::dialect::DialectName;
use tqs_common::value::Row;
use tqs_common::{parse, render};

use super::*;
use crate::oracle;

const DIVIDER: &str = "-- reduces to\n";

/// An engine that is the oracle, but for reading one piece of text as another.
struct Misreading<'a> {
    dialect: Dialect,
    written: &'a str,
    read: &'a str,
}

impl Misreading<'_> {
    fn text(&self, case: &Case) -> String {
        let script = render::script(&self.dialect, case);
        script.setup.iter().chain([&script.query]).map(|statement| format!("{statement};\n")).collect()
    }

    fn rows(&self, text: &str) -> Option<Vec<Row>> {
        let case = parse::script(&self.dialect, text).ok()?.case;
        Some(oracle::truth(&self.dialect, &case.database, &case.query).ok()?.rows)
    }
}

impl Judge for Misreading<'_> {
    fn still_fails(&mut self, case: &Case) -> bool {
        let text = self.text(case);
        let both = self.rows(&text).zip(self.rows(&text.replace(self.written, self.read)));
        both.is_some_and(|(right, wrong)| right != wrong)
    }

    fn is_out_of_time(&self) -> bool {
        false
    }

    fn truth(&mut self, database: &Database, query: &Query) -> Option<Truth> {
        oracle::truth(&self.dialect, database, query).ok()
    }
}

#[test]
fn golden_scripts_reduce_as_they_say() {
    let files: Vec<_> = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/reduce/golden")).unwrap().collect();
    assert!(files.len() >= 4);
    for path in files.into_iter().map(|entry| entry.unwrap().path()) {
        let text = fs::read_to_string(&path).unwrap();
        let (script, expected) = text.split_once(DIVIDER).unwrap();
        let quoted: Vec<&str> = script.lines().next().unwrap().split('"').collect();
        let dialect = Dialect::new(DialectName::Sqlite);
        let mut engine = Misreading { dialect, written: quoted[1], read: quoted[3] };
        let mut case = parse::script(&dialect, script).unwrap().case;
        assert!(engine.still_fails(&case), "{path:?} does not meet its bug");
        assert!(Reducer::new(dialect, &mut case, &mut engine).reduce_all() && engine.still_fails(&case));
        match std::env::var_os("TQS_BLESS") {
            Some(_) => fs::write(&path, format!("{script}{DIVIDER}{}", engine.text(&case))).unwrap(),
            None => assert_eq!(engine.text(&case), expected, "{path:?}"),
        }
    }
}
