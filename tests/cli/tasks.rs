//! An analyst's daily tasks, each played from a property's opening screen at 80 by 24, within a budget of keys.

use std::time::Duration;

use serde_json::Value;
use wiremock::Request;

use crate::support::{
    Gander, Pty,
    google::{Google, REPORTS, body, funnel_reply, ok, referred_views, report},
};

/// What Google takes to answer a report.
const LATENCY: Duration = Duration::from_millis(700);

struct Task {
    pty: Pty,
    keys_left: usize,
}

impl Task {
    fn start(gander: &Gander, line: &str, budget: usize) -> Self {
        let mut pty = gander.terminal(line, 80, 24);
        pty.shows("28 rows");
        Self { pty, keys_left: budget }
    }

    fn on_demo(budget: usize) -> (Self, Gander) {
        let gander = Gander::demo();
        (Self::start(&gander, "explore acme.example", budget), gander)
    }

    /// `rows` gives the rows for a request.
    fn on_slow_google(budget: usize, rows: fn(&Request, &Value) -> &'static str) -> (Self, Google, Gander) {
        let (google, gander) = Google::start();
        google.on(REPORTS, move |request: &Request| {
            let ask = body(request);
            let mut reply = report(&ask, rows(request, &ask));
            if reply["rowCount"] == 1 {
                reply["totals"] = reply["rows"].clone();
            }
            ok(reply).set_delay(LATENCY)
        });
        (Self::start(&gander, "--as-of 2025-03-12 explore 11", budget), google, gander)
    }

    /// All at once, as fast as they can be typed.
    #[track_caller]
    fn press(&mut self, keys: &str) -> &mut Self {
        self.keys_left = self.keys_left.checked_sub(keys.chars().count()).expect("the task is over its budget");
        self.pty.send(keys);
        self
    }

    /// Waits until nothing is under way, and the screen matches `pattern`.
    #[track_caller]
    fn sees(&mut self, pattern: &str) -> &mut Self {
        let wanted = regex::Regex::new(pattern).unwrap();
        let is_busy = |screen: &str| screen.trim_end().ends_with(['|', '/', '-', '\\']);
        self.pty.until(pattern, |screen| wanted.is_match(screen) && !is_busy(screen));
        self
    }

    /// The table on screen, as `E` writes it. This costs none of the budget.
    fn table(&mut self, gander: &Gander) -> String {
        self.pty.send("Eseen.csv\r").shows("to seen.csv");
        gander.read("seen.csv")
    }
}

/// Without the header, whose names differ with how a field was asked for.
fn rows(csv: &str) -> Vec<&str> {
    csv.lines().skip(1).collect()
}

#[test]
fn channels_with_engagement_key_events_and_revenue() {
    let (mut task, gander) = Task::on_demo(10);
    task.press("otra\r").sees("(?s)more +by .*Organic Search");
    let table = task.table(&gander);
    for column in ["sessions", "engagementRate", "averageEngagementTimePerSession", "keyEvents", "totalRevenue"] {
        assert!(table.lines().next().unwrap().split(',').any(|name| name == column), "{column}: {table}");
    }
}

#[test]
fn organic_landing_pages_last_month_against_the_month_before() {
    let (mut task, gander) = Task::on_demo(20);
    task.press("olan\rfcha\ror\rtlm\rc\r").sees("(?s)1 Nov – 30 Nov 2026.*1 Oct – 31 Oct 2026.*Change");
    let asked =
        "report run landing-pages acme.example -f 'channel = Organic Search' --range 2026-11 --compare 2026-10 --delta";
    assert_eq!(task.table(&gander), gander.ok(asked));
}

#[test]
fn the_pages_that_lost_most_views_week_over_week() {
    let (mut task, gander) = Task::on_demo(25);
    task.press("Rvie\rdpag\rtlw\rc\r").sees("(?s)7 Dec – 13 Dec.*Change.*/tents").press("llss").sees("▲ Δ");
    let asked =
        gander.ok("query acme.example -m views -d page --range last-week --compare previous --delta -s views_delta");
    let page_and_loss = |row: &str| format!("{} {}", row.split(',').next().unwrap(), row.rsplit(',').next().unwrap());
    assert_eq!(page_and_loss(rows(&task.table(&gander))[0]), page_and_loss(rows(&asked)[0]));
}

#[test]
fn conversion_rate_by_week_on_mobile_and_desktop_this_quarter() {
    let (mut task, gander) = Task::on_demo(30);
    task.press("Rconversionr\rddev\rtqt\rT").sees("(?s)1 Oct – 15 Dec.*week.*tablet.*Only partial");
    task.press("/tab\r-").sees("(?s)!= tablet.*2 series");
    let asked = "query acme.example -m goalConversionRateAll -d device -f 'device != tablet' --range qtd";
    assert_eq!(rows(&task.table(&gander)), rows(&gander.ok(asked)));
}

