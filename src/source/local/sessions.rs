//! From one user's hits to sessions: their bounds, their attribution and the reach of custom dimensions.
//!
//! All of this comes before profile filters, which is why a filtered hit still sets its session's dimensions.

use chrono::{DateTime, Datelike, NaiveDate, Timelike};

use super::{
    hit::{Bag, Facts, Hit, SLOTS},
    settings::Settings,
    traffic::Traffic,
};
use crate::error::{Error, Result};

pub const A_DAY: i64 = 86_400_000_000;
/// How long a campaign gets the credit for later direct sessions: by Universal Analytics' rules, and by GA4's.
const CAMPAIGN_DAYS: [i64; 2] = [183, 90];

/// A row id is a day, a user and a place among that user's hits of the day. So a range of days is a range of ids,
/// and a user's rows can be found again with no index.
pub mod id {
    pub const DAY_SHIFT: u32 = 47;
    pub const USER_SHIFT: u32 = 18;
    pub const MOST_USERS: i64 = 1 << (DAY_SHIFT - USER_SHIFT);
    pub const MOST_HITS_A_DAY: i64 = 1 << USER_SHIFT;

    pub fn first(day: i64, user: i64) -> i64 {
        day << DAY_SHIFT | user << USER_SHIFT
    }

    pub fn day(id: i64) -> i64 {
        id >> DAY_SHIFT
    }
}

const EPOCH: i32 = 719_163;

/// Days since 1970.
pub fn day_number(day: NaiveDate) -> i64 {
    (day.num_days_from_ce() - EPOCH).into()
}

pub fn day_of(number: i64) -> NaiveDate {
    NaiveDate::from_num_days_from_ce_opt(number as i32 + EPOCH).unwrap_or_default()
}

/// A hit in its place.
pub struct Placed<'a> {
    pub id: i64,
    pub time: i64,
    pub hour: u32,
    pub facts: Facts<'a>,
    /// The custom dimensions that apply to it, by index.
    pub custom: Bag,
}

/// A session, or a single event that has none.
pub struct Session<'a> {
    /// Indices into the user's hits, in order.
    pub hits: Vec<usize>,
    pub is_session: bool,
    pub is_first: bool,
    pub traffic: Traffic<'a>,
    has_own_source: bool,
    /// What first brought the user.
    pub origin: Traffic<'a>,
}

/// One user's hits, which are in order of time, with their sessions.
pub fn sessions<'a>(user: i64, hits: &'a [Hit], settings: &Settings) -> Result<(Vec<Placed<'a>>, Vec<Session<'a>>)> {
    let mut placed = place(user, hits, settings)?;
    let mut sessions: Vec<Session> = Vec::new();
    let (mut open, mut by_id) = (None::<usize>, rustc_hash::FxHashMap::<&str, usize>::default());
    let (mut campaign, mut host) = (None::<(Traffic, i64)>, "");
    for (n, hit) in placed.iter().enumerate() {
        let facts = &hit.facts;
        // An event that names no page happened on the site that the user was last seen on.
        host = if facts.host.is_empty() { host } else { facts.host };
        let own =
            Traffic::of(facts, host, &settings.excluded_referrers).filter(|own| facts.attributed || !own.is_direct());
        let continued = match facts.is_export() {
            true => by_id.get(facts.session).copied(),
            false => open.filter(|&open| continues(&sessions[open], &placed, hit, own.as_ref(), settings)),
        };
        let is_session = !(facts.is_export() && facts.session.is_empty());
        let index = continued.unwrap_or_else(|| {
            let within = CAMPAIGN_DAYS[usize::from(facts.is_export())] * A_DAY;
            let inherited =
                campaign.as_ref().filter(|(_, since)| hit.time - since <= within).map(|(traffic, _)| traffic.clone());
            let [source, medium, name] = facts.first_campaign;
            let stated = (!source.is_empty()).then(|| Traffic::new(source, medium, name));
            let is_first = !facts.is_export() && open.is_none();
            let fallback = if is_session { Traffic::direct() } else { Traffic::new("", "", "") };
            let traffic = inherited
                .filter(|_| is_session)
                .or(stated.clone().filter(|_| facts.session_number == 1))
                .unwrap_or(fallback);
            let origin = stated
                .or(sessions.first().map(|first| first.origin.clone()))
                .or(own.clone())
                .unwrap_or(traffic.clone());
            sessions.push(Session { hits: Vec::new(), is_session, is_first, traffic, has_own_source: false, origin });
            sessions.len() - 1
        });
        let session = &mut sessions[index];
        // In an export the source may come with a later event than the first; the first that has one decides.
        if let Some(own) =
            own.filter(|_| continued.is_none() || (facts.is_export() && (facts.attributed || !session.has_own_source)))
        {
            session.has_own_source = true;
            campaign = if own.is_direct() { campaign } else { Some((own.clone(), hit.time)) };
            session.traffic = own;
        }
        session.is_first |= facts.is_export() && matches!(facts.name, "first_visit" | "first_open");
        session.hits.push(n);
        match facts.is_export() {
            true if is_session => _ = by_id.insert(facts.session, index),
            true => {}
            false => open = Some(index),
        }
    }
    spread_custom_dimensions(&mut placed, &sessions);
    Ok((placed, sessions))
}

