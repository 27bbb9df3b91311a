//! sqllogictest files. Their SQL is kept and their expected results are not, since TQS works out its own.

use crate::parse::{Refusal, excerpt};

/// Lines that tell a runner how to compare, or what it needs.
const IGNORED: &str = "hash-threshold require require-env mode control subtest sleep";

pub fn is_one(text: &str) -> bool {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
    let word = first.and_then(|line| line.split_whitespace().next()).unwrap_or_default();
    "statement query skipif onlyif loop foreach load".split(' ').chain(IGNORED.split(' ')).any(|known| known == word)
}

/// The SQL of the records that are for this engine and should succeed, each on its own lines.
pub fn sql(text: &str, engine: &str) -> Result<String, Refusal> {
    let is_own = |name: &str| {
        let (engine, name) = (engine.to_lowercase(), name.to_lowercase());
        engine.starts_with(&name) || name.starts_with(&engine)
    };
    let (mut sql, mut lines, mut applies) = (String::new(), (1..).zip(text.lines()), true);
    while let Some((number, line)) = lines.next() {
        let mut words = line.split_whitespace();
        sql.push('\n');
        match (words.next().unwrap_or("#"), words.next().unwrap_or_default()) {
            (word, _) if word.starts_with('#') || IGNORED.split(' ').any(|ignored| ignored == word) => {}
            ("skipif", name) => applies &= !is_own(name),
            ("onlyif", name) => applies &= is_own(name),
            ("halt", _) if applies => break,
            ("halt", _) => applies = true,
            ("statement" | "query", outcome) => {
                let mut is_kept = std::mem::replace(&mut applies, true) && !["error", "maybe"].contains(&outcome);
                for (_, line) in lines.by_ref().take_while(|(_, line)| !line.trim().is_empty()) {
                    is_kept &= line.trim() != "----";
                    sql.extend([if is_kept { line } else { "" }, "\n"]);
                }
                sql.push_str(";\n");
            }
            (other, _) => {
                let what = format!("the sqllogictest directive `{}` is not supported", excerpt(other));
                return Err(Refusal { line: number, what });
            }
        }
    }
    Ok(sql)
}
