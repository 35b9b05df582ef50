//! The explorer in a pseudo-terminal.

use std::time::Duration;

use serde_json::json;
use wiremock::ResponseTemplate;

use crate::support::{
    Gander,
    google::{Google, REPORTS, ok, refusal, report},
};

#[test]
fn from_an_account_to_an_export_with_keys_alone_and_back_there_next_time() {
    let (google, gander) = Google::start();
    google.reports(|ask| {
        report(ask, if ask["metrics"][0]["name"] == "sessions" { "20250302,1234" } else { "20250301,77" })
    });
    let mut pty = gander.terminal("--as-of 2025-03-04", 100, 30);
    pty.shows("Kiosk").send("\r").shows("shop.example").send("j\r").shows("28 rows, 27 filled").shows("Web");
    pty.send("jl").shows("order").send("j\r").shows("keyEvents:order").send("t3d\r").shows("3 rows");
    pty.send("eout.csv\r").shows("Wrote 3 rows").send("q");
    assert_eq!((pty.finish(), pty.parser.screen().alternate_screen()), (0, false));
    assert_eq!(gander.read("out.csv"), "date,keyEvents:order\n2025-03-01,77\n2025-03-02,0\n2025-03-03,0\n");
    gander.terminal("--as-of 2025-03-04", 100, 30).shows("Bakery › shop.example  ").shows("3 rows").shows("cached");
}

#[test]
fn a_request_that_hangs_blocks_no_key_and_can_be_cancelled() {
    let (google, gander) = Google::start();
    google.first(REPORTS, 1, ResponseTemplate::new(200).set_delay(Duration::from_secs(600)));
    google.on(REPORTS, refusal(403, "No access"));
    google.on(":checkCompatibility", ok(json!({"dimensionCompatibilities": [{"dimensionMetadata": {"apiName": "itemName"}, "compatibility": "INCOMPATIBLE"}]})));
    let mut pty = gander.terminal("explore 11", 100, 30);
    pty.shows("shop.example").send("ditem").shows("incompatible").send("\x03").lacks("incompatible");
    google.wait_for("runReport");
    pty.send("\x1b").shows("Cancelled").send("r").shows("No access").shows("Viewer").send("q");
    assert_eq!(pty.finish(), 0);
}

#[test]
#[cfg(unix)]
fn a_resize_redraws_and_a_signal_restores_the_terminal() {
    let gander = Gander::new();
    gander.write("in.csv", "Page,Views\n/,3\n");
    let mut pty = gander.terminal("open in.csv", 30, 9);
    pty.shows("Views");
    pty.parser.screen_mut().set_size(30.try_into().unwrap(), 120.try_into().unwrap());
    pty.master.resize(portable_pty::PtySize { rows: 30, cols: 120, ..Default::default() }).unwrap();
    pty.shows("drill down");
    let pid = pty.child.process_id().unwrap();
    assert!(std::process::Command::new("sh").args(["-c", &format!("kill {pid}")]).status().unwrap().success());
    pty.finish();
    assert!(!pty.parser.screen().alternate_screen() && !pty.parser.screen().hide_cursor());
}

#[test]
fn the_copied_line_reproduces_the_view() {
    let mut gander = Gander::demo();
    let mut pty = gander.terminal(
        "explore acme.example -m sessions -d date,source -f \"country!=it's\" --range 90d --compare year",
        100,
        30,
    );
    pty.shows("google").send("vs").shows("▼ Sessions").send("eview.csv\r").shows("Wrote").send("Y").shows("Copied");
    let line = pty.copied();
    gander.flags = "";
    assert_eq!(gander.ok(line.strip_prefix("gander ").unwrap()), gander.read("view.csv"), "{line}");
}

#[test]
fn a_dashboards_tiles_open_as_queries_and_can_be_arranged() {
    let gander = Gander::demo();
    let mut pty = gander.terminal("dashboard acme.example", 160, 48);
    pty.shows("google").shows("/tents").send("j\r").shows("top 5").send("\x7f").shows("Site visits");
    pty.send("xwmine\r").shows("Saved `mine`");
    assert!(gander.ok("dashboard --list").contains("mine,mine,site-visits unique-visitors top-pages"));
}

#[test]
fn bare_gander_opens_the_demo_before_any_sign_in() {
    let mut gander = Gander::demo();
    gander.flags = "--as-of 2026-12-15";
    gander.terminal("", 80, 24).shows("DEMO DATA").shows("Press I to sign in").shows("▇");
    gander.says("", 2, &["needs a terminal"]);
}

#[test]
fn an_export_that_waits_is_not_lost_by_quitting() {
    let (google, gander) = Google::start();
    google.on(REPORTS, ResponseTemplate::new(200).set_delay(Duration::from_secs(600)));
    let mut pty = gander.terminal("explore 21", 100, 30);
    pty.shows("kiosk.example").send("e\r").shows("Waiting for the result").send("q").shows("Esc gives it up");
    assert_eq!(pty.send("\x1b").shows("ancelled").send("q").finish(), 0);
}
