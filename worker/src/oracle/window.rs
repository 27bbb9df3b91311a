//! Select lists, and the window functions in them.

use std::ops::Range;

use tqs_common::ast::*;
use tqs_common::typing::{self, Typed, Undefined};

use super::borrow::Ranking;
use super::expr::values;
use super::group::{fold, groups};
use super::order::{Key, peers};
use super::*;

const TIES: Undefined = Undefined("a window without a total order, like LIMIT");

pub(super) struct Projector<'a> {
    items: Vec<Run<'a, Value>>,
    windows: Vec<Computation<'a>>,
    /// All that the list shows of a row. Rows that agree in these can change places.
    shown: Vec<Run<'a, Value>>,
}

pub(super) struct Computation<'a> {
    window: &'a Window,
    slot: usize,
    dialect: &'a Dialect,
    /// The argument, whether the row passes FILTER, and then the keys.
    inputs: Vec<Run<'a, Value>>,
    argument: Ranking<'a>,
    partition: Vec<Ranking<'a>>,
    order: Vec<Key<'a>>,
}

/// Where the keys start among a computation's inputs.
const KEYS: usize = 2;

impl<'a> Compiler<'a> {
    pub(super) fn projector(&mut self, items: &'a [Expr]) -> Outcome<(Vec<Typed>, Projector<'a>)> {
        let bare = |item: &'a Expr| match item {
            Expr::SortKey { key, .. } | Expr::DistinctOn(key) if is_constant(key) => Err(Undefined("a constant key")),
            Expr::SortKey { key, .. } | Expr::DistinctOn(key) => Ok(&**key),
            column => Ok(column),
        };
        let items = items.iter().map(bare).collect::<Outcome<Vec<_>>>()?;
        self.windows = Some(Vec::new());
        let compiled = self.exprs(items.iter().copied());
        let (windows, mut shown) = (self.windows.take().unwrap_or_default(), Vec::new());
        let (types, runs) = compiled?;
        if windows.iter().any(|it| it.window.tells_peers_apart()) {
            items.into_iter().for_each(|item| outside_windows(item, &mut shown));
        }
        // A subquery that is compared with a window function has columns of its own to show.
        if shown.iter().any(|expr| expr.has_window()) {
            return Err(TIES);
        }
        Ok((types, Projector { items: runs, windows, shown: self.exprs(shown)?.1 }))
    }

    pub(super) fn window(&mut self, expr: &'a Expr, window: &'a Window) -> Outcome<(Typed, Run<'a, Value>)> {
        let mut windows = self.windows.take().ok_or(Undefined("a window function where none is allowed"))?;
        let (dialect, slot) = (self.dialect, self.new_slot());
        let (typed, argument) = self.expr(window.argument.as_ref().unwrap_or(&Expr::Bool(true)))?;
        let filter = self.condition(window.filter.as_ref().unwrap_or(&Expr::Bool(true)))?;
        let keys = || window.partition.iter().chain(window.order.iter().map(|(key, _)| key));
        let (key_types, key_runs) = self.exprs(keys())?;
        let (partition, order) = key_types.split_at(window.partition.len());
        check_form(window, order)?;
        if keys().any(|key| is_constant(key) && *key != Expr::NULL) {
            return Err(Undefined("a constant key"));
        }
        let passes: Run<Value> = Box::new(move |state| Ok(Value::int((filter(state)? == Some(true)).into())));
        let order = (KEYS + partition.len()..).zip(order).zip(&window.order);
        windows.push(Computation {
            window,
            slot,
            dialect,
            inputs: [argument, passes].into_iter().chain(key_runs).collect(),
            argument: self.ranking(typed),
            partition: self.rankings(partition),
            order: order.map(|((item, typed), (_, sorting))| self.key(item, *typed, *sorting)).collect(),
        });
        self.windows = Some(windows);
        let typed = typing::of_node(dialect, expr, window.argument.as_ref().map(|_| typed).as_slice())?;
        Ok((typed, Box::new(move |state| Ok(state.slots[slot].clone()))))
    }
}

