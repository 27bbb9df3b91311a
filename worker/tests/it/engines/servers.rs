//! Scratch databases and lost sessions on real servers.

use tqs_worker::engine::Engine;

use super::{connect, failure, run, value, variable};

struct Words {
    current_database: &'static str,
    databases_named: &'static str,
    /// Ends the session that runs it.
    end_session: &'static str,
}

const MYSQL: Words = Words {
    current_database: "SELECT database()",
    databases_named: "SELECT COUNT(*) FROM information_schema.schemata WHERE schema_name =",
    end_session: "KILL CONNECTION_ID()",
};

const POSTGRES: Words = Words {
    current_database: "SELECT current_database()",
    databases_named: "SELECT COUNT(*) FROM pg_database WHERE datname =",
    end_session: "SELECT pg_terminate_backend(pg_backend_pid())",
};

fn end_session(engine: &mut dyn Engine, words: &Words) {
    run(engine, &[words.end_session]);
    assert!(failure(engine, "SELECT 1").fault.ends_session());
}

fn scratch_lives_as_long_as_its_session(target: &str, words: &Words) {
    let mut live = connect(target);
    let live_name = value(&mut *live, words.current_database);
    // Another test's connection may be sweeping the same database, so the drop need not be over yet.
    let mut is_gone = |name: &str| {
        (0..100).any(|attempt| {
            std::thread::sleep(std::time::Duration::from_millis(attempt * 2));
            drop(connect(target));
            value(&mut *live, &format!("{} '{name}'", words.databases_named)) == "0"
        })
    };

    let mut killed = connect(target);
    let killed_name = value(&mut *killed, words.current_database);
    end_session(&mut *killed, words);
    assert!(is_gone(&killed_name));

    assert_eq!(killed.recover(&|| false), Ok(false), "the server itself never died");
    run(&mut *killed, &["CREATE TABLE t (a INT)"]).into_result().unwrap();
    let recovered_name = value(&mut *killed, words.current_database);
    drop(killed);
    assert_eq!(value(&mut *live, &format!("{} '{recovered_name}'", words.databases_named)), "0");
    assert_eq!(value(&mut *live, &format!("{} '{live_name}'", words.databases_named)), "1");
}

#[test]
#[ignore = "needs MariaDB"]
fn mariadb_scratch_lives_as_long_as_its_session() {
    scratch_lives_as_long_as_its_session(&variable("TQS_TEST_MARIADB"), &MYSQL);
}

#[test]
#[ignore = "needs MySQL"]
fn mysql_scratch_lives_as_long_as_its_session() {
    scratch_lives_as_long_as_its_session(&variable("TQS_TEST_MYSQL"), &MYSQL);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_scratch_lives_as_long_as_its_session() {
    scratch_lives_as_long_as_its_session(&variable("TQS_TEST_POSTGRES"), &POSTGRES);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_keeps_settings_and_prepared_statements_through_a_failed_batch() {
    let engine = &mut *connect(&variable("TQS_TEST_POSTGRES"));
    let replies = run(engine, &["SET enable_hashjoin = off", "PREPARE q AS SELECT 7", "SELECT 1 / 0"]);
    assert_eq!((replies.results.len(), &*replies.error.unwrap().code), (2, "22012"));
    assert_eq!([value(engine, "SHOW enable_hashjoin"), value(engine, "EXECUTE q")], ["off", "7"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_runs_nothing_in_the_urls_database_when_it_cannot_get_its_scratch_back() {
    let mut url = url::Url::parse(&variable("TQS_TEST_POSTGRES")).unwrap();
    let (admin, role) = (&mut *connect(url.as_str()), format!("tqs_test_{}", std::process::id()));
    let mut administer = |statement: String| run(admin, &[&statement]).into_result().unwrap();
    administer(format!("CREATE ROLE {role} LOGIN CREATEDB PASSWORD 'unused'"));
    url.set_username(&role).and(url.set_password(Some("unused"))).unwrap();
    let mut engine = connect(url.as_str());
    let scratch = value(&mut *engine, POSTGRES.current_database);
    administer(format!("ALTER ROLE {role} NOCREATEDB"));
    administer(format!("DROP DATABASE {scratch} WITH (FORCE)"));

    let (reset, afterwards) = (engine.reset(), run(&mut *engine, &[POSTGRES.current_database]).into_value());
    drop(engine);
    administer(format!("DROP ROLE {role}"));
    assert!(reset.unwrap_err().message.contains("permission denied"));
    assert!(afterwards.unwrap_err().fault.ends_session());
}
