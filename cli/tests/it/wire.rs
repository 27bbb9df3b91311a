//! Batches travel as postcard bytes, which carry no names: two builds agree on them only if their types do.

use serde_reflection::{Samples, Tracer, TracerConfig};
use tqs_common::ast;
use tqs_common::database::IndexKind;
use tqs_common::dialect::Feature;
use tqs_common::feature::Selection;
use tqs_common::types::{TextKind, Type, Weights};
use tqs_common::value::Value;
use tqs_common::work::Batch;
use tqs_common::world::RowIdMap;

/// By protocol, a hash of the form of a batch and of the list of features. A released line is never changed.
const FINGERPRINTS: &[(u32, u64)] = &[(2, 5343213780219321576), (3, 4674217708615426473)];

fn fingerprint() -> u64 {
    let mut tracer = Tracer::new(TracerConfig::default().record_samples_for_structs(true));
    // These cannot be made from the tracer's own blank values.
    let (mut samples, day) = (Samples::new(), Default::default());
    for value in
        [Value::Null, Value::int(0), Value::Float(0.0), Value::text(""), Value::Date(day), Value::DateTime(day.into())]
    {
        tracer.trace_value(&mut samples, &value).unwrap();
    }
    tracer.trace_value(&mut samples, &Value::Sql("".into())).unwrap();
    tracer
        .trace_value(&mut samples, &RowIdMap { rows: vec![vec![Some(0)]], bitmaps: vec![Default::default()] })
        .unwrap();
    tracer
        .trace_value(&mut samples, &Selection::new(vec!["or".parse().unwrap()], vec!["not".parse().unwrap()]).unwrap())
        .unwrap();
    macro_rules! trace {
        ($($ty:ty),*) => { $(tracer.trace_type::<$ty>(&samples).unwrap();)* };
    }
    trace!(Weights, TextKind, Type, IndexKind, Value, ast::Comparison, ast::Test, ast::Operator, ast::Aggregate);
    trace!(ast::SetOperator, ast::Listed, ast::Write, ast::WindowFunction, ast::Units, Feature);
    trace!(ast::Form, ast::JoinKind, ast::Source, ast::Expr, Batch);
    // It fails on an enum that is reached and not listed above.
    tqs_common::seed::hash(format!("{:?}", tracer.registry().unwrap()).as_bytes())
}

#[test]
fn the_protocol_number_changes_whenever_a_batch_does() {
    let now = (tqs_proto::PROTOCOL, fingerprint());
    assert_eq!(FINGERPRINTS.last(), Some(&now), "raise PROTOCOL, and add a line for it to FINGERPRINTS");
    assert!(FINGERPRINTS.is_sorted_by(|earlier, later| earlier.0 < later.0));
}
