//! The SQL of a type that the oracle does not model.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Each text is kept once and for good, so that a `Type` can be copied.
static KNOWN: Mutex<BTreeMap<&'static str, &'static &'static str>> = Mutex::new(BTreeMap::new());

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Declared(&'static &'static str);

impl Declared {
    /// Of a literal or a result that no column is declared for.
    pub const UNKNOWN: Declared = Declared(&"?");

    pub fn new(sql: &str) -> Declared {
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(kept) = known.get(sql) {
            return Declared(kept);
        }
        let kept: &'static &'static str = Box::leak(Box::new(&*sql.to_owned().leak()));
        known.insert(kept, kept);
        Declared(kept)
    }

    /// As it follows a column's name.
    pub fn sql(self) -> &'static str {
        self.0
    }

    /// Whether it brings a collation that the oracle knows nothing of.
    pub fn names_a_collation(self) -> bool {
        ["COLLATE", "CHARACTER SET"].iter().any(|clause| self.0.contains(clause))
    }
}

impl fmt::Debug for Declared {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl Serialize for Declared {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.0)
    }
}

impl<'de> Deserialize<'de> for Declared {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Declared, D::Error> {
        String::deserialize(deserializer).map(|sql| Declared::new(&sql))
    }
}
