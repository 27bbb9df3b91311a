//! Window functions.

use sqlparser::ast as sql;

use super::scope::Clause;
use super::{Outcome, Reader};
use crate::ast::*;

impl Reader<'_> {
    /// `name` is in upper case.
    pub(super) fn window(
        &mut self,
        name: &str,
        call: &sql::Function,
        list: &sql::FunctionArgumentList,
        over: &sql::WindowType,
    ) -> Outcome<Expr> {
        use WindowFunction::*;
        let mut arguments = Vec::new();
        for argument in &list.args {
            match argument {
                sql::FunctionArg::Unnamed(sql::FunctionArgExpr::Expr(expr)) => arguments.push(expr),
                sql::FunctionArg::Unnamed(sql::FunctionArgExpr::Wildcard) if name == "COUNT" => {}
                _ => return self.unsupported("this window function", call),
            }
        }
        let number = arguments.last().and_then(|last| last.to_string().parse().ok());
        let aggregate = crate::ast::Aggregate::ALL.into_iter().find(|known| known.name() == name);
        let function = match (name, arguments.len(), number, aggregate) {
            _ if list.duplicate_treatment.is_some() => return self.unsupported("this window function", call),
            ("ROW_NUMBER", 0, ..) => RowNumber,
            ("RANK", 0, ..) => Rank,
            ("DENSE_RANK", 0, ..) => DenseRank,
            ("NTILE", 1, Some(tiles), _) => Ntile(tiles),
            ("LAG", 1, ..) => Lag(1),
            ("LEAD", 1, ..) => Lead(1),
            ("LAG", 2, Some(offset), _) => Lag(offset),
            ("LEAD", 2, Some(offset), _) => Lead(offset),
            ("FIRST_VALUE", 1, ..) => FirstValue,
            ("LAST_VALUE", 1, ..) => LastValue,
            ("NTH_VALUE", 2, Some(nth), _) => NthValue(nth),
            (_, 0 | 1, _, Some(aggregate)) => Aggregate(aggregate),
            _ => return self.unsupported("this window function", call),
        };
        let spec = self.specification(over, 0)?;
        // An alias of the select list means nothing here in most engines.
        let clause = std::mem::replace(&mut self.scope().clause, Clause::Results);
        let argument =
            arguments.first().filter(|_| !matches!(function, Ntile(_))).map(|it| self.expr(it)).transpose()?;
        let filter = call.filter.as_ref().map(|filter| self.expr(filter)).transpose()?;
        let partition = self.exprs(&spec.partition_by)?;
        let order =
            spec.order_by.iter().map(|key| Ok((self.expr(&key.expr)?, self.sorting(key)?))).collect::<Outcome<_>>()?;
        let frame = spec.window_frame.as_ref().map(|frame| self.frame(frame)).transpose()?;
        self.scope().clause = clause;
        Ok(Expr::Window(Box::new(Window { function, argument, filter, partition, order, frame })))
    }

    /// With what it takes from the WINDOW clause. `depth` counts the names that led here.
    fn specification(&mut self, over: &sql::WindowType, depth: usize) -> Outcome<sql::WindowSpec> {
        let (name, own) = match over {
            sql::WindowType::NamedWindow(name) => (name, None),
            sql::WindowType::WindowSpec(own @ sql::WindowSpec { window_name: Some(name), .. }) => (name, Some(own)),
            sql::WindowType::WindowSpec(whole) => return Ok(whole.clone()),
        };
        let defined = self.scope().windows.iter().filter(|it| it.0.value.eq_ignore_ascii_case(&name.value));
        let base = match &defined.cloned().collect::<Vec<_>>()[..] {
            [sql::NamedWindowDefinition(_, sql::NamedWindowExpr::WindowSpec(base))] if depth < 8 => {
                self.specification(&sql::WindowType::WindowSpec(base.clone()), depth + 1)?
            }
            _ => return self.refuse(format!("the window {} is not supported", super::excerpt(name))),
        };
        Ok(match own {
            None => base,
            Some(own)
                if own.partition_by.is_empty()
                    && base.window_frame.is_none()
                    && (own.order_by.is_empty() || base.order_by.is_empty()) =>
            {
                sql::WindowSpec {
                    order_by: [&base.order_by[..], &own.order_by].concat(),
                    window_frame: own.window_frame.clone(),
                    ..base
                }
            }
            Some(_) => return self.refuse("a window that overrides another is not supported"),
        })
    }

    fn frame(&self, sql::WindowFrame { units, start_bound, end_bound }: &sql::WindowFrame) -> Outcome<Frame> {
        let bound = |bound: &sql::WindowFrameBound| {
            let (offset, sign) = match bound {
                sql::WindowFrameBound::CurrentRow => return Ok(Some(0)),
                sql::WindowFrameBound::Preceding(offset) => (offset, -1),
                sql::WindowFrameBound::Following(offset) => (offset, 1),
            };
            match offset.as_ref().map(|offset| offset.to_string().parse::<u16>()).transpose() {
                Ok(offset) => Ok(offset.map(|offset| sign * i32::from(offset))),
                Err(_) => self.refuse(format!("the frame bound {} is not supported", super::excerpt(bound))),
            }
        };
        let units = match units {
            sql::WindowFrameUnits::Rows => Units::Rows,
            sql::WindowFrameUnits::Range => Units::Range,
            sql::WindowFrameUnits::Groups => Units::Groups,
        };
        Ok(Frame { units, start: bound(start_bound)?, end: end_bound.as_ref().map_or(Ok(Some(0)), bound)? })
    }
}
