//! Importing hits, and what the store makes of them.

use std::{io::Write, process::Stdio, time::Duration};

use serde_json::{Value, json};

use crate::support::{Gander, events::pairs};

const SETTINGS: &str = r#"
timezone = "Europe/Berlin"
dimension = [{ index = 1, name = "Mood", scope = "hit" }, { index = 2, name = "Test", scope = "session" }, { index = 3, name = "Tier", scope = "user" }]
metric = [{ index = 1, name = "Loaves", min = 1, max = 9 }]
profile = [{ name = "All" }, { name = "No admin", exclude = "pagePath==/admin" }]
goal = [{ index = 1, name = "Paid", destination = "/PAID", match = "head", steps = ["/till"], value = 2.5 }, { index = 2, name = "Deep", pages_above = 2 }]
"#;

/// Each line is a March day and a UTC time, a user, and a page or a hit's own parameters.
fn log(lines: &[&str]) -> String {
    let line = |line: &&str| {
        let [at, user, rest] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        format!(
            "2025-03-{at}:00Z v=1&tid=UA-1-1&cid={user}&{}{rest}\n",
            if rest.starts_with('/') { "t=pageview&dh=shop.example&dp=" } else { "" }
        )
    };
    lines.iter().map(line).collect()
}

fn store() -> Gander {
    let gander = Gander::local();
    gander.write("settings.toml", SETTINGS);
    gander.ok("settings shop --apply settings.toml");
    gander
}

fn import(gander: &Gander, content: impl AsRef<[u8]>) {
    gander.write("input", content);
    gander.ok("import input --into shop");
}

fn ask(gander: &Gander, query: &str) -> String {
    gander.rows(&format!("query {query} --range 2025-03 --no-backfill"))
}

const HITS: [&str; 11] = [
    "01T10:00 ann /admin&cd2=A&cd3=free&dr=https://www.bing.com/?q=rye",
    "01T10:01 ann /till&cd1=glad&cm1=3",
    "01T10:04 ann /paid/thanks&cd2=B&cm1=10",
    "01T10:05 ann t=transaction&ti=1&tr=10.10",
    "01T10:36 ann /",
    "02T22:50 ann /",
    "02T23:10 ann /till&cd3=gold",
    "01T09:00 bob /&geoid=PE&ua=Mozilla/5.0+(iPad)+Version/18.0+Safari/604.1",
    "01T09:01 bob t=event&ec=Video&ea=play&ni=1",
    "01T09:02 bob /&cs=flyer&cm=print",
    "03T09:00 cat t=event&ec=Video&ea=play&ni=1",
];

const ANSWERS: [(&str, &str); 12] = [
    ("shop -d date -m sessions,totalUsers,bounces", "2025-03-01,4,2,3 2025-03-02,1,1,1 2025-03-03,1,2,1"),
    ("shop -d source,keyword -m sessions", "bing,rye,4 (direct),(not set),1 flyer,(not set),1"),
    (
        "shop -d pagePath -m sessions,entrances,exits,timeOnPage",
        "/,4,4,4,0 (not set),2,0,0,0 /till,2,1,1,180 /admin,1,1,0,60 /paid/thanks,1,0,1,0",
    ),
    (
        "shop -d previousPagePath,nextPagePath -m pageviews -f pagePath==/till",
        "(entrance),(exit),1 /admin,/paid/thanks,1",
    ),
    (
        "shop -d Mood,Test,Tier -m pageviews,Loaves -f source==bing",
        "(not set),(not set),free,2,0 (not set),B,free,2,0 (not set),(not set),gold,1,0 glad,B,free,1,3",
    ),
    ("'No admin' -d landingPage,Test,Tier -m sessions -f Test==B", "/till,B,free,1"),
    ("shop -m goal1Completions,goal1Starts,goal2Completions,goalValueAll,totalRevenue", "1,2,1,2.5,10.1"),
    ("'No admin' -m goal2Completions", "0"),
    ("shop -d country,deviceCategory -m newUsers -f country==Peru", "Peru,tablet,1"),
    ("shop -m pageviews --segment 'Sessions with Transactions'", "3"),
    ("shop -m sessions,pageviews --segment 'pagePath==/till;bounceRate<1'", "1,3"),
    ("shop -m sessions -f \"pagePath==' OR 1=1 --\"", "0"),
];

