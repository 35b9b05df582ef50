//! A report in the Data API's JSON, parsed straight into columns. Saved replies are read by the same code.
//!
//! Google leaves out whatever is empty, zero or false, so every field has a default.

use std::{borrow::Cow, collections::BTreeMap, fmt, sync::Arc};

use jiter::Jiter;
use serde::{
    Deserialize, Deserializer,
    de::{self, SeqAccess, Visitor},
};
use serde_json::Value;

use super::stencil::Stencil;
use crate::{
    error::{Error, Result},
    model::{Allowance, Dimension, Field, Labels, MISSING, Metric, Notice, Quota, Table},
    remote::Page,
};

#[derive(Deserialize)]
struct Cell<'a> {
    #[serde(default, borrow)]
    value: Cow<'a, str>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Row<'a> {
    #[serde(default, borrow, alias = "dimension_values")]
    dimension_values: Vec<Cell<'a>>,
    #[serde(default, borrow, alias = "metric_values")]
    metric_values: Vec<Cell<'a>>,
}

impl Row<'_> {
    fn values(&self) -> impl Iterator<Item = &str> {
        self.dimension_values.iter().chain(&self.metric_values).map(|cell| cell.value.as_ref())
    }
}

/// A list of rows, kept by column. The headers may come before or after it, so the first row sets the width.
#[derive(Default)]
struct Columns {
    dimensions: Vec<(Labels, Vec<u32>)>,
    metrics: Vec<Vec<f64>>,
    rows: usize,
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

    /// The list that `text` starts with, and what follows it. `None` if it is empty, or anything is amiss.
    fn by_stencil(text: &str) -> Option<(Self, &str)> {
        let (mut columns, mut stencil, mut values) = (Self::default(), None::<Stencil>, Vec::new());
        let mut rest = text.trim_ascii_start().strip_prefix('[')?;
        loop {
            rest = rest.trim_ascii_start();
            let length = if let Some(length) = stencil.as_ref().and_then(|stencil| stencil.read(rest, &mut values)) {
                columns.push_values(values.iter().copied()).ok()?;
                length
            } else {
                let mut rows = serde_json::Deserializer::from_str(rest).into_iter::<Row>();
                let row = rows.next()?.ok()?;
                columns.push(&row).ok()?;
                stencil = Stencil::of(&rest[..rows.byte_offset()], row.values()).or(stencil);
                rows.byte_offset()
            };
            match rest[length..].trim_ascii_start().split_at_checked(1)? {
                (",", more) => rest = more,
                ("]", after) => return Some((columns, after)),
                _ => return None,
            }
        }
    }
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

#[derive(Default, Deserialize)]
#[serde(default)]
struct Header {
    name: String,
    #[serde(alias = "type_")]
    r#type: Value,
}

/// One report. The aliases are the names that Google's Python client saves.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Report {
    #[serde(alias = "dimension_headers")]
    dimension_headers: Vec<Header>,
    #[serde(alias = "metric_headers")]
    metric_headers: Vec<Header>,
    rows: Columns,
    totals: Vec<Value>,
    #[serde(alias = "row_count")]
    row_count: usize,
    metadata: Value,
    property_quota: BTreeMap<String, Value>,
}

/// A live reply.
pub fn page(body: &[u8]) -> Result<Page> {
    let text = std::str::from_utf8(body).map_err(Error::other)?;
    Report::by_stencil(text).map_or_else(|| serde_json::from_str(text), Ok).map_err(Error::other)?.into_page()
}

impl Report {
    /// The quick way. If it fails, the usual way says why.
    fn by_stencil(text: &str) -> Option<Self> {
        let mut json = Jiter::new(text.as_bytes());
        let mut is_at_rows = json.next_object().ok()?? == "rows";
        while !is_at_rows {
            json.next_skip().ok()?;
            is_at_rows = json.next_key().ok()?? == "rows";
        }
        let (before, list) = text.split_at_checked(json.current_index())?;
        let (rows, after) = Columns::by_stencil(list)?;
        Some(Self { rows, ..serde_json::from_str(&format!("{before}[]{after}")).ok()? })
    }

