//! What one profile makes of a session: a row for each hit that it keeps, and a row for each day that sums them.

use std::collections::HashSet;

use rusqlite::{ToSql, types::Assign};

use super::{
    catalog::Fields,
    hit::{self, NOT_SET, SETTING_KEYS, micros, or_not_set},
    sessions::{Placed, Session, id},
    settings::{Rule, Settings},
};
use crate::{
    error::{Error, Result},
    model::{Filter, Test, Tree},
};

/// Columns that events and visits share, so that a metric's SQL suits both. Times are in milliseconds, and
/// amounts in millionths.
const MEASURES: &str = "hits, pageviews, screenviews, events, entrances, exits, unique_views, time_on_page, engagement, value, \
                        transactions, revenue, key_events, completions, goal_value";
const EVENT_COLUMNS: &str = "visit, session, user, hour, name, path, query, title, previous, next, goals, starts";
const VISIT_COLUMNS: &str = "session, user, first, active, bounce, engaged, duration, source, medium, campaign, term, content, channel, \
    first_source, first_medium, first_campaign, landing, landing_query, exit, device, browser, system, language, country, region, city";

type Measures = [i64; 15];

/// Each profile's two tables, by name, with their columns after the id.
pub fn tables(profile: usize) -> [(String, String); 2] {
    [("event", EVENT_COLUMNS), ("visit", VISIT_COLUMNS)]
        .map(|(name, columns)| (format!("{name}_{profile}"), format!("{columns}, {MEASURES}")))
}

/// One cell on its way into SQLite.
#[derive(Clone, Copy)]
pub enum Slot<'a> {
    Number(Option<i64>),
    Text(&'a str),
}

impl ToSql for Slot<'_> {
    fn to_sql(&self, to: Assign) -> rusqlite::Result<()> {
        match self {
            Self::Number(number) => number.to_sql(to),
            Self::Text(text) => text.to_sql(to),
        }
    }
}

fn number(value: impl Into<i64>) -> Slot<'static> {
    Slot::Number(Some(value.into()))
}

/// Where a profile's filter finds a dimension, before any row exists.
enum Probe {
    Traffic(usize),
    Channel,
    Setting(usize),
    Custom(String),
    Own(String),
    PathAndQuery,
}

type Condition = Tree<(Probe, Test)>;

/// The settings' profiles and goals, compiled.
pub struct Rules {
    /// For each profile, what a hit must pass and what it must not.
    profiles: Vec<(Option<Condition>, Option<Condition>)>,
    /// Each active goal's bit, its value in millionths, and its rule.
    goals: Vec<(i64, i64, Rule)>,
}

fn probe(fields: &Fields, field: &crate::model::Field) -> Result<Probe> {
    let value = fields.value(field);
    let column = value.sql.strip_prefix("v.").unwrap_or("");
    Ok(match (value.sql.as_str(), value.argument) {
        ("pick(h.custom, ?)", Some(index)) => Probe::Custom(index),
        ("pick(h.fields, ?)", Some(key)) => Probe::Own(key),
        ("e.path" | "e.title" | "e.name", _) => Probe::Own(value.sql[2..].into()),
        ("e.path || e.query", _) => Probe::PathAndQuery,
        ("v.channel", _) => Probe::Channel,
        (sql, _) if let Some(key) = sql.strip_prefix("pick(h.fields, '") => {
            Probe::Own(key.split('\'').next().unwrap_or(key).into())
        }
        _ if let Some(n) = hit::CAMPAIGN_KEYS.iter().position(|key| *key == column) => Probe::Traffic(n),
        _ if let Some(n) = SETTING_KEYS.iter().position(|key| *key == column) => Probe::Setting(n),
        _ => {
            return Err(Error::input(format!("a profile cannot filter on `{}`, which is known only after filtering", field.id))
                .advise("Use a dimension of the hit, its source, device or place, or a custom one. A segment can use the others."));
        }
    })
}