#[test]
fn hits_give_the_same_answers_in_any_order_and_any_number_of_imports() {
    for seed in 0..3 {
        let (gander, mut hits) = (store(), HITS);
        fastrand::Rng::with_seed(seed).shuffle(&mut hits);
        hits.chunks([11, 4, 1][seed as usize]).for_each(|part| import(&gander, log(part)));
        import(&gander, log(&HITS));
        for (query, expected) in ANSWERS {
            assert_eq!(ask(&gander, query), expected, "{query}, seed {seed}");
        }
    }
}

#[test]
fn a_rename_reaches_old_data_and_a_new_scope_does_not() {
    let gander = store();
    import(&gander, log(&["01T10:00 ann /&cd1=glad", "01T10:01 ann /"]));
    gander.write(
        "settings.toml",
        SETTINGS
            .replace(r#""Mood", scope = "hit""#, r#""Humour", scope = "session""#)
            .replace("Europe/Berlin", "Pacific/Kiritimati"),
    );
    gander.ok("settings shop --apply settings.toml");
    import(&gander, log(&["02T10:00 ann /&cd1=sad", "02T10:01 ann /"]));
    assert_eq!(
        ask(&gander, "shop -d date,Humour -m pageviews"),
        "2025-03-02,(not set),1 2025-03-02,glad,1 2025-03-03,sad,2"
    );
    assert_eq!(
        gander.rows("query shop -d date -m pageviews --range 2025-03-03..2025-03-04"),
        "2025-03-03,2 2025-03-04,"
    );
}

fn event(user: Value, minute: i64, name: &str, parameters: Value) -> Value {
    // From 22:50 UTC on 1 March, which is 23:50 in Berlin.
    json!({
        "event_timestamp": (1_740_869_400 + minute * 60) * 1_000_000,
        "event_name": name,
        "user_pseudo_id": user,
        "geo": null,
        "event_params": pairs(&parameters),
    })
}

#[test]
fn an_export_follows_ga4s_rules_in_any_of_its_forms() {
    let events = [
        event(json!("ann"), 0, "first_visit", json!({"ga_session_id": 1})),
        event(
            json!("ann"),
            0,
            "page_view",
            json!({"ga_session_id": 1, "page_location": "https://shop.example/?gclid=x", "flour": "rye"}),
        ),
        event(
            json!("ann"),
            0,
            "page_view",
            json!({"ga_session_id": 1, "page_location": "https://shop.example/?gclid=x", "flour": "rye"}),
        ),
        event(json!("ann"), 20, "purchase", json!({"ga_session_id": 1, "source": "late", "value": 7})),
        event(json!("ann"), 900, "page_view", json!({"ga_session_id": 2})),
        event(Value::Null, 5, "page_view", json!({})),
    ];
    let gander = store();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    events.iter().for_each(|event| write!(packed, "{event}\r\n").unwrap());
    import(&gander, packed.finish().unwrap());
    import(&gander, serde_json::to_string_pretty(&events).unwrap());
    assert_eq!(
        ask(&gander, "shop -m eventCount,sessions,totalUsers,newUsers,bounces,totalRevenue,keyEvents"),
        "6,2,1,1,1,7,1"
    );
    assert_eq!(
        ask(&gander, "shop -d date,sessionSourceMedium -m sessions"),
        "2025-03-01,google / cpc,1 2025-03-02,google / cpc,2"
    );
    assert_eq!(ask(&gander, "shop -d customEvent:flour -m eventCount"), "(not set),4 rye,2");
}

#[test]
fn the_daily_table_brings_the_source_that_the_intraday_one_lacked() {
    let (gander, mut view) = (store(), event(json!("ann"), 0, "page_view", json!({"ga_session_id": 1})));
    import(&gander, view.to_string());
    view["session_traffic_source_last_click"] = json!({"manual_campaign": {"source": "google", "medium": "organic"}, "google_ads_campaign": {"campaign_name": "brand"}});
    import(&gander, view.to_string());
    assert_eq!(ask(&gander, "shop -d medium,campaign -m eventCount"), "cpc,brand,1");
}

#[test]
fn a_link_within_the_site_starts_no_session() {
    let gander = store();
    import(
        &gander,
        log(&[
            "01T10:00 ann /&dr=https://ask.forum.example/",
            "01T10:01 ann t=event&ec=a&ea=b&dr=https://shop.example/",
        ]),
    );
    assert_eq!(ask(&gander, "shop -d sourceMedium -m sessions"), "ask.forum.example / referral,1");
}

#[test]
fn a_bad_line_stores_nothing_unless_it_is_skipped() {
    let gander = store();
    let logged = r#"192.0.2.1 - - [01/Mar/2025:10:00:00 +0000] "GET /collect?v=1&cid=a&t=pageview&dp=%2F HTTP/1.1" 200 35 "-" "-""#;
    gander.write("hits.log", format!("{logged}\r\n\r\nnonsense\r\n2025-03-01T10:00:00Z v=1&t=pageview\r\n"));
    gander.says("import hits.log --into other", 2, &["hits.log, line 3", "line 4: cid is missing", "--skip-bad"]);
    assert!(!gander.ok("ls ~all").contains("other"));
    gander.says("import hits.log --into other --skip-bad", 0, &["Skipped 2 bad lines", "1 new event"]);
}

#[test]
fn an_import_can_be_read_past_and_killed() {
    let gander = store();
    import(&gander, log(&HITS));
    let lines: Vec<String> = (0..60_000).map(|n| format!("05T10:00 u{n} /")).collect();
    gander.write("big.log", log(&lines.iter().map(String::as_str).collect::<Vec<_>>()));
    let mut importing = gander.command("import big.log --into shop").spawn().unwrap();
    while !gander.path("home/data/local/shop/draft").exists() {
        assert!(importing.try_wait().unwrap().is_none(), "the import ended before it could be killed");
        std::thread::sleep(Duration::from_millis(5));
    }
    assert_eq!(ask(&gander, "shop -m eventCount"), "11");
    importing.kill().unwrap();
    assert!(!importing.wait().unwrap().success());
    assert_eq!(ask(&gander, "shop -m eventCount"), "11");
    import(&gander, log(&["04T10:00 dan /"]));
    assert_eq!(ask(&gander, "shop -m eventCount"), "12");
    assert!(!gander.path("home/data/local/shop/draft").exists());
}

#[test]
fn importers_take_turns_while_a_reader_sees_whole_imports() {
    let gander = store();
    import(&gander, log(&["01T10:00 ann /"]));
    let start = |n: usize| {
        let lines: Vec<String> = (0..1000).map(|user| format!("0{n}T11:00 u{user} /")).collect();
        gander.write(&format!("{n}.log"), log(&lines.iter().map(String::as_str).collect::<Vec<_>>()));
        gander.command(&format!("import {n}.log --into shop")).stderr(Stdio::null()).spawn().unwrap()
    };
    let mut importers: Vec<_> = (1..=4).map(start).collect();
    while importers.iter_mut().any(|importer| importer.try_wait().unwrap().is_none()) {
        assert_eq!(ask(&gander, "shop -m eventCount").parse::<u32>().unwrap() % 1000, 1);
    }
    assert_eq!(ask(&gander, "shop -m eventCount,totalUsers"), "4001,1001");
    assert_eq!(std::fs::read_dir(gander.path("home/data/local/shop/events")).unwrap().count(), 1);
}

#[test]
fn a_newer_store_is_refused_untouched() {
    let (gander, path) = (store(), "home/data/local/shop/property.json");
    let newer = gander.read(path).replace(r#""version":2"#, r#""version":3"#);
    gander.write(path, &newer);
    gander.says("query shop -m sessions", 2, &["format version 3", "Upgrade"]);
    gander.says("settings shop --apply settings.toml", 2, &["format version 3"]);
    assert_eq!(gander.read(path), newer);
}

#[test]
fn a_damaged_file_is_named() {
    let gander = store();
    import(&gander, log(&HITS));
    let file = std::fs::read_dir(gander.path("home/data/local/shop/events")).unwrap().next().unwrap().unwrap();
    std::fs::write(file.path(), "PAR1").unwrap();
    gander.says("query shop -m sessions --range 2025-03", 1, &[".parquet is damaged", "backup"]);
}

#[test]
fn stored_revenue_is_never_relabelled_as_another_currency() {
    let gander = store();
    let apply = |currency: &str| {
        gander.write("money.toml", format!("currency = '{currency}'"));
        "settings shop --apply money.toml"
    };
    import(&gander, log(&["03T10:00 ann /"]));
    gander.ok(apply("EUR"));
    import(&gander, log(&["03T10:01 ann t=transaction&ti=1&tr=12.5"]));
    gander.says(apply("JPY"), 2, &["revenue in EUR", "new property"]);
    assert!(gander.ok("settings shop").contains("EUR"));
}

#[test]
fn settings_print_as_they_can_be_applied_and_are_checked() {
    let gander = store();
    let printed = gander.ok("settings shop");
    gander.write("again.toml", &printed);
    gander.ok("settings shop --apply again.toml");
    for (settings, cause) in [
        ("\n[[dimension]]\nindex = 1\nname = 'a'\nscope = 'visit'", "line 5"),
        ("", "is empty"),
        ("metric = [{ index = 21, name = 'a' }]", "1 to 20"),
        ("goal = [{ index = 1, name = 'a' }]", "exactly one of"),
        ("profile = [{ name = 'a', include = 'exitPagePath==/' }]", "only after filtering"),
    ] {
        gander.write("bad.toml", settings);
        gander.says("settings shop --apply bad.toml", 2, &["bad.toml", cause]);
    }
    assert_eq!(gander.ok("settings shop"), printed);
}

#[test]
fn the_demo_is_labelled_covers_25_months_and_agrees_with_itself() {
    let gander = Gander::demo();
    let months =
        gander.says("query acme.example -d yearMonth -m sessions --range 2024-10..2026-12-15", 0, &["demo data"]).out;
    let sessions: Vec<Option<u32>> =
        months.lines().skip(1).map(|line| line.split(',').nth(1).unwrap().parse().ok()).collect();
    assert!(sessions[0].is_none() && sessions[1..].iter().all(|month| *month > Some(0)), "{months}");
    assert!(sessions[25] > sessions[2].map(|early| 3 * early), "{months}");
    let sum = |query: &str| {
        gander
            .rows(&format!("query acme.example {query}"))
            .split(' ')
            .map(|row| row.rsplit(',').next().unwrap().parse::<u32>().unwrap())
            .sum::<u32>()
    };
    assert_eq!(sum("-d pagePath -m entrances"), sum("-d date,source -m sessions"));
    assert_eq!(gander.ok("ls ~all").lines().count(), 5);
}

#[test]
fn the_demo_grows_day_by_day_and_shows_nothing_ahead() {
    let gander = Gander::new();
    let on = |day: &str| {
        let query = "query acme.example -d yearMonth -m sessions,adCost --range 2016-01..2020-12";
        gander.says(&format!("--source demo --as-of {day} {query}"), 0, &[&format!("..{day} only")]).out
    };
    let store = |day: &str| gander.path(&format!("home/cache/demo/v1-{day}"));
    let last_rows = |csv: String| csv.lines().rev().take(3).collect::<Vec<_>>().join(" ");
    on("2020-03-02");
    let grown = |last: &str, day: &str| {
        std::fs::rename(store(last), store(day)).unwrap();
        let rows = last_rows(on(day));
        assert!(gander.ok(&format!("--source demo --as-of {day} cost list")).contains(&format!("..{day},")));
        rows
    };
    grown("2020-03-02", "2020-03-03");
    let by_steps = grown("2020-03-03", "2020-04-20");
    std::fs::remove_dir_all(store("2020-04-20")).unwrap();
    assert_eq!(last_rows(on("2020-04-20")), by_steps);
}