    pub fn into_page(self) -> Result<Page> {
        let notices = self.notices();
        let Columns { mut dimensions, mut metrics, rows } = self.rows;
        if rows > 0 && (dimensions.len(), metrics.len()) != (self.dimension_headers.len(), self.metric_headers.len()) {
            return Err(Error::input("the rows do not match the headers"));
        }
        dimensions.resize(self.dimension_headers.len(), Default::default());
        metrics.resize(self.metric_headers.len(), Vec::new());
        let dimension = |(header, (labels, codes)): (&Header, _)| {
            let field = Field::dimension(&header.name);
            let mut column = Dimension { labels: Arc::new(labels), codes, ..Dimension::of(&field) };
            column.respell_periods();
            column
        };
        // With several date ranges there is a total for each, and none for the whole.
        let totals = match &self.totals[..] {
            [only] => Row::deserialize(only).map_or_else(|_| Vec::new(), |row| row.metric_values),
            _ => Vec::new(),
        };
        let metric = |(n, (header, values)): (usize, (&Header, _))| {
            let role = super::catalog::metric_role(&header.name, header.r#type.as_str().unwrap_or(""));
            let total = totals.get(n).and_then(|cell| number(&cell.value)).unwrap_or(MISSING);
            Metric { values, total, ..Metric::of(&Field::new(&header.name, &header.name, role)) }
        };
        let dimensions = self.dimension_headers.iter().zip(dimensions).map(dimension).collect();
        let mut table =
            Table::new(dimensions, self.metric_headers.iter().zip(metrics).enumerate().map(metric).collect(), rows);
        table.currency = self.metadata["currencyCode"].as_str().map(str::to_owned);
        table.note_all(notices);
        table.note_other_row();
        Ok(Page { table, promised: self.row_count })
    }

    fn notices(&self) -> Vec<Notice> {
        let list = |pointer: &str| self.metadata.pointer(pointer).and_then(Value::as_array).into_iter().flatten();
        let count = |value: &Value| value.as_f64().or_else(|| value.as_str()?.parse().ok());
        let share =
            |sampling: &Value| Some(count(&sampling["samplesReadCount"])? / count(&sampling["samplingSpaceSize"])?);
        let mut notices: Vec<Notice> =
            list("/samplingMetadatas").map(|sampling| Notice::Sampled(share(sampling))).collect();
        notices.extend((self.metadata["subjectToThresholding"] == true).then_some(Notice::Thresholded));
        notices.extend((self.metadata["dataLossFromOtherRow"] == true).then_some(Notice::OtherRow));
        let restricted =
            list("/schemaRestrictionResponse/activeMetricRestrictions").filter_map(|one| one["metricName"].as_str());
        notices.extend(restricted.map(|metric| Notice::Restricted(metric.to_owned())));
        notices.extend(list("/dataTruncationReasons").map(|reason| {
            let said = reason["dataTruncationMessage"].as_str().or(reason["dataTruncationType"].as_str());
            Notice::Truncated(said.unwrap_or("part of the range is not reported").to_owned())
        }));
        notices.extend(
            self.metadata["emptyReason"].as_str().map(|reason| Notice::remark(format!("Google says: {reason}"))),
        );
        notices.extend(self.scarcest_quota().map(Notice::Quota));
        notices
    }

    /// Of the allowances that this report drew on, the one that would run out first.
    fn scarcest_quota(&self) -> Option<Quota> {
        let quota = |(name, bucket): (&String, &Value)| {
            let consumed = bucket["consumed"].as_i64().unwrap_or(0);
            let allowance = match name.as_str() {
                "tokensPerDay" => Allowance::DailyTokens,
                "tokensPerHour" | "tokensPerProjectPerHour" => Allowance::HourlyTokens,
                "potentiallyThresholdedRequestsPerHour" if consumed > 0 => Allowance::Thresholded,
                _ => return None,
            };
            Some(Quota { consumed, remaining: bucket["remaining"].as_i64().unwrap_or(0), allowance })
        };
        self.property_quota.iter().filter_map(quota).min_by_key(|quota| quota.requests_left())
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_reply_with_nothing_in_it_is_an_empty_table() {
        let page = page(br#"{"kind": "analyticsData#runRealtimeReport", "totals": [{}]}"#).unwrap();
        assert_eq!((page.table.rows(), page.table.columns(), page.promised), (0, 0, 0));
    }

    #[test]
    fn every_flag_becomes_a_notice() {
        let reply = json!({
            "metadata": {
                "samplingMetadatas": [{"samplesReadCount": "25", "samplingSpaceSize": "100"}],
                "subjectToThresholding": true,
                "dataLossFromOtherRow": true,
                "schemaRestrictionResponse": {"activeMetricRestrictions": [{"metricName": "totalRevenue"}]},
                "dataTruncationReasons": [{"dataTruncationMessage": "Kept for two months"}],
            },
            "propertyQuota": {"tokensPerDay": {"consumed": 4, "remaining": 900}, "tokensPerHour": {"consumed": 4, "remaining": 7000}},
        });
        let expected = [
            Notice::Sampled(Some(0.25)),
            Notice::Thresholded,
            Notice::OtherRow,
            Notice::Restricted("totalRevenue".into()),
            Notice::Truncated("Kept for two months".into()),
            Notice::Quota(Quota { consumed: 4, remaining: 900, allowance: Allowance::DailyTokens }),
        ];
        assert_eq!(page(reply.to_string().as_bytes()).unwrap().table.notices, expected);
    }

    #[test]
    fn a_ragged_row_is_an_error() {
        let reply = json!({"metricHeaders": [{"name": "a"}], "rows": [{"metricValues": [{"value": "1"}]}, {}]});
        assert!(page(reply.to_string().as_bytes()).unwrap_err().cause.contains("row 2"));
    }

    #[test]
    fn rows_read_by_stencil_are_those_that_the_parser_reads() {
        let row = |page: &str, views: &str| {
            format!(r#"{{"dimensionValues": [{page}], "metricValues": [{{"value": "{views}"}}]}}"#)
        };
        let pages = [
            r#"{"value": "/a"}"#,
            r#"{"value": "é"}"#,
            r#"{"value": "\"\u00e9"}"#,
            "{}",
            r#"{"value":""}"#,
            r#"{"value": "/b"}"#,
        ];
        let rows = Vec::from_iter(pages.iter().cycle().zip(0..13).map(|(page, n)| row(page, &format!("{n}.5"))));
        let heads = r#""dimensionHeaders": [{"name": "rows"}], "metricHeaders": [{"name": "sessions"}]"#;
        let text = format!(r#"{{{heads}, "rows" : [ {} ], "rowCount": 20}}"#, rows.join(" ,\n"));
        let read = |report: Report| report.into_page().map(|page| (crate::testing::csv(&page.table), page.promised));
        assert_eq!(read(Report::by_stencil(&text).unwrap()), read(serde_json::from_str(&text).unwrap()));
        for damaged in [text.replace("/b", "/\n"), text.replace("12.5", "x"), text[..text.len() - 30].to_owned()] {
            assert!(page(damaged.as_bytes()).is_err());
        }
    }
}
