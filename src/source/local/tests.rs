//! The store against a naive count of random events, cut into many small files by many imports.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::*;
use crate::{
    model::{
        Filter,
        journey::{Direction, Flow, Funnel, FunnelStep},
    },
    tabular::Input,
    testing::range,
};

/// The start of 1 March 2025, in seconds.
const START: i64 = 1_740_787_200;

#[derive(Clone, Debug)]
struct Event {
    user: u32,
    second: i64,
    page: u32,
    source: Option<u32>,
}

impl Event {
    /// Sessions last seven hours, so that some pass midnight.
    fn session(&self) -> i64 {
        self.second / 25_200
    }

    fn line(&self) -> String {
        let pair = |key: &str, value: String| serde_json::json!({"key": key, "value": {"string_value": value}});
        let tag = self.source.map_or(String::new(), |source| format!("?utm_source=s{source}"));
        let parameters =
            [pair("ga_session_id", self.session().to_string()), pair("page_location", format!("/{}{tag}", self.page))];
        let (time, user) = ((START + self.second) * 1_000_000, format!("u{}", self.user));
        serde_json::json!({"event_timestamp": time, "event_name": "page_view", "user_pseudo_id": user, "event_params": parameters}).to_string() + "\n"
    }
}

fn events(rng: &mut Rng) -> Vec<Event> {
    let seconds = rng.choose_multiple(0..8 * 86_400, 1500).into_iter().collect::<BTreeSet<i64>>();
    let event = |second| Event {
        user: rng.u32(..25),
        second,
        page: rng.u32(..70),
        source: (rng.u8(..12) == 0).then(|| rng.u32(..4)),
    };
    seconds.into_iter().map(event).collect()
}

/// The first tag of its session, or else that of the user's last session that had one.
fn source(event: &Event, all: &[Event]) -> String {
    let tagged = || all.iter().filter(|other| other.user == event.user && other.source.is_some());
    let last = tagged().map(Event::session).filter(|&session| session <= event.session()).max();
    tagged()
        .find(|other| Some(other.session()) == last)
        .map_or("(direct)".into(), |first| format!("s{}", first.source.unwrap()))
}

/// Views, users and sessions by some labels, and under no labels those of all.
fn naive(all: &[Event], labels: impl Fn(&Event) -> Vec<String>) -> BTreeMap<Vec<String>, Vec<f64>> {
    let mut groups = BTreeMap::<Vec<String>, Vec<&Event>>::new();
    for event in all.iter().filter(|event| (86_400..7 * 86_400).contains(&event.second)) {
        [labels(event), Vec::new()].into_iter().for_each(|key| groups.entry(key).or_default().push(event));
    }
    let figures = |own: Vec<&Event>| {
        let users = BTreeSet::from_iter(own.iter().map(|event| event.user));
        let sessions = BTreeSet::from_iter(own.iter().map(|event| (event.user, event.session())));
        [own.len(), users.len(), sessions.len()].map(|count| count as f64).to_vec()
    };
    groups.into_iter().map(|(labels, own)| (labels, figures(own))).collect()
}

fn stored(local: &Local, dimensions: &[&str]) -> BTreeMap<Vec<String>, Vec<f64>> {
    let node = below(local.nodes().unwrap(), &Node::default(), Level::Profile).nodes.remove(0);
    let manifest = local.manifest(&node, &Job::default()).unwrap();
    assert!(manifest.contents.parts.len() > 8, "{:?}", manifest.contents.parts);
    let catalog = Fields::new(&manifest.property.settings, &manifest.contents.seen).catalog;
    let fields = |names: &[&str]| names.iter().map(|name| catalog.find(name).unwrap().clone()).collect();
    let request = Request::new(
        fields(dimensions),
        fields(&["pageviews", "totalUsers", "sessions"]),
        range("2025-03-02..2025-03-07"),
    );
    let table = local.query(&node, &request, &AtomicBool::new(false), &Job::default(), table).unwrap();
    let row = |row: usize| {
        let labels = table.dimensions.iter().map(|column| column.get(row).to_owned()).collect();
        (labels, table.metrics.iter().map(|metric| metric.values[row]).collect())
    };
    (0..table.rows())
        .map(row)
        .chain([(Vec::new(), table.metrics.iter().map(|metric| metric.total).collect())])
        .collect()
}

fn import(local: &Local, lines: String) -> u64 {
    let Located { id, property, .. } = local.locate("shop").unwrap();
    let files = vec![Offered { input: Input::in_memory("events", lines), is_incidental: false }];
    local.import(&id, Wanted::Anew(&property), Import { files, ..Import::default() }, &Job::default()).unwrap().added
}

#[test]
fn an_import_does_not_undo_settings_that_were_applied_while_it_read() {
    let folder = tempfile::tempdir().unwrap();
    let local = Local::new(folder.path().into());
    let Located { id, property: found, .. } = local.locate("shop").unwrap();
    let mut applied = found.clone();
    applied.settings.currency = "NOK".into();
    local.apply(&id, &applied, &Job::default()).unwrap();

    let line = events(&mut Rng::with_seed(1))[0].line();
    let files = vec![Offered { input: Input::in_memory("events", line), is_incidental: false }];
    let late = local.import(&id, Wanted::AsFound(&found), Import { files, ..Import::default() }, &Job::default());
    assert!(late.unwrap_err().cause.contains("the settings changed"));
    assert_eq!(local.locate("shop").unwrap().property.settings, applied.settings);
}

