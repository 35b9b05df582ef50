//! The tape and the manual, run so that they cannot rot.

use std::{fs, path::Path, process::Command};

use serde_json::json;

use crate::{
    bigquery, gdata,
    support::{
        Gander,
        events::{A_DAY, event, shop},
        google::{self, Google},
    },
};

#[test]
fn the_tape_plays() {
    let mut gander = Gander::demo();
    gander.flags = "--as-of 2026-12-15";
    let mut steps = include_str!("../../demo.tape").lines().skip_while(|line| !line.starts_with("Type"));
    let mut pty =
        gander.terminal(steps.next().unwrap().trim_start_matches("Type \"gander").trim_end_matches('"'), 140, 40);
    for step in steps.skip(1) {
        match step.split_once(' ').unwrap_or((step, "")) {
            ("Type", text) => pty.send(text.trim_matches('"')),
            ("Enter", _) => pty.send("\r"),
            ("Tab", _) => pty.send("\t"),
            ("Down", _) => pty.send("\x1b[B"),
            ("Left", _) => pty.send("\x1b[D"),
            ("Wait+Screen", pattern) => pty.matches(pattern.trim_matches('/')),
            ("Sleep" | "#" | "", _) => continue,
            _ => panic!("the test does not know `{step}`"),
        };
    }
    assert_eq!(pty.finish(), 0);
    let export = gander.read("acme-example-sessions-date-sessionsource.csv");
    assert!(export.starts_with("date,sessionSource,sessions,sessions_previous,sessions_change\n"), "{export}");
}

struct Page {
    name: String,
    text: String,
}

impl Page {
    /// The language and the content of each block of code.
    fn blocks(&self) -> impl Iterator<Item = (&str, &str)> {
        self.text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
    }
}

fn manual() -> impl Iterator<Item = Page> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let paths = fs::read_dir(root.join("docs")).unwrap().map(|page| page.unwrap().path());
    paths.chain([root.join("README.md")]).map(|path| Page {
        name: path.file_stem().unwrap().to_string_lossy().into_owned(),
        text: fs::read_to_string(&path).unwrap(),
    })
}

/// In a `console` block, each `$ gander` line is run on the demo, and must print the lines below it, if there are
/// any. A block that starts with the comment `# file: NAME` is written to that file first.
#[test]
fn the_commands_in_the_manual_run() {
    let mut ran = 0;
    for page in manual() {
        let mut gander = Gander::demo();
        for (kind, block) in page.blocks() {
            if let Some((name, content)) = block.strip_prefix("# file: ").and_then(|rest| rest.split_once('\n')) {
                if name == "config.toml" || name.starts_with("dashboards/") {
                    gander.write(&format!("user/.config/gander/{name}"), content);
                    gander.ok("ls");
                } else {
                    gander.write(name, content);
                }
            }
            for example in block.split("$ gander ").skip(1).filter(|_| kind == "console") {
                let (line, shown) = example.split_once('\n').unwrap();
                gander.flags =
                    if line.contains("--source") { "--as-of 2026-12-15" } else { "--source demo --as-of 2026-12-15" };
                let printed = gander.ok(line);
                assert!(shown.is_empty() || printed == shown, "{}: {line} printed\n{printed}", page.name);
                ran += 1;
            }
        }
    }
    assert!(ran > 20, "only {ran} commands were found");
}

