//! Funnels, retention and flows in the explorer.

use crate::support::{
    Gander, Pty,
    google::{Google, report},
};

fn explore(gander: &Gander, flags: &str) -> Pty {
    let mut pty = gander.terminal(&format!("explore acme.example {flags}"), 80, 24);
    pty.shows(" rows");
    pty
}

#[test]
fn a_funnel_is_built_from_the_sites_own_events_and_pages() {
    let gander = Gander::demo();
    let mut pty = explore(&gander, "");
    pty.send("J\rview_i\tpurch\t/cart\r");
    pty.settled("3 /cart");
    pty.send("j>").settled("3 purchase");
    insta::assert_snapshot!(pty.send("Jwith\r30m\rddevice\rC").settled("Change"));
    pty.send("wtill\r").shows("Saved");
    let flags = "--step view_item --step /cart --step purchase --within 30m -d deviceCategory --compare previous";
    assert_eq!(gander.ok("report run till acme.example"), gander.ok(&format!("funnel acme.example {flags}")));

    pty.send("gx").shows("1 /cart").send("u").shows("1 view_item");
    pty.send("p").shows("a funnel has no pivot").send("mbounces\r").shows("Bounces").shows("by Device");
}

#[test]
fn moving_a_step_keeps_the_optional_ones_that_are_not_drawn() {
    let gander = Gander::demo();
    let mut pty = explore(&gander, "");
    pty.send("ocheckout-j\r").settled("2 purchase");
    pty.send(">").shows("funnel purchase · add_shipping_info? · add_payment_info? · begin_checkout");
}

#[test]
fn a_goal_with_steps_opens_its_funnel() {
    let gander = Gander::demo();
    let mut pty = explore(&gander, "");
    pty.send("1/Purchase\r").shows("funnel /cart · /checkout · /thanks").shows("3 /thanks");
}

#[test]
fn retention_is_a_triangle_that_is_exported_as_it_is_seen() {
    let gander = Gander::demo();
    let mut pty = explore(&gander, "--by week --range 4w");
    insta::assert_snapshot!(pty.settled("Average"));
    pty.send("Eseen.csv\r").shows("Wrote");
    assert!(gander.read("seen.csv").starts_with("cohort,size,week_0,week_1,week_2,week_3,week_4\n2026-11-15,"));
    pty.send("T").shows("Month 0");
}

#[test]
fn a_flow_opens_as_deep_as_it_is_followed() {
    let gander = Gander::demo();
    let mut pty = explore(&gander, "--from /cart --depth 1");
    pty.settled("▸ /checkout");
    pty.send("\r").settled("▸ /thanks");
    insta::assert_snapshot!(pty.send("j").settled("›  "));
    pty.send("Y").shows("gander flow").shows("--depth");
    pty.send("h+").shows("After /checkout").send("J\r").shows("Before /checkout");
}

#[test]
fn a_cohort_field_leads_to_retention() {
    let (google, gander) = Google::start();
    google.reports(|ask| report(ask, if ask.get("cohortSpec").is_some() { "2025-03-09,0000,8,8" } else { "" }));
    let mut pty = gander.terminal("--as-of 2025-03-12 explore 11", 80, 24);
    pty.shows("28 rows").send("dcohortNthW\r").shows("retention by week").shows("100%*");
    // Its eight weeks were nobody's choice.
    pty.send("N").lacks("retention").shows("28 rows");
}

#[test]
fn a_file_says_that_it_has_no_journeys() {
    let gander = Gander::new();
    gander.write("days.csv", "date,views\n2025-03-01,4\n");
    gander
        .terminal("open days.csv", 80, 24)
        .shows("views")
        .send("J")
        .shows("has only sums")
        .shows("ga4, bigquery, local");
}
