//! What is kept of a script, what is refused, and which results are open.

mod forms;
mod guard;
mod plans;

use super::*;
use crate::dialect::DialectName::{self, *};

fn reader(name: DialectName) -> Reader {
    Reader::new(&Dialect::new(name), &format!("{name:?}"), "10.11.19", &["Sys_Run".into()])
}

/// The statements that would be sent.
fn sent(name: DialectName, text: &str) -> Vec<String> {
    let steps =
        reader(name).read(text).and_then(|steps| steps.into_iter().map(Step::runnable).collect::<Outcome<Vec<_>>>());
    steps.unwrap_or_else(|refusal| panic!("{name:?} {text}: {refusal}")).into_iter().map(|step| step.text).collect()
}
