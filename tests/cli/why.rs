//! `explain`, `--unusual` and `watch`, on a mock of Google whose traffic has known causes, and on files.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate};
use serde_json::{Value, json};
use wiremock::Request;

use crate::support::{
    Gander,
    google::{Google, REPORTS, body, ok, refusal, report},
};

const BATCHES: &str = ":batchRunReports$";
const FORTNIGHT: &str = "--range 2025-03-03..2025-03-16";

/// The sessions of one source and country on one day, and the share of them that bounce.
struct Cell {
    day: NaiveDate,
    source: &'static str,
    country: &'static str,
    sessions: f64,
    bounce_rate: f64,
}

/// What happens to the traffic.
type Story = fn(&mut Cell);

fn cells(ask: &Value, story: Story) -> Vec<Cell> {
    let day = |key: &str| ask["dateRanges"][0][key].as_str().unwrap().parse::<NaiveDate>().unwrap();
    let mut cells = Vec::new();
    for day in day("startDate").iter_days().take_while(|&own| own <= day("endDate")) {
        for (n, source) in (0..).zip(["search", "ads", "letter"]) {
            for (m, country) in (0..).zip(["Peru", "Chile", "Norway"]) {
                let usual = if day.weekday().number_from_monday() > 5 { 100 } else { 200 };
                let sessions = f64::from(usual + (day.ordinal() * 7 + n * 5 + m * 3) % 11);
                let mut cell =
                    Cell { day, source, country, sessions, bounce_rate: if source == "ads" { 0.8 } else { 0.3 } };
                story(&mut cell);
                cells.push(cell);
            }
        }
    }
    cells
}

fn label(cell: &Cell, dimension: &Value) -> String {
    match dimension.as_str().unwrap() {
        "date" => cell.day.format("%Y%m%d").to_string(),
        "isoYearIsoWeek" => cell.day.format("%G%V").to_string(),
        "sessionSource" => cell.source.into(),
        "country" => cell.country.into(),
        _ => "none".into(),
    }
}

fn passes(cell: &Cell, expression: &Value) -> bool {
    match (&expression["filter"], expression["andGroup"]["expressions"].as_array()) {
        (_, Some(all)) => all.iter().all(|part| passes(cell, part)),
        (Value::Null, _) => true,
        (term, _) => term["stringFilter"]["value"] == label(cell, &term["fieldName"]),
    }
}

fn figures(ask: &Value, cells: &[&Cell]) -> String {
    let sessions: f64 = cells.iter().map(|cell| cell.sessions).sum();
    let figure = |metric: &Value| match metric["name"].as_str().unwrap() {
        "bounceRate" => cells.iter().map(|cell| (cell.sessions * cell.bounce_rate).round()).sum::<f64>() / sessions,
        "totalUsers" => (sessions * 0.8).round(),
        "keyEvents:order" => cells.iter().map(|cell| if cell.bounce_rate < 1.0 { 3.0 } else { 0.0 }).sum(),
        "sessions" => sessions,
        _ => 0.0,
    };
    ask["metrics"].as_array().unwrap().iter().map(|metric| figure(metric).to_string()).collect::<Vec<_>>().join(",")
}

fn answer(ask: &Value, story: Story) -> Value {
    let cells = cells(ask, story);
    let cells: Vec<&Cell> = cells.iter().filter(|cell| passes(cell, &ask["dimensionFilter"])).collect();
    let dimensions = ask["dimensions"].as_array().unwrap();
    let mut groups: BTreeMap<String, Vec<&Cell>> = BTreeMap::new();
    for &cell in &cells {
        groups
            .entry(dimensions.iter().map(|field| label(cell, &field["name"]) + ",").collect())
            .or_default()
            .push(cell);
    }
    let rows: Vec<String> = groups.iter().map(|(labels, cells)| labels.clone() + &figures(ask, cells)).collect();
    let mut reply = report(ask, &rows.join(" "));
    reply["totals"] = report(ask, &("all,".repeat(dimensions.len()) + &figures(ask, &cells)))["rows"].clone();
    reply
}