#[test]
fn the_guide_to_the_web_interface_leads_where_it_says() {
    let (guide, gander) = (include_str!("../../docs/web-interface.md"), Gander::demo());
    let lines = Vec::from_iter(guide.split('`').filter_map(|code| code.strip_prefix("gander ")));
    assert!(lines.len() > 15);
    for line in lines {
        if line.starts_with("realtime") {
            gander.says(line, 2, &["Only GA4"]);
        } else {
            gander.ok(line);
        }
    }

    let mut pty = gander.terminal("explore acme.example", 120, 30);
    let by_keys = regex::Regex::new(r"`o` ([a-z ]+) \| `gander report run (\S+)").unwrap();
    for (_, [typed, name]) in by_keys.captures_iter(guide).map(|row| row.extract()) {
        let report: toml::Table = gander.ok(&format!("report show {name}")).parse().unwrap();
        let (title, prompt) = (report["title"].as_str().unwrap(), format!("› {typed} "));
        pty.send(&format!("o{typed}")).until(&format!("{title} first"), |screen| {
            screen.lines().skip_while(|line| !line.contains(&prompt)).nth(1).is_some_and(|first| first.contains(title))
        });
        pty.send("\x1b").lacks(&prompt);
    }
}

#[test]
#[ignore = "needs DuckDB; .ci/run provides it"]
fn the_manuals_sql_agrees_with_gander_in_duckdb() {
    let page = manual().find(|page| page.name == "local-store").unwrap();
    let (_, sql) = page.blocks().find(|(kind, _)| *kind == "sql").unwrap();
    let view = |user, seconds, path| event(user, seconds, "page_view", json!({"$page_location": path}));
    let gander =
        shop("", &[&[view("ann", 0, "/"), view("ann", 1, "/"), view("bob", 0, "/"), view("bob", A_DAY, "/rye")]]);

    let script =
        "import duckdb, sys\nfor row in sorted(duckdb.sql(sys.argv[1]).fetchall()): print(*row, sep=',', end=' ')";
    let mut python = Command::new(std::env::var("DUCKDB_PYTHON").expect("DUCKDB_PYTHON is set"));
    let done = python.args(["-c", script, sql]).current_dir(gander.path("home/data/local/shop")).output().unwrap();
    let own = gander.rows("query shop -d date,page -m sessions --range 2025-03 --no-backfill -s date");
    assert_eq!(own, "2025-03-03,/,2 2025-03-04,/rye,1");
    assert_eq!(String::from_utf8_lossy(&done.stdout).trim(), own, "{done:?}");
}

/// A mock of the server that a page is about.
fn server_for(page: &Page) -> (Google, Gander) {
    let (google, mut gander) = match page.name.as_str() {
        "gdata" => gdata::archive(),
        "bigquery" => bigquery::mock::start(bigquery::mock::Era::New, "20201201"),
        _ => Google::start(),
    };
    google.reports(|ask| google::report(ask, ""));
    bigquery::mock::on_jobs(&google, 1, |_| google::ok(bigquery::mock::done("", "")));
    gander.write("client.json", r#"{"installed": {"client_id": "the-id", "client_secret": "hush"}}"#);
    gander.flags = "";
    (google, gander)
}

/// Each `gander` line of an `sh` block is run against a mock, with its ids in the place of the manual's.
#[test]
fn the_commands_that_need_a_server_run() {
    let ids = [
        ("bigquery-public-data/ga4_obfuscated_sample_ecommerce", bigquery::mock::TARGET),
        ("my-project", "bakery"),
        ("123456789", "11"),
        ("1174", "71"),
        ("gaid::-2", "gaid::4"),
    ];
    let mut ran = 0;
    for page in manual() {
        let (_server, gander) = server_for(&page);
        let script: String = page.blocks().filter(|(kind, _)| *kind == "sh").map(|(_, block)| block).collect();
        let script = ids.iter().fold(script.replace("\\\n", ""), |script, (theirs, ours)| script.replace(theirs, ours));
        for line in script.lines().filter_map(|line| line.strip_prefix("gander ")?.split(" #").next()) {
            match line.split_once(" > ") {
                Some((line, file)) => gander.write(file.trim(), gander.ok(line)),
                None if line.starts_with("auth login") => {
                    let client = if line.contains("--client-secret") { "" } else { "--client-secret client.json" };
                    gander.terminal(&format!("{line} {client}"), 200, 24).shows("Open this link");
                }
                None => drop(gander.ok(line)),
            }
            ran += 1;
        }
    }
    assert!(ran > 15, "only {ran} commands were found");
}
