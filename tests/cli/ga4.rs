//! Walking GA4, and asking it questions.

use serde_json::{Value, json};

use crate::support::google::{Google, body, ok, refusal, report};

#[test]
fn every_page_of_every_level_is_listed() {
    let (_google, gander) = Google::start();
    assert_eq!(gander.rows("ls"), "1,Bakery,2 2,Kiosk,1");
    assert_eq!(
        gander.rows("ls bakery"),
        "1,Bakery,11,shop.example,,Pacific/Kiritimati,EUR 1,Bakery,12,blog.example,,Pacific/Pago_Pago,USD"
    );
    assert_eq!(gander.rows("ls ~all/~all/~all"), "1,Bakery,11,shop.example,111,Web,5,order,,keyEvents:order");
}

#[test]
fn a_query_is_sent_in_googles_words() {
    let (google, gander) = Google::start();
    google.reports(|ask| report(ask, "Peru,bing,7"));
    let line = r"query Web -d country,ga:source -m ga:visits -f 'country==Peru,country=@a\,b;customUser:tier!~^\Q.\E;bounceRate<0.5' --range 2025-02 --limit 3";
    assert_eq!(gander.ok(line), "country,ga:source,ga:visits\nPeru,bing,7\n");
    insta::assert_snapshot!(serde_json::to_string_pretty(&google.asks()[0]).unwrap());
}

#[test]
fn a_bad_query_is_refused_before_it_is_sent() {
    let (google, gander) = Google::start();
    for (line, words) in [
        ("query 11 -m sesions", &["Did you mean `sessions`"][..]),
        ("query shop.exampel -m sessions", &["Did you mean `shop.example`"]),
        ("query G-SHOP -m sessions", &["measurement id"]),
        ("query 1 -m sessions", &["is an account"]),
        ("query 11 -m country", &["is a dimension"]),
        ("query 11 -m sessions -f 'sessions>1;contry==x'", &["position 12", "`country`"]),
        ("query 11 -m sessions -f 'sessions>1,country==x'", &["cannot join a dimension and a metric"]),
        ("query 11 -m sessions -s country", &["cannot sort"]),
        ("query 11 -m sessions --range 2014", &["2015-08-14"]),
        ("query 11 -m sessions --segment new", &["no segments", "filter"]),
        ("query 11 -m ga:exits", &["no counterpart"]),
    ] {
        gander.says(line, 2, words);
    }
    assert!(google.requests("runReport").is_empty());
}

#[test]
fn loose_and_misleading_names_get_a_notice() {
    let (google, gander) = Google::start();
    google.reports(|ask| report(ask, "bing,10,4"));
    let run = gander.says("query 11 -d source -m ga:bounces", 0, &["key-event credit", "not engaged"]);
    assert_eq!(run.out, "source,ga:bounces\nbing,6\n");
}

#[test]
fn today_is_the_propertys() {
    let (google, gander) = Google::start();
    google.reports(|ask| report(ask, ""));
    // These two zones are 25 hours apart, so they never share a date.
    let [east, west] = [11, 12]
        .map(|id| gander.says(&format!("query {id} -d date -m sessions --range today"), 0, &["provisional"]).out);
    assert!(east > west, "{east} {west}");
}

#[test]
fn gaps_are_filled_unless_google_may_have_withheld_rows() {
    let (google, gander) = Google::start();
    google.reports(|ask| {
        let mut reply = report(ask, "20250302,Peru,4,0.25,0");
        if ask["dateRanges"][0]["endDate"] == "2025-03-03" {
            let restricted = json!({"activeMetricRestrictions": [{"metricName": "totalRevenue"}]});
            reply["metadata"] = json!({"subjectToThresholding": true, "schemaRestrictionResponse": restricted});
        }
        reply
    });
    let ask = "query 11 -d date,country -m sessions,bounceRate,totalRevenue --range";
    assert_eq!(gander.rows(&format!("{ask} 2025-03-01..2025-03-02")), "2025-03-01,Peru,0,,0 2025-03-02,Peru,4,0.25,0");
    let run = gander.says(&format!("{ask} 2025-03-02..2025-03-03"), 0, &["Thresholded", "restricted"]);
    assert!(run.out.ends_with("2025-03-02,Peru,4,0.25,\n2025-03-03,Peru,,,\n"), "{}", run.out);
}

