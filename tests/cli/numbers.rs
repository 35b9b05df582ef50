//! Zeros, parts and sums that must not pass for what they are not.

use crate::support::Gander;

/// A local property with a view on each of these days of 2025, from a campaign that ads are bought for.
fn shop(days: &[&str]) -> Gander {
    let gander = Gander::local();
    let hit = |day: &&str| format!("2025-{day}T10:00:00Z v=1&cid=1&t=pageview&dp=/Rye%3Fq&cs=bing&cm=cpc&cn=bread\n");
    gander.write("hits.log", days.iter().map(hit).collect::<String>());
    gander.ok("import hits.log --into shop");
    gander
}

#[test]
fn partial_periods_are_named_and_marked() {
    let gander = shop(&["02-20", "03-01", "03-05", "03-31", "04-09"]);
    let line = "query shop -m pageviews -d isoYearIsoWeek --range 2025-03 --format table";
    let run = gander.says(line, 0, &["partial: 2025-W09 (2 of 7 days), 2025-W14 (1 of 7 days)"]);
    assert!(run.out.contains("2025-W09*") && run.out.contains("2025-W10 ") && run.out.contains('⣿'), "{}", run.out);
    assert!(gander.ok(&format!("{line} --pivot isoYearIsoWeek")).contains("2025-W13  2025-W14*"));
    assert_eq!(gander.run("query shop -m pageviews -d isoYearIsoWeek --range 2025-03-03..2025-03-30").err, "");
}

#[test]
fn among_several_properties_the_one_that_lacks_days_is_named() {
    let gander = shop(&["03-01", "03-09"]);
    gander.write("hits.log", "2025-03-05T10:00:00Z v=1&cid=1&t=pageview&dp=/\n");
    gander.ok("import hits.log --into kiosk");
    let line = "query '~all' -m pageviews --range 2025-03-01..2025-03-09";
    gander.says(line, 0, &["kiosk: There is data for 2025-03-05 only"]);
}

#[test]
fn the_local_store_keeps_rows_of_zeros_where_they_matter() {
    let gander = shop(&["03-01"]);
    let rows = |more| gander.rows(&format!("query shop -m transactions -d source --range 2025-03-01 {more}"));
    assert_eq!([rows(""), rows("-f transactions==0"), rows("-s transactions")], ["", "bing,0", "bing,0"]);
}

#[test]
fn a_filter_that_finds_nothing_says_what_nearly_matched() {
    let gander = shop(&["03-01"]);
    gander.says("query shop -m pageviews -d date -f source==Bing --range 2025-03", 0, &["there is `bing`"]);
    gander.says(
        "query shop -m pageviews -f 'pagePathPlusQueryString=~/Rye?q$' --range 2025-03",
        0,
        &["`?` is special"],
    );
}

#[test]
fn cost_is_not_zero_outside_its_uploads_and_clicks_are_not_zero_without_a_column() {
    let gander = shop(&["03-01", "03-06"]);
    gander.ok("cost add ads --link shop");
    gander.write("a.csv", "Day,Campaign name,Spend,Clicks\n2025-03-02,bread,10,5\n");
    gander.write("b.csv", "Day,Campaign name,Spend\n2025-03-04,bread,10\n");
    for file in ["a.csv", "b.csv"] {
        gander.ok(&format!("cost reset ads {file} --utm-source bing --utm-medium cpc"));
    }
    let line = "query shop -m adCost,adClicks,CPC --range 2025-03-01..2025-03-05";
    assert_eq!(
        gander.rows(&format!("{line} -d date")),
        "2025-03-01,,, 2025-03-02,10,5,2 2025-03-03,0,0, 2025-03-04,10,, 2025-03-05,,,"
    );
    assert_eq!(gander.says(line, 0, &["no ad clicks for 2025-03-04"]).out, "adCost,adClicks,CPC\n20,5,\n");
    assert_eq!(gander.rows("query shop -m adCost --range 2025-03-02 --compare previous"), "10,,");
}

#[test]
fn a_file_by_month_is_compared_month_with_month() {
    let gander = Gander::new();
    gander.write("m.csv", "Month,Views\n2025-01,100\n2025-02,20\n2025-03,30\n");
    for range in ["2025-03", "2025-03-10..2025-03-20"] {
        assert_eq!(
            gander.rows(&format!("open m.csv -m Views --range {range} --compare previous --delta")),
            "30,20,0.5,10"
        );
    }
}

#[test]
fn filling_a_files_gaps_is_told() {
    let gander = Gander::new();
    gander.write("d.csv", "Date,Views\n2025-03-01,1\n2025-03-02,1\n2025-03-05,2\n");
    gander.says("open d.csv", 0, &["2 rows filled in"]);
}

#[test]
fn a_files_daily_users_are_called_a_sum_wherever_they_are_added_up() {
    let gander = Gander::new();
    gander.write("one.csv", "Date,Users\n2025-03-01,3\n2025-03-02,4\n2025-03-03,1\n2025-03-04,1\n");
    gander.write("two.csv", "Date,Town,Users\n2025-03-01,Ely,3\n2025-03-02,Ely,4\n2025-03-01,Rye,1\n");
    let explain = "explain --file one.csv --range 2025-03-03..2025-03-04";
    for line in ["open one.csv --summary", "open two.csv --summary", explain, "explain --file two.csv"] {
        let said = gander.says(line, 0, &["note: `Users` is a sum of rows"]).err;
        assert_eq!(said.matches("sum of rows").count(), 1, "{said}");
    }
    assert_eq!(gander.run("open one.csv").err, "");
    gander.terminal("open one.csv", 80, 24).matches(r"Users \(sum of rows\).*\n.* 9 ");
}

#[test]
fn pivoted_users_are_not_silently_added_up_when_reopened() {
    let mut gander = shop(&["03-01", "03-02"]);
    for file in ["p.xlsx", "p.csv"] {
        gander.ok(&format!(
            "query shop -m totalUsers -d date,source --pivot source --range 2025-03-01..2025-03-02 -o {file}"
        ));
    }
    gander.flags = "";
    gander.says("open p.xlsx -m bing", 0, &["is a sum of rows"]);
    gander.says("open p.csv -m bing", 0, &["the sum is too high"]);
}

#[test]
fn a_workbook_gains_no_zeros_for_days_that_were_to_come() {
    let mut gander = shop(&["03-01", "03-03"]);
    gander.ok("query shop -m pageviews -d date --range 2025-03 --as-of 2025-03-03 -o early.xlsx");
    gander.flags = "";
    assert_eq!(gander.rows("open early.xlsx"), "2025-03-01,1 2025-03-02,0 2025-03-03,1");
}
