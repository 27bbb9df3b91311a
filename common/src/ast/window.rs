//! Window functions.

use serde::{Deserialize, Serialize};

use super::{Aggregate, Expr};
use crate::dialect::NullOrder;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub function: WindowFunction,
    pub argument: Option<Expr>,
    /// An aggregate's FILTER.
    pub filter: Option<Expr>,
    pub partition: Vec<Expr>,
    pub order: Vec<(Expr, Sorting)>,
    /// With none, from the partition's start to the row's last peer.
    pub frame: Option<Frame>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum WindowFunction {
    RowNumber,
    Rank,
    DenseRank,
    Ntile(u32),
    Lag(u32),
    Lead(u32),
    FirstValue,
    LastValue,
    NthValue(u32),
    Aggregate(Aggregate),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sorting {
    pub descending: bool,
    /// With none, NULL goes where the engine puts it.
    pub nulls_first: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Frame {
    pub units: Units,
    pub start: Bound,
    pub end: Bound,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Units {
    Rows,
    Range,
    Groups,
}

/// How far after the current row, or if negative, before it. `None` is the partition's edge.
pub type Bound = Option<i32>;

impl WindowFunction {
    pub fn name(self) -> &'static str {
        match self {
            WindowFunction::RowNumber => "ROW_NUMBER",
            WindowFunction::Rank => "RANK",
            WindowFunction::DenseRank => "DENSE_RANK",
            WindowFunction::Ntile(_) => "NTILE",
            WindowFunction::Lag(_) => "LAG",
            WindowFunction::Lead(_) => "LEAD",
            WindowFunction::FirstValue => "FIRST_VALUE",
            WindowFunction::LastValue => "LAST_VALUE",
            WindowFunction::NthValue(_) => "NTH_VALUE",
            WindowFunction::Aggregate(aggregate) => aggregate.name(),
        }
    }

    /// The constant that is its last argument.
    pub fn number(self) -> Option<u32> {
        use WindowFunction::*;
        match self {
            Ntile(number) | Lag(number) | Lead(number) | NthValue(number) => Some(number),
            RowNumber | Rank | DenseRank | FirstValue | LastValue | Aggregate(_) => None,
        }
    }

    pub fn takes_a_frame(self) -> bool {
        use WindowFunction::*;
        matches!(self, FirstValue | LastValue | NthValue(_) | Aggregate(_))
    }
}

impl Window {
    pub fn new(function: WindowFunction, argument: Option<Expr>) -> Window {
        Window { function, argument, filter: None, partition: Vec::new(), order: Vec::new(), frame: None }
    }

    /// Whether its values can depend on the order among rows that tie.
    pub fn tells_peers_apart(&self) -> bool {
        match self.function {
            WindowFunction::Rank | WindowFunction::DenseRank => false,
            WindowFunction::Aggregate(_) => {
                self.frame.is_some_and(|frame| frame.units == Units::Rows && frame.start.or(frame.end).is_some())
            }
            _ => true,
        }
    }
}

impl NullOrder {
    /// Whether NULL comes first in an ORDER BY that does not say.
    pub fn puts_first(self, descending: bool) -> bool {
        match self {
            NullOrder::Smallest => !descending,
            NullOrder::Largest => descending,
            NullOrder::AlwaysLast => false,
        }
    }
}
