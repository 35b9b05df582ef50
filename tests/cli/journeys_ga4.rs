//! Funnels, cohorts and flows on a mock of GA4 that has the quirks of Google's replies.

use serde_json::{Value, json};

use crate::support::google::{Google, REPORTS, body, funnel_reply, ok, referred_views, refusal, report};

const FUNNELS: &str = ":runFunnelReport$";
const MARCH: &str = "--range 2025-03";

#[test]
fn steps_are_sent_as_google_takes_them_and_a_step_with_no_row_is_0() {
    let (google, gander) = Google::start();
    let mut reply = funnel_reply(&["funnelStepName"], "2.Step,10,0,10,1 1.Step,40,0.25,30,0.75");
    reply["funnelTable"]["metadata"] =
        json!({"samplingMetadatas": [{"samplesReadCount": "1", "samplingSpaceSize": "4"}]});
    google.on(FUNNELS, ok(reply));
    google.reports(|ask| report(ask, "order,7 page_view,90"));
    let steps = "--step /rye --step 'eventName != scroll and country is not empty' --step ordre";
    let line = format!("funnel 111 {steps} --directly --within 2m --open --times {MARCH}");
    let run = gander.says(
        &line,
        0,
        &["alpha", "25.0% of the data. Try a shorter range\n", "80 left", "`order`?", "how long a step takes"],
    );
    assert_eq!(
        run.out,
        "step,name,users,completion_rate,abandonments\n1,/rye,40,0.25,30\n2,eventName != scroll and country is not empty,10,0,10\n3,ordre,0,,\n"
    );
    let sent = &google.requests("runFunnelReport")[0];
    assert_eq!(sent.url.path(), "/v1alpha/properties/11:runFunnelReport");
    insta::assert_snapshot!(serde_json::to_string_pretty(&body(sent)).unwrap());
    gander.ok(&line);
    assert_eq!(google.requests("runFunnelReport").len(), 1, "a repeat is answered from the cache");
}

#[test]
fn a_breakdown_leaves_out_googles_totals_and_withheld_rows_are_not_0() {
    let (google, gander) = Google::start();
    let rows = "1.a,RESERVED_TOTAL,9,0.33,6,0.67 1.a,Peru,3,0,3,1 1.a,Mali,5,0.6,2,0.4 2.b,RESERVED_TOTAL,3,1,0,0 2.b,Mali,3,1,0,0";
    let mut reply = funnel_reply(&["funnelStepName", "country"], rows);
    google.first(FUNNELS, 1, ok(reply.clone()));
    reply["funnelTable"]["metadata"] = json!({"subjectToThresholding": true});
    google.on(FUNNELS, ok(reply));
    let line = format!("funnel 11 --step a --step b -d country {MARCH} --refresh");
    assert_eq!(gander.rows(&line), "1,a,Mali,5,0.6,2 1,a,Peru,3,0,3 2,b,Mali,3,, 2,b,Peru,0,,");
    assert!(gander.rows(&line).ends_with("2,b,Peru,,,"));
}

#[test]
fn what_google_would_refuse_is_never_sent() {
    let (google, gander) = Google::start();
    gander.says("funnel 11 --step a? --step 'landingPage = /'", 2, &["step 2", "refuses in a step", "session_start"]);
    gander.says("funnel 11 --step a --step b --segment -2", 2, &["no segments"]);
    gander.says("flow 11 --from / -f 'pagePath != /bag'", 2, &["for exits"]);
    gander.says("query 11 -d cohortNthWeek -m cohortActiveUsers", 2, &["`gander cohort TARGET --by week`"]);
    assert!(google.requests(":run").is_empty());
}

#[test]
fn a_reply_that_is_no_funnel_is_an_error() {
    let (google, gander) = Google::start();
    google.first(FUNNELS, 1, ok(json!({})));
    google.on(FUNNELS, ok(funnel_reply(&["funnelStepName"], "7.x,1,1,0,0")));
    gander.says("funnel 11 --step a --step b", 4, &["no funnelTable"]);
    gander.says("funnel 11 --step a --step b", 4, &["no step of this funnel"]);
}

#[test]
fn cohorts_go_ten_at_a_time_and_one_month_further() {
    let (google, gander) = Google::start();
    google.reports(|ask| match ask["cohortSpec"]["cohorts"][0]["name"].as_str().unwrap() {
        "2024-04-01" => report(ask, "2024-04-01,0000,50,50 2024-04-01,0003,9,50 2024-04-01,0002,5,50"),
        _ => report(ask, "2025-02-01,0000,8,8"),
    });
    let line = "--as-of 2025-03-12 cohort 11 --by month --periods 2 --range 2024-04-09..2025-02-03";
    let run = gander.says(line, 0, &["2024-04-01..2025-02-28", "2025-03 (12 of 31 days)"]);
    assert!(
        run.out.contains("\n2024-04-01,0,50,50,1\n2024-04-01,1,0,50,0\n2024-04-01,2,5,50,0.1\n2024-05-01,0,0,0,\n")
    );
    assert!(run.out.ends_with("\n2025-02-01,0,8,8,1\n2025-02-01,1,0,8,0\n"), "{}", run.out);

    let asks = google.asks();
    assert_eq!(asks.iter().map(|ask| ask["cohortSpec"]["cohorts"].as_array().unwrap().len()).sum::<usize>(), 11);
    assert_eq!(asks.len(), 2);
    assert_eq!(
        asks[0]["cohortSpec"]["cohortsRange"],
        json!({"granularity": "MONTHLY", "startOffset": 0, "endOffset": 3})
    );
    assert!(asks[0].get("dateRanges").is_none() && asks[0].get("metricAggregations").is_none());
}

#[test]
fn a_lone_streams_cohorts_are_its_propertys_if_google_refuses_the_stream() {
    let (google, gander) = Google::start();
    google.first(REPORTS, 1, refusal(400, "The request's dimensions & metrics are incompatible."));
    google.reports(|ask| report(ask, "2025-03-02,0000,8,8"));
    assert_eq!(gander.rows("cohort 111 --range 2025-03-02 --periods 1"), "2025-03-02,0,8,8,1 2025-03-02,1,0,8,0");
    let has_filter = |ask: &Value| ask.get("dimensionFilter").is_some();
    assert_eq!(Vec::from_iter(google.asks().iter().map(has_filter)), [true, false]);
}

#[test]
fn a_flow_is_estimated_from_the_referrers_on_the_site_itself() {
    let (google, gander) = Google::start();
    google.reports(referred_views);
    let run = gander.says(&format!("flow 11 --from / {MARCH}"), 0, &["Estimated from referrers"]);
    assert_eq!(run.out, "step_1,step_2,count\n(exit),,60\n/café,(exit),30\n/café,/bag,10\n");
    assert_eq!(gander.rows(&format!("flow 11 --to /café {MARCH}")), "/,(entrance),40 (entrance),,5");
}
