//! How the explorer treats whoever uses it: the mouse, edits that replace, and nothing hidden without a word.

use serde_json::json;

use crate::support::{
    Gander, Pty,
    google::{Google, ok, report},
};

const PAGES: &str = "Page,Country,Views,Clicks\n/a,Peru,5,1\n/b,Peru,30,2\n/c,Chile,12,9\n";

fn on_pages(config: &str) -> (Pty, Gander) {
    let gander = Gander::new();
    gander.write("in.csv", PAGES);
    gander.write("home/config.toml", config);
    let mut pty = gander.terminal("open in.csv", 100, 30);
    pty.shows("3 rows");
    (pty, gander)
}

/// Clicks the lowest place where the screen has `text`.
fn click<'a>(pty: &'a mut Pty, text: &str) -> &'a mut Pty {
    let screen = pty.shows(text).parser.screen();
    let lines: Vec<String> = screen.rows(0, screen.size().1.into()).collect();
    let row = lines.iter().rposition(|line| line.contains(text)).unwrap();
    let column = lines[row].split(text).next().unwrap().chars().count();
    pty.send(&format!("\x1b[<0;{};{}M", column + 1, row + 1))
}

#[test]
fn the_mouse_works_on_headings_tabs_hints_picker_rows_and_chips() {
    let (mut pty, _gander) = on_pages("mouse = true");
    click(&mut pty, "Clicks").matches("(?s)▼ Clicks.*/c.*/b.*/a");
    click(&mut pty, "Chart").shows("(one of 2 columns)");
    click(&mut pty, "filter").shows("pick a field");
    click(&mut pty, "  Country   ").shows("12 views");
    click(&mut pty, "Chile  ").shows("where Country = Chile");
    click(&mut pty, "help").lacks("Tab ticks");
    click(&mut pty, "Country = Chile").shows("✓ Chile");
}

#[test]
fn editing_a_chip_replaces_it_and_a_new_filter_joins_the_old() {
    let (mut pty, _gander) = on_pages("");
    pty.send("fViews > 6\r").shows("2 rows").send("fCountry = Peru\r").shows("where Views > 6 · Country = Peru");
    pty.send("2llll\r\x7f40\r").shows("where Views > 40 · Country = Peru").shows("No rows");
    pty.send("l\r").shows("✓ Peru").send("\x18\r").shows("Country != Peru");
    pty.send("gx").shows("metrics Clicks    by").send("\rviews\r").shows("metrics Views    by");
    pty.send("N").shows("3 rows");
}

