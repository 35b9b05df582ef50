//! The cost ledger and its join.

use crate::support::Gander;

const HEADER: &str = "ga:source,ga:medium,ga:campaign,ga:adCost,ga:adClicks\n";

fn shop() -> Gander {
    let gander = Gander::local();
    let visit = |user: &str, tags: &str, revenue: u8| {
        format!(
            "2025-03-05T10:00:00Z v=1&cid={user}&t=pageview&dp=/&{tags}\n2025-03-05T10:01:00Z v=1&cid={user}&t=transaction&ti={user}&tr={revenue}\n"
        )
    };
    gander.write("hits.log", visit("a", "cs=bing&cm=cpc&cn=bread", 90) + &visit("b", "cs=bing&cm=organic&cn=none", 50));
    gander.ok("import hits.log --into shop");
    gander.ok("cost add ads --link shop");
    gander
}

fn append(gander: &Gander, rows: &str, flags: &str) -> i32 {
    gander.write("cost.csv", format!("{HEADER}{rows}"));
    gander.run(&format!("cost append ads cost.csv --date 2025-03-05 {flags}")).status
}

#[test]
fn the_join_keeps_both_sides_and_counts_only_paid_revenue() {
    let gander = shop();
    assert_eq!(append(&gander, "bing,cpc,bread,0.1,1\nbing,cpc,bread,19.9,3\nbing,cpc,braed,10,\n", ""), 0);
    let run = gander.says(
        "query shop -d campaign -m adCost,sessions,CPC,ROAS --range 2025-03-04..2025-03-05",
        0,
        &["`bing / cpc / braed` (the nearest tag is `bing / cpc / bread`)", "no upload for 2025-03-04"],
    );
    assert_eq!(run.out, "campaign,adCost,sessions,CPC,ROAS\nbread,20,1,5,4.5\nbraed,10,0,,0\nnone,0,1,,\n");
    assert_eq!(
        gander.rows("query shop -d yearMonth,source -m totalRevenue,ROI,margin --range 2025-03"),
        "2025-03,bing,140,2,0.6666666666666666"
    );
    assert_eq!(gander.rows("query shop -d campaign -m sessions -f 'adCost>15' --range 2025-03"), "bread,1");
    gander.says("query shop -m adCost -f country==Peru", 2, &["cannot be split or filtered by `country`"]);
}

#[test]
fn appends_have_their_limits_and_history_outlives_a_delete() {
    let gander = shop();
    let row = |n: usize| format!("bing,cpc,c{n},1,1\n");
    assert_eq!(
        [append(&gander, &row(0), "--as-of 2025-04-01"), append(&gander, &row(0), "--as-of 2025-04-01")],
        [0, 2]
    );
    assert_eq!(
        [append(&gander, &row(0), "--as-of 2025-04-11 --force"), append(&gander, &row(1), "--as-of 2025-04-12")],
        [0, 2]
    );
    gander.write("other.csv", "ga:source,ga:medium,ga:adCost\nbing,cpc,1\n");
    gander.says("cost append ads other.csv --date 2025-03-05 --as-of 2025-04-02", 2, &["the header is"]);
    let statuses: Vec<i32> = (2..=20).map(|n| append(&gander, &row(n), "--as-of 2025-04-02")).collect();
    assert_eq!(statuses, [vec![0; 18], vec![2]].concat());
    gander.ok("cost reset ads other.csv --date 2025-03-05");
    assert_eq!(gander.rows("query shop -m adCost --range 2025-03"), "1");
    gander.ok("cost delete ads --date 2025-03-05");
    let history = gander.ok("cost history ads");
    assert_eq!(["APPEND", "RESET", "DELETE"].map(|change| history.matches(change).count()), [20, 1, 1]);
}

#[test]
fn a_platforms_report_loads_all_its_days_or_none() {
    let gander = shop();
    let load = |how: &str, report: &str, status, words: &[&str]| {
        gander.write("report.csv", report);
        gander.says(&format!("cost {how} ads report.csv --utm-source bing --utm-medium cpc"), status, words);
    };
    let report = "Campaign report\nDay;Campaign;Currency code;Cost;Impr.\n13.03.2025;bread;USD;1.204,50;1.000\n14.03.2025;bread;USD;0,25;7\nTotal: Account;;USD;1.204,75;1.007\n";
    load("append", report, 0, &["2 rows", "1204.75"]);
    load("append", &report.replace("13.03", "12.03"), 2, &["2025-03-14 already has spend", "cost reset"]);
    load("reset", &report.replace("USD", "EUR"), 2, &["is in EUR"]);
    load("reset", &report.replace("0,25", "-1").replace("1.000", "lots"), 2, &["line 3, column 5", "line 4, column 4"]);
    load("append", "1 March 2025 - 9 March 2025\nCampaign,Cost\nbread,3\n", 2, &["Download it by day"]);
    load("reset", "Day,Campaign,Amount spent (NGN)\n2025-03-01,bread,9\n", 2, &["is in NGN"]);
    load("reset", "Dag,Campagne,Kosten\n2025-03-01,bread,¥9\n", 2, &["is in ¥"]);
    load("reset", "Berichtsstart,Berichtsende,Kosten\n2025-03-01,2025-03-31,9\n", 2, &["several days"]);
    let expected = "utm_id,utm_source,utm_medium,utm_campaign,date,daily_cost,daily_clicks,daily_impressions\n,bing,cpc,bread,2025-03-13,1204.5,0,1000\n,bing,cpc,bread,2025-03-14,0.25,0,7\n";
    assert_eq!(gander.ok("cost export ads"), expected);
    load("reset", "Day,Campaign,Spend NET\n2025-03-01,bread,$9\n2025-03-02,bread,US$1\n", 0, &["cost 10 USD"]);
}

#[test]
fn strict_holds_a_file_to_the_letter() {
    let gander = Gander::new();
    for (rows, is_valid) in [
        ("a,b,\"c,d\",.5,", true),
        ("a,b,c,\"1,000.5\",1", false),
        ("a,b,c,1.0000001,1", false),
        ("a,b,c,1,4294967296", false),
        ("a,b,c,1", false),
        ("a,b,c,,", false),
    ] {
        gander.write("cost.csv", format!("{HEADER}{rows}\n"));
        gander.says(
            "cost check cost.csv --strict",
            if is_valid { 0 } else { 2 },
            &[if is_valid { "is valid" } else { "line 2" }],
        );
    }
}
