//! Paging, failures and the cache.

use std::time::Duration;

use serde_json::{Value, json};
use wiremock::{Mock, ResponseTemplate, matchers::body_partial_json};

use crate::support::google::{Google, REPORTS, refusal, report};

const ASK: &str = "query 11 -d country -m sessions --range 2025-03";

/// Two rows to a page, of the first `held` of five.
fn paged(ask: &Value, held: usize) -> Value {
    let offset: usize = ask["offset"].as_str().unwrap().parse().unwrap();
    let mut reply = report(
        ask,
        &["a,5", "b,4", "c,3", "d,2", "e,1"].into_iter().take(held).skip(offset).take(2).collect::<Vec<_>>().join(" "),
    );
    reply["rowCount"] = json!(5);
    reply
}

#[test]
fn a_failed_report_resumes_without_fetching_its_pages_again() {
    let (google, gander) = Google::start();
    google.mount(
        Mock::given(body_partial_json(json!({"offset": "4"})))
            .respond_with(refusal(429, "Exhausted property tokens"))
            .up_to_n_times(1),
    );
    google.reports(|ask| paged(ask, 5));
    gander.write("out.csv", "precious");
    gander.says(&format!("{ASK} -o out.csv"), 4, &["incomplete, with 4 of 5 rows", "quota"]);
    assert_eq!(gander.read("out.csv"), "precious");
    assert_eq!(gander.rows(ASK), "a,5 b,4 c,3 d,2 e,1");
    let mut offsets: Vec<String> = google.asks().iter().map(|ask| ask["offset"].as_str().unwrap().into()).collect();
    offsets.sort();
    assert_eq!(offsets, ["0", "2", "4", "4"]);
}

#[test]
fn fewer_rows_than_promised_is_an_error() {
    let (google, gander) = Google::start();
    google.reports(|ask| paged(ask, 3));
    assert_eq!(gander.says(ASK, 4, &["promised 5 rows", "after 3"]).out, "");
}

#[test]
fn a_passing_fault_is_ridden_out() {
    let (google, gander) = Google::start();
    google.first(REPORTS, 1, ResponseTemplate::new(502).set_body_string("<title>Bad gateway</title>"));
    google.first(REPORTS, 1, ResponseTemplate::new(200).set_delay(Duration::from_secs(60)));
    google.reports(|ask| report(ask, "Peru,1"));
    assert_eq!(
        gander.says(&format!("{ASK} --timeout 2"), 0, &["Bad gateway", "timed out"]).out,
        "country,sessions\nPeru,1\n"
    );
}

#[test]
fn server_errors_stop_short_of_a_lock_out_across_runs() {
    let (google, gander) = Google::start();
    google.on(REPORTS, refusal(500, "Internal error for fixed-token"));
    for _ in 0..5 {
        gander.says(ASK, 4, &["Internal error for [token]"]);
    }
    gander.says(ASK, 4, &["lock you out"]);
    assert_eq!(google.requests("runReport").len(), 8);
}

#[test]
fn a_redirect_is_not_followed() {
    let ((google, gander), (other, elsewhere)) = (Google::start(), Google::start());
    google.on(REPORTS, ResponseTemplate::new(307).insert_header("location", &elsewhere.env["GANDER_ENDPOINT"]));
    gander.says(ASK, 4, &["307"]);
    assert!(other.requests("").is_empty());
}

#[test]
fn the_cache_answers_again_for_the_same_identity_only_and_heals() {
    let (google, mut gander) = Google::start();
    google.reports(|ask| report(ask, "Peru,1"));
    gander.says(&format!("{ASK} --offline"), 4, &["not in the cache"]);
    let (first, sent) = (gander.ok(ASK), google.requests("").len());
    assert_eq!([gander.ok(ASK), gander.ok(&format!("{ASK} --offline"))], [first.clone(), first.clone()]);
    assert_eq!(google.requests("").len(), sent);

    for file in std::fs::read_dir(gander.path("home/cache/replies")).unwrap() {
        std::fs::write(file.unwrap().path(), "gander-cache-1\nrubbish").unwrap();
    }
    assert_eq!(gander.ok(ASK), first);
    gander.ok(&format!("{ASK} --refresh"));
    gander.ok("cache clear");
    gander.ok(ASK);
    gander.env.insert("GANDER_TOKEN", "someone-else".into());
    gander.ok(ASK);
    assert_eq!(google.requests("runReport").len(), 5);
}

#[test]
fn low_quota_is_said() {
    let (google, gander) = Google::start();
    google.reports(|ask| {
        let mut reply = report(ask, "Peru,1");
        reply["propertyQuota"] = json!({"tokensPerHour": {"consumed": 9, "remaining": 40}});
        reply
    });
    gander.says(ASK, 0, &["quota is low: 40 left this hour"]);
}

#[test]
fn the_quota_of_thresholded_requests_is_watched_too() {
    let (google, gander) = Google::start();
    google.reports(|ask| {
        let mut reply = report(ask, "Peru,1");
        reply["propertyQuota"] = json!({
            "tokensPerHour": {"consumed": 9, "remaining": 9000},
            "potentiallyThresholdedRequestsPerHour": {"consumed": 1, "remaining": 3},
        });
        reply
    });
    gander.says(ASK, 0, &["quota is low: 3 requests for demographics"]);
}