#[test]
fn rows_are_kept_and_left_out_in_one_chip() {
    let gander = Gander::demo();
    let mut pty = gander.terminal("explore acme.example -m sessions -d country", 100, 30);
    pty.shows("6 rows").send("-").shows("5 rows").send("-").shows("4 rows");
    pty.shows(r#"where country not in ("United States", "#).send("+").shows(" 1 row ").shows("where country = ");
}

#[test]
fn a_chart_has_the_rest_as_one_line_and_enter_zooms_to_the_day() {
    let gander = Gander::demo();
    let mut pty = gander.terminal("explore acme.example -m sessions -d source --range 90d", 80, 24);
    pty.shows("11 rows").send("ddate\r").shows("990 rows").send("vv").shows("A google").shows("+ sum of 6 others");
    pty.send("<hh").shows("Sat 5 Dec 2026").send("\r").shows("12:00").shows("  5 Dec 2026").shows("Date and hour");
}

#[test]
fn a_pivot_of_hours_by_weekday_is_in_calendar_order_and_charts_every_day() {
    let gander = Gander::demo();
    let mut pty = gander.terminal("explore acme.example -m sessions -d hour,weekday --pivot weekday", 100, 30);
    pty.matches("(?s)Monday +Tuesday +Wednesday.*› 00.* 01 .* 02 ");
    pty.send("v").shows("A Monday").shows("G Sunday").send("v").shows("00 · Monday");
}

#[test]
fn a_tile_keeps_its_reports_columns_order_and_comparison() {
    let gander = Gander::demo();
    gander.ok("report save movers -m sessions,bounceRate -d device --compare year -s sessions_change");
    gander.write("user/.config/gander/dashboards/mine.toml", "reports = ['movers']");
    let asked = gander.ok("report run movers acme.example");
    let order: Vec<&str> = asked.lines().skip(1).filter_map(|row| row.split(',').next()).collect();
    let mut pty = gander.terminal("explore acme.example --compare previous", 120, 30);
    pty.shows("28 rows").send("Dmine\r").shows("vs 17 Nov – 14 Dec 2025");
    pty.matches(&format!("(?s)▲ Change +Bounce rate.*{}", order.join(".*")));
    pty.send("eboard.html\r").shows("Wrote 1 report");
    assert!(gander.read("board.html").contains("<h2>movers</h2>"));
    pty.send("x").shows("mine (not saved)").send("u").shows("Bounce rate").shows("dashboard mine  ");
    pty.send("\x7f").shows("by Date    vs previous period");
}

#[test]
fn with_nothing_chosen_all_properties_and_the_recent_ones_are_offered() {
    let (google, gander) = Google::start();
    google.reports(|ask| report(ask, ""));
    gander.terminal("explore 21", 100, 30).shows("28 rows").send("~").shows("~all").shows("28 rows").send("q").finish();
    let mut pty = gander.terminal("explore nowhere", 100, 30);
    pty.shows("there is no property").shows("P lists them").send("P").shows("› ").shows("shop.example");
    pty.matches("(?s)Find an account.*kiosk.example.*shop.example");

    gander.ok("history clear");
    let mut pty = gander.terminal("", 100, 30);
    pty.shows("~  All properties")
        .shows("P  Find a property")
        .send("3\r")
        .shows("3 series")
        .shows("vs previous period");
}

#[test]
fn the_streams_of_one_property_are_told_apart_in_eighty_columns() {
    let (google, gander) = Google::start();
    google.reports(|ask| report(ask, ""));
    let mut pty = gander.terminal("explore 1/11/~all", 80, 24);
    pty.matches("(?s)│  Profile +sessions.*› Web");
}

#[test]
fn advice_names_keys_and_a_users_key_wins() {
    let (mut pty, _gander) = on_pages("[keys]\nquit = 'E'");
    pty.send("eout.pdf").shows("no format for .pdf").shows(".svg.");
    assert!(!pty.parser.screen().contents().contains("--format"));
    pty.send("\x03E");
    assert_eq!(pty.finish(), 0);
}

#[test]
fn escape_leaves_the_live_view() {
    let (google, gander) = Google::start();
    google.reports(|ask| report(ask, ""));
    google.on(":runRealtimeReport", ok(json!({})));
    let mut pty = gander.terminal("explore 21", 80, 24);
    pty.shows("28 rows").send("L").shows("LIVE").send("\x1b").lacks("LIVE").shows("28 rows");
}

#[test]
fn a_range_is_offered_once_and_a_files_own_days_are_offered() {
    let gander = Gander::new();
    gander.write("in.csv", "Date,Views\n2020-03-01,1\n2020-03-31,2\n");
    let mut pty = gander.terminal("--as-of 2020-04-20 open in.csv", 80, 24);
    let offered = pty.shows("31 rows").send("t").settled("Its last 7 days");
    assert!(offered.contains("Last month") && !offered.contains("Yesterday"), "{offered}");
    let offered = pty.send("last month").settled("› last month");
    assert_eq!(offered.matches("last-month").count(), 1, "{offered}");
    pty.send("\x15its 7\r").shows("25 Mar – 31 Mar 2020").shows("7 rows");
}

#[test]
fn where_there_are_no_segments_filters_side_by_side_are_offered() {
    let (mut pty, _gander) = on_pages("");
    pty.send("S").shows("has no segments").send("\rBig=Country = Peru\r").shows("split Big");
}

#[test]
fn a_flag_takes_two_plain_cells() {
    let gander = Gander::new();
    gander.write("in.csv", "Title,Views\nOffer 🇨🇦 now,5\n");
    gander.terminal("open in.csv", 80, 24).shows("Offer CA now");
}

#[test]
fn a_pivot_over_time_opens_as_a_table_and_charts_its_largest_columns() {
    let gander = Gander::demo();
    let mut pty = gander.terminal("explore acme.example -m sessions,bounceRate -d date,source --pivot source", 120, 30);
    pty.shows("2026-11-17")
        .send("v")
        .shows("A google")
        .shows("+ sum of 5 others")
        .send("jjjj")
        .shows("F forum.example");
    pty.send("vMR").shows("Instead of Bounce rate");
}

#[test]
fn a_value_is_left_out_with_one_key_and_enter_never_unticks() {
    let (mut pty, _gander) = on_pages("");
    pty.send("fcoun\rchi\x18\r").shows("where Country != Chile").shows("2 rows");
    pty.send("fcoun\rchi\rfViews > 6\r").shows("where Country != Chile · Views > 6");
}

#[test]
fn a_day_is_not_left_out_of_one_side_of_a_comparison() {
    let gander = Gander::demo();
    let mut pty = gander.terminal("explore acme.example --compare previous", 80, 24);
    pty.send("v").shows("2026-11-17").send("-").shows("The earlier period has other dates");
}
