//! What a released gander stored still opens.
//!
//! `tests/fixtures/version-1` was written by commit 0249994, on made-up hits and against a mock at
//! `http://127.0.0.1:9`. So was the store in `version-1-export`, from the events beside it. Never write them again: a new
//! format version gets a folder of its own.

use std::{fs, path::Path};

use crate::support::Gander;

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap() {
        let entry = entry.unwrap();
        let copy = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &copy);
        } else {
            fs::copy(entry.path(), copy).unwrap();
        }
    }
}

fn upgraded() -> Gander {
    let mut gander = Gander::new();
    copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/version-1"), &gander.path(""));
    gander.env.insert("GANDER_ENDPOINT", "http://127.0.0.1:9".into());
    gander
}

#[test]
fn the_store_its_settings_and_the_ledger_open() {
    let gander = upgraded();
    let rows = gander.rows("query shop -m sessions,pageviews -d Customer --range 2025-03-01..2025-03-03");
    assert_eq!(rows, "regular,2,3 new,1,1");
    assert_eq!(gander.rows("query shop -m adCost,CPC --range 2025-03-01..2025-03-03"), "4.5,0.5");
}

#[test]
fn an_export_is_upgraded_whole_and_gains_its_items_when_it_is_imported_again() {
    let gander = Gander::local();
    let (old_file, old_store) =
        ("home/data/local/web.sqlite", include_bytes!("../fixtures/version-1-export/web.sqlite"));
    gander.write(old_file, old_store);
    assert!(gander.rows("ls ~all").starts_with("bakery,Bakery,web,") && gander.path(old_file).exists());

    let ask = |query: &str| gander.rows(&format!("query web {query} --range 2025-03-03..2025-03-05"));
    let by_day = "-d date -m eventCount,totalUsers,transactions,totalRevenue,userEngagementDuration";
    let days = "2025-03-03,5,1,1,30,1.5 2025-03-04,0,0,0,0,0 2025-03-05,1,1,0,-4,0";
    assert_eq!(ask(by_day), days);
    let dimensions = "customEvent:flour,customUser:tier,customEvent:page_title,country,source,firstUserSource";
    assert_eq!(ask(&format!("-d {dimensions} -m pageviews -f country==Perú")), "rye,gold,Roggenbrot,Perú,bing,flyer,1");
    assert!(!gander.path(old_file).exists());

    // As if the upgrade had been killed just before it deleted the old file.
    gander.write(old_file, old_store);
    gander.write("events.jsonl", include_bytes!("../fixtures/version-1-export/events.jsonl"));
    gander.says("import events.jsonl --into web", 0, &["Stored 0 new events"]);
    assert_eq!((ask(by_day), ask("-d itemName -m itemRevenue")), (days.into(), "Rye,30".into()));
}

#[test]
fn an_upgrade_that_fails_keeps_the_old_file() {
    let gander = upgraded();
    let old_file = gander.path("home/data/local/shop.sqlite");
    let before = fs::read(&old_file).unwrap();
    gander.write("home/data/local/shop/events", "in the way");
    let line = "query shop -m sessions --range 2025-03-01..2025-03-03";
    assert_ne!(gander.run(line).status, 0);
    assert_eq!(fs::read(&old_file).unwrap(), before);
    fs::remove_file(gander.path("home/data/local/shop/events")).unwrap();
    assert_eq!(gander.rows(line), "3");
}

#[test]
fn reports_their_order_and_dashboards_open() {
    let gander = upgraded();
    assert_eq!(gander.rows("report run customers shop"), "new,1,0,,1,, regular,1,0,,1,,");
    let list = gander.ok("report list");
    let saved: Vec<_> = list.lines().filter(|line| line.contains(",saved,")).collect();
    assert!(saved[0].starts_with("pages,") && saved[1].starts_with("customers,"), "{list}");
    assert!(gander.ok("dashboard monday shop --range 2025-03-03").contains("/rye,1"));
}

#[test]
fn the_sign_in_and_its_cached_replies_open() {
    let line = "--source ga4 --offline query 11 -m sessions -d date --range 2025-03-01..2025-03-03";
    let run = upgraded().says(line, 0, &["25.0% of the data"]);
    assert_eq!(run.out, "date,sessions\n2025-03-01,4\n2025-03-02,0\n2025-03-03,6\n");
}

#[test]
fn a_filtered_workbook_gains_no_zeros() {
    let run = upgraded().says("open filtered.xlsx --format csv", 0, &["only the rows of its query"]);
    assert!(run.out.starts_with("date,sessions\n2025-03-01,") && !run.out.contains("2025-03-02"), "{}", run.out);
}

#[test]
fn the_explorer_resumes_with_the_configured_keys() {
    let gander = upgraded();
    let mut pty = gander.terminal("", 120, 30);
    pty.shows("regular").shows("previous year").send("Q");
    assert_eq!(pty.finish(), 0);
}
