//! What a hit counts for in one profile, which only the rest of its user's hits can tell.

use strum::{IntoStaticStr, VariantArray};

use super::{
    hit::Pair,
    slots::{Slots, keys},
};

/// Text that a hit takes from its session.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Context {
    Source,
    Medium,
    Campaign,
    Term,
    Content,
    Channel,
    FirstSource,
    FirstMedium,
    FirstCampaign,
    Device,
    Browser,
    System,
    Language,
    Country,
    Region,
    City,
    LandingPage,
    LandingQuery,
    ExitPage,
    PreviousPage,
    NextPage,
}

impl Context {
    /// Whether it depends on which of the session's hits a profile keeps.
    pub fn follows_filter(self) -> bool {
        matches!(self, Self::LandingPage | Self::LandingQuery | Self::ExitPage | Self::PreviousPage | Self::NextPage)
    }
}

/// A number about a hit or its session. Those whose names start with `Is` are 1 or 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Fact {
    /// The profile's filter lets it through. Otherwise it has no other fact.
    IsKept,
    /// Stands for the user. 0 if there is none.
    User,
    /// Stands for the session. 0 if there is none.
    Session,
    IsPageView,
    IsScreenView,
    /// An event hit, or an exported event that is not a view.
    IsEvent,
    /// The first view of its session.
    IsEntrance,
    IsExit,
    /// The session's first view of that page and title.
    IsUniqueView,
    /// A purchase that is no repeat.
    IsOrder,
    /// A purchase with the id of one that its user made before.
    IsRepeat,
    /// The event that makes its user new: an export's first visit, or any hit of a log's first session.
    IsNewUser,
    IsFirstSession,
    IsActiveSession,
    IsEngagedSession,
    IsBounce,
    SessionMillis,
    /// Until the session's next view.
    PageMillis,
    KeyEvents,
    /// The goals that it completes, each as the bit below its index.
    Goals,
    GoalStarts,
}

keys!(Context, Fact);

pub type Contexts<'a> = Slots<Context, &'a str, { Context::COUNT }>;

#[derive(Clone, Debug, Default)]
pub struct Counted<'a> {
    pub context: Contexts<'a>,
    pub facts: Slots<Fact, i64, { Fact::COUNT }>,
    /// The custom dimensions that reach it, by their `cdN`.
    pub dimensions: &'a [Pair<'a>],
}