#[test]
fn sessions_for_three_chosen_countries_typed_ahead_of_a_slow_server() {
    let by_country = |_: &Request, ask: &Value| match ask["dimensions"][0]["name"].as_str() {
        Some("country") => "Peru,9 Canada,7 Japan,5 Germany,3",
        _ if ask["dimensionFilter"].to_string().contains("Germany") => "20250301,1515",
        _ => "20250301,24",
    };
    let (mut task, google, _gander) = Task::on_slow_google(20, by_country);
    task.press("fcou\rca\tja\tge\r").sees(r"(?s)where country in \(Canada, Japan, Germany\).*1,515");
    let filter = google.asks().pop().unwrap()["dimensionFilter"].to_string();
    assert!(["Canada", "Japan", "Germany"].iter().all(|name| filter.contains(name)) && !filter.contains("Peru"));
}

#[test]
fn all_pages_of_one_section_but_one() {
    let (mut task, gander) = Task::on_demo(22);
    task.press("dpag\rf\r/te\r").sees("(?s)starts /te.*› /tents ").press("-").sees("!= /tents");
    let asked = "query acme.example -m sessions -d page -f 'page starts /te and page != /tents'";
    assert_eq!(rows(&task.table(&gander)), rows(&gander.ok(asked)));
}

#[test]
fn a_launch_week_against_a_week_in_october() {
    let (mut task, _gander) = Task::on_demo(30);
    task.press("t2026-W49\rc2026-10-05\r").sees("(?s)30 Nov – 6 Dec 2026.*vs 5 Oct – 11 Oct 2026.*7 rows.*Change +Δ");
}

#[test]
fn hours_by_weekday_as_a_heat_map() {
    let (mut task, _gander) = Task::on_demo(20);
    task.press("obu\r").sees("(?s)00 +02 +04.*Monday .*Tuesday .*█.*Wednesday .*Saturday .*Sunday ");
}

#[test]
fn the_property_that_dropped_most_last_week() {
    // The shop lost the most sessions, and the blog the largest share.
    let by_property = |request: &Request, ask: &Value| {
        let is_earlier = ask["dateRanges"][0]["startDate"] == "2025-02-24";
        match (request.url.path().trim_start_matches("/v1beta/properties/").get(..2), is_earlier) {
            (Some("11"), true) => "20250224,1000",
            (Some("11"), false) => "20250303,900",
            (Some("12"), true) => "20250224,20",
            (Some("12"), false) => "20250303,2",
            (_, true) => "20250224,5000",
            (_, false) => "20250303,5500",
        }
    };
    let (mut task, _google, _gander) = Task::on_slow_google(10, by_property);
    task.press("~~tlw\r").sees("(?s)3 Mar – 9 Mar.*21 rows").press("llss");
    task.sees("(?s)▲ Δ.*shop.example +900 +▼ 10% +-100.*blog.example +2 +▼ 90% +-18.*kiosk.example");
}

#[test]
fn a_key_event_of_the_whole_property_and_its_sources() {
    let by_source =
        |_: &Request, ask: &Value| if ask["dimensions"][1].is_null() { "20250301,4" } else { "20250301,mail,4" };
    let (mut task, google, _gander) = Task::on_slow_google(12, by_source);
    task.press("1l").sees("Web").press("jl").sees("order").press("j\rdsou\r").sees("(?s)keyEvents:order.*mail +4");
    assert_eq!(google.asks().pop().unwrap()["dimensionFilter"], Value::Null);
}

#[test]
fn a_checkout_funnel() {
    let (mut task, gander) = Task::on_demo(10);
    task.press("Jchec\r").sees("(?s)1 begin_checkout ▆+░+ ▼.*2 purchase");
    assert_eq!(task.table(&gander), gander.ok("funnel acme.example --step begin_checkout --step purchase --times"));

    let (mut task, google, _gander) = Task::on_slow_google(10, |_, ask| match ask["dimensions"][0]["name"].as_str() {
        Some("eventName") => "begin_checkout,9 add_payment_info,5 purchase,2",
        _ => "",
    });
    let reply = funnel_reply(&["funnelStepName"], "1.a,9,0.5,4,0.5 2.b,5,0.4,3,0.6 3.c,2,1,0,0");
    google.on(":runFunnelReport$", ok(reply).set_delay(LATENCY));
    task.press("Jchec\r").sees("(?s)2 add_payment_info ▆+░+ ▼ +5 +40.0% +3.*3 purchase");
}

