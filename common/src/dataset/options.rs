//! What a user can say about a dataset. It is stored with a campaign, so a new field needs a default.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{DataError, Problem};

/// All but `data` concern files, and are worked out from the file when absent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct DataOptions {
    /// `shop`, `tpch` or a path; `None` mixes the built-in generators.
    pub data: Option<String>,
    /// Fields that mean NULL, besides the empty one.
    pub null: Vec<String>,
    /// A label of the WHATWG Encoding Standard.
    pub encoding: Option<String>,
    pub delimiter: Option<Delimiter>,
    /// Counted from 1; 0 if the file has no header.
    pub header_line: Option<u64>,
    pub decimal_mark: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// Whether a row with too few fields is filled up with NULLs.
    pub pad_rows: bool,
}

impl DataOptions {
    pub(super) fn error(&self, problem: Problem) -> DataError {
        DataError { data: self.data.clone().unwrap_or_else(|| "the default dataset".into()), problem }
    }
}

/// The ASCII character between two fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Delimiter(pub(super) u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DateOrder {
    Dmy,
    Mdy,
}

impl FromStr for Delimiter {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Delimiter, Self::Err> {
        match text.as_bytes() {
            b"tab" | b"\\t" | b"\t" => Ok(Delimiter(b'\t')),
            &[byte] if byte != b'"' && !byte.is_ascii_alphanumeric() && !b"\r\n".contains(&byte) => Ok(Delimiter(byte)),
            _ => Err("expected `tab` or one ASCII punctuation mark other than a double quote"),
        }
    }
}

impl FromStr for DecimalMark {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<DecimalMark, Self::Err> {
        match text {
            "point" | "." => Ok(DecimalMark::Point),
            "comma" | "," => Ok(DecimalMark::Comma),
            _ => Err("expected `point` or `comma`"),
        }
    }
}

impl FromStr for DateOrder {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<DateOrder, Self::Err> {
        match text {
            "dmy" => Ok(DateOrder::Dmy),
            "mdy" => Ok(DateOrder::Mdy),
            _ => Err("expected `dmy` or `mdy`"),
        }
    }
}
