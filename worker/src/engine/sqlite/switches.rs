//! SQLite's optimisation switches, which only its C interface has. Two pragmas of TQS's own stand for them.

use tqs_common::rows::TextRows;

use super::statement::Handle;

/// As the shell's `.testctrl optimizations` names them, each with its bit. Co-routines are no mere
/// optimisation: window functions rely on them for the order of their input.
const SWITCHES: [(&str, u32); 21] = [
    ("queryflattener", 0),
    ("windowfunc", 1),
    ("groupbyorder", 2),
    ("distinctopt", 4),
    ("coveridxscan", 5),
    ("orderbyidxjoin", 6),
    ("transitive", 7),
    ("omitnoopjoin", 8),
    ("countofview", 9),
    ("pushdown", 12),
    ("simplifyjoin", 13),
    ("skipscan", 14),
    ("propagateconst", 15),
    ("minmaxopt", 16),
    ("omitorderby", 18),
    ("bloomfilter", 19),
    ("flttnunionall", 23),
    ("indexedexpr", 24),
    ("nullunusedcols", 26),
    ("orderbysubq", 28),
    ("existstojoin", 30),
];

/// `None` unless the statement is one of the two.
pub fn run(handle: &mut Handle, sql: &str) -> Option<TextRows> {
    if sql == "PRAGMA optimizers" {
        return Some(SWITCHES.iter().map(|(name, _)| vec![Some(name.to_string()), Some("on".into())]).collect());
    }
    let names = sql.strip_prefix("PRAGMA disabled_optimizers = ")?.trim_matches('\'').split(',');
    let disabled = SWITCHES.iter().filter(|(known, _)| names.clone().any(|name| name.trim() == *known));
    handle.disable_optimizations(disabled.map(|(_, bit)| 1 << bit).sum());
    Some(Vec::new())
}

#[cfg(test)]
mod tests {
    use crate::engine::Target;

    #[test]
    fn a_switch_changes_the_plan_until_it_is_put_back() {
        let mut engine = Target::parse("sqlite::memory:").unwrap().connect().unwrap();
        engine.run(&["CREATE TABLE t (a INT)".into()]).into_result().unwrap();
        let mut steps = |disabled: &str| {
            let explain = "EXPLAIN QUERY PLAN SELECT a FROM (SELECT a FROM t)".into();
            engine.run(&[format!("PRAGMA disabled_optimizers = '{disabled}'"), explain]).into_result().unwrap()[1].len()
        };
        assert_eq!([steps(""), steps("pushdown,queryflattener"), steps("")], [1, 3, 1]);
    }
}