#[test]
fn weekly_retention() {
    let (mut task, gander) = Task::on_demo(6);
    task.press("Jret\r").sees("(?s)Week 0.*2026-12-13 +\\d+ +100%\\*.*Average").pty.send("eall.csv\r").shows("Wrote");
    assert_eq!(gander.read("all.csv"), gander.ok("report run retention acme.example"));
}

#[test]
fn where_people_go_from_the_home_page_and_on_from_there() {
    let (mut task, _gander) = Task::on_demo(12);
    task.press("Jfl\r/\r").sees("After / ").press("j\r").sees("▾ /.*\n.*\\(exit\\).*\n.*  ▸ /");

    let (google, gander) = Google::start();
    google.on(REPORTS, |request: &Request| {
        let ask = body(request);
        let is_of_days = ask["dimensions"][0]["name"].as_str().is_none_or(|name| name == "date");
        ok(if is_of_days { report(&ask, "") } else { referred_views(&ask) }).set_delay(LATENCY)
    });
    let mut task = Task::start(&gander, "--as-of 2025-03-12 explore 11", 12);
    task.press("Jfl\r/\r")
        .sees("(?s)After / .*Estimated from referrers")
        .press("j\r")
        .sees("(?s)▾ /café.*▸ /bag +10 +25.0%");
}

#[test]
fn the_best_selling_products() {
    let by_item = |_: &Request, ask: &Value| match ask["dimensions"][0]["name"].as_str() {
        Some("itemName") => "Bun,90,9,2,4 Rye,10,8,7,35",
        _ => "20250301,4",
    };
    let (mut task, _google, _gander) = Task::on_slow_google(10, by_item);
    task.press("oeco\r").sees("(?s)Bun.*Rye").press("lls").sees("(?s)▼ itemsPurchased.*Rye.*Bun");
}

#[test]
fn another_property() {
    let (mut task, _google, _gander) = Task::on_slow_google(8, |_, _| "20250301,4");
    task.press("Pkio\r").sees("(?s)Kiosk › kiosk.example.*28 rows");
}

#[test]
fn users_instead_of_sessions_with_all_else_kept() {
    let gander = Gander::demo();
    let rest = "-d date,source -f 'country = Canada' --compare year";
    let mut pty = gander.terminal(&format!("explore acme.example -m sessions -s -sessions_change {rest}"), 80, 24);
    pty.shows("google");
    let mut task = Task { pty, keys_left: 8 };
    task.press("Rusers\r").sees("(?s)sort Users, change ▼.*Source +Users").pty.send("eall.csv\r").shows("Wrote");
    assert_eq!(
        gander.read("all.csv"),
        gander.ok(&format!("query acme.example -m totalUsers -s -totalUsers_change {rest}"))
    );
}

#[test]
fn the_table_as_it_is_seen_and_a_chart_to_send() {
    let (mut task, gander) = Task::on_demo(2);
    task.pty.send("ochannels\r");
    task.sees("Organic Search").press("E\r").sees("Wrote");
    let asked = gander.ok("report run channels acme.example --summary");
    assert_eq!(gander.read("acme-example-sessions-sessiondefaultchannelgroup-date.csv"), asked);
    task.keys_left = 8;
    task.press("Ea.svg\r").sees("Wrote a.svg");
    assert!(gander.read("a.svg").contains(">A Organic Search</text>"));
}

#[test]
fn a_dashboard_of_three_is_there_after_a_restart() {
    let (mut task, gander) = Task::on_demo(40);
    task.press("wLanding\r").sees("Saved").press("Dn\raLanding\racha\radev\rwMonday\r").sees("dashboard Monday");
    assert!(gander.ok("dashboard --list").contains("Monday,Monday,Landing channels devices"));
    assert!(gander.ok("report show Landing").contains(r#"range = "28d""#));
    task.press("q").pty.finish();
    gander.terminal("", 160, 48).shows("dashboard Monday").shows("Engagement").shows("Bounce rate").shows("tablet");
}

#[test]
fn the_key_that_signs_in_is_on_screen() {
    let (mut task, _gander) = Task::on_demo(1);
    task.sees("I sign in").press("I").sees("OAuth client");
    let signed_out = Gander::new();
    signed_out.terminal("--source ga4", 80, 24).shows("Sign in with I");
}

#[test]
fn the_biggest_spike_of_90_days_and_its_cause() {
    let (mut task, _gander) = Task::on_demo(10);
    task.press("t90d\r").sees("(?s)90 rows.*▲").press("Wl").sees("(?s)Why\\?.*› .*(giveaway|news.example)");
}
