//! Borrowed scalars: the engine evaluates an expression on a plain table, and the oracle does everything relational.
//!
//! `catalogue` says which functions are pure, and `probe` how they can be called. For a query, the oracle notes the
//! values that it lacks (`oracle::Loans`), and the `Lender` gets them from the `plain` table.

mod catalogue;
mod plain;
mod probe;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::time::Instant;

use tqs_common::ast::{Expr, Node, Query, Select};
use tqs_common::database::Database;
use tqs_common::dialect::Dialect;
use tqs_common::finding::Borrowed;
use tqs_common::function::{self, Gives};
use tqs_common::rows::Listing;
use tqs_common::types::Type;
use tqs_common::typing::Undefined;
use tqs_common::value::{Row, Value};

use crate::engine::EngineError;
use crate::oracle::{self, Lineage, Loan, Loans, Question, Truth, Want};
use crate::session::Session;
pub(crate) use plain::{NAME as PLAIN_TABLE, PlainTable, controls as plain_controls, in_order};
pub use probe::repertoire;

const MOST_ROUNDS: usize = 24;
const LONGEST_TEXT: usize = 200;
/// Of each expression, in a finding.
const MOST_SHOWN_ROWS: usize = 40;
const REFUSED: Undefined = Undefined("an expression that the engine refuses for some arguments");
pub(crate) const SESSION_LOST: Undefined = Undefined("an expression on which the engine fails even in a plain table");
const IMPURE: Undefined = Undefined("a function or operator that is not known to be pure and scalar");
const UNTYPED: Undefined = Undefined("a function's value that is neither a small integer nor a short text");

#[derive(Default)]
pub(crate) struct Lender {
    loans: RefCell<Loans>,
    /// The names of the engine's pure functions, once they have been asked for.
    pure: Option<BTreeSet<String>>,
    /// Spent waiting for the engine, since it was last taken.
    pub seconds: f64,
}

impl Lender {
    /// The error is one after which the engine needs a new session.
    pub fn truth(
        &mut self,
        session: &mut Session,
        database: &Database,
        lineage: Option<&Lineage>,
        query: &Query,
    ) -> Result<Result<Truth, Undefined>, EngineError> {
        self.loans.get_mut().trim();
        for _ in 0..MOST_ROUNDS {
            self.loans.get_mut().begin(false);
            let outcome = oracle::evaluate(&session.dialect, database, lineage, Some(&self.loans), query);
            let loans = self.loans.get_mut();
            let lacking: Vec<usize> =
                loans.used.iter().copied().filter(|at| !loans.all[*at].wanted.is_empty()).collect();
            if lacking.is_empty() {
                return Ok(outcome);
            }
            let started = Instant::now();
            let asked = lacking.iter().try_for_each(|at| ask(session, &mut self.pure, database, &mut loans.all[*at]));
            self.seconds += started.elapsed().as_secs_f64();
            asked?;
        }
        Ok(Err(oracle::TOO_LARGE))
    }

    /// Whether the last truth needed the engine.
    pub fn has_lent(&self) -> bool {
        !self.loans.borrow().used.is_empty()
    }

    /// For when earlier answers may no longer hold, as after a user's script has changed the session's settings.
    pub fn forget(&mut self) {
        self.loans.take();
    }

    /// What the truth of a query rests on, which has been worked out already.
    pub fn evidence(&self, dialect: &Dialect, database: &Database, query: &Query) -> Vec<Borrowed> {
        self.loans.borrow_mut().begin(true);
        _ = oracle::evaluate(dialect, database, None, Some(&self.loans), query);
        let shown = |loan: &Loan| {
            let (Question { expr, types, want }, answers) = (&loan.question, &loan.answers);
            let read =
                loan.read.iter().flatten().filter_map(|row| Some((answers.get(row)?.clone().ok()?, row.clone())));
            let (values, arguments): (Vec<Value>, Vec<Row>) = read.take(MOST_SHOWN_ROWS).unzip();
            let rows: Vec<Row> = (1..).zip(values).map(|(number, value)| vec![Value::int(number), value]).collect();
            let ty = if *want == Want::Truth { Type::Bool } else { loan.ty.unwrap_or(Type::TEXT) };
            let statements = plain::script(dialect, types, &arguments, expr);
            (!rows.is_empty()).then(|| Borrowed { statements, rows: Listing::new(&rows, &[Type::INT, ty]) })
        };
        let loans = self.loans.borrow();
        loans.used.iter().filter_map(|at| shown(&loans.all[*at])).collect()
    }
}