/// Only property 11 has the story.
fn google_with(story: Story) -> (Google, Gander) {
    let (google, mut gander) = Google::start();
    let story_of = move |request: &Request| if request.url.path().contains("/11:") { story } else { |_: &mut Cell| () };
    google.on(REPORTS, move |request: &Request| ok(answer(&body(request), story_of(request))));
    google.on(BATCHES, move |request: &Request| {
        let batch = body(request);
        let asks = batch["requests"].as_array().unwrap();
        assert!(asks.len() <= 5);
        ok(json!({"reports": asks.iter().map(|ask| answer(ask, story_of(request))).collect::<Value>()}))
    });
    gander.flags = "--as-of 2025-03-20";
    (google, gander)
}

fn is_from(cell: &Cell, day: u32) -> bool {
    cell.day >= NaiveDate::from_ymd_opt(2025, 3, day).unwrap()
}

fn letters_to_peru_stop(cell: &mut Cell) {
    if (cell.source, cell.country) == ("letter", "Peru") && is_from(cell, 6) {
        cell.sessions = 10.0;
    }
}

fn ads_spike(cell: &mut Cell) {
    if cell.source == "ads" && is_from(cell, 14) && !is_from(cell, 15) {
        cell.sessions *= 4.0;
    }
}

#[test]
fn a_cause_has_the_figures_of_its_own_query_and_costs_few_batched_reports() {
    let (google, gander) = google_with(letters_to_peru_stop);
    let line = format!("explain 11 -m sessions {FORTNIGHT}");
    let run = gander.says(&line, 0, &["letter and country Peru fell", "from 6 Mar"]);
    let [header, row] = run.out.lines().collect::<Vec<_>>()[..] else { panic!("{run:?}") };
    assert_eq!(header, "kind,filter,previous,value,effect,share");

    let batches = google.requests(":batchRunReports");
    let reports: usize = batches.iter().map(|batch| body(batch)["requests"].as_array().unwrap().len()).sum();
    assert!(batches.len() <= 4 && reports <= 25 && google.requests(":runReport").is_empty());
    assert_eq!(gander.ok(&format!("--offline {line}")), run.out);

    let filter = "sessionSource==letter;country==Peru";
    let own = gander.rows(&format!("query 11 -m sessions -f '{filter}' {FORTNIGHT} --compare previous --delta"));
    let [value, previous, _, difference] = own.split(',').collect::<Vec<_>>()[..] else { panic!("{own}") };
    assert!(row.starts_with(&format!("volume,{filter},{previous},{value},{difference},")), "{row}");
}

#[test]
fn a_rate_that_changes_is_told_from_a_mix_that_shifts() {
    let first_cause = |story| {
        let (_google, gander) = google_with(story);
        let rows = gander.rows(&format!("explain 11 -m bounceRate {FORTNIGHT}"));
        rows.split(',').take(2).collect::<Vec<_>>().join(" ")
    };
    let more_ads = |cell: &mut Cell| cell.sessions *= if cell.source == "ads" && is_from(cell, 3) { 3.0 } else { 1.0 };
    let slow_in_chile =
        |cell: &mut Cell| cell.bounce_rate += if cell.country == "Chile" && is_from(cell, 3) { 0.15 } else { 0.0 };
    assert_eq!(first_cause(more_ads), "mix sessionSource==ads");
    assert_eq!(first_cause(slow_in_chile), "rate country==Chile");
}

#[test]
fn nobody_is_blamed_for_noise_or_for_what_befell_all() {
    let (_google, gander) =
        google_with(|cell| cell.sessions = (cell.sessions * if is_from(cell, 6) { 0.5 } else { 1.0 }).round());
    let even = gander.says(&format!("explain 11 {FORTNIGHT}"), 0, &["spread evenly, from 6 Mar"]);
    let quiet = gander.says(&format!("explain 12 {FORTNIGHT}"), 0, &["within noise"]);
    assert_eq!([even, quiet].map(|run| run.out.lines().count()), [1, 1]);
}

