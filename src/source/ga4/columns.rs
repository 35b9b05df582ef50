//! A report's list of rows, parsed straight into columns.

use std::{borrow::Cow, fmt};

use serde::{
    Deserialize, Deserializer,
    de::{self, SeqAccess, Visitor},
};

use super::stencil::Stencil;
use crate::model::{Labels, MISSING};

#[derive(Deserialize)]
struct Cell<'a> {
    #[serde(default, borrow)]
    value: Cow<'a, str>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Row<'a> {
    #[serde(default, borrow, alias = "dimension_values")]
    dimension_values: Vec<Cell<'a>>,
    #[serde(default, borrow, alias = "metric_values")]
    metric_values: Vec<Cell<'a>>,
}

impl Row<'_> {
    pub fn figure(&self, metric: usize) -> Option<f64> {
        number(&self.metric_values.get(metric)?.value)
    }

    fn values(&self) -> impl Iterator<Item = &str> {
        self.dimension_values.iter().chain(&self.metric_values).map(|cell| cell.value.as_ref())
    }
}

/// A list of rows, kept by column. The headers may come before or after it, so the first row sets the width.
#[derive(Default)]
pub struct Columns {
    pub dimensions: Vec<(Labels, Vec<u32>)>,
    pub metrics: Vec<Vec<f64>>,
    pub rows: usize,
}

/// The part of a list that has been read.
pub struct Stretch {
    pub length: usize,
    /// Whether the closing bracket comes next.
    pub ends_list: bool,
}

fn number(text: &str) -> Option<f64> {
    if let Ok(count) = text.parse::<u32>() {
        return Some(count.into());
    }
    match text.parse::<f64>() {
        Ok(value) => Some(if value.is_finite() { value } else { MISSING }),
        Err(_) => text.is_empty().then_some(MISSING),
    }
}

impl Columns {
    fn push(&mut self, row: &Row) -> Result<(), String> {
        if self.rows == 0 {
            self.dimensions.resize(row.dimension_values.len(), Default::default());
            self.metrics.resize(row.metric_values.len(), Vec::new());
        }
        if (row.dimension_values.len(), row.metric_values.len()) != (self.dimensions.len(), self.metrics.len()) {
            return Err(format!("row {} has another number of cells than the first", self.rows + 1));
        }
        self.push_values(row.values())
    }

    /// Dimensions, and then metrics.
    fn push_values<'v>(&mut self, mut cells: impl Iterator<Item = &'v str>) -> Result<(), String> {
        self.rows += 1;
        for ((labels, codes), cell) in self.dimensions.iter_mut().zip(&mut cells) {
            codes.push(labels.intern(cell));
        }
        for (values, cell) in self.metrics.iter_mut().zip(cells) {
            values.push(number(cell).ok_or_else(|| format!("`{cell}` in row {} is not a number", self.rows))?);
        }
        Ok(())
    }

    /// Takes in the rows that `text` starts with, each with its comma, up to one that is cut short or is no row.
    pub fn read(&mut self, text: &str) -> Result<Stretch, String> {
        let mut stencil = None::<Stencil>;
        let mut values = Vec::new();
        let mut rest = text.trim_ascii_start();
        let mut ends_list = self.rows == 0 && rest.starts_with(']');
        while !ends_list {
            let after = if let Some(length) = stencil.as_ref().and_then(|stencil| stencil.read(rest, &mut values)) {
                let Some(after) = after_row(rest, length) else { break };
                self.push_values(values.iter().copied())?;
                after
            } else {
                let mut rows = serde_json::Deserializer::from_str(rest).into_iter::<Row>();
                let Some(Ok(row)) = rows.next() else { break };
                let Some(after) = after_row(rest, rows.byte_offset()) else { break };
                self.push(&row)?;
                stencil = Stencil::of(&rest[..rows.byte_offset()], row.values()).or(stencil);
                after
            };
            ends_list = after.starts_with(']');
            rest = after.strip_prefix(',').map_or(after, str::trim_ascii_start);
        }
        Ok(Stretch { length: text.len() - rest.len(), ends_list })
    }
}

/// `text` from the comma or bracket that follows its first `length` bytes. Until that has come, a row is not taken.
fn after_row(text: &str, length: usize) -> Option<&str> {
    Some(text[length..].trim_ascii_start()).filter(|after| after.starts_with([',', ']']))
}

impl<'de> Visitor<'de> for Columns {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of rows")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut rows: A) -> Result<Self, A::Error> {
        while let Some(row) = rows.next_element()? {
            self.push(&row).map_err(de::Error::custom)?;
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for Columns {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}
