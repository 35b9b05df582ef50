//! Formulas, pivots, saved reports, dashboards and the tag.

use serde_json::{Value, json};

use crate::support::{
    Gander, browser,
    google::{Google, report},
};

#[test]
fn bounce_rate_by_browser_over_time() {
    let gander = Gander::new();
    gander.write("in.csv", "ga:date,ga:browser,ga:bounces,ga:entrances\n20250301,Firefox,1,4\n20250303,Firefox,9,12\n20250302,Safari,2,2\n");
    let ask = "open in.csv -d date,browser --calc 'rate=100*bounces/entrances'";
    assert_eq!(
        gander.ok(&format!("{ask} --pivot browser")),
        "date,Firefox,Safari\n2025-03-01,25,\n2025-03-02,,100\n2025-03-03,75,\n"
    );
    assert_eq!(gander.rows(&format!("{ask} -s -rate --limit 1")), "2025-03-02,Safari,100");
    let table = gander.ok(&format!("{ask} --format table"));
    // 12 of 18, and for Firefox 10 of 16: neither is a mean of the rows.
    assert!(
        table.lines().any(|line| line.starts_with("Total") && line.ends_with("66.67"))
            && table.contains("Firefox   62.50"),
        "{table}"
    );
}

#[test]
fn every_built_in_report_and_dashboard_has_rows_on_the_demo() {
    let gander = Gander::demo();
    let list = gander.ok("report list");
    assert_eq!(list.lines().count(), 36);
    for report in list.lines().skip(1) {
        let page = if report.contains(",page,") { "--page https://acme.example/tents/" } else { "" };
        assert_ne!(
            gander.rows(&format!("report run {} acme.example {page}", report.split(',').next().unwrap())),
            "",
            "{report}"
        );
    }
    assert_eq!(gander.ok("dashboard acme.example").matches("# ").count(), 6);
    assert_eq!(gander.ok("dashboard acme.example --page /tents --format table").matches("# ").count(), 6);
    gander.says("report run page-views acme.example", 2, &["--page"]);
}

#[test]
fn the_grain_follows_the_range_unless_it_is_fixed() {
    let gander = Gander::demo();
    let header = |line: &str| gander.ok(line).lines().next().unwrap().to_owned();
    let ranges = ["31d", "32d", "365d", "2000d", "365d -d date"]
        .map(|range| header(&format!("report run site-visits acme.example --range {range}")));
    assert_eq!(ranges, ["date,sessions", "yearWeek,sessions", "yearMonth,sessions", "year,sessions", "date,sessions"]);
    assert!(gander.rows("report run page-views acme.example --page /tents --range published").starts_with("2024-11,"));
}

#[test]
fn saved_reports_can_be_managed_and_a_broken_one_harms_no_other() {
    let gander = Gander::new();
    let saved = || {
        gander
            .ok("report list")
            .lines()
            .filter(|line| line.contains(",saved,"))
            .map(|line| line.split(',').next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    gander.ok("report save mine -m sessions -d country --calc 'x=sessions/2' -s -x --range 7d");
    gander.says("report save mine -m users", 2, &["--force"]);
    gander.says("report save ../out -m users", 2, &["cannot name"]);
    gander.says("report remove channels", 2, &["built in"]);
    for line in
        ["copy channels copy", "rename mine yours", "move yours 1", "export yours -o team.toml", "import team.toml"]
    {
        gander.ok(&format!("report {line}"));
    }
    assert_eq!(saved(), ["yours", "copy", "team"]);
    insta::assert_snapshot!(gander.ok("report show team"));
    gander.write("home/reports/copy.toml", "title = 'x'\n[query]\ncalc = ['a=1+']\n");
    gander.says("report list", 0, &["copy.toml, line 3", "expected a metric"]);
    gander.ok("report remove copy");
    assert_eq!(saved(), ["yours", "team"]);
    gander.write("home/reports/_order.toml", "version = 2");
    gander.says("report move team 1", 2, &["format version 2"]);
    assert_eq!(gander.read("home/reports/_order.toml"), "version = 2");
}

#[test]
fn a_dashboards_broken_tile_fails_alone() {
    let (google, gander) = Google::start();
    google.reports(|ask| report(ask, "bing,3"));
    gander.write("home/dashboards/mine.toml", "reports = ['gone', 'top-sources']");
    let run = gander.says("dashboard mine 11 --range 2025-03-01", 5, &["gone failed"]);
    assert_eq!(run.out, "# gone\n# failed\n\n# Top 5 sources (2025-03-01)\nsessionSource,sessions\nbing,3\n\n");
}

/// The events that the tag queues when each link of a local page is clicked and its forms are sent.
fn events_in_browser(flags: &str, query: &str) -> Value {
    let (_google, gander) = Google::start();
    // The policy keeps the browser from even trying to fetch Google's script.
    let page = format!(
        r#"<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'">{}
        <a href="https://other.example/x"><b>out</b></a> <a href="https://other.example/a.PDF?v=1">both</a> <a href="https://other.example/b.dmg?to=ann%40mail.example">dmg</a>
        <a href="mailto:help@shop.example?subject=Hi">mail</a> <a href="javascript:void 0">script</a>
        <form id="commentform"></form> <form id="search"></form> <pre></pre>
        <script>
          for (const type of ["click", "submit"]) addEventListener(type, event => event.preventDefault());
          for (const link of document.links) (link.firstElementChild || link).click();
          for (const form of document.forms) form.requestSubmit();
          const events = (window.dataLayer || []).filter(call => call[0] !== "js");
          document.querySelector("pre").textContent = JSON.stringify(events.map(call => [call[1], (call[2] || {{}}).link_url || ""].join(" ").trim()));
        </script>"#,
        gander.ok(&format!("snippet shop.example {flags}"))
    );
    gander.write("page.html", page);
    let dom = browser::dom(&gander, &format!("page.html{query}"));
    serde_json::from_str(dom.split_once("<pre>").unwrap().1.split_once("</pre>").unwrap().0).unwrap()
}

#[test]
#[ignore = "needs Chromium; .ci/run provides it"]
fn the_tag_sends_each_event_once_in_a_browser() {
    let (mail, dmg) = ("email_click mailto:shop.example", "file_download https://other.example/b.dmg?to=(redacted)");
    assert_eq!(events_in_browser("", "?staff=1"), json!(["G-SHOP", dmg, mail, "comment_submit"]));
    let pdf = "https://other.example/a.PDF?v=1";
    let all = json!([
        "G-SHOP",
        "click https://other.example/x",
        format!("file_download {pdf}"),
        format!("click {pdf}"),
        "click https://other.example/b.dmg?to=(redacted)"
    ]);
    assert_eq!(events_in_browser("--no-enhanced --extensions .pdf --no-email --no-comments --exclude-staff", ""), all);
    assert_eq!(events_in_browser("--exclude-staff", "?staff=1"), json!([]));
}

#[test]
fn no_option_can_end_the_tags_script() {
    let (_google, gander) = Google::start();
    assert_eq!(gander.ok("snippet 11 --comment-forms '</script>'").matches("</script>").count(), 2);
    gander.says("snippet 12", 2, &["0 GA4 web streams"]);
}
