//! What engines lend.

use std::collections::BTreeSet;

use tqs_common::function;
use tqs_common::work::Identity;
use tqs_worker::borrow;
use tqs_worker::engine::{Engine, EngineError, Replies};

use super::{connect, on_every_engine, value};

/// Parts of the names of functions that wait, lock, draw, count, read files or the clock, or administer.
const EFFECTS: &str = "SLEEP BENCHMARK _LOCK WAIT RAND UUID( UUID_SHORT SEED NEXTVAL SETVAL CURRVAL LASTVAL LAST_INSERT \
    CHANGES FILE LOAD_ LO_ NOW( SYSDATE CLOCK CURDATE CURTIME CURRENT_ UNIX_TIMESTAMP GETENV SETTING SET_CONFIG CHECKPOINT \
    PG_TERMINATE PG_CANCEL PG_RELOAD PG_STAT NOTIFY TXID QUERY( ERROR( WRITE_LOG(";

/// The names, with their opening parenthesis, of all that is called in the statements that an engine is sent.
struct Overheard(Box<dyn Engine>, BTreeSet<String>);

impl Engine for Overheard {
    fn identity(&self) -> &Identity {
        self.0.identity()
    }

    fn run(&mut self, statements: &[String]) -> Replies {
        for before in
            statements.iter().flat_map(|statement| statement.split_inclusive('(')).filter(|it| it.ends_with('('))
        {
            let name = before.rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '(').next();
            self.1.extend(name.map(str::to_ascii_uppercase));
        }
        self.0.run(statements)
    }

    fn reset(&mut self) -> Result<(), EngineError> {
        self.0.reset()
    }

    fn recover(&mut self, give_up: &dyn Fn() -> bool) -> Result<bool, EngineError> {
        self.0.recover(give_up)
    }
}

on_every_engine!(many_functions_are_lent_and_none_with_an_effect_is_called);

fn many_functions_are_lent_and_none_with_an_effect_is_called(target: &str) {
    let mut engine = Overheard(connect(target), BTreeSet::new());
    let (repertoire, _) = borrow::repertoire(&mut engine);
    let lent: BTreeSet<String> = repertoire.signatures.iter().map(|it| function::name(&it.template)).collect();
    let (functions, types) = match &*engine.identity().dialect.description().name {
        "sqlite" => (30, 5),
        "datafusion" => (60, 3),
        _ => (120, 5),
    };
    assert!(lent.len() >= functions && repertoire.types.len() >= types, "{lent:?} {:?}", repertoire.types);
    assert!(engine.1.contains("UPPER("), "{:?}", engine.1);
    let has_effect = |name: &&String| EFFECTS.split_whitespace().any(|part| name.contains(part)) && *name != "IS_UUID(";
    assert_eq!(engine.1.iter().filter(has_effect).collect::<Vec<_>>(), [""; 0]);
    if engine.identity().engine == "PostgreSQL" {
        let names = Vec::from_iter(engine.1.iter().map(|name| format!("'{name}'"))).join(", ");
        let volatile =
            format!("SELECT count(*) FROM pg_proc WHERE provolatile = 'v' AND upper(proname) || '(' IN ({names})");
        assert_eq!(value(&mut engine, &volatile), "0");
    }
}
