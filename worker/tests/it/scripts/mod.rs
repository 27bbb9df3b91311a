//! Users' scripts: the parser and the oracle together must say what real engines say.

mod guard;
mod large;

mod writes;

use tqs_common::case::Case;
use tqs_common::dialect::{Dialect, DialectName};
use tqs_common::{parse, render, rows, seed};
use tqs_worker::engine::Target;
use tqs_worker::oracle;
use tqs_worker::plans::Planner;

use crate::variable;

const BRIDGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../deploy/bridge.py");

fn assert_spellings_agree(target: &str) {
    let (setup, queries) = include_str!("spellings.sql").split_once("\n-- ").unwrap();
    let mut engine = Target::parse(target).unwrap().connect().unwrap();
    let dialect = engine.identity().dialect;
    let (mut planner, random) = (Planner::probe(&mut *engine), &mut seed::derive(1, "scripts", 0));
    let name = format!("{:?}", dialect.name).to_lowercase();
    engine.run(&parse::script(&dialect, &format!("{setup} SELECT 1")).unwrap().setup).into_result().unwrap();
    let mut agrees = |query: &str| -> Result<(), Box<dyn std::error::Error>> {
        let parsed = parse::script(&dialect, &format!("{setup}\n{query}"))?;
        let truth = oracle::truth(&dialect, &parsed.case.database, &parsed.case.query)?;
        // Any plan variant may end up in a reproducer, which must be accepted again.
        for controls in planner.variants(&parsed.case.database, &parsed.case.query, random) {
            let script = render::script(&dialect, &Case { controls, ..parsed.case.clone() });
            parse::guard(&dialect, &format!("{};\n{}", script.setup.join(";\n"), script.query))?;
        }
        let result = engine.run(&[parsed.query]).into_result()?.remove(0);
        let (expected, actual) = match truth.runs.len() == truth.rows.len() {
            true => (truth.runs.concat(), rows::decode_in_order(&result, &truth.types)),
            false => (truth.rows, rows::decode(&result, &truth.types)),
        };
        if actual == expected { Ok(()) } else { Err(format!("expected {expected:?}, got {actual:?}").into()) }
    };
    let queries = queries.lines().skip(1).filter_map(|line| match line.split_once(": ") {
        Some((names, query)) => names.split(' ').any(|listed| listed == name).then_some(query),
        None => Some(line),
    });
    let faults: Vec<_> = queries.filter_map(|query| agrees(query).err().map(|e| format!("{query}\n  {e}"))).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn spellings_mean_what_sqlite_takes_them_to() {
    assert_spellings_agree("sqlite::memory:");
}

#[test]
#[ignore = "needs servers"]
fn spellings_mean_what_servers_take_them_to() {
    for server in ["TQS_TEST_MARIADB", "TQS_TEST_MYSQL", "TQS_TEST_POSTGRES"] {
        assert_spellings_agree(&variable(server));
    }
}

#[test]
#[ignore = "needs Python"]
fn spellings_mean_what_duckdb_takes_them_to() {
    assert_spellings_agree(&format!("exec:'{}' '{BRIDGE}' duckdb", variable("TQS_TEST_PYTHON")));
}

#[test]
#[ignore = "needs the shared folder"]
fn known_bugs_have_the_truth_that_their_headers_give() {
    let files: Vec<_> = std::fs::read_dir(variable("TQS_TEST_SHARED") + "/known-bugs").unwrap().flatten().collect();
    assert!(files.len() >= 15);
    for file in files {
        let (name, text) = (file.file_name().into_string().unwrap(), std::fs::read_to_string(file.path()).unwrap());
        let dialect = Dialect::new(match name.split('-').next().unwrap() {
            "duckdb" => DialectName::Duckdb,
            "mariadb" => DialectName::Mariadb,
            "mysql" => DialectName::Mysql,
            _ => DialectName::Sqlite,
        });
        let case = parse::script(&dialect, &text).expect(&name).case;
        let truth = oracle::truth(&dialect, &case.database, &case.query).expect(&name);
        let header = parse::header(&text).unwrap();
        assert_eq!(truth.rows, rows::decode(&header.expected.unwrap(), &truth.types), "{name}");
        assert_ne!(truth.rows, rows::decode(&header.actual.unwrap(), &truth.types), "{name}");
    }
}