#[test]
fn parts_that_dwarf_the_change_have_no_shares_and_nothing_has_no_cause() {
    let demo = Gander::demo().ok("explain acme.example -m sessions --format table");
    assert!(demo.contains("That makes -679.") && demo.contains("That makes -159."), "{demo}");

    let (_google, gander) = google_with(|_| ());
    gander.says(&format!("explain 11 -m eventCount {FORTNIGHT}"), 0, &["stayed at 0", "no change to explain"]);
}

#[test]
fn users_are_explained_by_sessions_and_a_page_says_so() {
    let (_google, gander) = google_with(letters_to_peru_stop);
    gander.ok(&format!("explain 11 -m totalUsers {FORTNIGHT} -o why.html"));
    let page = gander.read("why.html");
    assert!(page.contains("<h1>sessions fell by") && page.contains("<p>totalUsers fell by"), "{page}");
    assert!(page.contains("explains sessions instead") && page.contains("<p>Everything else"), "{page}");
    gander.says(
        "explain 11 --calc depth=sessions/totalUsers",
        2,
        &["one person can be in several", "`sessions` instead"],
    );
}

#[test]
fn a_dimension_that_google_refuses_costs_only_itself() {
    let (google, gander) = google_with(letters_to_peru_stop);
    let names_tier = |request: &Request| String::from_utf8_lossy(&request.body).contains("customUser:tier");
    let refused = refusal(400, "The dimensions and metrics are incompatible.");
    google.mount(wiremock::Mock::given(names_tier).respond_with(refused).with_priority(1));
    let line = format!("explain 11 -d sessionSource,country,customUser:tier {FORTNIGHT}");
    let run = gander.says(&line, 0, &["Not searched by `customUser:tier`"]);
    assert!(run.out.contains("sessionSource==letter;country==Peru"), "{run:?}");
}

#[test]
fn what_cannot_be_explained_is_refused_with_a_next_step() {
    let (google, gander) = google_with(|_| ());
    gander.says("explain '~all'", 2, &["one property at a time", "gander watch"]);
    gander.says("explain 11 -m sessions,bounceRate", 2, &["one metric"]);
    gander.says("explain 11 -d date", 2, &["no `date` in common"]);
    gander.says("explain 11 --calc x=sessions*sessions", 2, &["not known to be a sum"]);
    gander.says("query 11 -m sessions -d date,country --pivot country --unusual", 2, &["pivot"]);
    assert!(google.requests("Report").is_empty());
    gander.says("query 11 -m sessions -d country --unusual", 2, &["-d date"]);
}

#[test]
fn a_file_is_searched_by_all_its_columns_and_keeps_its_rates() {
    let gander = Gander::new();
    let mut file = "Day;Shop;Till;Sessions;Bounce rate\n".to_owned();
    for day in 1..=14 {
        for (shop, till) in [("north, old", "a"), ("north, old", ""), ("south", "a"), ("south", ""), ("west", "a")] {
            let rate = if (shop, till) == ("north, old", "") && day > 7 { 90 } else { 40 };
            file += &format!("2025-03-{day:02};{shop};{till};200;{rate}%\n");
        }
    }
    gander.write("tills.csv", file);
    let found: Value =
        serde_json::from_str(&gander.ok("explain --file tills.csv -m bounceRate --format json")).unwrap();
    assert_eq!((&found[0]["effect"], &found[0]["share"], &found[1]), (&json!(10), &json!(1), &Value::Null), "{found}");
    let filter = found[0]["filter"].as_str().unwrap();
    assert_eq!(gander.rows(&format!("open tills.csv -m Sessions -f '{filter}'")), "2800");

    gander.says("explain --file tills.csv --range 2025-03-01", 2, &["no data for 2025-02-28"]);
    gander.write("undated.csv", "Shop,Sessions\nnorth,3\n");
    gander.says("explain --file undated.csv", 2, &["no column of dates"]);
}

