//! Parquet's typed values, as text.

use std::fmt::Write;

use parquet::{
    basic::{ConvertedType, LogicalType, TimeUnit},
    data_type::{ByteArray, FixedLenByteArray, Int96},
    schema::types::ColumnDescriptor,
};

use crate::events::day_of;

/// What a column's whole numbers stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Plain,
    Days,
    Millis,
    Nanos,
    /// With this many decimal places.
    Decimal(i32),
}

impl Meaning {
    pub fn of(column: &ColumnDescriptor) -> Self {
        match (column.converted_type(), column.logical_type_ref()) {
            (ConvertedType::DATE, _) => Self::Days,
            (ConvertedType::DECIMAL, _) => Self::Decimal(column.type_scale()),
            (ConvertedType::TIMESTAMP_MILLIS, _) => Self::Millis,
            (_, Some(LogicalType::Timestamp(time))) if time.unit == TimeUnit::MILLIS => Self::Millis,
            (_, Some(LogicalType::Timestamp(time))) if time.unit == TimeUnit::NANOS => Self::Nanos,
            _ => Self::Plain,
        }
    }
}

/// A value as the JSON export would spell it.
pub trait Spelled {
    fn spell<'a>(&'a self, meaning: Meaning, scratch: &'a mut String) -> &'a str;
}

fn shown(value: impl std::fmt::Display, scratch: &mut String) -> &str {
    let _ = write!(scratch, "{value}");
    scratch
}

impl Spelled for i64 {
    fn spell<'a>(&'a self, meaning: Meaning, scratch: &'a mut String) -> &'a str {
        let number = match meaning {
            Meaning::Days => return shown(day_of(*self), scratch),
            Meaning::Decimal(places) => return shown(*self as f64 / 10_f64.powi(places), scratch),
            Meaning::Millis => self.saturating_mul(1000),
            Meaning::Nanos => self / 1000,
            Meaning::Plain => *self,
        };
        scratch.push_str(itoa::Buffer::new().format(number));
        scratch
    }
}

impl Spelled for i32 {
    fn spell<'a>(&'a self, meaning: Meaning, scratch: &'a mut String) -> &'a str {
        i64::from(*self).spell(meaning, scratch);
        scratch
    }
}

impl Spelled for Int96 {
    fn spell<'a>(&'a self, _: Meaning, scratch: &'a mut String) -> &'a str {
        shown(self.to_micros(), scratch)
    }
}

impl Spelled for bool {
    fn spell<'a>(&'a self, _: Meaning, scratch: &'a mut String) -> &'a str {
        shown(self, scratch)
    }
}

impl Spelled for f32 {
    fn spell<'a>(&'a self, _: Meaning, scratch: &'a mut String) -> &'a str {
        if self.is_nan() { "" } else { shown(self, scratch) }
    }
}

impl Spelled for f64 {
    fn spell<'a>(&'a self, _: Meaning, scratch: &'a mut String) -> &'a str {
        if self.is_nan() { "" } else { shown(self, scratch) }
    }
}

impl Spelled for ByteArray {
    fn spell<'a>(&'a self, meaning: Meaning, scratch: &'a mut String) -> &'a str {
        let bytes = self.data();
        if let (Meaning::Decimal(places), [first, rest @ ..]) = (meaning, bytes) {
            let digits = rest.iter().fold(i128::from(*first as i8), |digits, &byte| digits << 8 | i128::from(byte));
            return shown(digits as f64 / 10_f64.powi(places), scratch);
        }
        str::from_utf8(bytes).unwrap_or_else(|_| shown(String::from_utf8_lossy(bytes), scratch))
    }
}

impl Spelled for FixedLenByteArray {
    fn spell<'a>(&'a self, meaning: Meaning, scratch: &'a mut String) -> &'a str {
        ByteArray::spell(self, meaning, scratch)
    }
}