#[test]
fn users_come_from_google_and_are_never_added_up() {
    let (google, gander) = Google::start();
    google.reports(|ask| {
        let rows = match ask["dimensions"].to_string() {
            both if both.contains("date") && both.contains("country") => {
                "20250301,Peru,5 20250302,Peru,5 20250301,Chad,4 20250302,Chad,3"
            }
            one if one.contains("country") => "Peru,5 Chad,7",
            _ => "20250301,9 20250302,8",
        };
        let mut reply = report(ask, rows);
        reply["totals"] = json!([{"metricValues": [{"value": "12"}]}]);
        reply
    });
    let ask = "query 11 -d date,country -m totalUsers --range 2025-03-01..2025-03-02";
    assert_eq!(gander.rows(&format!("{ask} --top 1")), "2025-03-01,Chad,4 2025-03-02,Chad,3");
    insta::assert_snapshot!(gander.ok(&format!("{ask} --format table")));
}

#[test]
fn what_top_drops_and_what_a_filter_on_time_hides_is_not_zero() {
    let (google, gander) = Google::start();
    google.reports(|ask| match ask["dimensions"].as_array().unwrap().len() {
        2 => report(ask, "Peru,bing,9 Chad,ecosia,8 Chad,bing,1"),
        _ => report(ask, if ask["dateRanges"][0]["startDate"] == "2025-03-01" { "Peru,9" } else { "" }),
    });
    assert_eq!(
        gander.rows("query 11 -d country,sessionSource -m screenPageViews --top 2 --pivot sessionSource"),
        "Peru,9, Chad,,8"
    );
    assert_eq!(
        gander.rows("query 11 -d country -m sessions --range 2025-03 -f yearMonth==2025-03 --compare year"),
        "Peru,9,,"
    );
}

#[test]
fn sampling_is_avoided_only_where_that_is_exact() {
    let (google, gander) = Google::start();
    google.reports(|ask| {
        let range = &ask["dateRanges"][0];
        let mut reply = report(ask, if range["startDate"] == range["endDate"] { "Peru,1" } else { "Peru,100" });
        if range["startDate"] != range["endDate"] {
            reply["metadata"] = json!({"samplingMetadatas": [{"samplesReadCount": "1", "samplingSpaceSize": "8"}]});
        }
        reply
    });
    let ask = "query 11 -d country --range 2025-03-01..2025-03-05 --unsampled -m";
    let run = gander.run(&format!("{ask} screenPageViews"));
    assert_eq!((run.out.as_str(), run.err.as_str()), ("country,screenPageViews\nPeru,5\n", ""));
    gander.says(&format!("{ask} totalUsers"), 0, &["12.5%", "`totalUsers` cannot be added up"]);
}

#[test]
fn all_writes_the_others_when_one_fails_and_keeps_currencies_apart() {
    let (google, gander) = Google::start();
    google.first("21:runReport", 9, refusal(403, "No access"));
    google.reports(|ask| report(ask, "2.5"));
    let run =
        gander.says("query ~all -m totalRevenue", 5, &["kiosk.example (21) failed", "Viewer", "different currencies"]);
    assert_eq!(
        run.out,
        "account_id,account,property_id,property,currency,totalRevenue\n1,Bakery,11,shop.example,EUR,2.5\n1,Bakery,12,blog.example,USD,2.5\n"
    );
}

#[test]
fn realtime_with_nobody_there_is_zero() {
    let (google, gander) = Google::start();
    google.on(":runRealtimeReport", ok(json!({"kind": "analyticsData#runRealtimeReport"})));
    assert_eq!(gander.ok("realtime 11"), "activeUsers\n0\n");
    assert_eq!(body(&google.requests("Realtime")[0])["dateRanges"], Value::Null);
    gander.says("realtime 11 -d sessionSource", 2, &["no field"]);
}
