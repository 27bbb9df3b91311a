//! The `exec:` protocol, against a shell script.

use tqs_common::dialect::Feature;
use tqs_worker::engine::{Fault, Target};

use super::{BRIDGE, connect, failure, run, variable};

fn mock(arguments: &str) -> String {
    format!("exec:sh '{}/tests/it/engines/mock_bridge.sh' {arguments}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn a_bridge_names_itself_is_probed_and_loses_no_digit() {
    let engine = &mut *connect(&mock("1 sqlite"));
    let identity = engine.identity();
    assert_eq!((&*identity.engine, identity.dialect.has(Feature::RightJoin)), ("Mock", false));
    assert!(identity.turned_off.iter().any(|off| off.what == "RIGHT JOIN" && off.why == "no right joins"));
    let row = run(engine, &["values"]).into_result().unwrap().remove(0).remove(0);
    let expected = [Some("18446744073709551616"), Some("0.10000000000000001"), Some("1"), Some("a\nb"), None];
    assert_eq!(row.iter().map(Option::as_deref).collect::<Vec<_>>(), expected);
    let error = failure(engine, "broken");
    assert_eq!((error.fault, &*error.code), (Fault::Internal, "E7"));
}

#[test]
fn a_bridge_is_restarted_and_only_a_crash_counts_as_a_death() {
    let engine = &mut *connect(&mock("1 sqlite"));
    for (statement, fault, message, died) in [
        ("crash", Fault::Lost, "exit status: 70", true),
        ("stop", Fault::ShutDown, "SIGTERM", false),
        ("chatter", Fault::ShutDown, "Welcome!", false),
        // This bridge has no statement timeout, so it may only be slow.
        ("hang", Fault::Hung, "no answer", false),
    ] {
        let error = failure(engine, statement);
        assert!(error.fault == fault && error.message.contains(message), "{error:?}");
        assert_eq!(engine.recover(&|| false), Ok(died), "{statement}");
        assert_eq!(run(engine, &["SELECT 1", "SELECT 2"]).into_result().unwrap().len(), 2);
    }
}

#[test]
fn a_bridge_that_cannot_start_is_refused_with_the_cause() {
    for (target, cause) in [
        (mock("2 sqlite"), "speaks protocol 2"),
        (mock("1 cobol"), "unknown variant `cobol`"),
        ("exec:./no-such-bridge".into(), "cannot start ./no-such-bridge"),
        ("exec:sh -c 'printf \"no %s\" module >&2'".into(), "no module"),
    ] {
        let error = Target::parse(&target).unwrap().connect().err().unwrap();
        assert!(error.message.contains(cause) && !error.transient, "{error}");
    }
}

#[test]
#[ignore = "needs TQS_TEST_PYTHON"]
fn the_python_bridge_tells_one_crash_from_another() {
    let program = r#"
import ctypes, os, sys
sys.path.insert(0, os.path.dirname(sys.argv.pop(1)))
import bridge
faults, execute = {"read": lambda: ctypes.string_at(1), "write": lambda: ctypes.memset(1, 0, 1)}, bridge.Sqlite.execute
bridge.Sqlite.execute = lambda own, sql, limit: faults.get(sql, lambda: execute(own, sql, limit))()
bridge.main()"#;
    let engine = &mut *connect(&format!("exec:'{}' -Bc '{program}' '{BRIDGE}' sqlite3", variable("TQS_TEST_PYTHON")));
    let places = ["read", "write", "read"].map(|statement| {
        let error = failure(engine, statement);
        assert_eq!(
            (error.message.lines().next(), engine.recover(&|| false)),
            (Some("the engine got SIGSEGV"), Ok(true))
        );
        error.code
    });
    assert!(places[0] == places[2] && places[0] != places[1], "{places:?}");
}
