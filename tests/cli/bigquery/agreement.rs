//! `local` and `bigquery` give the same figures for the same events. ZetaSQL runs the statements, by way of
//! `tests/zetasql/evaluate.py`; `ZETASQL_PYTHON` names a Python that has its requirements.

use std::{
    collections::BTreeSet,
    io::{BufRead, BufReader, Write},
    process::{Child, ChildStdout, Command, Stdio},
    sync::{Arc, Mutex},
};

use serde_json::{Value, json};

use super::{
    events::made_up,
    mock::{self, Era, TARGET},
};
use crate::support::{
    Gander,
    events::lines,
    google::{ok, refusal},
};

const RANGE: &str = "--range 2025-03-02..2025-03-07";
const SETTINGS: &str = r#"
timezone = "Asia/Kolkata"
currency = "EUR"
count_users_by = "user_id"
key_events = ["sign_up"]
excluded_referrers = ["Pay.example"]
goal = [
    { index = 1, name = "Order", destination = "/thanks", steps = ["/loaf?size=2"], value = 2.5 },
    { index = 2, name = "Cart", event = "add_to_cart" },
    { index = 3, name = "Deep", pages_above = 2 },
    { index = 4, name = "Quick", seconds_below = 2 },
]
"#;
const FUNNEL: &str =
    "funnel TARGET --step page_view --step 'page = /loaf or eventName = add_to_cart' --step page_view --times";

struct Evaluator {
    python: Child,
    replies: BufReader<ChildStdout>,
}

impl Evaluator {
    fn start() -> Self {
        let mut python = Command::new(std::env::var("ZETASQL_PYTHON").expect("ZETASQL_PYTHON is set"));
        python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/zetasql/evaluate.py"));
        let mut python = python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Self { replies: BufReader::new(python.stdout.take().unwrap()), python }
    }

    fn tell(&mut self, message: &Value) {
        writeln!(self.python.stdin.as_mut().unwrap(), "{message}").unwrap();
    }

    fn ask(&mut self, query: &Value) -> Value {
        self.tell(query);
        let mut line = String::new();
        self.replies.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }
}

impl Drop for Evaluator {
    fn drop(&mut self) {
        let _ = self.python.wait();
    }
}

/// Every field, a few at a time, and then every other way of asking.
fn questions(gander: &Gander) -> Vec<String> {
    let fields = gander.ok("--source local fields shop");
    let named = |kind: &str| {
        let own = fields.lines().filter_map(|line| line.split_once(&format!(",{kind},")).map(|(name, _)| name));
        own.partition::<Vec<&str>, _>(|name| name.starts_with("item"))
    };
    let ((item_dimensions, dimensions), (item_metrics, metrics)) = (named("dimension"), named("metric"));
    let mut questions = vec![
        format!("query TARGET -d date -m '{}'", [metrics, item_metrics.clone()].concat().join(",")),
        format!("query TARGET -d {} -m sessions,sessionDuration,{}", item_dimensions.join(","), item_metrics.join(",")),
    ];
    questions.extend(
        dimensions
            .chunks(30)
            .map(|some| format!("query TARGET --no-backfill -d '{}' -m eventCount,sessions", some.join(","))),
    );
    questions.extend(
        [
            "query TARGET -m totalUsers,bounceRate -d date,channel --compare previous --summary",
            "query TARGET -m sessions -d page --limit 3 -f 'sessions > 1'",
            "query TARGET -m eventCount -d page --limit 2",
            r#"query TARGET -m sessions -f "country in (Norway, \"Côte d'Ivoire\") and (page contains LOAF or hour < 6) and browser is not empty""#,
            r#"query TARGET -m sessions -f '"customEvent:loaf size" > 2 and eventName not in (refund, purchase)'"#,
            "query TARGET -m sessions,totalRevenue --split 'A=device = mobile' --split 'B=page matches ^/$'",
            "query TARGET -m eventCount -d date --segment 'bounceRate < 1 and totalRevenue > 0 and itemName = Bun'",
            "funnel TARGET --step 'itemName = Bun or (page = /loaf and device = mobile)' --step page_view",
            "explain TARGET -m sessions",
            "cohort TARGET --by day --periods 4 -f 'browser = Safari'",
            "cohort TARGET --by week --periods 1",
            "flow TARGET --from / --depth 3",
            "flow TARGET --to /loaf -f 'device != mobile'",
            "funnel TARGET --step 'itemName = Bun' --step /loaf --step purchase --open --within 30s -d country --compare previous",
        ]
        .map(String::from),
    );
    questions.extend(
        ["", "--open", "--directly", "--within 3s", "--step page_view --step view_item --open --directly"]
            .map(|rules| format!("{FUNNEL} {rules}")),
    );
    questions
}

