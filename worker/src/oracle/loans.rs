//! The values that the oracle has borrowed from the engine, and those that it still lacks.
//!
//! A value that is lacking is noted and read as NULL. The outcome of such an evaluation is thrown away, and it is
//! tried again once the engine has answered.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Serialize;
use tqs_common::ast::Expr;
use tqs_common::seed;
use tqs_common::types::Type;
use tqs_common::typing::Undefined;
use tqs_common::value::{Row, Value};

use super::{Outcome, TOO_LARGE};

/// The combinations of arguments that one evaluation may lack of one expression.
const MOST_WANTED: usize = 5_000;
const MOST_LOANS: usize = 5_000;

/// An expression over the columns of one table, which has the alias 0 and these types.
#[derive(Clone, Debug, Serialize)]
pub struct Question {
    pub expr: Expr,
    pub types: Vec<Type>,
    pub want: Want,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Want {
    /// 1, 0 or NULL.
    Truth,
    /// A value of one of the oracle's own types.
    Value,
    /// The text that the engine sends for it.
    Output,
}

pub struct Loan {
    pub question: Question,
    pub answers: FxHashMap<Row, Outcome<Value>>,
    /// Of `Want::Value`, once the engine has said.
    pub ty: Option<Type>,
    /// It is of no use for any arguments.
    pub failure: Option<Undefined>,
    pub wanted: BTreeSet<Row>,
    /// The arguments that were asked for, if those are being recorded.
    pub read: Option<BTreeSet<Row>>,
}

#[derive(Default)]
pub struct Loans {
    pub all: Vec<Loan>,
    /// Positions in `all`: by a digest of the question, and those that the latest evaluation used.
    by_digest: FxHashMap<u64, usize>,
    pub used: Vec<usize>,
    is_recording: bool,
}

impl Loans {
    /// Starts an evaluation.
    pub fn begin(&mut self, is_recording: bool) {
        self.used.drain(..).for_each(|position| self.all[position].wanted.clear());
        self.is_recording = is_recording;
    }

    /// Call it between two truths.
    pub fn trim(&mut self) {
        if self.all.len() > MOST_LOANS {
            *self = Loans::default();
        }
    }

    pub(super) fn open(&mut self, question: &Question) -> usize {
        let position = *self.by_digest.entry(seed::digest(question)).or_insert(self.all.len());
        if position == self.all.len() {
            let (answers, ty, failure, wanted, read) = Default::default();
            self.all.push(Loan { question: question.clone(), answers, ty, failure, wanted, read });
        }
        if !self.used.contains(&position) {
            self.all[position].read = self.is_recording.then(BTreeSet::new);
            self.used.push(position);
        }
        position
    }

    /// `None` if the engine has yet to be asked.
    pub(super) fn get(&mut self, position: usize, arguments: Row) -> Outcome<Option<Value>> {
        let loan = &mut self.all[position];
        loan.failure.map_or(Ok(()), Err)?;
        if let Some(read) = &mut loan.read {
            read.insert(arguments.clone());
        }
        if let Some(answer) = loan.answers.get(&arguments) {
            return answer.clone().map(Some);
        }
        loan.wanted.insert(arguments);
        if loan.wanted.len() > MOST_WANTED {
            loan.wanted.clear();
            return Err(*loan.failure.insert(TOO_LARGE));
        }
        Ok(None)
    }
}
