//! What Google has been recorded to refuse, or to answer wrongly.

use serde_json::{Value, json};
use wiremock::Request;

use crate::support::google::{Google, REPORTS, body, ok, refusal, report};

/// The names of a request's dimensions or metrics, such as `date country`.
fn names(ask: &Value, key: &str) -> String {
    let names = ask[key].as_array().into_iter().flatten().map(|field| field["name"].as_str().unwrap());
    names.collect::<Vec<_>>().join(" ")
}

#[test]
fn no_day_after_today_is_sent() {
    let (google, gander) = Google::start();
    google.reports(|ask| report(ask, "9.5"));
    let run = gander.says("query 21 -m totalRevenue --range 2025 --as-of 2025-03-10", 0, &["still to come"]);
    assert_eq!(run.out, "totalRevenue\n9.5\n");
    gander.says("query 21 -m totalRevenue --range 2025-04 --as-of 2025-03-10", 0, &["No rows"]);
    assert_eq!(google.asks().iter().map(|ask| &ask["dateRanges"][0]["endDate"]).collect::<Vec<_>>(), ["2025-03-10"]);
}

#[test]
fn ad_cost_is_asked_by_day_and_campaign_and_added_up() {
    let (google, gander) = Google::start();
    google.reports(|ask| match (names(ask, "dimensions").as_str(), names(ask, "metrics").as_str()) {
        ("date sessionCampaignName", _) => report(ask, "20250130,rye,3,1 20250131,bun,5,3 20250201,rye,4,8"),
        ("yearMonth", "sessions") => report(ask, "202501,20 202503,30"),
        other => panic!("{other:?}"),
    });
    let rows =
        gander.rows("query 11 -m adCost,sessions,advertiserAdCostPerClick -d yearMonth --range 2025-01..2025-03");
    assert_eq!(rows, "2025-01,8,20,2 2025-02,4,0,0.5 2025-03,0,30,");
}

#[test]
fn a_period_has_the_rolling_users_of_its_last_day() {
    let (google, gander) = Google::start();
    google.reports(|ask| match names(ask, "metrics").as_str() {
        "active28DayUsers" => report(ask, "20250130,7 20250131,8 20250201,9 20250202,6"),
        _ => report(ask, "202501,3 202502,2"),
    });
    let line = "query 11 -m active28DayUsers,totalUsers -d yearMonth --range 2025-01-30..2025-02-02";
    assert_eq!(
        gander.says(line, 0, &["last day's figure"]).out.lines().skip(1).collect::<Vec<_>>(),
        ["2025-01,8,3", "2025-02,6,2"]
    );
    assert!(
        gander
            .ok(&format!("{line} --format table"))
            .lines()
            .any(|line| line.starts_with("Total") && line.ends_with(" 6"))
    );
}

#[test]
fn a_key_event_with_a_space_is_asked_for_by_a_filter() {
    let (google, gander) = Google::start();
    google.reports(|ask| report(ask, "4"));
    assert_eq!(gander.ok("query 11 -m 'keyEvents:Bread sold'"), "keyEvents:Bread sold\n4\n");
    let ask = &google.asks()[0];
    assert_eq!(names(ask, "metrics"), "keyEvents");
    assert_eq!(ask["dimensionFilter"]["filter"]["stringFilter"]["value"], "Bread sold");
}

#[test]
fn search_console_needs_a_dimension_and_its_last_days_are_no_zeros() {
    let (google, gander) = Google::start();
    gander.says("query 21 -m organicGoogleSearchClicks", 2, &["need a dimension"]);
    google.first(REPORTS, 1, refusal(400, "Search Console fields require an active link to be used."));
    let line = "query 21 -m organicGoogleSearchClicks -d date --range 2025-03-06..2025-03-09 --as-of 2025-03-10";
    gander.says(line, 2, &["need a link"]);
    google.reports(|ask| report(ask, "20250306,5 20250309,0"));
    assert_eq!(gander.rows(line), "2025-03-06,5 2025-03-07,0 2025-03-08, 2025-03-09,");
}