fn agree(evaluator: &Arc<Mutex<Evaluator>>, era: Era, seed: u64, settings: &str) {
    let mut events = made_up(era, seed);
    let lines = lines(&events);
    events.iter_mut().for_each(|event| event["_TABLE_SUFFIX"] = event["event_date"].clone());
    // Every day from the first to the last has a table, as it is covered by the file.
    let days = BTreeSet::from_iter(events.iter().map(|event| event["event_date"].as_str().unwrap()));
    let (first, last) = (*days.first().unwrap(), *days.last().unwrap());
    let suffixes = (20_250_224..=20_250_228).chain(20_250_301..=20_250_310).map(|day| day.to_string());
    let suffixes = Vec::from_iter(suffixes.filter(|day| (first..=last).contains(&day.as_str())));
    let (google, mut gander) = mock::start(era, &suffixes.join(" "));
    fastrand::Rng::with_seed(seed).shuffle(&mut events);
    evaluator
        .lock()
        .unwrap()
        .tell(&json!({"table": "bakery.analytics_11.events_*", "schema": mock::schema(era), "rows": events}));
    let evaluator = evaluator.clone();
    mock::on_jobs(&google, 1, move |query| {
        let mut reply = evaluator.lock().unwrap().ask(query);
        if let Some(error) = reply["error"].as_str() {
            return refusal(400, error);
        }
        reply["totalRows"] = reply["rows"].as_array().unwrap().len().to_string().into();
        reply["jobComplete"] = true.into();
        ok(reply)
    });

    gander.flags = "--timeout 600";
    gander.write("events.json", lines);
    gander.write("settings.toml", settings);
    gander.ok("import events.json --into shop --settings settings.toml");
    gander.ok(&format!("--source bigquery settings {TARGET} --apply settings.toml"));
    let sorted = |csv: String| BTreeSet::from_iter(csv.lines().map(String::from));
    for question in questions(&gander) {
        let [local, remote] = [("local", "shop"), ("bigquery", TARGET)].map(|(source, target)| {
            sorted(gander.ok(&format!("--source {source} {} {RANGE}", question.replace("TARGET", target))))
        });
        let differing =
            Vec::from_iter(local.symmetric_difference(&remote).take(8).map(|row| (local.contains(row), row)));
        assert!(differing.is_empty(), "seed {seed}: {question}\n{differing:#?}");
        assert!(local.len() > 1 || question.starts_with("explain"), "seed {seed}: {question} has no row");
    }
    assert_eq!(gander.rows(&format!("--source bigquery ls {TARGET}")).matches(",web 11").count(), 2);
    assert!(gander.ok(&format!("--source bigquery fields {TARGET} loaf")).contains("customEvent:loaf size"));
}

#[test]
#[ignore = "needs ZetaSQL"]
fn with_the_local_store_in_zetasql() {
    let evaluator = Arc::new(Mutex::new(Evaluator::start()));
    let seed = std::env::var("ZETASQL_SEED").map_or(1, |seed| seed.parse().unwrap());
    agree(&evaluator, Era::New, seed, SETTINGS);
    agree(&evaluator, Era::Old, seed + 1, "version = 1");
}
