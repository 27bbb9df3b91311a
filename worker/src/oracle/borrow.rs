//! Expressions that the engine evaluates: calls, whatever touches a type that the oracle does not model, and
//! comparisons of text whose weights it lacks.
//!
//! An expression is borrowed whole, with its constants in it, and only over columns that have their declared types.
//! So the engine sees on the plain table just what it sees in the query, but for the plan.

use std::cell::OnceCell;
use std::cmp::Ordering;

use tqs_common::any_condition;
use tqs_common::ast::*;
use tqs_common::collate::{Collations, DEPENDS};
use tqs_common::compare::Rule;
use tqs_common::database::Table;
use tqs_common::function;
use tqs_common::types::{Collation, Family, Weights};
use tqs_common::typing::Origin;

use super::expr::{Condition, quantify, values};
use super::loans::{Question, Want};
use super::*;

const NEEDS_THE_ENGINE: Undefined = Undefined("a function or type that only the engine can evaluate");
pub(super) const NOT_OVER_COLUMNS: Undefined = Undefined("a function of a subquery, an aggregate or a computed column");
/// Engines may sort and group longer strings by their start, and compare them whole.
const LONGEST_RANKED: usize = 200;

/// Expressions whose columns have become the plain table's, and where those come from.
#[derive(Default)]
struct Tree<'a> {
    exprs: Vec<Expr>,
    types: Vec<Typed>,
    arguments: Vec<Run<'a, Value>>,
}

/// A loan that is opened when it is first needed.
struct Lookup<'a> {
    loans: &'a RefCell<Loans>,
    question: Question,
    loan: OnceCell<usize>,
    /// Which of two equal zeros reaches an expression is up to the plan, and a function may tell them apart.
    has_two_zeros: bool,
}

/// Equality and order among the values of one column of a result.
#[derive(Clone, Copy)]
pub(super) struct Ranking<'a> {
    pub typed: Typed,
    rule: Outcome<Rule>,
    loans: Option<&'a RefCell<Loans>>,
}

impl<'a> Compiler<'a> {
    /// Whether it, outside its subqueries, holds anything that the oracle cannot evaluate.
    fn needs_engine(&self, expr: &Expr) -> bool {
        let mut needs = match expr {
            Expr::Column(column) => self.typed(*column).is_ok_and(|typed| typed.ty.family() == Family::Opaque),
            other => matches!(other, Expr::Call { .. } | Expr::Literal(Value::Sql(_))),
        };
        Node::Expr(expr).for_children(&mut |it| needs = needs || matches!(it, Node::Expr(it) if self.needs_engine(it)));
        needs
    }

