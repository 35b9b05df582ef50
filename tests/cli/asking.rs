//! Readable filters, plain names, splits, summaries, notices for scripts and the configured target.

use serde_json::{Value, json};

use crate::support::{
    Gander,
    google::{Google, report},
};

const VISITS: &str = "date,country,hour,page,views\n2025-03-01,Canada,8,/blog/a.pdf,1\n2025-03-01,Canada,9,/tents,2\n\
    2025-03-02,Peru,16,/blog,4\n2025-03-03,(not set),17,/tents,8\n2025-03-03,United States,23,/,16\n";

#[test]
fn a_readable_filter_picks_the_rows_that_it_names() {
    let gander = Gander::new();
    gander.write("in.csv", VISITS);
    for (filter, views) in [
        ("country in (Canada, United States)", "19"),
        ("country == Canada AND page starts /t", "2"),
        ("not (page starts /blog or page ends .pdf) and country is not empty", "18"),
        ("date >= 2025-03-02 and (country = Peru or page = /)", "20"),
    ] {
        assert_eq!(gander.rows(&format!("open in.csv -m views -f '{filter}'")), views, "{filter}");
    }
    gander.says("open in.csv -m views -f 'country in (Peru and page = /'", 2, &["position 27", "^"]);
}

#[test]
fn ga4_gets_its_own_tree_and_no_ordering_of_time() {
    let (google, gander) = Google::start();
    google.reports(|ask| report(ask, "3"));
    let filter = "date >= 2025-03-30 and (country starts Ca or not eventName in (a, b)) and sessions > 1";
    gander.ok(&format!("query 21 -m sessions --range 2025-03 -f '{filter}'"));
    let ask = &google.asks()[0];
    assert_eq!(ask["dateRanges"], json!([{"startDate": "2025-03-30", "endDate": "2025-03-31"}]));
    insta::assert_snapshot!(format!("{:#}", json!([ask["dimensionFilter"], ask["metricFilter"]])));

    gander.ok("query 21 -m sessions --range 2025-03-09 -f 'dateHour between 2025030908 and 2025030909'");
    let listed = google.asks()[1]["dimensionFilter"].to_string();
    assert!(listed.contains("2025030907") && !listed.contains("numericFilter"), "{listed}");
}

#[test]
fn the_demo_and_a_file_of_it_agree_on_a_filter() {
    let gander = Gander::demo();
    gander.ok("query acme.example -m pageviews -d date,hour,country,pagePath --no-backfill -o all.csv");
    for filter in ["hour between 9 and 16 and not country in (Canada, Germany)", "weekday >= Saturday or page ends s"] {
        let direct = gander.rows(&format!("query acme.example -m pageviews -f '{filter}'"));
        assert_eq!(direct, gander.rows(&format!("open all.csv -m pageviews -f '{filter}'")));
        assert_ne!(direct, gander.rows("query acme.example -m pageviews"));
    }
}

#[test]
fn engagement_that_was_never_measured_is_not_zero() {
    let run = Gander::demo().says(
        "query acme.example -m averageEngagementTime -d device",
        0,
        &["Engagement time is not known"],
    );
    assert_eq!(run.out, "device,averageEngagementTime\ndesktop,\nmobile,\ntablet,\n");
}

#[test]
fn each_segment_has_the_figures_of_its_own_query() {
    let gander = Gander::demo();
    let users = |more: &str| gander.rows(&format!("query acme.example -m totalUsers -f 'hour < 12' {more}"));
    let split = "--split 'Phones=device = mobile' --split All=";
    let expected = format!("All,{} Phones,{}", users(""), users("-f deviceCategory==mobile"));
    assert_eq!(users(split), expected);
    assert_eq!(users(&format!("{split} -d date --summary")), expected);
    assert!(!gander.ok(&format!("query acme.example -m sessions {split} --format table")).contains("Total"));
    assert!(
        gander
            .ok(&format!("query acme.example -m sessions -d date {split} --pivot segment"))
            .starts_with("date,All,Phones\n")
    );
    assert!(gander.ok(&format!("query '~all' -m sessions {split} -s segment")).starts_with("segment,account_id,"));
}

