//! A finding as a test for MySQL's and MariaDB's own suites.

use tqs_common::finding::{Finding, Kind};

use super::view::one_line;

/// The `.test` and `.result` files, which pass once the bug is fixed. `None` if the engine is of another kind, or
/// there is no truth to assert.
pub fn mysql_test(finding: &Finding) -> Option<(String, String)> {
    let Finding { title, engine, version, setting, setup, query, .. } = finding;
    let statements = |all: &[String]| all.iter().map(|statement| format!("{statement};\n")).collect::<String>();
    setting.database.iter().find(|line| line.starts_with("USE "))?;
    let (check, result) = match (finding.kind, &finding.printed) {
        (Kind::Crash | Kind::Error, _) => {
            (format!("{query};\n--enable_result_log\n--echo survived\n"), "survived\n".into())
        }
        (Kind::WrongResult, Some(printed)) => {
            let line = |row: &Vec<Option<String>>| {
                row.iter().map(|cell| cell.as_deref().unwrap_or("NULL")).collect::<Vec<_>>().join("\t") + "\n"
            };
            // It sorts lines, not rows.
            let rows: String = printed.rows.iter().map(line).collect();
            let mut lines: Vec<&str> = rows.split_terminator('\n').collect();
            let sorting = if finding.is_of_order() {
                ""
            } else {
                lines.sort_unstable();
                "--sorted_result\n"
            };
            let rows: String = lines.iter().map(|line| format!("{line}\n")).collect();
            (format!("--enable_result_log\n{sorting}{query};\n"), format!("{}\n{rows}", printed.names.join("\t")))
        }
        (Kind::WrongResult | Kind::PlanMismatch | Kind::Flaky, _) => return None,
    };
    let test = format!(
        "# {}\n# Fails on {}\n--disable_query_log\n--disable_warnings\n--disable_result_log\n{}\n{}{check}\
         DROP DATABASE tqs;\nUSE test;\n",
        one_line(title),
        one_line(&format!("{engine} {version}")),
        setting.database.join("\n"),
        statements(setup)
    );
    Some((test, result))
}