#[test]
fn realtime_counts_events_where_it_cannot_count_users() {
    let (google, gander) = Google::start();
    google.on("runRealtimeReport$", |request: &Request| ok(report(&body(request), "order,2")));
    assert_eq!(gander.ok("realtime 11 -d eventName"), "eventName,eventCount\norder,2\n");
    gander.says("realtime 11 -d eventName -m activeUsers", 2, &["`eventCount`"]);
}

#[test]
fn the_filter_and_the_stream_count_towards_nine_dimensions() {
    let (google, gander) = Google::start();
    let dimensions = "date,country,itemName,eventName,source,sessionSource,sessionMedium,sessionCampaignName";
    gander.says(&format!("query Web -m sessions -d {dimensions} -f customUser:tier==a"), 2, &["needs 10 dimensions"]);
    assert!(google.asks().is_empty());
}

#[test]
fn the_only_stream_is_asked_without_its_filter_where_that_clashes() {
    let (google, gander) = Google::start();
    google.on(REPORTS, |request: &Request| match body(request) {
        ask if ask["dimensionFilter"].is_null() => ok(report(&ask, "rye,3")),
        _ => refusal(400, "Please remove streamId. The request's dimensions & metrics are incompatible."),
    });
    assert_eq!(gander.rows("query Web -m adCost -d sessionCampaignName"), "rye,3");
}

#[test]
fn a_key_that_comes_twice_is_merged_and_named() {
    let (google, gander) = Google::start();
    google.reports(|ask| report(ask, "Peru,2,0.5 Chad,1,1 Peru,3,0.25"));
    let run = gander.says("query 11 -m screenPageViews,bounceRate -d country", 0, &["twice"]);
    assert_eq!(run.out, "country,screenPageViews,bounceRate\nPeru,5,\nChad,1,1\n");
}

#[test]
fn a_subproperty_is_listed_but_not_added_to_its_parent() {
    let (google, gander) = Google::start();
    let properties = json!([
        {"name": "properties/11", "displayName": "shop", "parent": "accounts/1", "timeZone": "UTC"},
        {"name": "properties/12", "displayName": "cakes", "parent": "properties/11", "timeZone": "UTC"},
    ]);
    google.first("/properties$", 9, ok(json!({"properties": properties})));
    google.reports(|ask| {
        let mut reply = report(ask, "70");
        reply["totals"] = reply["rows"].clone();
        reply
    });
    let run = gander.says("query 1/~all -m screenPageViews --format table", 0, &["The total leaves out cakes"]);
    assert!(run.out.trim_end().ends_with(" 70") && run.out.contains("Total"), "{}", run.out);
    assert!(google.requests("/v1beta/properties")[0].url.query().unwrap().contains("ancestor"));
}

#[test]
fn there_are_no_zeros_before_the_property_was_created() {
    let (google, gander) = Google::start();
    let property = json!({"timeZone": "Pacific/Kiritimati", "createTime": "2025-01-31T20:00:00Z"});
    google.first("properties/11$", 9, ok(property));
    google.reports(|ask| report(ask, "202504,7"));
    let run = gander.says(
        "query 11 -m sessions -d yearMonth --range 2025-01..2025-04",
        0,
        &["created on 2025-02-01", "starts in 2025-04"],
    );
    assert_eq!(run.out, "yearMonth,sessions\n2025-01,\n2025-02,0\n2025-03,0\n2025-04,7\n");
}

#[test]
fn a_slip_among_many_properties_lists_the_streams_of_few() {
    let (google, gander) = Google::start();
    let property = |n| json!({"property": format!("properties/{n}"), "displayName": format!("branch-{n}")});
    let account = json!({"account": "accounts/1", "displayName": "Chain", "propertySummaries": Value::from_iter((11..300).map(property))});
    google.first("accountSummaries$", 9, ok(json!({"accountSummaries": [account]})));
    gander.says("query brunch-123 -m sessions", 2, &["Did you mean `branch-123`", "ACCOUNT/PROPERTY/STREAM"]);
    assert!(google.requests("dataStreams").len() < 10);
}