    fn tree(&self, exprs: &[Expr]) -> Option<Tree<'a>> {
        let is_relational =
            |node| matches!(node, Node::Query(_) | Node::Expr(Expr::Aggregate { .. } | Expr::Window(_)));
        let (mut tree, mut columns) = (Tree::default(), Vec::new());
        for expr in exprs {
            if Node::Expr(expr).any(is_relational) {
                return None;
            }
            for column in Node::Expr(expr).columns() {
                if !columns.contains(&column) {
                    let (typed, read) = self.column(column).ok().filter(|(typed, _)| typed.is_as_declared())?;
                    columns.push(column);
                    tree.types.push(typed);
                    tree.arguments.push(read);
                }
            }
            let mut expr = expr.clone();
            let slot = |column| columns.iter().position(|known| *known == column).map(|at| Expr::column(0, at));
            NodeMut::Expr(&mut expr).replace_columns(&mut { slot });
            tree.exprs.push(expr);
        }
        Some(tree)
    }

    fn lookup(&self, expr: Expr, types: &[Typed], want: Want) -> Outcome<Lookup<'a>> {
        let has_negative_zero = |ty: Type| {
            let has = |table: &Table, at: usize| {
                table.columns[at].ty == ty && table.rows.iter().any(|row| row[at].is_negative_zero())
            };
            self.database.tables.iter().any(|table| (0..table.columns.len()).any(|at| has(table, at)))
        };
        let has_two_zeros = types.iter().any(|it| it.ty.family() == Family::Approximate && has_negative_zero(it.ty));
        let question = Question { expr, types: types.iter().map(|typed| typed.ty).collect(), want };
        Ok(Lookup { loans: self.loans.ok_or(NEEDS_THE_ENGINE)?, question, loan: OnceCell::new(), has_two_zeros })
    }

    /// `None` if the oracle is to evaluate it, or its parts.
    pub(super) fn borrowed_value(&self, expr: &Expr) -> Option<Outcome<(Typed, Run<'a, Value>)>> {
        let is_computed = !matches!(expr, Expr::Column(_) | Expr::Literal(_) | any_condition!());
        let Tree { mut exprs, types, arguments } =
            (is_computed && self.needs_engine(expr)).then(|| self.tree(std::slice::from_ref(expr)))??;
        Some(self.lookup(exprs.remove(0), &types, Want::Value).and_then(|lookup| {
            // Its type may matter even if it is never evaluated.
            lookup.get(vec![Value::Null; types.len()])?;
            let position = lookup.loan();
            let ty = lookup.loans.borrow().all[position].ty.unwrap_or(Type::Null);
            let collations = if ty.is_text() { self.collations_of(expr, &types) } else { Collations::NONE };
            let run: Run<Value> = Box::new(move |state| lookup.get(values(&arguments, state)?));
            Ok((Typed { ty, origin: Origin::Computed, collations }, run))
        }))
    }

    /// Those that a function's text may have: an argument's, a literal's or the database's.
    fn collations_of(&self, expr: &Expr, arguments: &[Typed]) -> Collations {
        let collates =
            |node| matches!(node, Node::Expr(Expr::Call { template, .. }) if function::name(template) == "COLLATE");
        let is_foreign = |typed: &Typed| matches!(typed.ty, Type::Opaque(declared) if declared.names_a_collation());
        let unknown = Node::Expr(expr).any(collates) || arguments.iter().any(is_foreign);
        let default = if unknown { Collation::no_pad(Weights::Unknown) } else { self.dialect.default_collation };
        let others = Collations::of(self.dialect.semantics().literal_collations).union(Collations::of(&[default]));
        arguments.iter().fold(others, |all, typed| all.union(typed.collations))
    }

    /// A condition that is not made of others: borrowed if it must be, and otherwise the oracle's own.
    pub(super) fn atom(&mut self, expr: &'a Expr) -> Outcome<Condition<'a>> {
        let needs_engine = self.needs_engine(expr);
        let is_text =
            |node| matches!(node, Node::Expr(Expr::Column(it)) if self.typed(*it).is_ok_and(|it| it.ty.is_text()));
        let may_be_borrowed = needs_engine || self.loans.is_some() && Node::Expr(expr).any(is_text);
        let Some(mut tree) = may_be_borrowed.then(|| self.tree(std::slice::from_ref(expr))).flatten() else {
            return self.own_condition(expr);
        };
        let lookup = self.lookup(tree.exprs.remove(0), &tree.types, Want::Truth)?;
        let borrowed: Condition = Box::new(move |state| lookup.truth(values(&tree.arguments, state)?));
        Ok(if needs_engine { borrowed } else { unless_it_depends(self.own_condition(expr)?, borrowed) })
    }

    /// `row` against each of a subquery's `rows`. `own` is the oracle's way, which it is given unless that is of no use.
    pub(super) fn quantified_with_loans(
        &mut self,
        (row, comparison, all): (&[Expr], Comparison, bool),
        (types, rows): (&[Typed], Rc<Run<'a, Rows>>),
        own: impl FnOnce(&mut Self) -> Outcome<Condition<'a>>,
    ) -> Outcome<Condition<'a>> {
        let has = |family| types.iter().any(|typed| typed.ty.family() == family);
        let needs_engine = has(Family::Opaque) || row.iter().any(|expr| self.needs_engine(expr));
        let may_be_borrowed = (needs_engine || self.loans.is_some() && has(Family::Text))
            && row.len() == types.len()
            && types.iter().all(|typed| typed.is_as_declared());
        let Some(tree) = may_be_borrowed.then(|| self.tree(row)).flatten() else { return own(self) };
        let pair = |(left, slot)| Expr::compare(comparison, left, Expr::column(0, slot));
        let pairs = Expr::all(tree.exprs.into_iter().zip(tree.types.len()..).map(pair)).ok_or(NOT_OVER_COLUMNS)?;
        let lookup = self.lookup(pairs, &[&tree.types, types].concat(), Want::Truth)?;
        let borrowed: Condition = Box::new(move |state| {
            let (arguments, rows) = (values(&tree.arguments, state)?, rows(state)?);
            state.spend(rows.len())?;
            quantify(all, rows.iter().map(|other| lookup.truth([&arguments[..], other].concat())))
        });
        Ok(if needs_engine { borrowed } else { unless_it_depends(own(self)?, borrowed) })
    }

    /// Turns the values of unmodelled types into the text that the engine sends for them.
    pub(super) fn print(&self, types: &mut [Typed], rows: &mut [Row]) -> Outcome<()> {
        for (column, typed) in types.iter_mut().enumerate().filter(|(_, typed)| typed.ty.family() == Family::Opaque) {
            if !typed.is_as_declared() || self.dialect.borrowed().type_of(typed.ty).is_some_and(|it| it.no_output) {
                return Err(Undefined("the text that is sent for a value of this type"));
            }
            let lookup = self.lookup(Expr::column(0, 0), &[*typed], Want::Output)?;
            for cell in rows.iter_mut().map(|row| &mut row[column]).filter(|cell| !cell.is_null()) {
                *cell = lookup.get(vec![cell.clone()])?;
            }
            typed.ty = Type::TEXT;
        }
        Ok(())
    }

    pub(super) fn rankings(&self, types: &[Typed]) -> Vec<Ranking<'a>> {
        types.iter().map(|typed| self.ranking(*typed)).collect()
    }

    pub(super) fn ranking(&self, typed: Typed) -> Ranking<'a> {
        Ranking { typed, rule: Rule::new(self.dialect, typed, typed), loans: self.loans }
    }
}

