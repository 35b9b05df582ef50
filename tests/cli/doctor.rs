//! `gander doctor`: each fault is laid at the right check, and there is one next step.

use serde_json::json;
use wiremock::ResponseTemplate;

use crate::{
    bigquery::mock::{self, Era},
    support::{
        Gander,
        google::{Google, REPORTS, ok, report},
    },
};

fn healthy() -> (Google, Gander) {
    let (google, mut gander) = Google::start();
    google.reports(|ask| {
        let mut reply = report(ask, "7");
        reply["propertyQuota"] = json!({"tokensPerHour": {"consumed": 1, "remaining": 39_000}});
        reply
    });
    gander.use_gcloud_credentials();
    google.on("/token$", ok(json!({"access_token": "access-hush"})));
    (google, gander)
}

fn refusal(status: u16, reason: &str) -> ResponseTemplate {
    let details = json!([{"@type": "type.googleapis.com/google.rpc.ErrorInfo", "reason": reason}]);
    ResponseTemplate::new(status).set_body_json(json!({"error": {"message": "No, access-hush", "details": details}}))
}

/// The checks that failed, and the next step.
#[track_caller]
fn verdict(gander: &Gander, status: i32) -> (String, String) {
    let run = gander.run("doctor");
    assert!(run.status == status && run.err.is_empty() && !run.out.contains("hush"), "{run:#?}");
    let failed = run.out.lines().filter_map(|line| line.strip_prefix("FAIL")?.split_whitespace().next());
    (Vec::from_iter(failed).join(" "), run.out.split_once("Next step: ").unwrap().1.to_owned())
}

#[test]
fn all_is_well() {
    let (google, gander) = healthy();
    let page = gander.ok("doctor kiosk.example").replace(&gander.env["GANDER_ENDPOINT"], "ENDPOINT");
    insta::assert_snapshot!(regex::Regex::new(r"within \d+ s").unwrap().replace(&page, "within N s"));
    assert_eq!(google.requests("/token").len(), 1);
}

#[test]
fn a_fault_is_laid_at_its_own_check() {
    let lapsed = ResponseTemplate::new(400).set_body_json(json!({"error": "invalid_grant"}));
    for (path, reply, status, check, step) in [
        ("/token$", lapsed, 3, "credentials", "gander auth login"),
        ("/token$", ok(json!({"access_token": "a", "scope": "openid"})), 3, "scopes", "--scopes"),
        ("Summaries$", refusal(403, "ACCESS_TOKEN_SCOPE_INSUFFICIENT"), 3, "scopes", "--scopes"),
        ("Summaries$", refusal(403, "SERVICE_DISABLED"), 3, "APIs", "Enable"),
        ("metadata$", refusal(403, "SERVICE_DISABLED"), 3, "APIs", "Enable"),
        ("Summaries$", ok(json!({})), 3, "property", "Viewer"),
        (REPORTS, refusal(403, ""), 3, "property", "Viewer"),
        (REPORTS, refusal(429, ""), 4, "quota", "within an hour"),
        ("^/$", ResponseTemplate::new(407), 4, "proxy", "HTTPS_PROXY"),
    ] {
        let (google, gander) = healthy();
        google.first(path, 9, reply);
        let (failed, next) = verdict(&gander, status);
        assert!(failed == check && next.contains(step), "{path}: {failed}: {next}");
    }
}

#[test]
fn a_wrong_clock_is_mended_before_the_credentials_that_it_spoils() {
    let (google, gander) = healthy();
    google.on("^/$", ResponseTemplate::new(404).insert_header("date", "Sat, 01 Jan 2000 00:00:00 GMT"));
    google.first("/token$", 1, ResponseTemplate::new(400).set_body_json(json!({"error": "invalid_grant"})));
    let (failed, next) = verdict(&gander, 1);
    assert!(failed == "credentials clock" && next.contains("date and time"), "{failed}: {next}");
}

#[test]
fn a_newcomer_is_sent_to_sign_in_and_offline_nothing_is_sent() {
    let (google, mut gander) = healthy();
    assert!(gander.ok("doctor --offline").ends_with("Next step: Run it without --offline.\n"));
    assert!(google.requests("").is_empty());
    gander.env.remove("GOOGLE_APPLICATION_CREDENTIALS");
    assert!(verdict(&gander, 3).1.contains("gander auth login"));
}

#[test]
fn bigquery_is_checked_without_a_job() {
    let (google, gander) = mock::start(Era::New, "20250301");
    assert!(gander.ok("doctor").contains("analytics_11 can be read"));
    assert!(google.requests("/queries").is_empty());
}

#[test]
fn a_terminal_is_measured() {
    let (_google, mut gander) = healthy();
    gander.terminal("doctor", 60, 40).shows("note  terminal     60 columns by 40 rows").shows("Make the window");
    gander.env.insert("LANG", "de_DE.ISO-8859-1".into());
    gander.terminal("doctor", 100, 40).shows("give --ascii");
}

#[test]
fn a_407_is_blamed_on_the_proxy_at_once() {
    let (google, gander) = Google::start();
    google.first("Summaries$", 9, ResponseTemplate::new(407));
    gander.says("ls", 4, &["wants a user name and password", "HTTPS_PROXY"]);
    assert_eq!(google.requests("Summaries").len(), 1);
}
