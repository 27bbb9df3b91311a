//! Signatures of failures that engines really gave, and which of them are one bug.

use super::*;
use crate::dialect::{Dialect, DialectName};
use crate::parse;

/// Traits, enablers and mechanisms, separated by `|`.
fn cause(text: &str) -> Cause {
    let mut parts = text.split('|').map(|part| part.split(',').map(str::trim).filter(|name| !name.is_empty()));
    let mut next = || parts.next().into_iter().flatten().map(String::from).collect();
    Cause { traits: next(), enablers: next(), mechanisms: next(), ..Cause::default() }
}

const BUGS: &[&[&str]] = &[
    &["index, mixed number types", "IN subquery, subquery, index, mixed number types, fractional type"],
    &[
        "IN subquery, subquery, mixed number types | | materialization",
        "IN subquery, subquery, mixed number types, computed value | | materialization",
        "IN subquery, subquery, mixed number types, derived table, three or more tables | | materialization, semijoin",
    ],
    &[
        "null-safe equality, fractional type | join_cache_level | join_cache_hashed",
        "null-safe equality, text, outer join | join_cache_level | join_cache_hashed",
    ],
    &["text | join_cache_level | join_cache_hashed"],
    &["index, fractional type | join_cache_level | join_cache_hashed"],
    &[
        "index | join_cache_level | join_cache_hashed, rowid_filter",
        "index, fractional type | join_cache_level | join_cache_hashed, rowid_filter",
        "index, outer join | join_cache_level | join_cache_hashed, rowid_filter, outer_join_with_cache",
        "index, subquery, IN subquery | join_cache_level | join_cache_hashed, rowid_filter, semijoin, firstmatch",
    ],
    &[
        "constant column, derived table, outer join, three or more tables | | derived_merge",
        "constant column, derived table, outer join, subquery, three or more tables | | derived_merge, firstmatch",
    ],
    &["constant column, derived table, outer join, DISTINCT or GROUP BY | hypergraph_optimizer | derived_merge"],
    &[
        "subquery inside an outer join, subquery, outer join, three or more tables | | semijoin, materialization",
        "subquery inside an outer join, subquery, outer join, three or more tables, index | | semijoin, duplicateweedout",
    ],
    &["constant column, subquery inside an outer join, outer join, three or more tables | | derived_merge, semijoin"],
    &["IN subquery, subquery, aggregate, dates", "IN subquery, subquery, aggregate, dates | | in_to_exists"],
    &["function, IN subquery, subquery, text against a number", "function, subquery, text against a number"],
    &["function, IN subquery, subquery, three or more tables | | subquery_cache"],
    &["row comparison, outer join"],
    &["row comparison"],
    &["outer join, padded once, at most three tables"],
    &["outer join, padded once, four or more tables"],
    &["outer join, padded more than once, at most three tables"],
    &["outer join, padded more than once, four or more tables"],
    &["text against a number, outer join, padded once", "text against a number, outer join, padded more than once"],
];

#[test]
fn a_stored_cause_that_does_not_count_its_outer_joins_covers_any_number() {
    let (stored, once) = (cause("outer join"), cause("outer join, padded once, at most three tables"));
    assert!(stored.is_same(&once) && stored.is_same(&cause("outer join, padded more than once")));
    assert_eq!(stored.id("Turso", Kind::WrongResult), once.id("Turso", Kind::WrongResult));
}

#[test]
fn a_fourth_table_tells_bugs_apart_unless_they_share_two_rare_traits() {
    for (rare, is_same) in [("constant column", false), ("constant column, subquery inside an outer join", true)] {
        let with = |tables| cause(&format!("{rare}, outer join, padded once, {tables}"));
        assert_eq!(with("at most three tables").is_same(&with("four or more tables")), is_same, "{rare}");
    }
}

#[test]
fn occurrences_of_one_bug_are_the_same_and_no_others_are() {
    let all = || BUGS.iter().enumerate().flat_map(|(bug, texts)| texts.iter().map(move |text| (bug, text)));
    for ((bug, a), (other, b)) in all().flat_map(|a| all().map(move |b| (a, b))) {
        assert_eq!(cause(a).is_same(&cause(b)), bug == other, "{a} / {b}");
    }
}

#[test]
fn before_its_tables_are_reduced_a_failure_is_explained_only_if_that_is_sure() {
    let known = cause("outer join");
    assert!(known.explains(&cause("outer join, index, unique index")));
    assert!(!known.explains(&cause("outer join, index, subquery")));
    assert!(!known.explains(&cause("outer join, text against a number")));
    assert!(!cause("text | join_cache_level | join_cache_hashed").explains(&cause(BUGS[5][2])));
}

#[test]
fn an_id_does_not_depend_on_which_occurrence_came_first() {
    let id = |text| cause(text).id("MariaDB", Kind::WrongResult);
    assert_eq!(id(BUGS[2][0]), id(BUGS[2][1]));
    assert_ne!(id(BUGS[2][0]), id(BUGS[3][0]));
}

