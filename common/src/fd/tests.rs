use rand::RngExt;

use super::*;
use crate::seed::{self, Random};

fn random_table(columns: usize, rows: usize, most_codes: u32, random: &mut Random) -> Vec<Partition> {
    let column = |_| {
        let codes = random.random_range(1..=most_codes);
        Partition::new((0..rows).map(|_| random.random_range(0..codes)).collect())
    };
    (0..columns).map(column).collect()
}

fn by_definition(table: &[&Partition]) -> Vec<Fd> {
    let rows = table[0].row_count() as u32;
    let holds = |lhs: ColumnSet, rhs: usize| {
        let equal = |column: usize, a, b| table[column].code(a) == table[column].code(b);
        (0..rows).all(|a| (0..a).all(|b| equal(rhs, a, b) || !lhs.iter().all(|column| equal(column, a, b))))
    };
    let mut fds = Vec::new();
    for bits in 0..1 << table.len() {
        let lhs: ColumnSet = (0..table.len()).filter(|column| bits >> column & 1 == 1).collect();
        for rhs in (0..table.len()).filter(|&rhs| !lhs.contains(rhs) && holds(lhs, rhs)) {
            if !lhs.iter().any(|column| holds(lhs - ColumnSet::of(column), rhs)) {
                fds.push(Fd { lhs, rhs });
            }
        }
    }
    fds
}

#[test]
fn discovery_agrees_with_the_definition() {
    let sorted = |mut fds: Vec<Fd>| {
        fds.sort();
        fds
    };
    let mut long = 0;
    for number in 0..150 {
        let random = &mut seed::derive(1, "fd", number);
        let table = random_table(random.random_range(1..=7), random.random_range(0..16), 6, random);
        let table: Vec<&Partition> = table.iter().collect();
        let mut expected = by_definition(&table);
        assert_eq!(sorted(discover_all(&table).unwrap()), expected, "table {number}");
        long += expected.iter().filter(|fd| fd.lhs.len() > 2).count();
        expected.retain(|fd| fd.lhs.len() <= 2);
        assert_eq!(sorted(discover(&table, 2)), expected, "table {number}");
    }
    assert!(long > 50, "{long}");
}
