//! The explorer, where answers are paid for.

use serde_json::json;

use super::mock::{self, Era, TARGET, done, jobs, on_jobs, running};
use crate::support::google::{ok, report};

const TABLES: &str = "20250301 20250302";
const EXPLORE: &str = "explore bakery/analytics_11 -m sessions --range 2025-03-01..2025-03-02";

#[test]
fn edits_are_gathered_and_an_earlier_answer_is_free() {
    let (google, gander) = mock::start(Era::New, TABLES);
    on_jobs(&google, 9_000_000_000, |job| match job["query"].as_str().unwrap().contains("eventCount") {
        true => ok(done("nnnn", "1,4321,8765,2")),
        false => ok(done("nn", "1,4321")),
    });
    let mut pty = gander.terminal(EXPLORE, 120, 30);
    pty.shows("4,321").shows("Read 9.0 GB, about $0.05").shows("BIGQUERY $0.05 so far");
    pty.send("meventCount\t").shows("Event count").send("\x15totalUsers\r").shows("8,765");
    assert_eq!(jobs(&google).len(), 2);
    pty.send("uu").until("the first answer", |screen| screen.contains("cached") && !screen.contains("8,765"));
    pty.send("Q").shows("WITH exported AS (");
    assert!(pty.copied().contains("FROM `bakery.analytics_11.events_*`"));
    assert_eq!(jobs(&google).len(), 2);
}

#[test]
fn over_the_limit_it_asks_each_time() {
    let (google, gander) = mock::start(Era::New, TABLES);
    on_jobs(&google, 1 << 40, |_| ok(done("nn", "1,4321")));
    let mut pty = gander.terminal(EXPLORE, 80, 24);
    pty.shows("Run it anyway?").shows("about $6.25");
    assert!(jobs(&google).is_empty());
    pty.send("yes\r").shows("4,321").send("r").shows("Run it anyway?");
    assert_eq!(jobs(&google).len(), 1);
}

#[test]
fn escape_and_leaving_cancel_the_job() {
    for key in ["\x1b", "\x03"] {
        let (google, gander) = mock::start(Era::New, TABLES);
        on_jobs(&google, 1, |_| running());
        google.on("job_7$", running());
        google.on("job_7/cancel$", ok(json!({})));
        let mut pty = gander.terminal(EXPLORE, 80, 24);
        google.wait_for("queries/job_7");
        pty.send(key);
        google.wait_for("cancel");
    }
}

#[test]
fn a_sampled_property_offers_its_export_and_asks_it_the_same() {
    let (google, mut gander) = mock::start(Era::New, TABLES);
    gander.flags = "";
    mock::link(&google);
    google.reports(|ask| {
        let mut reply = report(ask, "4000");
        reply["metadata"] = json!({"samplingMetadatas": [{"samplesReadCount": "1", "samplingSpaceSize": "4"}]});
        reply
    });
    on_jobs(&google, 1, |_| ok(done("nn", "1,4321")));
    let mut pty = gander.terminal(&EXPLORE.replace(TARGET, "11"), 120, 30);
    pty.shows("every event: B goes there").send("B").shows("Bakery › analytics_11").shows("4,321");
}