/// Some engines would take it for a position in the select list.
fn is_constant(key: &Expr) -> bool {
    !Node::Expr(key).any(|node| {
        matches!(node, Node::Query(_) | Node::Expr(Expr::Column(_) | Expr::Aggregate { .. } | Expr::Window(_)))
    })
}

fn check_form(window: &Window, order: &[Typed]) -> Outcome<()> {
    use WindowFunction::*;
    let has_argument = match window.function {
        Aggregate(tqs_common::ast::Aggregate::Count) => window.argument.is_some(),
        function => !matches!(function, RowNumber | Rank | DenseRank | Ntile(_)),
    };
    let fits = |Frame { units, start, end }: Frame| {
        let measures = units == Units::Range && [start, end].iter().flatten().any(|offset| *offset != 0);
        let is_backwards = start.zip(end).is_some_and(|(start, end)| start > end);
        window.function.takes_a_frame() && !is_backwards && (!measures || matches!(order, [key] if key.ty.is_int()))
    };
    let is_sound = has_argument == window.argument.is_some()
        && window.frame.is_none_or(fits)
        && !matches!(window.function, Ntile(0) | NthValue(0))
        && (window.filter.is_none() || matches!(window.function, Aggregate(_)));
    if is_sound { Ok(()) } else { Err(Undefined("this form of a window function")) }
}

fn outside_windows<'a>(expr: &'a Expr, parts: &mut Vec<&'a Expr>) {
    if !expr.has_window() || expr.subquery().is_some() {
        return parts.push(expr);
    }
    Node::Expr(expr).for_children(&mut |child| {
        if let Node::Expr(child) = child {
            outside_windows(child, parts);
        }
    });
}

impl Projector<'_> {
    /// `enter` makes one of the `count` rows the current one.
    pub fn rows(&self, count: usize, enter: &dyn Fn(usize, &mut State), state: &mut State) -> Outcome<Vec<Row>> {
        let mut of_each_row = |exprs: &[Run<Value>], windows: &[(usize, Vec<Value>)]| {
            let row = |at: usize| {
                enter(at, state);
                windows.iter().for_each(|(slot, results)| state.slots[*slot] = results[at].clone());
                values(exprs, state)
            };
            (0..count).map(row).collect::<Outcome<Vec<Row>>>()
        };
        let (mut results, mut with_ties, mut steps) = (Vec::new(), 0, 0);
        for computation in &self.windows {
            let (inputs, shown) = (of_each_row(&computation.inputs, &[])?, of_each_row(&self.shown, &[])?);
            let mut values = vec![Value::Null; count];
            let partitions = computation.partitions(&inputs)?;
            let mut ties =
                partitions.iter().flatten().filter(|run| run.len() > 1 && computation.window.tells_peers_apart());
            with_ties += usize::from(ties.clone().next().is_some());
            // Two windows may each put the same rows in an order of their own.
            if with_ties > 1 || ties.any(|run| run.iter().any(|&member| shown[member] != shown[run[0]])) {
                return Err(TIES);
            }
            for runs in partitions {
                steps += runs.concat().len().pow(if computation.window.function.takes_a_frame() { 2 } else { 1 });
                if steps > CAMPAIGN_STEPS as usize {
                    return Err(TOO_LARGE);
                }
                computation.compute(&inputs, &runs, &mut values)?;
            }
            results.push((computation.slot, values));
        }
        let rows = of_each_row(&self.items, &results)?;
        state.spend(steps).map(|()| rows)
    }
}

