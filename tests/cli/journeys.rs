//! Funnels, cohorts and flows on raw events.

use serde_json::{Value, json};

use crate::support::{
    Gander,
    events::{A_DAY, event, shop},
};

/// Each walk is a user, and then `NAME@SECONDS` or `/PATH@SECONDS`.
fn walks(walks: &[&str]) -> Vec<Value> {
    let mut events = Vec::new();
    for walk in walks {
        let (user, deeds) = walk.split_once(' ').unwrap();
        for (what, seconds) in deeds.split(' ').map(|deed| deed.split_once('@').unwrap()) {
            let device = json!({"category": if user < "c" { "mobile" } else { "desktop" }});
            let (name, page) = if what.starts_with('/') { ("page_view", what) } else { (what, "/") };
            let more = json!({"device": device, "$page_location": format!("https://shop.example{page}"), "$session_engaged": 1});
            events.push(event(user, seconds.parse().unwrap(), name, more));
        }
    }
    events
}

fn bakery() -> Gander {
    let events = [
        "ann look@0 /bag@30 pay@130",
        "bob look@0 look@86400 scroll@86410 /bag@86420",
        "cat /bag@0 pay@50",
        "dan pay@0 /bag@0 look@0",
        "eve look@0 pay@10",
    ];
    shop("", &[&walks(&events)])
}

const FUNNEL: &str = "funnel shop --step look --step /bag --step pay";

#[test]
fn a_funnel_follows_its_rules() {
    let gander = bakery();
    let rows = |rules: &str| gander.rows(&format!("{FUNNEL} --range 2025-03-03..2025-03-04 {rules}"));
    assert_eq!(rows("--times"), "1,look,4,0.75,1,20 2,/bag,3,0.6666666666666666,1,50 3,pay,2,,,");
    assert_eq!(rows("--open"), "1,look,4,0.75,1 2,/bag,4,0.75,1 3,pay,3,,");
    assert_eq!(rows("--directly"), "1,look,4,0.5,2 2,/bag,2,1,0 3,pay,2,,");
    assert_eq!(rows("--within 30s"), "1,look,4,0.75,1 2,/bag,3,0.3333333333333333,2 3,pay,1,,");
    assert_eq!(rows("--directly -f 'eventName != scroll'"), "1,look,4,0.75,1 2,/bag,3,0.6666666666666666,1 3,pay,2,,");
    assert_eq!(rows("--segment 'pagePath==/bag'"), "1,look,3,1,0 2,/bag,3,0.6666666666666666,1 3,pay,2,,");
    let by_device = "1,look,desktop,2,0.5,1 1,look,mobile,2,1,0 2,/bag,desktop,1,1,0 2,/bag,mobile,2,0.5,1";
    assert!(rows("-d device").starts_with(by_device), "{}", rows("-d device"));
}

#[test]
fn a_funnel_is_compared_and_days_that_were_not_imported_are_not_nobody() {
    let gander = bakery();
    let first_row = |when: &str| gander.ok(&format!("{FUNNEL} {when} --limit 1"));
    assert_eq!(
        first_row("--range 2025-03-04 --compare previous"),
        "step,name,users,users_previous,users_change,completion_rate,completion_rate_previous,completion_rate_change,\
         abandonments,abandonments_previous,abandonments_change\n1,look,1,4,-0.75,1,0.5,1,0,2,-1\n"
    );
    assert!(first_row("--range 2025-03-03 --compare previous").ends_with("\n1,look,4,,,0.5,,,2,,\n"));
    assert!(first_row("--range 2025-02").ends_with("\n1,look,,,\n"));
}

#[test]
fn a_name_that_nobody_sent_gets_its_row_and_the_nearest() {
    let gander = bakery();
    let said = ["Nobody sent `loook`", "`look`?", "Nobody saw `/bog`", "not seen on these days: `wave`"];
    let run = gander.says("funnel shop --step loook --step wave? --step /bog --step pay? --range 2025-03", 0, &said);
    assert!(run.out.ends_with("\n1,loook,0,,0\n2,/bog,0,,0\n3,pay,0,,\n"), "{}", run.out);
    assert!(!run.err.contains("`pay`"), "{}", run.err);
    gander.says("flow shop --from /bog --range 2025-03", 0, &["Did you mean `/bag`"]);
}

