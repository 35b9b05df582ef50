//! Measures the built binary on generated input, and prints the table in `docs/performance.md`.
//!
//!     cargo bench                 everything, at the usual size and at ten times that
//!     cargo bench -- open demo    only those
//!
//! With `PEER_PYTHON` set to a Python that has DuckDB, Polars and VisiData, they do the same jobs in the same run.

mod inputs;
mod measure;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/cli/support/pty.rs"]
mod pty;
mod server;

use std::{
    env, fmt,
    fs::{self, File},
    hash::BuildHasher,
    io::{BufRead, BufReader},
    path::PathBuf,
    process::Command,
    time::{Duration, Instant},
};

use measure::{Cost, best_of, cpu_ticks, measure};
use pty::Pty;
use rustc_hash::FxBuildHasher;

const GANDER: &str = env!("CARGO_BIN_EXE_gander");
const PEER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/speed/peer.py");

fn row(what: impl fmt::Display, ours: impl fmt::Display, beside: impl fmt::Display) {
    println!("| {what} | {ours} | {beside} |");
}

fn millis(time: Duration) -> String {
    format!("{:.1} ms", time.as_secs_f64() * 1000.0)
}

fn settle(pty: &mut Pty) {
    while pty.receive(Duration::from_millis(100)) {}
}

fn time_keys(pty: &mut Pty, on: &str) {
    let time = |key: &str| {
        settle(pty);
        let pressed = Instant::now();
        assert!(pty.send(key).receive(Duration::from_secs(9)));
        pressed.elapsed()
    };
    let mut times: Vec<Duration> = ["j", "\x1b[6~", "k"].repeat(10).into_iter().map(time).collect();
    times.sort();
    let (median, worst) = (millis(times[times.len() / 2]), millis(times[times.len() - 1]));
    row(format_args!("key to frame on {on}"), format_args!("{median}, at worst {worst}"), "");
}

/// A working folder, which is also gander's home.
struct Bench {
    folder: tempfile::TempDir,
    endpoint: String,
}

impl Bench {
    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn command(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command.args(shlex::split(line).unwrap()).current_dir(self.folder.path());
        command.envs([("GANDER_ENDPOINT", self.endpoint.as_str()), ("GANDER_TOKEN", "bench"), ("LANG", "C.UTF-8")]);
        command.env("GANDER_HOME", self.path("home")).env("HOME", self.folder.path());
        command
    }

    fn gander(&self, line: &str) -> Command {
        self.command(GANDER, line)
    }

    fn python(&self, line: &str) -> Option<Command> {
        env::var("PEER_PYTHON").ok().map(|python| self.command(&python, line))
    }

    /// How each of `peers` does at a `job` of `peer.py`. If it leaves a `peer.csv`, that must have the rows of `out.csv`.
    fn beside(&self, peers: &[&str], job: &str, runs: usize, ours: Cost) -> String {
        let of_peer = |peer: &&str| {
            let run = |_| {
                let cost = measure(self.python(&format!("'{PEER}' {peer} {job}"))?);
                let seconds = fs::read_to_string(self.path("peer.seconds")).unwrap().parse().unwrap();
                Some(Cost { time: Duration::from_secs_f64(seconds), ..cost })
            };
            let theirs = (0..runs).filter_map(run).min_by_key(|cost| cost.time)?;
            if self.path("peer.csv").exists() {
                assert_eq!(self.fingerprint("peer.csv"), self.fingerprint("out.csv"), "{peer} {job} disagrees");
                fs::remove_file(self.path("peer.csv")).unwrap();
            }
            Some(format!("{peer} {theirs} ({:.1}×)", theirs.time.div_duration_f64(ours.time)))
        };
        Vec::from_iter(peers.iter().filter_map(of_peer)).join("; ")
    }

    /// Of a CSV file's rows, whatever their order and their header.
    fn fingerprint(&self, name: &str) -> u64 {
        let lines = BufReader::new(File::open(self.path(name)).unwrap()).lines().skip(1);
        lines.map(|line| FxBuildHasher.hash_one(line.unwrap())).fold(0, u64::wrapping_add)
    }

