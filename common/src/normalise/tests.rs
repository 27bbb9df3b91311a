use super::*;

/// Each relation's key, other columns and referrer, for 210 rows whose cells are functions of the row number.
fn relations(columns: &[fn(u32) -> u32]) -> Vec<(Vec<usize>, Vec<usize>, Option<usize>)> {
    let partition = |cell: &fn(u32) -> u32| Partition::new((0..210).map(|row| cell(row) + 1).collect());
    let partitions: Vec<Partition> = columns.iter().map(partition).collect();
    let attributes: Vec<Attribute> = partitions.iter().map(|partition| Attribute { partition, key_width: 0 }).collect();
    let describe = |relation: Relation| {
        let others = relation.columns[relation.key.len()..].to_vec();
        (relation.key, others, relation.referenced_by)
    };
    decompose(&attributes, 6).relations.into_iter().map(describe).collect()
}

#[test]
fn a_transitive_dependency_becomes_a_chain() {
    assert_eq!(
        relations(&[|row| row, |row| row % 30, |row| row % 10, |row| row % 2]),
        [(vec![0], vec![1], None), (vec![1], vec![2], Some(0)), (vec![2], vec![3], Some(1))]
    );
}

#[test]
fn a_composite_key_takes_a_foreign_key_with_it() {
    fn joint(row: u32) -> u32 {
        (row % 7 * (row % 5) + row % 7 / 2) % 6
    }
    assert_eq!(
        relations(&[|row| row % 7, |row| row % 5, joint, |row| joint(row) % 2]),
        [(vec![], vec![0, 1], None), (vec![0, 1], vec![2], Some(0)), (vec![2], vec![3], Some(1))]
    );
}

#[test]
fn accidents_are_not_split_on_and_value_lists_stand_in() {
    // Column 0 is all but unique, and column 2 all but constant.
    assert_eq!(
        relations(&[|row| row % 207, |row| row % 3, |row| (row == 100).into()]),
        [(vec![], vec![0, 1, 2], None), (vec![0], vec![], Some(0)), (vec![1], vec![], Some(0))]
    );
}

#[test]
fn a_column_that_only_mends_an_exception_makes_no_composite_key() {
    let found = relations(&[|row| row % 35, |row| row % 2, |row| row % 5 + u32::from(row % 70 == 0)]);
    assert!(found[1..].iter().all(|(_, others, _)| others.is_empty()), "{found:?}");
}