fn place<'a>(user: i64, hits: &'a [Hit], settings: &Settings) -> Result<Vec<Placed<'a>>> {
    let mut counts = rustc_hash::FxHashMap::<i64, i64>::default();
    let place = |hit: &'a Hit| {
        let facts = Facts::of(&hit.bag.0);
        let local = DateTime::from_timestamp_micros(hit.time)
            .unwrap_or_default()
            .with_timezone(&settings.timezone)
            .naive_local();
        let day = facts.day.unwrap_or_else(|| day_number(local.date()));
        let count = counts.entry(day).or_default();
        *count += 1;
        if *count > id::MOST_HITS_A_DAY {
            let cause = format!("user {} has more than {} hits on {}", hit.user, id::MOST_HITS_A_DAY, day_of(day));
            return Err(Error::input(cause).advise("That is a robot, or a shared id. Take its hits out of the file."));
        }
        Ok(Placed {
            id: id::first(day, user) + *count - 1,
            time: hit.time,
            hour: local.hour(),
            facts,
            custom: Bag::default(),
        })
    };
    hits.iter().map(place).collect()
}

/// Whether a logged hit belongs to the open session, by Universal Analytics' rules.
fn continues(session: &Session, placed: &[Placed], hit: &Placed, own: Option<&Traffic>, settings: &Settings) -> bool {
    session.hits.last().map(|&last| &placed[last]).is_some_and(|last| {
        hit.time - last.time <= i64::from(settings.session_minutes) * 60_000_000
            && id::day(hit.id) == id::day(last.id)
            && own.is_none_or(|own| *own == session.traffic)
            && hit.facts.control != "start"
            && last.facts.control != "end"
    })
}

/// Each hit follows the scopes that held when it was imported, so a change of scope leaves old data alone.
fn spread_custom_dimensions(placed: &mut [Placed], sessions: &[Session]) {
    let mut of_user = [""; SLOTS];
    for session in sessions {
        let mut of_session = [""; SLOTS];
        for facts in session.hits.iter().map(|&n| &placed[n].facts) {
            for &(slot, value) in &facts.custom {
                match facts.scopes.get(slot) {
                    Some(b's') => of_session[slot] = value,
                    Some(b'u') => of_user[slot] = value,
                    _ => {}
                }
            }
        }
        for &n in &session.hits {
            let Placed { facts, custom, .. } = &mut placed[n];
            for (slot, scope) in facts.scopes.iter().enumerate().take(SLOTS) {
                let own = || facts.custom.iter().find(|own| own.0 == slot).map_or("", |own| own.1);
                let value = match scope {
                    b'h' => own(),
                    b's' => of_session[slot],
                    b'u' => of_user[slot],
                    _ => "",
                };
                custom.put(itoa::Buffer::new().format(slot + 1), value);
            }
        }
    }
}
