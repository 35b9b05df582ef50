//! From one user's hits to sessions: their bounds and their attribution.
//!
//! All of this comes before profile filters, which is why a filtered hit still sets its session's dimensions.

use chrono::Timelike;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    hit::{A_DAY, Hit, NOT_SET, Number, Text, day_number, first_given, or_not_set},
    role::Role,
    settings::Settings,
    traffic::Traffic,
};

/// How long a campaign gets the credit for later direct sessions.
const CAMPAIGN_DAYS_IN_LOGS: i64 = 183;
pub const CAMPAIGN_DAYS_IN_EXPORTS: i64 = 90;

/// A hit, and what its user's earlier hits say about it.
pub struct Placed<'a> {
    pub hit: &'a Hit<'a>,
    pub role: Role,
    pub day: i64,
    pub hour: u32,
    /// How many of its user's hits at the same moment come before it.
    pub tie: usize,
    pub is_repeat: bool,
    /// The first of an export's first visits.
    pub is_arrival: bool,
}

impl<'a> Placed<'a> {
    /// `hits` are one user's, in order.
    pub fn all(hits: impl Iterator<Item = &'a Hit<'a>>, settings: &Settings) -> Vec<Self> {
        let (mut placed, mut orders, mut has_arrived) = (Vec::<Self>::new(), FxHashSet::default(), false);
        for hit in hits {
            let (role, local) = (hit.role(), hit.local_time(settings.timezone));
            let order = hit.texts[Text::TransactionId];
            let has_order_id = hit.is_export() && role == Role::Purchase && or_not_set(order) != NOT_SET;
            placed.push(Self {
                hit,
                role,
                day: if hit.is(Number::StatedDay) { hit.day(settings.timezone) } else { day_number(local.date()) },
                hour: local.hour(),
                tie: placed.last().filter(|last| last.hit.time() == hit.time()).map_or(0, |last| last.tie + 1),
                is_repeat: has_order_id && !orders.insert(order),
                is_arrival: role == Role::FirstVisit && !std::mem::replace(&mut has_arrived, true),
            });
        }
        placed
    }

    /// The page or screen that a view shows.
    pub fn place(&self) -> &'a str {
        or_not_set(self.hit.texts[if self.role == Role::ScreenView { Text::Screen } else { Text::Path }])
    }

    /// In a log, a purchase may also ride on a view or an event.
    pub fn is_order(&self) -> bool {
        let rides = self.hit.texts[Text::ItemAction] == "purchase" && self.role != Role::Other;
        (self.role.is_purchase() || rides) && !self.is_repeat
    }
}

/// A session, or a single event that has none.
pub struct Session<'a> {
    /// Places among the user's hits, in order.
    pub hits: Vec<usize>,
    pub is_session: bool,
    pub is_first: bool,
    pub traffic: Traffic<'a>,
    has_own_source: bool,
    /// What first brought the user.
    pub origin: Traffic<'a>,
}

/// The last traffic that was not direct.
struct Credit<'a> {
    traffic: Traffic<'a>,
    since: i64,
}

/// The walk through one user's hits.
struct Walk<'a, 'p> {
    placed: &'p [Placed<'a>],
    settings: &'p Settings,
    sessions: Vec<Session<'a>>,
    /// The latest session of a log.
    open: Option<usize>,
    /// The sessions of an export.
    by_id: FxHashMap<&'a str, usize>,
    credit: Option<Credit<'a>>,
    /// An event that names no page happened on the site that the user was last seen on.
    host: &'a str,
}

pub fn sessions<'a>(placed: &[Placed<'a>], settings: &Settings) -> Vec<Session<'a>> {
    let (sessions, open, by_id, credit, host) = Default::default();
    let mut walk = Walk { placed, settings, sessions, open, by_id, credit, host };
    (0..placed.len()).for_each(|n| walk.step(n));
    walk.sessions
}