impl Rules {
    pub fn new(settings: &Settings) -> Result<Self> {
        let compile = |name: &str, text: &Option<String>| {
            let Some(text) = text.as_deref().filter(|text| !text.trim().is_empty()) else { return Ok(None) };
            // Any event parameter may be named, since it may be in an import that is yet to come.
            let parsed = Filter::parse(text).unwrap_or_default();
            let key = |name: &str| {
                Some(format!("e:{}", name.strip_prefix("customEvent:")?))
                    .or_else(|| Some(format!("u:{}", name.strip_prefix("customUser:")?)))
            };
            let fields = Fields::new(settings, &parsed.terms().filter_map(|term| key(&term.field)).collect::<Vec<_>>());
            let filter = Filter::bind_definition(&format!("profile `{name}`"), text, &fields.catalog)?;
            filter
                .checks()?
                .try_map(|check| Ok::<_, Error>((probe(&fields, check.field)?, check.test.clone())))
                .map(Some)
        };
        let profiles = settings
            .profile
            .iter()
            .map(|profile| Ok((compile(&profile.name, &profile.include)?, compile(&profile.name, &profile.exclude)?)));
        let mut goals = Vec::new();
        for goal in &settings.goal {
            let rule = goal.rule().map_err(|error| error.within(format!("goal `{}`", goal.name)))?;
            goals.extend(goal.active.then(|| (1 << (goal.index - 1), micros(goal.value), rule)));
        }
        Ok(Self { profiles: profiles.collect::<Result<_>>()?, goals })
    }

    pub fn profiles(&self) -> usize {
        self.profiles.len()
    }

    /// For each hit, the goals that it completes and those that it starts.
    fn goals(&self, hits: &[&Placed], seconds: i64) -> Vec<(i64, i64)> {
        let mut marks = vec![(0, 0); hits.len()];
        let shows = |hit: &Placed, page: &regex::Regex| {
            let facts = &hit.facts;
            facts.is_view()
                && (page.is_match(facts.place())
                    || (!facts.query.is_empty() && page.is_match(&[facts.path, facts.query].concat())))
        };
        for (bit, _, rule) in &self.goals {
            let (start, completion) = match rule {
                Rule::Destination { page, steps } => (
                    hits.iter().position(|hit| steps.iter().chain([page]).any(|page| shows(hit, page))),
                    hits.iter().position(|hit| shows(hit, page)),
                ),
                Rule::Engagement { in_pages, above, threshold } => {
                    let measured = if *in_pages {
                        1000 * hits.iter().filter(|hit| hit.facts.is_view()).count() as i64
                    } else {
                        seconds
                    };
                    let threshold = 1000 * i64::from(*threshold);
                    let last =
                        (if *above { measured > threshold } else { measured < threshold }).then(|| hits.len() - 1);
                    (last, last)
                }
                Rule::Event(name) => {
                    // As in GA4, an event counts each time.
                    marks
                        .iter_mut()
                        .zip(hits)
                        .filter(|(_, hit)| hit.facts.name == name)
                        .for_each(|(mark, _)| *mark = (mark.0 | bit, mark.1 | bit));
                    (None, None)
                }
            };
            completion.into_iter().for_each(|n| marks[n].0 |= bit);
            start.into_iter().for_each(|n| marks[n].1 |= bit);
        }
        marks
    }