fn ask(
    session: &mut Session,
    pure: &mut Option<BTreeSet<String>>,
    database: &Database,
    loan: &mut Loan,
) -> Result<(), EngineError> {
    let (borrowed, arguments) = (session.dialect.borrowed(), Vec::from_iter(std::mem::take(&mut loan.wanted)));
    let query = lone(&loan.question.expr);
    let called = function::called_in(&query);
    if pure.is_none() && !called.is_empty() {
        *pure =
            Some(catalogue::entries(session.engine.as_mut())?.iter().map(|it| function::name(&it.template)).collect());
    }
    loan.failure = match &borrowed.kind_of {
        None => Some(Undefined("a function or type that the dialect does not borrow")),
        _ if pure.as_ref().is_some_and(|pure| !called.is_subset(pure)) => Some(IMPURE),
        _ if !called.is_empty() && names_the_moment(&borrowed.clock_words, &query, &arguments) => Some(IMPURE),
        Some(kind_of) => {
            match session.on_plain_table(database, &loan.question.types, &arguments, items(&loan.question, kind_of)) {
                Ok(rows) if rows.len() == arguments.len() => {
                    for (arguments, row) in arguments.into_iter().zip(rows) {
                        let answer = answer(loan, &row);
                        loan.answers.insert(arguments, answer);
                    }
                    loan.failure
                }
                Ok(_) => Some(REFUSED),
                Err(error) if error.fault.needs_new_session() => {
                    let statement =
                        plain::script(&session.dialect, &loan.question.types, &arguments, &loan.question.expr);
                    tracing::warn!("the engine failed on a plain table ({error}): {:.2000}", statement.join("; "));
                    // A restart may have nothing to do with it, but one expression is no loss.
                    loan.failure = Some(REFUSED);
                    return Err(error);
                }
                Err(error) => {
                    tracing::debug!(%error, ?called, "not lent");
                    Some(REFUSED)
                }
            }
        }
    };
    Ok(())
}

fn names_the_moment(words: &[String], query: &Query, arguments: &[Row]) -> bool {
    let is_a_word = |value: &Value| match value {
        Value::Text(text) | Value::Sql(text) => {
            words.iter().any(|word| word.eq_ignore_ascii_case(text.trim_matches([' ', '\''])))
        }
        Value::Null | Value::Exact(_) | Value::Float(_) | Value::Date(_) | Value::DateTime(_) => false,
    };
    arguments.iter().flatten().any(is_a_word)
        || Node::Query(query).any(|node| matches!(node, Node::Expr(Expr::Literal(value)) if is_a_word(value)))
}

fn lone(expr: &Expr) -> Query {
    Select { items: vec![expr.clone()], ..Default::default() }.into()
}

/// What is selected to answer a question.
fn items(Question { expr, want, .. }: &Question, kind_of: &str) -> Vec<Expr> {
    match want {
        Want::Truth => {
            let branches = vec![(expr.clone(), Expr::int(1)), (expr.clone().negated(), Expr::int(0))];
            vec![Expr::Case { branches, otherwise: None }]
        }
        Want::Value => vec![
            Expr::Cast(Box::new(expr.clone()), Type::TEXT),
            Expr::Call { template: kind_of.into(), arguments: vec![expr.clone()] },
        ],
        Want::Output => vec![expr.clone()],
    }
}

/// Of a row of `items` for a value. `None` if the engine gives a NULL no type.
fn kind(row: &[Option<String>]) -> Option<Gives> {
    Some(match row.get(1)?.as_deref()? {
        "integer" => Gives::Integer,
        "boolean" => Gives::Boolean,
        "text" => Gives::Text,
        _ => Gives::Other,
    })
}

fn answer(loan: &mut Loan, row: &[Option<String>]) -> Result<Value, Undefined> {
    let ty = match (loan.question.want, kind(row)) {
        (Want::Truth, _) => Type::Bool,
        (Want::Output, _) => return Ok(row[0].as_deref().map_or(Value::Null, Value::text)),
        (Want::Value, None) if row[0].is_none() => return Ok(Value::Null),
        (Want::Value, Some(Gives::Integer)) => Type::BIGINT,
        (Want::Value, Some(Gives::Boolean)) => Type::Bool,
        (Want::Value, Some(Gives::Text)) => Type::TEXT,
        (Want::Value, Some(Gives::Other)) if row[1].as_deref() == Some("date") => Type::Date,
        (Want::Value, Some(Gives::Other) | None) => Type::Null,
    };
    if ty == Type::Null || loan.ty.replace(ty).is_some_and(|earlier| earlier != ty) {
        loan.failure = Some(UNTYPED);
    }
    let value = row[0].as_deref().map_or(Value::Null, |text| Value::decode(text, ty));
    let is_plain = match &value {
        // Bytes that are no text all arrive as one character.
        Value::Text(text) => ty.is_text() && text.len() <= LONGEST_TEXT && !text.contains(['\0', '\u{fffd}']),
        other => ty.holds(other) && other.to_f64().is_none_or(|number| number.abs() < (1u64 << 53) as f64),
    };
    if is_plain { Ok(value) } else { Err(UNTYPED) }
}