#[test]
fn a_fault_in_any_segment_sends_nothing() {
    let (google, gander) = Google::start();
    gander.says("query 21 -m sessions --split a=country==Peru --split b=contry==Chile", 2, &["segment `b`", "country"]);
    gander.says("query 21 -m sessions --split a= --split A=", 2, &["two segments"]);
    assert_eq!(google.asks().len(), 0);
}

#[test]
fn a_summary_has_each_series_whole_figures() {
    let gander = Gander::demo();
    let ask = "query acme.example -m totalUsers,bounceRate,sessions --compare previous -s totalUsers --limit 2";
    assert_eq!(gander.ok(&format!("{ask} -d date,browser --summary")), gander.ok(&format!("{ask} -d browser")));
    assert_eq!(
        gander.ok("query acme.example -m sessions -d date,browser -f browser==x --summary"),
        "browser,sessions\n"
    );
    gander.says(
        "query acme.example -m totalUsers -d date,browser -f 'totalUsers > 1' --summary",
        0,
        &["leaves `totalUsers` empty"],
    );
    gander.says("query acme.example -m sessions -d date --pivot date --summary", 2, &["no `date` left"]);
}

#[test]
fn a_script_can_tell_notices_by_their_kind() {
    let (google, gander) = Google::start();
    google.reports(|ask| {
        let mut reply = report(ask, "202503,3");
        reply["metadata"] = json!({"subjectToThresholding": true});
        reply
    });
    for target in ["21", "1/~all"] {
        gander.ok(&format!("query {target} -m sessions -d yearMonth --range 2025-03-01..2025-03-09 --notices n.json"));
        let notices: Vec<Value> = serde_json::from_str(&gander.read("n.json")).unwrap();
        let has = |kind: &str| notices.iter().any(|notice| notice["kind"] == kind && notice["text"].is_string());
        assert!(has("thresholded") && has("partial"), "{notices:?}");
    }
    let line = "query 21 -m sessions -d yearMonth --notices -";
    assert!(gander.ok(&format!("{line} -o rows.csv")).contains("thresholded"));
    for line in [line, "ls --notices -"] {
        assert_eq!(gander.says(line, 2, &["the same file"]).out, "");
    }
}

#[test]
fn the_configured_target_stands_in_for_a_missing_one() {
    let (google, gander) = Google::start();
    google.reports(|ask| report(ask, ""));
    gander.says("query -m sessions", 2, &["no TARGET", "`target` in the configuration"]);
    gander.write("home/config.toml", "target = 21");
    gander.ok("query -m sessions");
    gander.ok("query 11 -m sessions");
    let paths: Vec<String> = google.requests("runReport").iter().map(|request| request.url.path().to_owned()).collect();
    assert_eq!(paths, ["/v1beta/properties/21:runReport", "/v1beta/properties/11:runReport"]);
    assert!(gander.rows("fields revenue").starts_with("totalRevenue,"));
}

#[test]
#[cfg(unix)]
fn a_shell_offers_fields_ranges_and_reports() {
    let gander = Gander::new();
    gander.ok("report save my-weekly -m sessions");
    gander.write("completions.bash", gander.ok("completions bash"));
    for (line, offered) in
        [("query -d chan", "channel"), ("query --range last-q", "last-quarter"), ("report run my-", "my-weekly")]
    {
        let script = format!(
            "source completions.bash; COMP_WORDS=(gander {line}); COMP_CWORD=3; \
             _gander gander ${{COMP_WORDS[3]}} ${{COMP_WORDS[2]}}; echo ${{COMPREPLY[*]}}"
        );
        let shell =
            std::process::Command::new("bash").args(["-c", &script]).current_dir(gander.path("")).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&shell.stdout).trim(), offered);
    }
}
