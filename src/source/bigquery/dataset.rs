//! All that is known of one dataset before anything is paid for.

use chrono::{Days, TimeDelta};
use futures_util::future::try_join;

use super::{
    api,
    export::{Export, Tables},
    names::DatasetName,
    settings::{Keeper, Settled},
    sql::{Context, Reach, Style, check_goals},
};
use crate::{
    error::{Error, Result},
    events::{Fields, Seen, Settings},
    model::{Clock, DateRange, Level, Node, Notice},
    remote::{AN_HOUR, Remote},
    system::{
        job::Job,
        text::{count, some_of},
    },
};

/// Google goes on adding late events to a day's table for this long.
const DAYS_OF_REVISION: Days = Days::new(3);
/// The columns without which it is no export.
const REQUIRED: [&str; 4] = ["event_date", "event_timestamp", "event_name", "user_pseudo_id"];

pub struct Dataset {
    pub export: Export,
    pub settings: Settings,
    pub fields: Fields,
    /// Whether it names an intraday table that may be gone by now. Reading that would give a day of zeros.
    pub may_be_outdated: bool,
    stream: Option<String>,
    lookback_days: u16,
    notice: Option<Notice>,
}

/// The fields of any export, and one for each parameter that is `seen`.
pub fn fields(settings: &Settings, mut seen: Seen) -> Fields {
    seen.purchases.extend(["purchase", "in_app_purchase"].map(String::from));
    Fields::new(settings, &seen).with_any_parameter()
}

pub async fn tables(remote: &Remote, name: &DatasetName, job: &Job) -> Result<(Tables, bool)> {
    let listing = api::tables(remote, name, job).await?;
    let tables = Tables::among(&listing.items).ok_or_else(|| {
        Error::input(format!("the dataset {name} has no table such as events_20250131"))
            .advise("Check that it is a GA4 export. The first table comes a day after the link is made.")
    })?;
    Ok((tables, listing.is_cached))
}

impl Dataset {
    /// `node` is a dataset or one of its streams.
    pub async fn load(remote: &Remote, keeper: &Keeper, node: &Node, lookback_days: u16, job: &Job) -> Result<Self> {
        let name = DatasetName::of(node)?;
        let ((tables, is_cached), Settled { settings, notice }) =
            try_join(tables(remote, &name, job), keeper.of(&name, job)).await?;
        check_goals(&settings)?;
        let schema = api::schema(remote, &name, &tables.newest, job).await?;
        if let Some(column) = REQUIRED.iter().find(|column| !schema.has(column)) {
            return Err(Error::input(format!("{name}.{} has no column {column}", tables.newest))
                .advise("Check that the dataset is a GA4 export."));
        }
        Ok(Self {
            may_be_outdated: is_cached && tables.streamed().next().is_some(),
            export: Export { name, tables, schema },
            fields: fields(&settings, Seen::default()),
            settings,
            stream: node.id_at(Level::Profile).map(str::to_owned),
            lookback_days,
            notice,
        })
    }

    pub fn context(&self, style: Style) -> Context<'_> {
        let Self { export, settings, fields, .. } = self;
        Context { export, settings, fields, stream: self.stream.as_deref(), lookback_days: self.lookback_days, style }
    }

    fn provisional(&self, days: DateRange, clock: Clock) -> Option<Notice> {
        let from = clock.now(self.settings.timezone).date() - DAYS_OF_REVISION;
        (days.end >= from).then(|| Notice::Provisional(from.max(days.start)))
    }

    /// How long an answer about these days stays good.
    pub fn life(&self, days: DateRange) -> TimeDelta {
        let is_streamed = self.export.tables.streamed().any(|day| days.contains(day));
        match self.provisional(days, Clock::default()) {
            Some(_) if is_streamed => AN_HOUR,
            Some(_) => TimeDelta::hours(6),
            None => TimeDelta::days(30),
        }
    }

    /// What qualifies an answer about these days, other than that some have no table.
    pub fn notices(&self, days: DateRange, reach: Reach, clock: Clock) -> Vec<Notice> {
        let mut notices = Vec::from_iter(self.provisional(days, clock));
        let streamed = DateRange::runs(self.export.tables.streamed().filter(|&day| days.contains(day)));
        if !streamed.is_empty() {
            let days = some_of(&Vec::from_iter(streamed.iter().map(ToString::to_string)), 3);
            notices.push(Notice::Aside(format!("{days} is from intraday tables, which lack GA4's own attribution")));
        }
        if reach.sources {
            let days = count(self.lookback_days.into(), "day");
            notices.push(Notice::Aside(format!(
                "Attribution looks back {days}, which are read too. `lookback_days` sets that"
            )));
        }
        notices.extend(self.notice.clone());
        notices
    }
}
