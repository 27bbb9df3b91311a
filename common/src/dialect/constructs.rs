//! How an engine writes the constructs that have no one spelling. What is not given here, it lacks.

use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Constructs {}