impl<'a> Walk<'a, '_> {
    fn step(&mut self, n: usize) {
        let Placed { hit, role, .. } = self.placed[n];
        self.host = first_given([hit.texts[Text::Host], self.host]);
        let is_attributed = hit.is(Number::IsAttributed);
        let own = Traffic::of(hit, self.host, &self.settings.excluded_referrers);
        let own = own.filter(|own| is_attributed || !own.is_direct());

        let continued = match hit.is_export() {
            true => self.by_id.get(session_id(hit)).copied(),
            false => self.open.filter(|&open| self.continues(&self.sessions[open], &self.placed[n], own.as_ref())),
        };
        let index = continued.unwrap_or_else(|| self.begin(hit, own.as_ref()));
        let session = &mut self.sessions[index];
        // In an export the source may come with a later event than the first; the first that has one decides.
        let decides = continued.is_none() || (hit.is_export() && (is_attributed || !session.has_own_source));
        if let Some(own) = own.filter(|_| decides) {
            if !own.is_direct() {
                self.credit = Some(Credit { traffic: own.clone(), since: hit.time() });
            }
            session.has_own_source = true;
            session.traffic = own;
        }
        session.is_first |= role == Role::FirstVisit;
        session.hits.push(n);
    }

    /// Whether a logged hit belongs to the open session, by Universal Analytics' rules.
    fn continues(&self, session: &Session, next: &Placed, own: Option<&Traffic>) -> bool {
        session.hits.last().map(|&last| &self.placed[last]).is_some_and(|last| {
            next.hit.time() - last.hit.time() <= self.settings.longest_pause()
                && next.day == last.day
                && own.is_none_or(|own| *own == session.traffic)
                && next.hit.texts[Text::SessionControl] != "start"
                && last.hit.texts[Text::SessionControl] != "end"
        })
    }

    /// Opens a session, with the traffic that it has unless a hit brings its own.
    fn begin(&mut self, hit: &Hit<'a>, own: Option<&Traffic<'a>>) -> usize {
        let (index, id) = (self.sessions.len(), session_id(hit));
        let is_session = !(hit.is_export() && id.is_empty());
        let is_first = !hit.is_export() && self.open.replace(index).is_none();
        if hit.is_export() && is_session {
            self.by_id.insert(id, index);
        }

        let days = if hit.is_export() { CAMPAIGN_DAYS_IN_EXPORTS } else { CAMPAIGN_DAYS_IN_LOGS };
        let credit = self.credit.as_ref().filter(|credit| is_session && hit.time() - credit.since <= days * A_DAY);
        let stated = Traffic::stated_origin(hit);
        let traffic = (credit.map(|credit| credit.traffic.clone()))
            .or_else(|| stated.clone().filter(|_| hit.numbers[Number::NthSession] == 1))
            .unwrap_or_else(if is_session { Traffic::direct } else { Traffic::unknown });
        let earliest = self.sessions.first().map(|first| &first.origin);
        let origin = stated.unwrap_or_else(|| earliest.or(own).unwrap_or(&traffic).clone());
        self.sessions.push(Session { hits: Vec::new(), is_session, is_first, traffic, has_own_source: false, origin });
        index
    }
}

/// Some sites send the whole cookie, whose tail changes. The id is its first run of digits after any `GS1.1.`.
fn session_id<'a>(hit: &Hit<'a>) -> &'a str {
    let sent = hit.texts[Text::SessionId];
    let value = sent.strip_prefix("GS").and_then(|rest| rest.splitn(3, '.').nth(2)).unwrap_or(sent);
    value.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty()).unwrap_or(sent)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_session_id_is_found_in_a_cookie() {
        for (sent, id) in [
            ("1700000001", "1700000001"),
            ("s1700000001$o3$g1$t1700000555", "1700000001"),
            ("GS1.1.1700000001.3.1.1700000555.0.0.0", "1700000001"),
            ("GS2.1.s1700000001$o3", "1700000001"),
            ("abc", "abc"),
        ] {
            let mut hit = Hit::default();
            hit.texts[Text::SessionId] = sent;
            assert_eq!(session_id(&hit), id);
        }
    }
}