    /// Calls `insert` with each row of `session` in `profile`: 0 for an event or 1 for a visit, its id and its cells.
    pub fn rows(
        &self,
        profile: usize,
        user: Option<i64>,
        placed: &[Placed],
        session: &Session,
        mut insert: impl FnMut(usize, i64, &[Slot]) -> Result<()>,
    ) -> Result<()> {
        let all = || session.hits.iter().map(|&n| &placed[n]);
        let setting: [&str; 7] = std::array::from_fn(|n| {
            all().map(|hit| hit.facts.setting[n]).find(|own| !own.is_empty()).unwrap_or(NOT_SET)
        });
        let channel = session.traffic.channel();
        let passes = |hit: &Placed, condition: &Condition| {
            let holds = |(probe, test): &(Probe, Test)| match probe {
                Probe::Traffic(n) => test.passes_text(&session.traffic.0[*n]),
                Probe::Channel => test.passes_text(channel),
                Probe::Setting(n) => test.passes_text(setting[*n]),
                Probe::Custom(index) => test.passes_text(hit::pick(&hit.custom.0, index).unwrap_or(NOT_SET)),
                Probe::Own(key) => test.passes_text(hit::pick(hit.facts.bag, key).unwrap_or(NOT_SET)),
                Probe::PathAndQuery => test.passes_text(&[or_not_set(hit.facts.path), hit.facts.query].concat()),
            };
            condition.holds(&holds)
        };
        let (include, exclude) = &self.profiles[profile];
        let hits: Vec<&Placed> = all()
            .filter(|hit| include.iter().all(|own| passes(hit, own)) && !exclude.iter().any(|own| passes(hit, own)))
            .collect();
        let Some(first) = hits.first() else { return Ok(()) };

        let interactions = hits.iter().filter(|hit| !hit.facts.passive).count();
        let mut times = hits.iter().filter(|hit| !hit.facts.passive).map(|hit| hit.time);
        let duration = times.next().zip(times.next_back()).map_or(0, |(first, last)| (last - first) / 1000);
        // Hits that are all non-interaction make a user, but no session.
        let key = Some(first.id).filter(|_| session.is_session && interactions > 0);
        let views: Vec<&Placed> = hits.iter().copied().filter(|hit| hit.facts.is_view()).collect();
        let marks = self.goals(&hits, duration);
        let is_key_event = |hit: &Placed, goals: i64| goals != 0 || (hit.facts.is_export() && hit.facts.is_purchase());
        let engaged = duration > 10_000
            || views.len() > 1
            || hits.iter().zip(&marks).any(|(hit, mark)| hit.facts.engaged || is_key_event(hit, mark.0));
        let bounce = if first.facts.is_export() { !engaged } else { interactions == 1 };
        let active = (engaged && key.is_some()) || session.is_first || hits.iter().any(|hit| hit.facts.engagement > 0);

        let (mut days, mut seen, mut view) =
            (Vec::<(i64, Measures)>::new(), HashSet::with_hasher(rustc_hash::FxBuildHasher), 0_usize);
        for (hit, &(goals, starts)) in hits.iter().zip(&marks) {
            let facts = &hit.facts;
            let is_step = facts.is_view() && key.is_some();
            let (previous, next) = (view.checked_sub(1).map(|n| views[n]), views.get(view + 1));
            view += usize::from(facts.is_view());
            let measures: Measures = [
                1,
                facts.is_page_view().into(),
                facts.is_screen_view().into(),
                (facts.kind == "event" || (facts.is_export() && !facts.is_view())).into(),
                (is_step && previous.is_none()).into(),
                (is_step && next.is_none()).into(),
                (facts.is_view() && seen.insert((facts.place(), facts.query, facts.title))).into(),
                next.filter(|_| is_step).map_or(0, |next| (next.time - hit.time) / 1000),
                facts.engagement,
                facts.value,
                facts.is_purchase().into(),
                facts.revenue,
                i64::from(goals.count_ones()).max(is_key_event(hit, goals).into()),
                goals.count_ones().into(),
                self.goals.iter().filter(|goal| goals & goal.0 != 0).map(|goal| goal.1).sum(),
            ];
            let day = days.iter().rposition(|day| id::day(day.0) == id::day(hit.id)).unwrap_or_else(|| {
                days.push((hit.id, Measures::default()));
                days.len() - 1
            });
            days[day].1.iter_mut().zip(measures).for_each(|(sum, measure)| *sum = sum.saturating_add(measure));
            let neighbours = match is_step {
                true => [
                    previous.map_or("(entrance)", |hit| hit.facts.place()),
                    next.map_or("(exit)", |hit| hit.facts.place()),
                ],
                false => [NOT_SET; 2],
            };
            let texts = [
                facts.name,
                or_not_set(facts.path),
                facts.query,
                or_not_set(facts.title),
                neighbours[0],
                neighbours[1],
            ]
            .map(Slot::Text);
            let ids = [number(days[day].0), Slot::Number(key), Slot::Number(user), number(hit.hour)];
            insert(0, hit.id, &[&ids[..], &texts, &[number(goals), number(starts)], &measures.map(number)].concat())?;
        }

        let flags = [
            Slot::Number(key),
            Slot::Number(user),
            number(session.is_first),
            number(active),
            number(bounce),
            number(engaged),
            number(duration),
        ];
        let (landing, exit) = (views.first().map(|hit| &hit.facts), views.last().map(|hit| &hit.facts));
        let pages = [
            landing.map_or(NOT_SET, |facts| facts.place()),
            landing.map_or("", |facts| facts.query),
            exit.map_or(NOT_SET, |facts| facts.place()),
        ];
        let traffic = session.traffic.0[..5]
            .iter()
            .map(AsRef::as_ref)
            .chain([channel])
            .chain(session.origin.0[..3].iter().map(AsRef::as_ref));
        let context: Vec<Slot> = flags.into_iter().chain(traffic.chain(pages).chain(setting).map(Slot::Text)).collect();
        days.into_iter().try_for_each(|(id, sums)| insert(1, id, &[&context[..], &sums.map(number)].concat()))
    }
}
