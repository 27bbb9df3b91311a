//! Drivers and plan variants.

mod borrowing;
#[cfg(unix)]
mod bridge;
mod compatible;
mod contract;
mod planner;
mod sample;
mod servers;
mod stand_in;
mod tidb;
mod variants;

use tqs_worker::engine::{Engine, EngineError, Replies, Target};

const BRIDGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../deploy/bridge.py");

fn python_bridge(engine: &str) -> String {
    format!("exec:'{}' '{BRIDGE}' {engine}", variable("TQS_TEST_PYTHON"))
}

fn connect(target: &str) -> Box<dyn Engine> {
    Target::parse(target).unwrap().connect().unwrap()
}

fn run(engine: &mut dyn Engine, statements: &[&str]) -> Replies {
    engine.run(&statements.iter().map(|&statement| statement.into()).collect::<Vec<_>>())
}

fn value(engine: &mut dyn Engine, statement: &str) -> String {
    run(engine, &[statement]).into_value().unwrap().unwrap()
}

fn failure(engine: &mut dyn Engine, statement: &str) -> EngineError {
    run(engine, &[statement]).error.expect(statement)
}

/// One test for each engine, each calling `check` with its target.
macro_rules! on_every_engine {
    ($check:ident) => {
        mod $check {
            use $crate::engines::{python_bridge, variable};

            #[test]
            fn sqlite() {
                super::$check("sqlite::memory:");
            }

            $crate::engines::on_every_engine! { $check:
                mariadb = variable("TQS_TEST_MARIADB"),
                mysql = variable("TQS_TEST_MYSQL"),
                postgres = variable("TQS_TEST_POSTGRES"),
                duckdb = python_bridge("duckdb"),
                turso = python_bridge("turso"),
                datafusion = python_bridge("datafusion"),
                seekdb = variable("TQS_TEST_SEEKDB"),
                python_sqlite = python_bridge("sqlite3"),
            }
        }
    };
    ($check:ident: $($name:ident = $target:expr,)*) => {$(
        #[test]
        #[ignore = "needs a server or Python"]
        fn $name() {
            super::$check(&$target);
        }
    )*};
}
use on_every_engine;

use crate::variable;
