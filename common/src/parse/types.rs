//! Type names.

use sqlparser::ast as sql;

use super::{Outcome, Reader, excerpt};
use crate::dialect::ANY_DECIMAL;
pub(super) use crate::types::UNSIZED_DECIMAL;
use crate::types::{Collation, TextKind, Type};

/// Read alike by every engine that has them, unless its own list says otherwise.
const COMMON_NAMES: [(&str, Type); 16] = [
    ("BOOL", Type::Bool),
    ("INT2", Type::Int { bytes: 2, unsigned: false }),
    ("INT4", Type::INT),
    ("INTEGER", Type::INT),
    ("INTEGER UNSIGNED", Type::Int { bytes: 4, unsigned: true }),
    ("INT8", Type::BIGINT),
    ("BIGINT", Type::BIGINT),
    ("SIGNED", Type::BIGINT),
    ("SIGNED INTEGER", Type::BIGINT),
    ("NUMERIC", ANY_DECIMAL),
    ("DEC", ANY_DECIMAL),
    ("FLOAT8", Type::Double),
    ("DOUBLE PRECISION", Type::Double),
    ("TEXT", Type::TEXT),
    ("VARCHAR", Type::TEXT),
    ("CHARACTER VARYING", Type::TEXT),
];

impl Reader<'_> {
    pub(super) fn column_type(&self, written: &sql::DataType) -> Outcome<Type> {
        let text = written.to_string().to_ascii_uppercase();
        let known = split_sizes(&text).and_then(|(name, sizes)| self.sized_type(&name, &sizes));
        known.map_or_else(|| self.refuse(format!("the type {} is not supported", excerpt(&text))), Ok)
    }

    fn sized_type(&self, name: &str, sizes: &[u16]) -> Option<Type> {
        let text = |kind| Some(Type::Text { kind, collation: None });
        match (name, sizes) {
            ("CHAR" | "CHARACTER", []) => return text(TextKind::Char(1)),
            ("CHAR" | "CHARACTER", &[length]) => return text(TextKind::Char(length)),
            ("VARCHAR" | "CHARACTER VARYING", &[length]) => return text(TextKind::Varchar(length)),
            _ => {}
        }
        let written = self.dialect.spelling().types.iter().map(|&(ty, name)| (name, ty));
        let accepted = self.syntax.types.iter().map(|(name, key)| (name.as_str(), Type::from(*key)));
        let (_, ty) = written.chain(accepted).chain(COMMON_NAMES).find(|(n, _)| *n == name)?;
        let decimal = |precision: u16, scale: u16| {
            (scale <= precision).then_some(Type::Decimal { precision: precision.try_into().ok()?, scale: scale as u8 })
        };
        let ty = self.dialect.stored_type(ty);
        match (ty, sizes) {
            (ANY_DECIMAL, []) => self
                .syntax
                .plain_decimal
                .map_or(Some(UNSIZED_DECIMAL), |(all, scale)| decimal(all.into(), scale.into())),
            (ANY_DECIMAL, &[precision @ 1..=255]) => decimal(precision, 0),
            (ANY_DECIMAL, &[precision @ 1..=255, scale]) => decimal(precision, scale),
            // An integer's size is a display width.
            (_, []) | (Type::Int { .. }, [_]) => Some(ty),
            _ => None,
        }
    }

    /// The target of a CAST, as `Expr::Cast` has it, or a temporal type.
    pub(super) fn cast_type(&self, written: &sql::DataType) -> Outcome<Type> {
        let [_, _, text_name] = self.dialect.spelling().cast_names;
        if written.to_string() == text_name {
            return Ok(Type::TEXT);
        }
        match self.column_type(written)? {
            // A narrower integer that cannot hold the value is an error, not another value.
            Type::Int { unsigned: false, .. } => Ok(Type::BIGINT),
            ty @ (Type::Decimal { .. } | Type::Double | Type::TEXT | Type::Date | Type::DateTime) => Ok(ty),
            other => self.doubt(format!("a cast to {} is not supported", excerpt(written))).map(|()| other),
        }
    }

    pub(super) fn collation(&mut self, name: &sql::ObjectName) -> Outcome<Collation> {
        let name = self.unqualified(name)?;
        let known = self.dialect.spelling().collations;
        match known.iter().find(|(_, known)| self.syntax.same(known.trim_matches('"'), &name)) {
            Some((collation, _)) => Ok(*collation),
            None => {
                let known = known.iter().map(|(_, name)| *name).collect::<Vec<_>>().join(", ");
                self.refuse(format!("the collation {} is not supported; these are: {known}", excerpt(&name)))
            }
        }
    }
}

/// `INT(11) UNSIGNED` is `INT UNSIGNED` with the size 11.
fn split_sizes(text: &str) -> Option<(String, Vec<u16>)> {
    let Some((name, rest)) = text.split_once('(') else { return Some((text.into(), Vec::new())) };
    let (sizes, suffix) = rest.split_once(')')?;
    Some((format!("{name}{suffix}"), sizes.split(',').map(|size| size.trim().parse().ok()).collect::<Option<_>>()?))
}
