//! The v2.4 Atom protocol.

use std::collections::HashMap;

use wiremock::{Request, ResponseTemplate};

use crate::support::{Gander, google::Google};

fn document(head: &str, entries: &[String], total: usize) -> String {
    format!(
        "<feed xmlns='http://www.w3.org/2005/Atom' xmlns:d='http://schemas.google.com/analytics/2009' xmlns:g='http://schemas.google.com/ga/2009' \
         xmlns:s='http://a9.com/-/spec/opensearch/1.1/'><s:totalResults>{total}</s:totalResults><link rel='next' href='http://127.0.0.1:1/'/>{head}{}</feed>",
        entries.iter().map(|entry| format!("<entry>{entry}</entry>")).collect::<String>()
    )
}

fn parameters(request: &Request) -> HashMap<String, String> {
    request.url.query_pairs().into_owned().collect()
}

/// One entry to a page, whatever size is asked for.
fn serve(google: &Google, path: &str, head: &'static str, entries: Vec<String>) {
    google.on(path, move |request: &Request| {
        let start: usize = parameters(request)["start-index"].parse().unwrap();
        ResponseTemplate::new(200).set_body_string(document(head, &entries[start - 1..start], entries.len()))
    });
}

pub fn archive() -> (Google, Gander) {
    let (google, mut gander) = Google::start();
    let entry = |pairs: &[(&str, &str)]| {
        pairs.iter().map(|(name, value)| format!("<d:property name='ga:{name}' value='{value}'/>")).collect::<String>()
    };
    serve(&google, "/accounts$", "", vec![entry(&[("accountId", "7"), ("accountName", "Mill")])]);
    serve(&google, "/webproperties$", "", vec![entry(&[("accountId", "7"), ("webPropertyId", "UA-7-1")])]);
    let profile =
        |id, name| entry(&[("accountId", "7"), ("webPropertyId", "UA-7-1"), ("profileId", id), ("profileName", name)]);
    serve(&google, "/profiles$", "", vec![profile("70", "All"), profile("71", "Raw")]);
    let goal = "<g:goal number='2' name='Paid' active='true' value='5'><g:destination matchType='head' expression='/paid' caseSensitive='false' step1Required='true'>\
                <g:step number='1' name='Till' path='/till'/></g:destination></g:goal>";
    serve(&google, "/goals$", "", vec![entry(&[("profileId", "71")]) + goal]);
    serve(
        &google,
        "/segments$",
        "",
        vec!["<d:segment id='gaid::4' name='Locals'><d:definition>ga:city==Bern</d:definition></d:segment>".into()],
    );
    let row = |day, visits| {
        format!("<d:dimension name='ga:date' value='{day}'/><d:metric name='ga:sessions' value='{visits}'/>")
    };
    serve(
        &google,
        "/data$",
        "<d:containsSampledData>true</d:containsSampledData>",
        vec![row("20120301", 4), row("20120303", 6)],
    );
    gander.flags = "--source gdata";
    (google, gander)
}

#[test]
fn all_is_the_servers_own_shortcut() {
    let (google, gander) = archive();
    assert_eq!(
        gander.rows("ls all/all/all"),
        "7,Mill,UA-7-1,UA-7-1,71,Raw,2,Paid,true,5,goal2Completions,destination,head,/paid,false,true,1. Till /till"
    );
    let [goals] = &google.requests("goals")[..] else { panic!("one request") };
    assert_eq!(goals.url.path(), "/analytics/v2.4/management/accounts/~all/webproperties/~all/profiles/~all/goals");
}

#[test]
fn a_query_is_paged_and_filled() {
    let (google, gander) = archive();
    let run = gander.says(
        r"query UA-7-1 -d date -m visits -f 'sessionSource==a\;b' --segment locals --range 2012-03-01..2012-03-03",
        0,
        &["Sampled"],
    );
    assert_eq!(run.out, "date,visits\n2012-03-01,4\n2012-03-02,0\n2012-03-03,6\n");
    let sent = parameters(&google.requests("/data")[0]);
    assert_eq!(["ids", "filters", "segment"].map(|name| sent[name].as_str()), ["ga:70", r"ga:source==a\;b", "gaid::4"]);
    gander.ok("query Raw -d date -m visits --segment 'country==Peru'");
    assert_eq!(parameters(&google.requests("/data").pop().unwrap())["segment"], "dynamic::ga:country==Peru");
}

#[test]
fn errors_live_and_saved() {
    let (google, gander) = archive();
    let error = "<errors xmlns='http://schemas.google.com/g/2005'><error><code>dailyLimitExceeded</code><internalReason>Too much</internalReason></error></errors>";
    google.first("/data$", 1, ResponseTemplate::new(403).set_body_string(error));
    gander.says("query 70 -m visits", 4, &["quota", "Too much"]);
    google.first("/data$", 1, ResponseTemplate::new(200).set_body_string(document("", &[], 0).replace("</feed>", "")));
    gander.says("query 70 -m visits", 4, &["line 1", "cut off"]);
    gander.write("error.xml", error);
    gander.says("open error.xml", 2, &["error.xml", "Too much"]);
}

#[test]
fn the_endpoint_can_come_from_the_configuration() {
    let (_google, mut gander) = archive();
    let endpoint = gander.env.remove("GANDER_ENDPOINT").unwrap();
    gander.write("home/config.toml", format!("gdata_endpoint = '{endpoint}'"));
    assert_eq!(gander.rows("segments"), "gaid::4,Locals,ga:city==Bern");
}

#[test]
fn a_readable_filter_is_sent_in_the_classic_form_or_refused() {
    let (google, gander) = archive();
    gander.ok("query 70 -d date -m visits -f 'country in (Peru, Chile) and not page starts /a.b'");
    let sent = parameters(&google.requests("/data")[0]);
    assert_eq!(sent["filters"], r"ga:country==Peru,ga:country==Chile;ga:pagePath!~^/a\.b");

    let asked = google.requests("/data").len();
    gander.says("query 70 -d date -m visits -f 'sessionCount > 3'", 2, &["v2.4", "sessionCount"]);
    assert_eq!(google.requests("/data").len(), asked);
}

#[test]
fn a_journey_is_refused_and_a_goal_with_steps_shows_its_completions() {
    let (_google, gander) = archive();
    gander.says("cohort 70", 2, &["the gdata source has only sums", "ga4, bigquery, local and demo"]);
    gander.terminal("explore 70", 100, 24).shows("Mill").send("1/Paid\r").shows("These are its completions");
}
