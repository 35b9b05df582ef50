//! Results to send: a page, and a picture.

use quick_xml::{Reader, events::Event};
use serde_json::{Value, json};

use crate::support::{Gander, browser};

/// It would end a title, a style, a cell or a picture, if it were not escaped.
const AWKWARD: &str = "</title></style></text></svg></td><img src=x onerror=alert(1)><b>&amp;\"'";

fn with_awkward_file() -> Gander {
    let gander = Gander::new();
    let quoted = format!("\"{}\"", AWKWARD.replace('"', "\"\""));
    gander.write("in.csv", format!("Date,{quoted},Views\n2025-03-01,{quoted},1200\n2025-03-03,plain\x1b,34\n"));
    gander
}

/// The names of all elements of a well-formed document.
fn elements(xml: &str) -> Vec<String> {
    let mut reader = Reader::from_str(xml);
    let mut names = Vec::new();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => names.push(tag.name().as_ref().to_string()),
            Event::Eof => return names,
            _ => {}
        }
    }
}

#[test]
fn every_kind_of_picture_is_well_formed_and_its_data_stays_text() {
    let gander = with_awkward_file();
    for (query, drawn_with) in
        [("", "path"), ("--summary", "rect"), ("--pivot Date", "rect"), ("-d weekday,day", "rect")]
    {
        let picture = gander.ok(&format!("open in.csv {query} --format svg"));
        let names = elements(&picture);
        assert!(names.iter().filter(|name| *name == drawn_with).count() > 1, "{query}: {picture}");
        assert!(!names.iter().any(|name| name == "img" || name == "b") && !picture.contains('\x1b'), "{picture}");
    }
}

#[test]
fn a_picture_has_what_qualifies_it_and_needs_numbers() {
    let gander = Gander::demo();
    let picture = gander.ok("query acme.example -m bounceRate -d yearMonth,source --range 90d --format svg");
    for words in ["6 more not drawn", "Only partial: 2026-09", "demo data", "dotted", ">Oct 2026<"] {
        assert!(picture.contains(words), "{words}: {picture}");
    }
    gander.says("query acme.example -m sessions -d city -f 'city = x' -o none.svg", 2, &["no numbers to draw"]);
    assert!(!gander.path("none.svg").exists());
    gander.says("dashboard acme.example -o board.svg", 2, &["one table", "html"]);
}

#[test]
fn a_page_says_which_rows_it_leaves_out_and_which_report_failed() {
    let gander = Gander::demo();
    gander.write("long.csv", (0..2500).fold("Page,Views\n".to_owned(), |text, n| text + &format!("/{n},1\n")));
    let page = gander.ok("open long.csv --format html");
    assert!(page.contains("500 more rows left out") && page.contains("2,469 more rows not drawn"));

    gander.write("user/.config/gander/dashboards/mine.toml", "reports = ['gone', 'site-visits']");
    let board = gander.says("dashboard mine acme.example --format html", 5, &["gone failed"]).out;
    assert!(board.contains("This report failed") && board.contains(">3,674<") && board.contains("-m sessions -d date"));
}

#[test]
#[ignore = "needs Chromium; .ci/run provides it"]
fn a_page_shows_its_chart_and_its_data_as_text_in_a_browser() {
    let gander = with_awkward_file();
    let page = gander.ok("open in.csv --format html");
    // The page's own policy lets no script run, so it is looked at from before that policy.
    let inspector = r#"<script>addEventListener("load", () => {
        const texts = selector => [...document.querySelectorAll(selector)].map(element => element.textContent);
        const chart = document.querySelector("svg.chart");
        const line = chart.querySelector(":scope > path.line:last-of-type");
        document.documentElement.dataset.found = encodeURIComponent(JSON.stringify({
            row: texts("tbody tr:first-child td").slice(0, 2),
            strays: texts("img, b").length,
            requests: performance.getEntriesByType("resource").length,
            drawn: line.getBBox().width > 100 && getComputedStyle(line).stroke !== "none",
            fits: chart.getBoundingClientRect().right <= innerWidth,
        }));
    })</script>"#;
    gander.write("page.html", page.replacen("<meta name", &format!("{inspector}<meta name"), 1));
    let dom = browser::dom(&gander, "page.html");
    let found = dom.split_once("data-found=\"").unwrap().1.split('"').next().unwrap();
    let found: Value =
        serde_json::from_slice(&percent_encoding::percent_decode_str(found).collect::<Vec<_>>()).unwrap();
    assert_eq!(found, json!({"row": [AWKWARD, "1,200"], "strays": 0, "requests": 0, "drawn": true, "fits": true}));
}
