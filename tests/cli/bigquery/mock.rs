//! BigQuery's part of the mock of Google: the project `bakery`, whose one dataset is the export of property 11.

use serde_json::{Value, json};
use wiremock::{Request, ResponseTemplate};

use crate::support::{
    Gander,
    google::{Google, body, ok},
};

pub const TARGET: &str = "bakery/analytics_11";

/// Which columns an export has.
#[derive(Clone, Copy, PartialEq)]
pub enum Era {
    /// With no attribution or batches, and with numbers for some text.
    Old,
    New,
}

/// `names` are separated by spaces. `#` marks a whole number, and `.` a fraction.
fn scalars(names: &str) -> Vec<Value> {
    let kind = |name: &str| {
        if name.ends_with('#') {
            "INTEGER"
        } else if name.ends_with('.') {
            "FLOAT"
        } else {
            "STRING"
        }
    };
    names
        .split_whitespace()
        .map(|name| json!({"name": name.trim_end_matches(['#', '.']), "type": kind(name)}))
        .collect()
}

fn record(name: &str, names: &str, records: &[Value]) -> Value {
    json!({"name": name, "type": "RECORD", "fields": ([&scalars(names), records].concat())})
}

fn repeated(mut record: Value) -> Value {
    record["mode"] = "REPEATED".into();
    record
}

pub fn schema(era: Era) -> Vec<Value> {
    let pairs = |name, key| {
        repeated(record(name, key, &[record("value", "string_value int_value# double_value. float_value.", &[])]))
    };
    let mut fields =
        scalars("event_date event_timestamp# event_name event_value_in_usd. user_id user_pseudo_id platform");
    fields.extend([
        pairs("event_params", "key"),
        record("device", "category operating_system language", &[record("web_info", "browser", &[])]),
        record("geo", "continent country region city", &[]),
        record("traffic_source", "source medium name", &[]),
        record(
            "ecommerce",
            "transaction_id purchase_revenue. purchase_revenue_in_usd. refund_value. refund_value_in_usd.",
            &[],
        ),
        repeated(record(
            "items",
            "item_id item_name item_brand price. price_in_usd. quantity# item_revenue. item_refund.",
            &[],
        )),
    ]);
    if era == Era::Old {
        return [fields, scalars("stream_id#"), vec![pairs("user_properties", "key#")]].concat();
    }
    let campaigns = [
        record("manual_campaign", "source medium campaign_name term content", &[]),
        record("cross_channel_campaign", "source medium campaign_name", &[]),
        record("google_ads_campaign", "campaign_name", &[]),
    ];
    fields.extend(scalars("stream_id batch_page_id# batch_ordering_id# batch_event_index#"));
    fields.extend([
        pairs("user_properties", "key"),
        record("collected_traffic_source", "manual_source manual_medium manual_campaign_name manual_term gclid", &[]),
        record("session_traffic_source_last_click", "", &campaigns),
    ]);
    fields
}

/// `suffixes` are those of its tables, separated by spaces.
pub fn start(era: Era, suffixes: &str) -> (Google, Gander) {
    let (google, mut gander) = Google::start();
    gander.flags = "--source bigquery";
    google
        .on("v2/projects$", ok(json!({"projects": [{"id": "bakery", "numericId": "4711", "friendlyName": "Bakery"}]})));
    let dataset = |id| json!({"datasetReference": {"datasetId": id}, "location": "europe-north1"});
    google.on("bakery/datasets$", ok(json!({"datasets": [dataset("analytics_11"), dataset("payroll")]})));
    google.on("payroll/tables$", ok(json!({})));
    google.on("analytics_11/tables$", tables(suffixes));
    google.on("/tables/events_", ok(json!({"schema": {"fields": schema(era)}})));
    (google, gander)
}

pub fn tables(suffixes: &str) -> ResponseTemplate {
    let table = |suffix| json!({"tableReference": {"tableId": format!("events_{suffix}")}, "creationTime": "1"});
    ok(json!({"tables": Vec::from_iter(suffixes.split(' ').map(table))}))
}

/// Makes GA4's property 11 say that it exports to `bakery`.
pub fn link(google: &Google) {
    google.on("v1alpha/properties/11/bigQueryLinks$", ok(json!({"bigqueryLinks": [{"project": "projects/4711"}]})));
}

fn is_dry(request: &Request) -> bool {
    body(request)["dryRun"] == true
}

/// Has dry runs say `bytes`, and `reply` answer the jobs.
pub fn on_jobs(google: &Google, bytes: u64, reply: impl Fn(&Value) -> ResponseTemplate + Send + Sync + 'static) {
    google.on("/queries$", move |request: &Request| match is_dry(request) {
        true => ok(json!({"jobComplete": true, "totalBytesProcessed": bytes.to_string()})),
        false => reply(&body(request)),
    });
}

/// The bodies of the jobs that were sent.
pub fn jobs(google: &Google) -> Vec<Value> {
    google
        .requests("/queries")
        .iter()
        .filter(|request| !request.body.is_empty() && !is_dry(request))
        .map(body)
        .collect()
}

fn reference() -> Value {
    json!({"jobId": "job_7", "location": "europe-north1"})
}

pub fn running() -> ResponseTemplate {
    ok(json!({"jobReference": reference(), "jobComplete": false}))
}

/// A finished job. `kinds` has `t` for each column of text, and `n` for each of numbers. Rows are written as `a,1 b,2`.
pub fn done(kinds: &str, rows: &str) -> Value {
    let fields =
        Vec::from_iter(kinds.chars().map(|kind| json!({"type": if kind == 't' { "STRING" } else { "INTEGER" }})));
    let row = |row: &str| json!({"f": Vec::from_iter(row.split(',').map(|cell| json!({"v": cell})))});
    let rows = Vec::from_iter(rows.split_whitespace().map(row));
    json!({"jobReference": reference(), "jobComplete": true, "schema": {"fields": fields}, "totalRows": rows.len().to_string(), "rows": rows})
}

pub fn refused(status: u16, reason: &str) -> ResponseTemplate {
    ResponseTemplate::new(status)
        .set_body_json(json!({"error": {"message": "It failed", "errors": [{"reason": reason}]}}))
}