impl Computation<'_> {
    /// Each partition's rows, in runs of peers.
    fn partitions(&self, inputs: &[Row]) -> Outcome<Vec<Vec<Vec<usize>>>> {
        let keys: Vec<Row> = inputs.iter().map(|row| row[KEYS..KEYS + self.partition.len()].into()).collect();
        groups(&keys, &self.partition)?.iter().map(|members| peers(&self.order, inputs, members)).collect()
    }

    fn compute(&self, inputs: &[Row], runs: &[Vec<usize>], results: &mut [Value]) -> Outcome<()> {
        let sorted: Vec<&Row> = runs.iter().flatten().map(|&member| &inputs[member]).collect();
        let mut starts = vec![0];
        runs.iter().for_each(|run| starts.push(starts[starts.len() - 1] + run.len()));
        let places = runs.iter().enumerate().flat_map(|(rank, run)| run.iter().map(move |&member| (rank, member)));
        for (at, (rank, member)) in places.enumerate() {
            let number = |count: usize| Value::int(count as i64 + 1);
            let argument = |row: Option<&&Row>| row.map_or(Value::Null, |row| row[0].clone());
            let frame = || self.frame(&sorted, &starts, rank, at).map(|frame| sorted.get(frame).unwrap_or_default());
            results[member] = match self.window.function {
                WindowFunction::RowNumber => number(at),
                WindowFunction::Rank => number(starts[rank]),
                WindowFunction::DenseRank => number(rank),
                WindowFunction::Ntile(tiles) => number(tile(at, sorted.len(), tiles as usize)),
                WindowFunction::Lag(offset) => argument(at.checked_sub(offset as usize).map(|at| &sorted[at])),
                WindowFunction::Lead(offset) => argument(sorted.get(at + offset as usize)),
                WindowFunction::FirstValue => argument(frame()?.first()),
                WindowFunction::LastValue => argument(frame()?.last()),
                WindowFunction::NthValue(nth) => argument(frame()?.get(nth as usize - 1)),
                WindowFunction::Aggregate(function) => {
                    let counted = frame()?.iter().filter(|row| !row[0].is_null() && row[1] == Value::int(1));
                    fold(self.dialect, function, &self.argument, counted.map(|row| row[0].clone()).collect())?
                }
            };
        }
        Ok(())
    }

    /// `starts` are where the runs of peers start, and last the partition's length. The row `at` is in the run `rank`.
    fn frame(&self, sorted: &[&Row], starts: &[usize], rank: usize, at: usize) -> Outcome<Range<usize>> {
        let Frame { units, start, end } =
            self.window.frame.unwrap_or(Frame { units: Units::Range, start: None, end: Some(0) });
        let moved = |from: usize, by: i32, last: usize| from.saturating_add_signed(by as isize).min(last);
        // An end is the start of what follows it, hence `past`.
        let edge = |offset: i32, past: bool| match units {
            Units::Rows => Ok(moved(at + usize::from(past), offset, sorted.len())),
            Units::Groups => Ok(starts[moved(rank + usize::from(past), offset, starts.len() - 1)]),
            Units::Range => match sorted[at].last().and_then(Value::to_f64).filter(|_| offset != 0) {
                None => Ok(starts[rank + usize::from(past)]),
                Some(own) => self.reach(sorted, at, own, offset, past),
            },
        };
        Ok(start.map_or(Ok(0), |offset| edge(offset, false))?
            ..end.map_or(Ok(sorted.len()), |offset| edge(offset, true))?)
    }

    /// How many rows come before the value that is `offset` beyond `own`, or with `past`, not after it.
    fn reach(&self, sorted: &[&Row], at: usize, own: f64, offset: i32, past: bool) -> Outcome<usize> {
        if own.abs() > 1e9 {
            return Err(Undefined("overflow in a window's RANGE"));
        }
        let sign = if self.order[0].descending { -1.0 } else { 1.0 };
        let is_before = |(position, row): &(usize, &&Row)| match row.last().and_then(Value::to_f64) {
            Some(key) => sign * (key - own) < f64::from(offset) + if past { 0.5 } else { 0.0 },
            None => *position < at,
        };
        Ok(sorted.iter().enumerate().take_while(is_before).count())
    }
}

/// The first tiles have one row more than the others.
fn tile(at: usize, rows: usize, tiles: usize) -> usize {
    let (size, larger) = (rows / tiles, rows % tiles);
    if at < larger * (size + 1) { at / (size + 1) } else { larger + (at - larger * (size + 1)) / size }
}
