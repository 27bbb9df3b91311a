//! An SQL type for each column of each table. A key and its foreign key may get different ones.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rustc_hash::FxHashSet;

use super::split::Split;
use crate::collate::{has_known_weights, loose_key};
use crate::compare::Rule;
use crate::dialect::{Dialect, Feature, TextWithNumber};
use crate::seed::Random;
use crate::types::{Collation, Family, TextKind, Type, Weights};
use crate::typing::Typed;
use crate::value::Value;
use crate::wide::Domain;

/// Longer text makes an index key that some engine refuses.
pub(super) const LONGEST_INDEXED_TEXT: usize = 200;

struct Chooser<'a> {
    dialect: &'a Dialect,
    collations: Vec<Option<Collation>>,
    /// How often a column leaves its domain's usual family.
    variety: f64,
}

pub(super) fn choose(dialect: &Dialect, split: &mut Split, extended: bool, random: &mut Random) {
    let variety = if extended { *[0.0, 0.25, 0.4, 0.6].choose(random).unwrap_or(&0.0) } else { 0.0 };
    let chooser = Chooser { dialect, collations: palette(dialect, random), variety };
    for table in 0..split.tables.len() {
        for column in split.tables[table].columns.clone() {
            let distinct: FxHashSet<&Value> = split.wide.rows.iter().map(|row| &row[column]).collect();
            let values: Vec<&Value> = distinct.into_iter().collect();
            let mut ty = chooser.choose(split.domain(column), &values, random);
            let part = &split.tables[table];
            if let Some(child) = part.child.filter(|_| part.key.contains(&column)) {
                let foreign = split.tables[child].type_of(column);
                let comparable =
                    Rule::new(dialect, Typed::column(dialect, ty), Typed::column(dialect, foreign)).is_ok();
                if !comparable || random.random_bool(0.5) {
                    ty = foreign;
                }
                let follows = equal_only_if_same(dialect, split.domain(column), &values, ty, foreign);
                split.tables[table].follows_lineage &= follows;
            }
            split.tables[table].types.push(ty);
        }
    }
}

/// The collations of a world: one, or two that an engine agrees to compare.
fn palette(dialect: &Dialect, random: &mut Random) -> Vec<Option<Collation>> {
    let named = if dialect.has(Feature::Collate) { dialect.spelling().collations } else { &[] };
    let mut choices: Vec<Option<Collation>> = named.iter().map(|(collation, _)| Some(*collation)).collect();
    let binary = choices.iter().copied().flatten().find(|collation| collation.weights == Weights::CodePoints);
    if binary.is_none() {
        choices.push(None);
    }
    choices.shuffle(random);
    let ignores_case = choices[0].is_some_and(Collation::ignores_case);
    if ignores_case { vec![choices[0], binary] } else { vec![choices[0]] }
}

/// Whether the two types leave equal values equal, and different values different.
fn equal_only_if_same(dialect: &Dialect, domain: Domain, values: &[&Value], a: Type, b: Type) -> bool {
    let is_small = |value: &&Value| value.to_f64().is_none_or(|number| number.abs() < 1e6);
    match domain {
        Domain::Text => {
            let texts = || values.iter().filter_map(|value| value.encode(a));
            texts().map(|text| loose_key(&text)).collect::<FxHashSet<_>>().len() == texts().count()
                && texts().all(|text| has_known_weights(&text))
                && (dialect.default_collation.weights != Weights::Unknown)
        }
        Domain::Bool | Domain::Integer if values.iter().all(is_small) => true,
        Domain::Date | Domain::DateTime => a == b || !dialect.semantics().dates_are_text,
        _ => a == b || a.family() == Family::Exact && b.family() == Family::Exact,
    }
}

impl Chooser<'_> {
    fn choose(&self, domain: Domain, values: &[&Value], random: &mut Random) -> Type {
        let holds_all = |ty: &Type| {
            let listed = ty.is_text() || self.dialect.spelling().type_name(*ty).is_some();
            let is_as_named = self.dialect.stored_type(*ty) == *ty;
            let is_wanted = ty.feature().is_none_or(|feature| self.dialect.has(feature));
            listed
                && is_as_named
                && is_wanted
                && values.iter().all(|value| ty.holds(value) || ty.convert(value).is_some())
        };
        let chosen = (0..8).map(|_| self.candidate(domain, values, random)).find(holds_all);
        chosen.unwrap_or_else(|| match domain {
            Domain::Bool | Domain::Integer => Type::BIGINT,
            Domain::Decimal => [Type::Decimal { precision: 28, scale: 10 }, Type::Double]
                .into_iter()
                .find(holds_all)
                .unwrap_or(Type::TEXT),
            Domain::Real => Type::Double,
            Domain::Text => {
                Type::Text { kind: TextKind::Unbounded, collation: self.collations[self.collations.len() - 1] }
            }
            Domain::Date => Type::Date,
            Domain::DateTime => Type::DateTime,
        })
    }

    fn candidate(&self, domain: Domain, values: &[&Value], random: &mut Random) -> Type {
        let unusual = random.random_bool(self.variety);
        let text_meets_numbers = self.dialect.semantics().text_with_number != TextWithNumber::Refused;
        match (domain, unusual, random.random_range(0..10)) {
            (Domain::Integer, true, 0..=2) if text_meets_numbers => self.text(values, random),
            (Domain::Integer, true, 0..=6) | (Domain::Decimal, false, _) | (Domain::Real, true, _) => decimal(random),
            (Domain::Integer | Domain::Decimal, true, 9) | (Domain::Real, false, 0..=2) => Type::Float,
            (Domain::Integer | Domain::Decimal, true, _) | (Domain::Real, false, _) => Type::Double,
            (Domain::Integer, false, 0..=2) => Type::INT,
            (Domain::Integer, false, 3..=5) => Type::BIGINT,
            (Domain::Integer, false, roll) | (Domain::Bool, true, roll) => {
                Type::Int { bytes: [1, 2, 3, 4, 8, 8][random.random_range(0..6)], unsigned: roll >= 8 }
            }
            (Domain::Bool, false, _) => Type::Bool,
            (Domain::Text, ..) => self.text(values, random),
            (Domain::Date, false, _) | (Domain::DateTime, true, _) => Type::Date,
            (Domain::Date | Domain::DateTime, ..) => Type::DateTime,
        }
    }

    fn text(&self, values: &[&Value], random: &mut Random) -> Type {
        let texts = || values.iter().filter_map(|value| value.encode(Type::BIGINT));
        let longest = texts().map(|text| text.chars().count()).max().unwrap_or(0);
        let length = longest.max([1, 4, 10, 20, 20, 40, LONGEST_INDEXED_TEXT][random.random_range(0..7)]);
        let kind = match random.random_range(0..10) {
            _ if length > LONGEST_INDEXED_TEXT => TextKind::Unbounded,
            0..=1 => TextKind::Char(length as u16),
            2..=3 => TextKind::Unbounded,
            _ => TextKind::Varchar(length as u16),
        };
        // The palette's last collation is binary, and so defined for every string.
        let binary_only = random.random_bool(0.3) || !texts().all(|text| has_known_weights(&text));
        Type::Text { kind, collation: self.collations[if binary_only { self.collations.len() - 1 } else { 0 }] }
    }
}

fn decimal(random: &mut Random) -> Type {
    let (precision, scale) = [(4, 1), (8, 2), (10, 0), (12, 4), (15, 6), (20, 0), (22, 2)][random.random_range(0..7)];
    Type::Decimal { precision, scale }
}