fn unless_it_depends<'a>(own: Condition<'a>, borrowed: Condition<'a>) -> Condition<'a> {
    Box::new(move |state| own(state).or_else(|why| if why == DEPENDS { borrowed(state) } else { Err(why) }))
}

impl Lookup<'_> {
    fn loan(&self) -> usize {
        *self.loan.get_or_init(|| self.loans.borrow_mut().open(&self.question))
    }

    fn get(&self, arguments: Row) -> Outcome<Value> {
        if self.has_two_zeros && arguments.contains(&Value::Float(0.0)) {
            return Err(Undefined("a function of a zero that may be negative"));
        }
        let position = self.loan();
        Ok(self.loans.borrow_mut().get(position, arguments)?.unwrap_or_default())
    }

    fn truth(&self, arguments: Row) -> Outcome<Option<bool>> {
        Ok(self.get(arguments)?.to_f64().map(|truth| truth != 0.0))
    }
}

impl Ranking<'_> {
    /// Of two values that are not NULL.
    pub fn equal(&self, a: &Value, b: &Value) -> Outcome<bool> {
        let own = self.rule.and_then(|rule| rule.equal(a, b));
        own.or_else(|why| if a == b { Ok(true) } else { self.ask(Comparison::Eq, a, b, why) })
    }

    /// An unmodelled type has none: ORDER BY need not follow its `<`.
    pub fn order(&self, a: &Value, b: &Value) -> Outcome<Ordering> {
        self.rule?.order(a, b).or_else(|why| {
            Ok(match (self.ask(Comparison::Eq, a, b, why)?, self.ask(Comparison::Lt, a, b, why)?) {
                (true, _) => Ordering::Equal,
                (false, true) => Ordering::Less,
                (false, false) => Ordering::Greater,
            })
        })
    }

    /// Until the engine has answered, the values' bytes do, which most often leads to the same questions.
    fn ask(&self, comparison: Comparison, a: &Value, b: &Value, why: Undefined) -> Outcome<bool> {
        let is_short = |value: &&Value| !matches!(value, Value::Text(text) if text.len() > LONGEST_RANKED);
        let loans = self.loans.filter(|_| self.typed.is_as_declared() && [a, b].iter().all(is_short)).ok_or(why)?;
        let expr = Expr::compare(comparison, Expr::column(0, 0), Expr::column(0, 1));
        let mut loans = loans.borrow_mut();
        let loan = loans.open(&Question { expr, types: vec![self.typed.ty; 2], want: Want::Truth });
        match loans.get(loan, vec![a.clone(), b.clone()])? {
            None => Ok(comparison.accepts(a.cmp(b))),
            Some(answer) => answer.to_f64().map(|truth| truth != 0.0).ok_or(why),
        }
    }
}
