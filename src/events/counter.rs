//! From one user's hits to what each counts for, in every profile.

use super::{
    channel::Channels,
    counted::{Context, Contexts, Counted, Fact},
    hit::{Hit, Pair, Text, day_of, first_given, key_of},
    rules::{Candidate, Rules},
    scopes::Reach,
    sessions::{Placed, Session, sessions},
    settings::Identity,
    visit::{self, Step},
};
use crate::error::{Error, Result};

/// A user's hits are all held at once, so a robot's could fill the memory.
const MOST_HITS_A_DAY: usize = 1 << 18;

/// What a session takes from the first of its hits that has it.
const SETTING: [(Context, Text); 7] = [
    (Context::Device, Text::Device),
    (Context::Browser, Text::Browser),
    (Context::System, Text::System),
    (Context::Language, Text::Language),
    (Context::Country, Text::Country),
    (Context::Region, Text::Region),
    (Context::City, Text::City),
];

/// One hit, counted.
pub struct Row<'a> {
    pub hit: &'a Hit<'a>,
    /// In days since 1970.
    pub day: i64,
    pub hour: u32,
    /// How many of its user's hits at the same moment come before it.
    pub tie: usize,
    /// One for each profile.
    pub profiles: &'a [Counted<'a>],
}

pub struct Counter<'r> {
    rules: &'r Rules,
    channels: Channels,
}

impl<'r> Counter<'r> {
    pub fn new(rules: &'r Rules) -> Self {
        Self { rules, channels: Channels::default() }
    }

    /// Gives `take` the rows of each session among one user's `hits`, which are in order.
    pub fn count<'a>(
        &mut self,
        hits: impl Iterator<Item = &'a Hit<'a>>,
        mut take: impl FnMut(&[Row]) -> Result<()>,
    ) -> Result<()> {
        let placed = Placed::all(hits, &self.rules.settings);
        refuse_robot(&placed)?;
        let mut reach = Reach::default();
        for session in &sessions(&placed, &self.rules.settings) {
            let own: Vec<&Placed> = session.hits.iter().map(|&n| &placed[n]).collect();
            reach.enter(own.iter().map(|placed| placed.hit));
            let dimensions: Vec<Vec<Pair>> = own.iter().map(|placed| reach.of(placed.hit)).collect();
            let counted = self.in_each_profile(session, &own, &dimensions);
            let rows = own.iter().zip(counted.chunks(self.rules.views.len()));
            let row = |(&&Placed { hit, day, hour, tie, .. }, profiles)| Row { hit, day, hour, tie, profiles };
            take(&Vec::from_iter(rows.map(row)))?;
        }
        Ok(())
    }

    /// Hit by hit, and for each hit profile by profile.
    fn in_each_profile<'a>(
        &mut self,
        session: &'a Session<'a>,
        own: &[&'a Placed<'a>],
        dimensions: &'a [Vec<Pair<'a>>],
    ) -> Vec<Counted<'a>> {
        let (context, user, first) = (self.context(session, own), self.user(own), own[0]);
        let key = key_of(&[
            &first.hit.client_key().to_le_bytes(),
            &first.hit.time().to_le_bytes(),
            &(first.tie as u64).to_le_bytes(),
        ]);
        let profiles = self.rules.views.len();
        let mut all = vec![Counted::default(); own.len() * profiles];
        for (n, view) in self.rules.views.iter().enumerate() {
            let mut steps = Vec::with_capacity(own.len());
            for ((&placed, dimensions), counted) in
                own.iter().zip(dimensions).zip(all[n..].iter_mut().step_by(profiles))
            {
                if view.keeps(&Candidate { hit: placed.hit, context: &context, dimensions }) {
                    counted.context = context;
                    counted.dimensions = dimensions;
                    counted.facts[Fact::IsKept] = 1;
                    counted.facts[Fact::User] = user as i64;
                    steps.push(Step { placed, counted });
                }
            }
            visit::count(&mut steps, session, key as i64, self.rules);
        }
        all
    }

    /// As far as it is the same in every profile.
    fn context<'a>(&mut self, session: &'a Session<'a>, own: &[&Placed<'a>]) -> Contexts<'a> {
        let Session { traffic, origin, .. } = session;
        let mut context = Contexts::default();
        context[Context::Source] = traffic.source;
        context[Context::Medium] = traffic.medium;
        context[Context::Campaign] = traffic.campaign;
        context[Context::Term] = &traffic.term;
        context[Context::Content] = traffic.content;
        context[Context::Channel] = self.channels.of(traffic, own[0].hit.is_export());
        context[Context::FirstSource] = origin.source;
        context[Context::FirstMedium] = origin.medium;
        context[Context::FirstCampaign] = origin.campaign;
        for (part, text) in SETTING {
            context[part] = first_of(own, text);
        }
        context
    }

    /// Whose session it is. Signing in claims the whole of it.
    fn user(&self, own: &[&Placed]) -> u64 {
        match (self.rules.settings.count_users_by, first_of(own, Text::UserId)) {
            (Identity::UserId, id) if !id.is_empty() => key_of(&[b"\0", id.as_bytes()]),
            _ if own[0].hit.texts[Text::ClientId].is_empty() => 0,
            _ => own[0].hit.client_key(),
        }
    }
}

fn first_of<'a>(hits: &[&Placed<'a>], text: Text) -> &'a str {
    first_given(hits.iter().map(|placed| placed.hit.texts[text]))
}

fn refuse_robot(placed: &[Placed]) -> Result<()> {
    let crowded = placed.windows(MOST_HITS_A_DAY + 1).find(|run| run[0].day == run[MOST_HITS_A_DAY].day);
    let Some([Placed { hit, day, .. }, ..]) = crowded else { return Ok(()) };
    let user = hit.texts[Text::ClientId];
    Err(Error::input(format!("user {user} has more than {MOST_HITS_A_DAY} hits on {}", day_of(*day)))
        .advise("That is a robot, or a shared id. Take its hits out of the file."))
}