/// A reduced script that names no feature of the optimiser. Only `i` has an index.
fn script(query: &str, cure: &str) -> Finding {
    let text = format!("CREATE TABLE t (a INT, b INT); CREATE TABLE i (a INT); CREATE INDEX k ON i (a); {query};");
    let case = parse::script(&Dialect::new(DialectName::Sqlite), &text).unwrap().case;
    let cures = Vec::from_iter((!cure.is_empty()).then(|| cure.to_owned()));
    let traits = traits(&case).into_iter().map(String::from).collect();
    let cause = Cause { traits, form: Some(form(&case.query, &cures)), ..Cause::default() };
    Finding { confirmed: true, reduced: true, shape: shape(&case), cause, cures, ..Finding::default() }
}

/// `disguises` are those that were tried. A `+` marks one that cures it.
fn disguised((query, cure, disguises): (&str, &str, &str)) -> Finding {
    let outcome = |word: &str| (word.trim_start_matches('+').to_owned(), word.starts_with('+'));
    Finding { disguises: disguises.split(' ').map(outcome).collect(), ..script(query, cure) }
}

#[test]
fn where_no_feature_is_named_a_script_goes_to_the_plainest_of_its_own_bug() {
    let lookup = "constants +filters +tested-columns +tables";
    let bugs: &[&[(&str, &str, &str)]] = &[
        &[
            ("SELECT a FROM i WHERE a IN (1, 2)", "no index", lookup),
            ("SELECT a FROM i WHERE a = 1 OR a = 2", "no index", lookup),
            ("SELECT a FROM i WHERE a IN (SELECT b FROM t)", "no index", "+filters +tested-columns +tables subqueries"),
        ],
        &[
            ("SELECT a FROM i WHERE a = 1 OR a > 2", "no index", lookup),
            ("SELECT i.a FROM t, i WHERE i.a = b OR b > 2", "no index", lookup),
            (
                "SELECT i.a FROM t LEFT JOIN i ON i.a = b OR TRUE",
                "no index",
                "+outer-conditions +tested-columns +tables",
            ),
        ],
        &[
            ("SELECT a FROM t WHERE a IS NULL", "", "+filters tested-columns tables"),
            ("SELECT x.a FROM t x JOIN t y ON x.a IS NULL", "", "+filters tested-columns tables"),
        ],
        &[
            ("SELECT a FROM t WHERE a = 1 AND a = 1", "", "+constants +filters +tested-columns +results +tables"),
            (
                "SELECT (SELECT 1 FROM t y WHERE x.a = 3 AND x.a = 3) FROM t x",
                "",
                "+constants +filters +tested-columns +tables subqueries",
            ),
        ],
        &[(
            "SELECT d.a FROM (SELECT a FROM t ORDER BY 1 LIMIT 1) d WHERE d.a = 2",
            "",
            "constants filters tested-columns +derived-tables",
        )],
    ];
    let plainest = Vec::from_iter(bugs.iter().map(|scripts| disguised(scripts[0])));
    for (bug, scripts) in bugs.iter().enumerate() {
        for (form, script) in scripts.iter().copied().map(disguised).enumerate() {
            let covering = Vec::from_iter((0..bugs.len()).filter(|at| covers(&plainest[*at], &script)));
            let nearest = covering.iter().min_by_key(|at| remoteness(&plainest[**at], &script));
            assert!(nearest == Some(&bug) && (form > 0 || covering == [bug]), "{:?}: {covering:?}", scripts[form]);
        }
    }
    let ids = plainest.iter().map(|script| script.cause.id("SQLite", Kind::WrongResult));
    assert_eq!(ids.collect::<BTreeSet<_>>().len(), bugs.len());
}

#[test]
fn disguises_decide_where_shapes_leave_it_open() {
    let plain = disguised(("SELECT a FROM t WHERE a = 1", "", "+constants filters tested-columns"));
    let larger = |disguises| disguised(("SELECT x.a FROM t x, t y WHERE x.a = 1 AND y.b = 2", "", disguises));
    assert!(covers(&plain, &larger("+constants filters tested-columns")));
    assert!(!covers(&plain, &larger("constants +filters +tested-columns")));
}

#[test]
fn scripts_with_no_part_in_common_are_alike_only_if_one_disguise_cures_both() {
    let queries = ["SELECT DISTINCT a FROM t", "SELECT x.a FROM t x, t y WHERE x.a = y.b"];
    for (disguises, alike) in [("+tables", true), ("tables", false)] {
        let [plain, other] = queries.map(|query| disguised((query, "", disguises)));
        assert_eq!(covers(&plain, &other), alike, "{disguises}");
    }
}

#[test]
fn a_stored_cause_with_no_form_stands_for_any() {
    let today = script("SELECT a FROM i WHERE a IN (1, 2)", "no index").cause;
    assert!(cause("index").is_same(&today));
    assert!(!script("SELECT a FROM i WHERE a > 1", "no index").cause.is_same(&today));
}

#[test]
fn a_setting_that_cures_a_script_and_brings_on_its_twin_is_no_cause_of_its_own() {
    let under = |setting: &str, query| {
        let mut script = script(query, &format!("{setting}=0"));
        (script.cause.enablers, script.cause.form) = ([setting.into()].into(), None);
        script
    };
    let query = "SELECT a FROM i WHERE a IN (1, 2)";
    let plain = script(query, "backwards=1");
    assert!(covers(&plain, &under("backwards", query)) && !covers(&under("backwards", query), &plain));
    assert!(!covers(&plain, &under("hashing", query)));
    assert!(!covers(&plain, &under("backwards", "SELECT a FROM i WHERE a IN (SELECT b FROM t)")));
}
