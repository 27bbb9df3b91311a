//! Whatever the generator writes, the parser must read back with the same truth.

use std::sync::Arc;

use tqs_common::case::Case;
use tqs_common::dataset::{DataOptions, Dataset};
use tqs_common::dialect::{Dialect, DialectName};
use tqs_common::rows::{Listing, decode};
use tqs_common::{parse, render, rewrite};
use tqs_server::kqe::{DEFAULT_MAX_WALK, DEFAULT_NOISE, Exploration, Explorer, Grammar};
use tqs_worker::oracle::{self, Truth};

const WORLDS: usize = 8;
const QUERIES_PER_WORLD: usize = 12;

/// The views, the write and the query. The whole script must pass the guard, or it could not be replayed.
fn text_of(dialect: &Dialect, case: &Case) -> Result<String, parse::Refusal> {
    let script = render::script(dialect, case);
    let statements: Vec<String> = script.setup.iter().chain([&script.query]).map(|it| format!("{it};\n")).collect();
    parse::guard(dialect, &statements.concat())?;
    let tables = dialect.preamble().len() + render::create_database(dialect, &case.database).len();
    Ok(statements[tables..].concat())
}

fn read_back(dialect: &Dialect, case: &Case, truth: &Truth) -> Result<(), Box<dyn std::error::Error>> {
    let again = parse::query(dialect, case.database.clone(), &text_of(dialect, case)?)?;
    let again = oracle::truth(dialect, &again.database, &again.query)?;
    // As the engine's rows would be: printed, then decoded by the types that were read.
    let expected = decode(&Listing::new(&truth.rows, &truth.types).rows, &again.types);
    if again.rows == expected && again.runs.len() == truth.runs.len() { Ok(()) } else { Err("another truth".into()) }
}

#[test]
fn generated_scripts_keep_their_truth_in_every_dialect() {
    let dataset = Arc::new(Dataset::open(&DataOptions::default(), 1).unwrap());
    let (mut compared, mut faults) = (0, Vec::new());
    for (seed, dialect) in (1..).zip(DialectName::ALL.map(Dialect::new)) {
        let (max_walk, noise, grammar) = (DEFAULT_MAX_WALK, DEFAULT_NOISE, Grammar::Full);
        let exploration = Exploration { seed, grammar, max_walk, noise, without: Vec::new(), adaptive: false };
        let mut explorer = Explorer::new(exploration, dataset.clone(), dialect);
        for batch in (0..WORLDS).map(|_| explorer.next_batch().batch) {
            for query in batch.queries.iter().take(QUERIES_PER_WORLD) {
                let query = rewrite::lower(&dialect, query).into_owned();
                let case = Case { database: batch.world.database.clone(), query, controls: Vec::new() };
                let Ok(truth) = oracle::truth(&dialect, &case.database, &case.query) else { continue };
                compared += 1;
                if let Err(error) = read_back(&dialect, &case, &truth) {
                    faults.push(format!(
                        "{:?}: {error}\n{}",
                        dialect.name,
                        text_of(&dialect, &case).unwrap_or_default()
                    ));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{} of {compared}:\n{}", faults.len(), faults.join("\n\n"));
    assert!(compared > DialectName::ALL.len() * WORLDS * QUERIES_PER_WORLD / 2, "{compared}");
}