#[test]
fn an_optional_step_must_be_in_both_periods_and_is_kept_where_nothing_is_known() {
    let (gander, line) = (bakery(), "funnel shop --step look --step scroll? --step /bag");
    let run =
        gander.says(&format!("{line} --range 2025-03-04 --compare previous"), 0, &["one period or both: `scroll`"]);
    assert!(run.out.contains("\n2,/bag,1,2,"), "{}", run.out);
    assert_eq!(gander.rows(&format!("{line} --range 2025-02")), "1,look,,, 2,scroll,,, 3,/bag,,,");
}

#[test]
fn days_stand_in_order_and_a_page_is_found_however_it_is_spelled() {
    let gander = shop("", &[&walks(&["ann /caf%C3%A9@0 /b@9", "bob /caf%C3%A9@86400", "cat /caf%C3%A9@86400"])]);
    let rows = gander.rows("funnel shop --step /café --step /b -d date --range 2025-03");
    assert!(rows.starts_with("1,/café,2025-03-03,1,1,0 1,/café,2025-03-04,2,0,2 "), "{rows}");
    gander.ok("report save onward --from / --depth 1 --about-page");
    assert_eq!(gander.rows("report run onward shop --page https://shop.example/café --range 2025-03"), "(exit),2 /b,1");
    gander.says("report run retention shop --page /b --range 2025-03", 0, &["of the whole site"]);
    gander.says("funnel shop --step /café --step /b -f 'page = /b' --range 2025-03", 0, &["hides other events"]);
}

#[test]
fn a_step_can_name_an_item() {
    let order = |user, item| event(user, 9, "purchase", json!({"items": [{"item_name": "Bun"}, {"item_name": item}]}));
    let events = [walks(&["ann look@0", "bob look@0"]), vec![order("ann", "Rye"), order("bob", "Oat")]].concat();
    let gander = shop("", &[&events]);
    assert_eq!(
        gander.rows("funnel shop --step look --step 'itemName = Rye' --range 2025-03"),
        "1,look,2,0.5,1 2,itemName = Rye,1,,"
    );
    let either = gander.rows("funnel shop --step 'itemName = Rye or eventName = look' --step purchase --range 2025-03");
    assert!(either.starts_with("1,itemName = Rye or eventName = look,2,1,0 "), "{either}");
    gander.says("funnel shop --step look --step purchase -d itemName --range 2025-03", 2, &["Name the item in a step"]);
}

#[test]
fn cohorts_have_no_row_for_what_is_not_known() {
    let on = |day: i64| day * A_DAY;
    // 8 March is a Saturday. Nothing is imported of the week from the 16th.
    let early = [
        format!("ann first_visit@{} read@{}", on(5), on(6)),
        format!("cat first_visit@{}", on(0)),
        format!("old read@{}", on(12)),
    ];
    let late = [format!("cat read@{}", on(20)), format!("ann read@{}", on(27))];
    let [early, late] = [&early[..], &late].map(|own| walks(&Vec::from_iter(own.iter().map(String::as_str))));
    let gander = shop("", &[&early, &late]);
    let run = gander.says(
        "cohort shop --range 2025-03-04 --periods 9",
        0,
        &["2025-03-02 (6 of 7 days)", "2025-03-30 (1 of 7"],
    );
    assert_eq!(
        run.out,
        "cohort,period,users,size,retention\n2025-03-02,0,2,2,1\n2025-03-02,1,1,2,0.5\n2025-03-02,3,1,2,0.5\n2025-03-02,4,1,2,0.5\n"
    );
    assert_eq!(gander.rows("--as-of 2025-03-08 cohort shop --range 2025-03"), "2025-03-02,0,2,2,1");
    assert_eq!(gander.rows("cohort shop --by month --range 2025-03 -f 'device = mobile'"), "2025-03-01,0,1,1,1");
}

