//! What is sent to BigQuery, what is not, and what becomes of its jobs.

use serde_json::json;
use wiremock::{Mock, ResponseTemplate, matchers::query_param};

use super::mock::{self, Era, TARGET, done, jobs, on_jobs, refused, running};
use crate::support::{
    Gander,
    google::{Google, ok},
};

const MARCH: &str = "20250301 20250302 intraday_20250302 intraday_20250304";
const POLLS: &str = "/queries/job_7$";
const SESSIONS: &str = "query bakery/analytics_11 -m sessions --range 2025-03-01..2025-03-04";

fn start() -> (Google, Gander) {
    mock::start(Era::New, MARCH)
}

#[test]
fn a_slow_job_is_polled_and_paged_in_its_location_and_a_repeat_is_free() {
    let (google, gander) = start();
    on_jobs(&google, 2_000_000_000, |_| running());
    google.first(POLLS, 1, running());
    let mut pages = ["1,20250301,5 2,,9", "1,20250304,6"].map(|rows| done("ntn", rows));
    pages.iter_mut().for_each(|page| page["totalRows"] = "3".into());
    pages[0]["pageToken"] = "more".into();
    google.mount(Mock::given(query_param("pageToken", "more")).respond_with(ok(pages[1].clone())).with_priority(2));
    google.on(POLLS, ok(pages[0].clone()));

    let line = format!("{SESSIONS} -d date");
    let said =
        ["Read 2.0 GB, about $0.01", "no data for 2025-03-03", "2025-03-04 is from intraday", "Times are in UTC"];
    let rows = "date,sessions\n2025-03-01,5\n2025-03-02,0\n2025-03-03,\n2025-03-04,6\n";
    assert_eq!(gander.says(&line, 0, &said).out, rows);
    assert!(google.requests("job_7").iter().all(|poll| poll.url.as_str().contains("location=europe-north1")));
    assert_eq!(jobs(&google)[0]["maximumBytesBilled"], "10000000000");

    let again = gander.run(&line);
    assert_eq!((again.out.as_str(), again.err.contains("Read"), jobs(&google).len()), (rows, false, 1));
    assert_eq!(gander.ok(&format!("{line} --offline")), rows);
}

#[test]
fn a_page_that_is_lost_fails_the_answer_and_the_bill_is_still_told() {
    let (google, gander) = start();
    let mut short = done("nn", "1,5");
    short["totalRows"] = "2".into();
    on_jobs(&google, 2_000_000_000, move |_| ok(short.clone()));
    gander.says(SESSIONS, 4, &["promised 2 rows, but had 1", "note: Read 2.0 GB"]);
}

#[test]
fn nothing_over_the_limit_is_run() {
    let (google, gander) = start();
    on_jobs(&google, 1 << 40, |_| ok(done("nn", "1,5")));
    gander.says(SESSIONS, 4, &["1.1 TB, about $6.25", "10.0 GB", "--max-bytes"]);
    gander.write("home/config.toml", "max_bytes = '1 TB'\nbilling_project = 'till'");
    gander.says(SESSIONS, 4, &["1.0 TB"]);
    assert!(jobs(&google).is_empty());
    assert_eq!(gander.rows(&format!("{SESSIONS} --max-bytes 2TiB")), "5");
    assert_eq!(google.requests("projects/till/queries").len(), 3);
}

#[test]
fn rows_totals_sparklines_segments_and_the_earlier_period_take_one_statement() {
    let (google, gander) = start();
    on_jobs(&google, 1, |_| ok(done("nttn", "")));
    let flags = "-m totalUsers -d date,page --range 2025-03-02 --compare previous --format table";
    gander.ok(&format!("query {TARGET} {flags} --split A=city==Oslo --split B=city==Lima"));
    assert_eq!(jobs(&google).len(), 1);
}

#[test]
fn days_with_no_table_take_none() {
    let (google, gander) = start();
    let run = gander.says(&format!("query {TARGET} -m sessions --range 2025-03-03"), 0, &["missing, not zero"]);
    gander.says(&format!("funnel {TARGET} --step a --step b --range 2024"), 0, &["missing, not zero"]);
    assert_eq!((run.out.as_str(), google.requests("/queries").len()), ("sessions\n", 0));
}

#[test]
fn an_intraday_table_that_has_gone_is_not_read_as_an_empty_day() {
    let (google, gander) = start();
    on_jobs(&google, 1, |_| ok(done("nn", "1,5")));
    gander.ok(&format!("{SESSIONS} --sql"));
    google.first("analytics_11/tables$", 9, mock::tables("20250301 20250302 20250304"));
    gander.ok(SESSIONS);
    assert!(!jobs(&google)[0]["query"].as_str().unwrap().contains("intraday"));
}

#[test]
fn a_job_is_sent_again_only_when_bigquery_says_that_it_may_be() {
    let bare_gateway = ResponseTemplate::new(502);
    for (fault, status, sent, ids) in [
        (refused(403, "rateLimitExceeded"), 0, 2, 1),
        (refused(400, "jobBackendError"), 0, 2, 2),
        (bare_gateway, 4, 1, 1),
    ] {
        let (google, gander) = start();
        let faults = std::sync::Mutex::new(Some(fault));
        on_jobs(&google, 1, move |_| faults.lock().unwrap().take().unwrap_or_else(|| ok(done("nn", "1,5"))));
        gander.says(SESSIONS, status, &[]);
        let mut requests = Vec::from_iter(jobs(&google).into_iter().map(|job| job["requestId"].clone()));
        assert_eq!(requests.len(), sent);
        requests.dedup();
        assert_eq!(requests.len(), ids);
    }
}

