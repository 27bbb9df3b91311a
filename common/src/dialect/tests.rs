use std::fs;

use super::*;
use crate::types::Weights;

/// Reads `a.toml`, with these files beside it.
fn read(files: &[(&str, &str)]) -> Result<DialectName, String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let read = DialectName::read(&folder.path().join("a.toml"));
    read.map_err(|error| error.to_string().replace(&format!("{}/", folder.path().display()), ""))
}

#[test]
fn a_file_changes_only_what_it_names() {
    let base = "name = 'base'\nextends = 'postgres'\n[features]\nlateral = false\n";
    let own = "name = 'own'\nextends = 'b.toml'\n[semantics]\nnulls.is = 'smallest'\n[spelling.types]\nfloat = ''\n";
    let dialect = Dialect::new(read(&[("a.toml", own), ("b.toml", base)]).unwrap());
    assert!(dialect.null_order() == NullOrder::Smallest && dialect.semantics().char_is_padded);
    assert!(!dialect.has(Feature::Lateral) && !dialect.has(Feature::SemiJoin) && dialect.has(Feature::FullJoin));
    let names = [Type::Float, Type::Double].map(|ty| dialect.spelling().type_name(ty));
    assert_eq!(names, [None, Some("DOUBLE PRECISION")]);
    assert_eq!(serde_json::from_str::<Dialect>(&serde_json::to_string(&dialect).unwrap()).unwrap(), dialect);
}

#[test]
fn a_copy_of_a_built_in_dialect_is_that_dialect() {
    for name in DialectName::ALL {
        assert_eq!(read(&[("a.toml", name.description().text())]), Ok(name));
    }
}

#[test]
fn a_mistake_is_reported_with_its_key_and_line() {
    for (mistake, message) in [
        ("[spelling]\nanalyse = 'x'", "line 4: spelling.analyse: unknown field `analyse`"),
        ("[semantics]\nnulls = { is = 'first' }", "line 4: semantics.nulls.is: unknown variant `first`"),
        (
            "[features]\nlaterl = false",
            "line 4: features.laterl: no feature is called \"laterl\"; the nearest are lateral",
        ),
        ("[controls]\norder = [\n{ weight = 0.0 }]", "line 5: controls.order[0].weight: a weight is a number above 0"),
        ("[controls]\norder = [{ set = 'a = 1' }]", "line 4: controls.order[0].set: \"a\" is not NAME=VALUE"),
        ("[connection]\nversion = '('", "line 4: connection.version: "),
        ("[errors]\nnew = { codes = [] }", "line 4: errors.new: missing field `class`"),
        ("[explain]\nformat = json", "line 4: format: "),
    ] {
        let error = read(&[("a.toml", &format!("name = 'x'\nextends = 'mariadb'\n{mistake}"))]).unwrap_err();
        assert!(error.starts_with(&format!("a.toml, {message}")), "{error}");
    }
    assert!(read(&[("a.toml", "\nextends = 'x'")]).unwrap_err().starts_with("a.toml, line 2: extends: no built-in"));
    assert!(read(&[("a.toml", "extends = 'a.toml'")]).unwrap_err().ends_with("in a circle"));
    assert_eq!(read(&[("a.toml", "name = 'x'")]).unwrap_err(), "a.toml, line 1: missing field `connection`");
}

#[test]
fn servers_are_told_apart_by_their_version() {
    for (text, name, version) in [
        ("8.0.11-TiDB-v8.5.8", DialectName::Tidb, Some("8.5.8")),
        ("10.11.19-MariaDB-0+deb12u1", DialectName::Mariadb, Some("10.11.19")),
        ("8.4.3", DialectName::Mysql, Some("8.4.3")),
        ("8.0.40-0ubuntu0.24.04.1-log", DialectName::Mysql, Some("8.0.40")),
        ("8.0.30-Cloud-2.1", DialectName::Mysql, None),
    ] {
        let recognised = DialectName::Mysql.or_relative_that_says(text, |_| false);
        assert_eq!((recognised, recognised.description().connection.version_in(text)), (name, version));
    }
}

#[test]
fn the_most_exact_rule_classes_an_error() {
    let (postgres, tidb) = (DialectName::Postgres.description(), DialectName::Tidb.description());
    let classes = ["57P01", "57014", "42601"].map(|code| postgres.classify(code, "", ""));
    assert_eq!(classes, [ErrorClass::ShutDown, ErrorClass::Limit, ErrorClass::Refused]);
    let classes = ["no proper physical plan", "other"].map(|message| tidb.classify("1815", message, "NO_HASH_JOIN(t)"));
    assert_eq!(classes, [ErrorClass::Refused, ErrorClass::Internal]);
}

#[test]
fn a_collation_that_the_oracle_does_not_know_is_not_guessed() {
    let spelling = &DialectName::Mariadb.description().spelling;
    assert_eq!(spelling.collation_named("utf8mb4_bin"), Collation::padded(Weights::CodePoints));
    assert_eq!(spelling.collation_named("utf8mb4_turkish_ci").weights, Weights::Unknown);
}
