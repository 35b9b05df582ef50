//! A report in the Data API's JSON. Saved replies are read by the same code.
//!
//! Google leaves out whatever is empty, zero or false, so every field has a default.

use std::{collections::BTreeMap, sync::Arc};

use serde::Deserialize;
use serde_json::Value;

use super::columns::{Columns, Row};
use crate::{
    error::{Error, Result},
    model::{Allowance, Dimension, Field, MISSING, Metric, Notice, Quota, Table},
    remote::Page,
};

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

impl Report {
    pub(super) fn with_rows(self, rows: Columns) -> Self {
        Self { rows, ..self }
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
            [only] => Row::deserialize(only).ok(),
            _ => None,
        };
        let metric = |(n, (header, values)): (usize, (&Header, _))| {
            let role = super::catalog::metric_role(&header.name, header.r#type.as_str().unwrap_or(""));
            let total = totals.as_ref().and_then(|row| row.figure(n)).unwrap_or(MISSING);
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

    fn page(body: &[u8]) -> Result<Page> {
        serde_json::from_slice::<Report>(body).map_err(Error::other)?.into_page()
    }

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
}
