//! Window functions, ordered so that ties cannot change the result.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use tqs_common::ast::*;
use tqs_common::typing;

use super::Writer;
use super::block::Block;
use super::output::{Role, without_repeats};
use super::term::Term;
use crate::kqe::labels::{Framing, Summary};

impl Writer<'_> {
    pub(super) fn add_windows(&mut self, block: &mut Block, outputs: &mut Vec<Term>, role: Role) {
        let (shown, arguments) = (outputs.clone(), std::mem::take(&mut block.windowed));
        for argument in arguments.iter().filter(|_| role != Role::Scalar) {
            let is_replacing = !role.has_free_width();
            // After grouping, only what is selected has one value.
            let argument = if block.is_grouped() || is_replacing { shown.last() } else { Some(argument) };
            let window = argument.and_then(|argument| self.window(block, argument, &shown, arguments.len() == 1));
            match (window, outputs.last_mut().filter(|_| is_replacing)) {
                (Some(window), Some(last)) => *last = window,
                (window, _) => outputs.extend(window),
            }
        }
    }

    /// Only a window that `is_alone` can sort by all that tells two rows apart.
    fn window(&mut self, block: &Block, argument: &Term, shown: &[Term], is_alone: bool) -> Option<Term> {
        let mut keys = [shown, std::slice::from_ref(argument)].concat();
        let can_be_total =
            is_alone && keys.iter().all(|key| key.profile.is_sortable() && (key.is_column() || !key.is_no_key()));
        keys.retain(|key| key.profile.is_sortable() && !key.is_no_key());
        let mut keys = without_repeats(keys);
        keys.shuffle(self.random);
        let mut window = self.window_function(block, argument, can_be_total)?;
        window.frame = window.function.takes_a_frame().then(|| self.frame(can_be_total)).flatten();
        if keys.len() > usize::from(!window.function.takes_a_frame()) && self.chance(0.7) {
            window.partition.push(keys.remove(0).expr);
        }
        if !window.tells_peers_apart() {
            keys.truncate(
                self.random.random_range(usize::from(window.frame.is_some() || !window.function.takes_a_frame())..3),
            );
        }
        if let Some(frame) = &mut window.frame {
            if keys.is_empty() {
                frame.units = Units::Rows;
                (frame.start, frame.end) = (None, None);
            } else if frame.units == Units::Range
                && !matches!(&keys[..], [key] if key.typed.ty.is_int() && key.profile.small)
            {
                (frame.start, frame.end) = (frame.start.map(|_| 0), frame.end.map(|_| 0));
            }
        }
        // Some engines refuse a rank or an offset with no order, which says little anyway.
        (!keys.is_empty() || window.function.takes_a_frame()).then_some(())?;
        window.order = keys.into_iter().map(|key| (key.expr, self.sorting())).collect();
        let operands = Vec::from_iter(window.argument.as_ref().map(|_| argument.typed));
        let counts = operands.is_empty() || window.function == WindowFunction::Aggregate(Aggregate::Count);
        let expr = Expr::Window(Box::new(window));
        let typed = typing::of_node(self.dialect, &expr, &operands).ok()?;
        Some(if counts {
            Term::of_small_numbers(expr, typed)
        } else {
            Term { expr, typed, special: true, ..argument.clone() }
        })
    }

    fn window_function(&mut self, block: &Block, argument: &Term, can_be_total: bool) -> Option<Window> {
        use WindowFunction::*;
        let (number, summary) = (self.random.random_range(1..3), self.pick());
        let function = match self.random.random_range(0..if can_be_total { 8 } else { 4 }) {
            0 => *[Rank, DenseRank].choose(self.random)?,
            1..=3 => Aggregate(self.aggregate_function(argument, summary, false)),
            4..=5 => *[RowNumber, RowNumber, RowNumber, Ntile(number + 1)].choose(self.random)?,
            _ => *[Lag(number), Lead(number), FirstValue, LastValue, NthValue(number + 1)].choose(self.random)?,
        };
        let is_ranking = matches!(function, RowNumber | Rank | DenseRank | Ntile(_));
        let mut window = Window::new(function, (!is_ranking).then(|| argument.expr.clone()));
        if summary == Summary::Filtered && matches!(function, Aggregate(_)) && !can_be_total && !block.is_grouped() {
            window.filter = self.any_predicate(block.root).map(|condition| condition.expr);
        }
        Some(window)
    }

    fn frame(&mut self, can_be_total: bool) -> Option<Frame> {
        let units = match self.pick() {
            Framing::Default => return None,
            Framing::Rows if can_be_total => Units::Rows,
            Framing::Rows | Framing::Range => Units::Range,
            Framing::Groups => Units::Groups,
        };
        let mut bound = || self.chance(0.7).then(|| self.random.random_range(-2..=2));
        Some(match (bound(), bound()) {
            (Some(start), Some(end)) => Frame { units, start: Some(start.min(end)), end: Some(start.max(end)) },
            (start, end) => Frame { units, start, end },
        })
    }
}
