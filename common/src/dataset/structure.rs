//! Wide tables with a random FD structure. Only the data leaves here: normalisation has to find the structure again.

use rand::RngExt;
use rand::seq::{IndexedMutRandom, IndexedRandom};

use super::MOST_WORLD_COLUMNS;
use super::sample::{Sample, SampleColumn};
use crate::fd::Partition;
use crate::seed::Random;
use crate::value::Value;
use crate::wide::Domain;

/// Further from the root, too few things of a kind are left to show an FD.
const DEEPEST: usize = 3;

/// Each with its weight.
const DOMAINS: [(Domain, u32); 7] = [
    (Domain::Integer, 55),
    (Domain::Text, 20),
    (Domain::Decimal, 8),
    (Domain::Real, 5),
    (Domain::Date, 5),
    (Domain::DateTime, 3),
    (Domain::Bool, 4),
];
const SHARE_WITH_A_THEME: f64 = 0.25;
const THEME_WEIGHT: u32 = 200;

/// A kind of thing that the wide table describes; it should come out as a relation.
struct Entity {
    count: u32,
    depth: usize,
    /// Which thing of this kind each wide row is about.
    by_row: Vec<u32>,
}

/// The cells are placeholders, for `small_values` to replace once a world's rows are known.
pub(super) fn sample(rows: usize, random: &mut Random) -> Sample {
    let entities = entities(rows as u32, random);
    // What is left once each has a key column and an attribute.
    let mut spare_columns = MOST_WORLD_COLUMNS - 2 * entities.len();
    let mut one_more = |chance: f64, random: &mut Random| {
        let granted = spare_columns > 0 && random.random_bool(chance);
        spare_columns -= usize::from(granted);
        granted
    };
    let (mut columns, domains) = (Vec::new(), Domains::draw(random));
    for (number, entity) in entities.iter().enumerate() {
        let mut add = |name: &str, domain: Domain, code_of_thing: Vec<u32>| {
            let codes = entity.by_row.iter().map(|&thing| code_of_thing[thing as usize]).collect();
            let placeholders =
                (1..=code_of_thing.iter().copied().max().unwrap_or(0)).map(|code| Value::int(code.into()));
            let values = std::iter::once(Value::Null).chain(placeholders).collect();
            columns.push(SampleColumn::from_codes(&format!("{name}{number}"), domain, codes, values));
        };
        let things = || 0..entity.count;
        if number > 0 && entity.count >= 9 && one_more(0.15, random) {
            let width = entity.count.isqrt();
            add("j", domains.of_a_key(random), things().map(|thing| 1 + thing / width).collect());
            add("k", domains.of_a_key(random), things().map(|thing| 1 + thing % width).collect());
        } else if number > 0 || random.random_bool(0.6) {
            add("k", domains.of_a_key(random), things().map(|thing| 1 + thing).collect());
        }
        for name in ["a", "b", "c"] {
            if name == "a" || one_more(if name == "b" { 0.6 } else { 0.15 }, random) {
                let domain = domains.any(random);
                add(name, domain, attribute_codes(entity.count, domain, random));
            }
        }
    }
    Sample { columns }
}

/// A tree in which each kind of thing is determined by an earlier one: a chain, a star or something between.
fn entities(rows: u32, random: &mut Random) -> Vec<Entity> {
    let mut entities = vec![Entity { count: rows, depth: 0, by_row: (0..rows).collect() }];
    let chaining = [0.0, 0.4, 0.6, 1.0][random.random_range(0..4)];
    for _ in 1..[2, 2, 3, 3, 3, 3, 4, 4, 4, 5, 5, 6][random.random_range(0..12)] {
        let last = entities.len() - 1;
        let wanted = if random.random_bool(chaining) { last } else { random.random_range(0..=last / 2) };
        let referrer = &entities[if entities[wanted].depth < DEEPEST { wanted } else { 0 }];
        let share = if referrer.depth == 0 { random.random_range(0.12..0.25) } else { random.random_range(0.35..0.5) };
        let count = ((f64::from(referrer.count) * share) as u32).max(3);
        let refers_to: Vec<u32> = (0..referrer.count).map(|_| random.random_range(0..count)).collect();
        let by_row = referrer.by_row.iter().map(|&thing| refers_to[thing as usize]).collect();
        entities.push(Entity { count, depth: referrer.depth + 1, by_row });
    }
    entities
}

fn attribute_codes(things: u32, domain: Domain, random: &mut Random) -> Vec<u32> {
    let distinct = match domain {
        Domain::Bool => 2,
        _ if random.random_bool(0.3) => (things / 2).max(3),
        _ => random.random_range(2..=6) + things / 200,
    };
    let null_share = [0.0, 0.0, 0.15, 0.3][random.random_range(0..4)];
    let code = |_| if random.random_bool(null_share) { Partition::NULL } else { random.random_range(1..=distinct) };
    (0..things).map(code).collect()
}

/// The weights of the domains in one wide table.
struct Domains([(Domain, u32); 7]);

impl Domains {
    /// Now and then most columns are of one rarer domain, since a fault in its rules may take several of them.
    fn draw(random: &mut Random) -> Domains {
        let mut domains = DOMAINS;
        if random.random_bool(SHARE_WITH_A_THEME)
            && let Ok((_, weight)) = domains[1..].choose_weighted_mut(random, |(_, weight)| weight.pow(2))
        {
            *weight = THEME_WEIGHT;
        }
        Domains(domains)
    }

    fn any(&self, random: &mut Random) -> Domain {
        self.0.choose_weighted(random, |(_, weight)| *weight).expect("the weights are positive").0
    }

    fn of_a_key(&self, random: &mut Random) -> Domain {
        Some(self.any(random)).filter(|&domain| domain != Domain::Bool).unwrap_or(Domain::Integer)
    }
}