#[test]
fn nothing_in_a_stream_that_may_not_exist_is_questioned() {
    let (google, gander) = start();
    on_jobs(&google, 1, |_| ok(done("nn", "1,0")));
    gander.says(&SESSIONS.replace("analytics_11", "analytics_11/999"), 0, &["Nothing was found in stream 999"]);
    gander.says(
        &format!("{} --sql", SESSIONS.replace("analytics_11", "analytics_11/~all")),
        2,
        &["listing them is paid for"],
    );
}

#[test]
fn a_poll_that_fails_is_repeated_and_its_job_is_not() {
    let (google, gander) = start();
    on_jobs(&google, 1, |_| running());
    google.first(POLLS, 1, ResponseTemplate::new(502));
    google.on(POLLS, ok(done("nn", "1,5")));
    assert_eq!((gander.rows(SESSIONS), jobs(&google).len()), ("5".into(), 1));
}

#[cfg(unix)]
#[test]
fn an_interrupt_cancels_the_job_even_before_it_has_an_id() {
    use std::{
        process::{Command, Stdio},
        time::Duration,
    };
    let (google, gander) = start();
    let (submitted, was_submitted) = std::sync::mpsc::channel();
    on_jobs(&google, 1, move |_| submitted.send(()).map(|()| running().set_delay(Duration::from_millis(500))).unwrap());
    google.on(POLLS, running());
    google.on("job_7/cancel$", ok(json!({})));
    let mut child = gander.command(SESSIONS).stderr(Stdio::null()).spawn().unwrap();
    was_submitted.recv().unwrap();
    Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(google.requests("cancel")[0].url.as_str().contains("location=europe-north1"));
}

#[test]
fn text_goes_as_parameters_and_names_are_checked() {
    let (google, gander) = start();
    on_jobs(&google, 1, |_| ok(done("ntn", "")));
    gander.ok(&format!(r#"{SESSIONS} -d "customEvent:Q') --" -f "city==x' OR TRUE""#));
    let job = &jobs(&google)[0];
    assert!(!job["query"].as_str().unwrap().contains("' OR TRUE") && !job["query"].as_str().unwrap().contains("') --"));
    assert!(job["queryParameters"].to_string().contains("Q') --"));
    gander.says("query 'bakery/a`b' -m sessions", 2, &["not the name of a dataset"]);
    gander.says(&format!("{SESSIONS} --billing-project 'a/b'"), 2, &["not the id of a Cloud project"]);
}

#[test]
fn the_tree_has_exports_and_a_path_needs_no_listing() {
    let (google, gander) = start();
    assert_eq!(gander.rows("ls '~all'"), "bakery,Bakery,analytics_11,analytics_11,europe-north1");
    gander.says("query bakery/payroll -m sessions", 2, &["has no table such as events_"]);
    google.on("open-data/datasets/sample/tables$", mock::tables("20250301"));
    google.first(
        "open-data/queries$",
        1,
        ResponseTemplate::new(403).set_body_json(
            json!({"error": {"message": "No bigquery.jobs.create permission", "errors": [{"reason": "accessDenied"}]}}),
        ),
    );
    on_jobs(&google, 1, |_| ok(done("nn", "1,5")));
    let line = "query open-data/sample -m sessions --range 2025-03-01";
    gander.says(line, 3, &["--billing-project"]);
    assert_eq!(gander.rows(&format!("{line} --billing-project bakery")), "5");
}

#[test]
fn settings_come_from_the_linked_property_until_there_are_some_of_its_own() {
    let (google, gander) = start();
    mock::link(&google);
    let linked = gander.ok(&format!("settings {TARGET}"));
    assert!(["Pacific/Kiritimati", "EUR", "order"].iter().all(|word| linked.contains(word)), "{linked}");
    assert!(gander.rows(&format!("ls {TARGET}/Web")).ends_with("Web,order,order,keyEvents:order"));
    assert!(google.requests("/queries").is_empty());

    gander.write("own.toml", "currency = 'NOK'");
    gander.ok(&format!("settings {TARGET} --apply own.toml"));
    assert!(gander.ok(&format!("settings {TARGET}")).contains("NOK"));
    gander.write("own.toml", "profile = [{ name = 'Some' }]");
    gander.says(&format!("settings {TARGET} --apply own.toml"), 2, &["streams in the place of profiles"]);
}

#[test]
fn a_goal_that_bigquery_would_misread_is_refused() {
    let (google, gander) = start();
    let with_goal =
        |pattern: &str| format!("goal = [{{ index = 1, name = 'Order', destination = '{pattern}', match = 'regex' }}]");
    let apply = format!("settings {TARGET} --apply own.toml");
    let refusal = ["goal 1: BigQuery's regexes have no"];
    gander.write("own.toml", with_goal(r"\<thanks"));
    gander.says(&apply, 2, &refusal);

    gander.write("own.toml", with_goal(r"\bthanks"));
    gander.ok(&apply);
    gander.write("home/bigquery/bakery.analytics_11.toml", with_goal(r"\<thanks"));
    gander.says(SESSIONS, 2, &refusal);
    assert!(jobs(&google).is_empty());
}

#[test]
fn googles_credentials_do_not_go_to_another_host() {
    let (_google, mut gander) = start();
    gander.use_gcloud_credentials();
    gander.env.insert("GANDER_BIGQUERY_ENDPOINT", "https://warehouse.invalid".into());
    gander.says("ls --offline", 3, &["are not for https://warehouse.invalid"]);
}