#[test]
fn unusual_days_are_marked_series_by_series_whatever_the_range() {
    let (_google, gander) = google_with(ads_spike);
    let marked = |range: &str| {
        let csv = gander.ok(&format!("query 11 -m sessions -d date,sessionSource --unusual --range {range}"));
        assert!(csv.starts_with("date,sessionSource,sessions,sessions_expected,sessions_unusual\n"));
        csv.lines().skip(1).filter(|row| !row.ends_with(",0")).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(marked("2025-03-01..2025-03-19"), "2025-03-14,ads,2468,615,1");
    assert_eq!(marked("2025-03-14"), marked("2025-03-01..2025-03-19"));
    let weeks = gander.rows("query 11 -m sessions -d isoYearIsoWeek --unusual --range 2025-02-24..2025-03-04");
    assert!(weeks.contains(",0 2025-W10,") && weeks.ends_with(",,"), "{weeks}");
}

#[test]
fn watch_explains_only_what_it_marks_and_outlives_a_failure() {
    let (google, gander) = google_with(ads_spike);
    google.first("21:runReport$", 99, refusal(403, "User does not have sufficient permissions for this property."));
    let run = gander.says("watch '~all' --fail", 6, &["1 of 2 targets", "kiosk.example (21) failed"]);
    let rows = "account_id,account,property_id,property,date,metric,value,expected,cause\n\
                1,Bakery,11,shop.example,2025-03-14,sessions,3702,1843,sessionSource==ads\n";
    assert_eq!(run.out, rows);
    assert!(google.requests("12:batchRunReports").is_empty());
    gander.says("watch '~all'", 5, &["1 target failed"]);
    gander.says("watch 12 --fail", 0, &["blog.example had no unusual day"]);
}

#[test]
fn a_goal_that_stopped_yesterday_is_found_though_the_day_is_provisional() {
    let (_google, gander) = google_with(|cell| {
        if is_from(cell, 19) {
            cell.bounce_rate = 1.0;
            cell.sessions = (cell.sessions * 0.4).round();
        }
    });
    assert_eq!(gander.rows("watch 11"), "1,Bakery,11,shop.example,2025-03-19,keyEvents:order,0,27,");
}

#[test]
fn the_unusual_days_stay_open_when_the_querys_own_range_is_picked() {
    let (_google, gander) = google_with(ads_spike);
    let mut pty = gander.terminal("explore 11 --range 28d", 80, 24);
    pty.shows("28 rows").send("A").shows("13 Mar – 19 Mar").send("t28d\r");
    pty.matches("(?s)20 Feb – 19 Mar 2025.*watching.*Fri 14 Mar");
}

#[test]
fn the_explorer_goes_from_an_unusual_day_to_its_cause_and_back() {
    let (_google, gander) = google_with(ads_spike);
    let mut pty = gander.terminal("explore '~all'", 80, 24);
    pty.shows("kiosk.example").send("A").shows("1 of 3 targets had an unusual day ─").shows("Fri 14 Mar");
    pty.send("[").shows("None of 3 targets").send("Y");
    assert!(pty.copied().ends_with(" --range 2025-03-06..2025-03-12"), "{}", pty.copied());
    pty.send("]").shows("Fri 14 Mar");
    pty.send("\r").shows("▲ 14 Mar").shows("› sessionSource ads");
    pty.send("ewhy.csv\r").shows("to why.csv");
    assert!(gander.read("why.csv").contains("volume,sessionSource==ads,"));
    pty.send("W").shows("spread evenly").send("\x7f").shows("› sessionSource ads");
    pty.send("\x7f").until("the list alone", |screen| screen.contains("1 of 3 targets") && !screen.contains("› sess"));
    pty.send("\r").shows("› sessionSource ads");
    pty.send("\r").shows("sessionSource = ads");
}
