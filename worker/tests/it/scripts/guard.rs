//! The guard's list for PostgreSQL, against the server's own catalogue.

use tqs_common::parse;
use tqs_worker::engine::Target;

use crate::variable;

/// Volatile, but with no effect outside the session and its database.
const HARMLESS: &str = "random setseed gen_random_uuid uuidv clock_timestamp timeofday nextval currval lastval setval \
    current_query currtid txid_ brin_ gin_clean_pending_list amvalidate plpgsql_validator array_sample array_shuffle";

#[test]
#[ignore = "needs a server"]
fn every_volatile_function_of_postgres_is_refused_or_known_to_be_harmless() {
    let mut engine = Target::parse(&variable("TQS_TEST_POSTGRES")).unwrap().connect().unwrap();
    let callable = "SELECT DISTINCT proname FROM pg_proc WHERE provolatile = 'v' AND NOT 'internal'::regtype = ANY (proargtypes) \
                    AND prorettype::regtype::text !~ 'trigger|handler'";
    let names: Vec<String> =
        engine.run(&[callable.into()]).into_result().unwrap().concat().concat().into_iter().flatten().collect();
    let is_accepted = |name: &&String| parse::guard(&engine.identity().dialect, &format!("SELECT {name}()")).is_ok();
    let unknown =
        names.iter().filter(is_accepted).filter(|name| !HARMLESS.split(' ').any(|start| name.starts_with(start)));
    assert_eq!(unknown.collect::<Vec<_>>(), [""; 0]);
    assert!(names.len() > 100, "{names:?}");
}