    fn export(&self) {
        for scale in [1, 10] {
            let line = format!(
                "query {scale} -d date,pagePath -m screenPageViews,sessions,totalUsers --range 2025 --refresh -o out.csv"
            );
            // The server makes each page once, in the first run.
            let ours = best_of(if scale == 1 { 4 } else { 2 }, || self.gander(&line));
            let peers: &[&str] = if scale == 1 { &["DuckDB", "Polars"] } else { &[] };
            let beside = self.beside(peers, &format!("export {}", self.endpoint), 1, ours);
            row(
                format_args!(
                    "{:.2} million rows from the wire, filled to {:.2} million, to CSV",
                    1.022 * scale as f64,
                    1.46 * scale as f64
                ),
                ours,
                beside,
            );
        }
    }

    fn open(&self) {
        for scale in [1, 10] {
            inputs::table(&self.path("in.csv"), 4110 * scale);
            let ours = best_of(3, || self.gander("open in.csv -d pagePath -m screenPageViews -o out.csv"));
            row(
                format_args!("a CSV of {} million rows, opened and grouped", 1.5 * scale as f64),
                ours,
                self.beside(&["DuckDB", "Polars"], "group in.csv", 3, ours),
            );
        }
    }

    fn explain(&self) {
        for (rows, words) in [(100_000, "100,000"), (1_000_000, "1 million")] {
            inputs::segments(&self.path("in.csv"), rows);
            let cost = best_of(3, || self.gander("explain --file in.csv -m sessions"));
            let beside = self.beside(&["DuckDB", "Polars"], "explain in.csv", 3, cost);
            row(format_args!("explaining a change in a CSV of {words} rows by six dimensions"), cost, beside);
        }
    }

    /// From starting a program until `text` is on its screen.
    fn start(command: &Command, text: &str) -> Duration {
        let started = Instant::now();
        let mut pty = Pty::spawn(command, 160, 48);
        pty.shows(text);
        started.elapsed()
    }

    fn screen(&self) {
        inputs::table(&self.path("small.csv"), 1);
        let quickest = |command: Command| (0..5).map(|_| Self::start(&command, "/shelf-0")).min().unwrap();
        let theirs = self
            .python("-m visidata --motd-url= small.csv")
            .map(|command| format!("VisiData: {}", millis(quickest(command))));
        row(
            "first screen on a small file",
            millis(quickest(self.gander("open small.csv"))),
            theirs.unwrap_or_default(),
        );

        inputs::table(&self.path("in.csv"), 2740);
        let mut pty = Pty::spawn(&self.gander("open in.csv"), 160, 48);
        pty.shows("1,000,100 rows");
        for view in ["Trends", "Table", "Chart"] {
            time_keys(&mut pty, &format!("a million rows, in {view}"));
            pty.send("v");
        }
        settle(pty.send("v"));
        let pressed = Instant::now();
        pty.send("s").shows("▼ screenPageViews");
        row("sorting a million rows", millis(pressed.elapsed()), "");

        settle(&mut pty);
        let process = pty.child.process_id().unwrap();
        let before = cpu_ticks(process);
        let written = pty.raw.len();
        while pty.receive(Duration::from_secs(3)) {}
        row(
            "three idle seconds",
            format_args!("{} bytes drawn, {} CPU ticks", pty.raw.len() - written, cpu_ticks(process) - before),
            "",
        );

        let mut pty = Pty::spawn(&self.gander("open in.csv -m sessions -d pagePath,date --pivot date"), 160, 48);
        pty.shows("2,740 rows").send("vv").shows("up to");
        time_keys(&mut pty, "a million cells, in Heat");
    }

    fn demo(&self) {
        let start = |day: &str| Self::start(&self.gander(&format!("--source demo --as-of {day}")), "newsletter");
        row("the demo's first start", millis(start("2026-12-15")), "");
        row("a later start", millis((0..5).map(|_| start("2026-12-15")).min().unwrap()), "");
        let start_after = |last: &str, day: &str| {
            let store = |day: &str| self.path(&format!("home/cache/demo/v1-{day}"));
            fs::rename(store(last), store(day)).unwrap();
            start(day)
        };
        row("the first start of a day", millis(start_after("2026-12-15", "2026-12-16")), "");
        row("the first start of every 29th day", millis(start_after("2026-12-16", "2027-01-13")), "");
    }