#[test]
fn a_fuller_copy_that_states_another_day_leaves_no_row_behind() {
    let folder = tempfile::tempdir().unwrap();
    let local = Local { file_bytes: 12_000, ..Local::new(folder.path().into()) };
    let all = events(&mut Rng::with_seed(1));
    import(&local, all.iter().map(Event::line).collect());
    let before = stored(&local, &["pagePath"]);
    for event in all.iter().filter(|event| (86_400..6 * 86_400).contains(&event.second)).step_by(100) {
        assert_eq!(import(&local, event.line().replacen('{', r#"{"event_date":"20250307","#, 1)), 0);
    }
    assert_eq!(stored(&local, &["pagePath"]), before);
}

#[test]
fn any_order_and_overlap_of_imports_gives_what_a_naive_count_does() {
    for seed in 0..3 {
        let (rng, folder) = (&mut Rng::with_seed(seed), tempfile::tempdir().unwrap());
        let (all, local) = (events(rng), Local { file_bytes: 12_000, ..Local::new(folder.path().into()) });
        // Stretches of time that overlap, in any order. Each lacks some events, which come last, one at a time.
        let mut files: Vec<Vec<&Event>> = (0..5).map(|n| all.iter().skip(n * 300).take(350).collect()).collect();
        rng.shuffle(&mut files);
        let late = rng.choose_multiple(all.iter().filter(|event| event.source.is_some()), 4);
        files.iter_mut().for_each(|file| file.retain(|event| late.iter().all(|late| late.second != event.second)));
        files.extend(late.into_iter().map(|event| vec![event]));
        let import = |file: &Vec<&Event>| import(&local, file.iter().map(|event| event.line()).collect());
        assert_eq!(files.iter().map(import).sum::<u64>(), all.len() as u64);

        let page = |event: &Event| format!("/{}", event.page);
        let day = |event: &Event| format!("2025-03-{:02}", 1 + event.second / 86_400);
        assert_eq!(stored(&local, &["date", "pagePath"]), naive(&all, |event| vec![day(event), page(event)]));
        assert_eq!(stored(&local, &["pagePath"]), naive(&all, |event| vec![page(event)]));
        assert_eq!(stored(&local, &["sessionSource"]), naive(&all, |event| vec![source(event, &all)]), "seed {seed}");
    }
}

#[test]
fn a_journey_follows_its_users_and_sessions_from_file_to_file() {
    let folder = tempfile::tempdir().unwrap();
    let local = Local { file_bytes: 12_000, ..Local::new(folder.path().into()) };
    let all = events(&mut Rng::with_seed(7));
    import(&local, all.iter().map(Event::line).collect());
    let node = below(local.nodes().unwrap(), &Node::default(), Level::Profile).nodes.remove(0);
    let traffic = Request::new(Vec::new(), Vec::new(), range("2025-03"));
    let (flag, job) = (AtomicBool::new(false), Job::default());

    let count_funnel = |scan: &Scan, _: &Request| {
        let step = |page: u32| Filter::bind_definition("step", &format!("pagePath==/{page}"), &scan.fields.catalog);
        let funnel = Funnel { steps: vec![FunnelStep::Event("any".into()); 3], ..Funnel::default() };
        journeys::funnel(
            scan,
            &FunnelRequest { traffic: traffic.clone(), funnel, steps: (0..3).map(step).collect::<Result<_>>()? },
        )
    };
    let counted = local.query(&node, &traffic, &flag, &job, count_funnel).unwrap();
    let steps_of = |user| {
        all.iter().filter(|event| event.user == user).fold(0, |step, event| step + u32::from(event.page == step))
    };
    let naive = [1, 2, 3].map(|step| (0..25).filter(|&user| steps_of(user) >= step).count() as f64);
    assert_eq!(Vec::from_iter(counted.whole.iter().map(|passage| passage.users)), naive);
    assert!(naive[1] > 0.0);

    let request = FlowRequest { traffic: traffic.clone(), flow: Flow { depth: 1, ..Flow::new(Direction::From, "/5") } };
    let routes = local.query(&node, &traffic, &flag, &job, |scan, _| journeys::flow(scan, &request)).unwrap();
    let mut naive = BTreeMap::<String, f64>::new();
    for (n, event) in all.iter().enumerate().filter(|(_, event)| event.page == 5) {
        let next = all[n + 1..].iter().find(|next| next.user == event.user && next.session() == event.session());
        if next.is_none_or(|next| next.page != 5) {
            *naive.entry(next.map_or("(exit)".into(), |next| format!("/{}", next.page))).or_default() += 1.0;
        }
    }
    assert_eq!(BTreeMap::from_iter(routes.into_iter().map(|route| (route.steps.concat(), route.count))), naive);
}