#[test]
fn a_flow_follows_a_session_past_midnight_and_past_the_range() {
    let gander = shop("", &[&walks(&["ann /@0 /@5 /a@10 /@43100 /b@43300 /@43400", "bob /x@0 /@1"])]);
    let rows = |flags: &str| gander.rows(&format!("flow shop --range 2025-03-03 {flags} -s Step_1"));
    assert_eq!(rows("--from /"), "(exit),,1 /a,/,1 /b,/,1");
    assert_eq!(rows("--to / --depth 3"), "(entrance),,,1 /a,/,(entrance),1 /x,(entrance),,1");
    assert_eq!(rows("--from / --depth 1 -f 'page != /a'"), "(exit),1 /b,1");
}

#[test]
fn what_cannot_be_counted_is_refused_with_the_next_step() {
    let gander = bakery();
    for (line, words) in [
        (&*format!("funnel shop{}", " --step a".repeat(11)), "11 steps, and can have 10"),
        ("funnel shop --step a", "Add another --step"),
        ("funnel shop --step a --step 'sessions > 1'", "step 2: `sessions` is a metric"),
        ("funnel shop --step a --step 'twon = x'", "step 2"),
        ("funnel shop --step a --step b --within 30", "30m"),
        ("funnel shop --step a --step b -d device,country", "no second dimension"),
        ("funnel shop --step a --step b -d date --compare year", "in the earlier period too"),
        ("funnel shop --step a --step ?", "a step is empty"),
        ("flow shop --from /a?b", "up to any ?"),
        ("funnel shop --step a --step b -s user", "Did you mean `users`"),
        ("cohort shop --by day --range 2020-01-01..2025-01-01", "the most is 400"),
        ("cohort shop --periods 0", "from 1 to 400"),
        ("flow shop --from / --depth 11", "from 1 to 10"),
        ("flow shop --from https://shop.example/", "starts with /"),
        ("flow shop --from / --range 2090", "still to come"),
        ("report run retention shop -m sessions", "retention has no metrics"),
        ("report save both --from / --by week", "Keep those of one"),
        ("query shop -d cohortNthDay -m sessions", "`gander cohort TARGET --by day`"),
    ] {
        gander.says(line, 2, &[words]);
    }
}

#[test]
fn a_journey_is_saved_shown_on_a_dashboard_and_written_in_every_format() {
    let gander = Gander::demo();
    let flags = "--step view_item --step 'page starts /check' --within 2h --open -d device";
    gander.ok(&format!("report save till {flags}"));
    assert_eq!(gander.ok("report run till acme.example"), gander.ok(&format!("funnel acme.example {flags}")));
    gander.ok("report save home --to /");
    gander.write("user/.config/gander/dashboards/ways.toml", "reports = ['till', 'retention', 'home']");
    let page = gander.ok("dashboard ways acme.example --compare previous --format html");
    assert_eq!((page.matches("<svg").count(), page.matches("This report failed").count()), (3, 0));

    for (report, word) in [("till", "/check"), ("retention", "2026-11-22"), ("home", "(entrance)")] {
        for ending in ["txt", "csv", "tsv", "json", "jsonl", "xml", "yaml", "md", "html", "svg"] {
            gander.ok(&format!("report run {report} acme.example -o out.{ending}"));
            assert!(gander.read(&format!("out.{ending}")).contains(word), "{report}, as {ending}");
        }
        gander.ok(&format!("report run {report} acme.example -o out.xlsx"));
        assert!(gander.ok("open out.xlsx").contains(word), "{report}, as a workbook");
    }
}

#[test]
fn all_stacks_the_targets_and_says_whose_remark_is_whose() {
    let gander = Gander::demo();
    let run = gander.says(
        "funnel 'acme-outdoors/~all' --step / --step /cart",
        0,
        &["trails.acme.example: Nobody saw `/cart`"],
    );
    assert_eq!(run.out.lines().count(), 5);
    assert!(run.out.starts_with("account_id,account,property_id,property,step,name,users,"), "{}", run.out);
}