    fn import(&self) {
        for millions in [1, 10] {
            let site = format!("site{millions}");
            let bytes = inputs::export(&self.path("events.json"), millions * 1_000_000);
            let ours = measure(self.gander(&format!("import events.json --into {site}")));
            let what = format!("importing {millions} million BigQuery events ({} MB)", bytes / 1_000_000);
            row(what, ours, self.beside(&["DuckDB"], "load events.json", 1, ours));
            self.ask_store(&site);
        }
        let files = fs::read_dir(self.path("home/data/local/site10/events")).unwrap();
        let stored: u64 = files.map(|file| file.unwrap().metadata().unwrap().len()).sum();
        row("their store", format_args!("{} bytes for each event", stored / 10_000_000), "");
        inputs::next_day(&self.path("events.json"), 10_000_000);
        row("adding a day to it", measure(self.gander("import events.json --into site10")), "");
    }

    fn ask_store(&self, site: &str) {
        for (what, command, flags, peers_job) in [
            (
                "views and users by day and page",
                "query",
                "-d date,pagePath -m views,totalUsers --no-backfill",
                Some("days"),
            ),
            ("views and users by page", "query", "-d pagePath -m views,totalUsers", Some("pages")),
            (
                "a funnel of three steps",
                "funnel",
                "--step page_view --step scroll --step user_engagement",
                Some("funnel"),
            ),
            ("daily cohorts", "cohort", "--by day", None),
            ("a flow from a page", "flow", "--from /shelf-0/product-number-00000", None),
        ] {
            for (span, first, last) in [("28 days", "2025-06-01", "2025-06-28"), ("a year", "2025-01-01", "2025-12-31")]
            {
                let line = format!("--source local {command} {site} {flags} --range {first}..{last} -o out.csv");
                let ours = best_of(3, || self.gander(&line));
                let beside = peers_job.map(|job| self.beside(&["DuckDB"], &format!("{job} {first} {last}"), 3, ours));
                row(format_args!("{span} of them: {what}"), ours, beside.unwrap_or_default());
            }
        }
    }

    fn feed(&self) {
        for entries in [100_000, 1_000_000] {
            let megabytes = inputs::feed(&self.path("feed.xml"), entries) as f64 / 1e6;
            let cost = best_of(3, || self.gander("open feed.xml -m ga:visits"));
            row(
                format_args!("a v2.4 feed of {megabytes:.0} MB"),
                format_args!("{cost}: {:.0} MB/s", megabytes / cost.time.as_secs_f64()),
                "",
            );
        }
    }

    fn cost(&self) {
        inputs::export(&self.path("events.json"), 100_000);
        measure(self.gander("import events.json --into shop"));
        measure(self.gander("--source local cost add ads --link shop"));
        let load = |day| {
            inputs::spend(&self.path("cost.csv"), day);
            measure(self.gander(&format!("cost append ads cost.csv --date {}", inputs::day(day)))).time
        };
        row(
            "a year of daily cost files, 5,000 rows each",
            format_args!("{:.1} s", (0..365).map(load).sum::<Duration>().as_secs_f64()),
            "",
        );
        for dimensions in ["campaign", "date,campaign", "keyword"] {
            let cost = best_of(3, || {
                self.gander(&format!("--source local query shop -d {dimensions} -m sessions,adCost,ROAS --range 2025"))
            });
            row(format_args!("joining that year, by {dimensions}"), millis(cost.time), "");
        }
    }
}

fn main() {
    let chosen: Vec<String> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let all = [
        ("export", Bench::export as fn(&Bench)),
        ("open", Bench::open),
        ("explain", Bench::explain),
        ("screen", Bench::screen),
        ("demo", Bench::demo),
        ("import", Bench::import),
        ("feed", Bench::feed),
        ("cost", Bench::cost),
    ];
    println!("| work | gander | beside |\n| --- | --- | --- |");
    for (_, run) in all.iter().filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|word| word == name)) {
        run(&Bench { folder: tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(), endpoint: server::start() });
    }
}
