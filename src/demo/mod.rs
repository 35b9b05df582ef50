//! The demo: a local store of made-up hits, which go through the same import as anyone's.
//!
//! A property's hits are generated when it is first asked about. Adding a day to a store costs about as much as adding
//! a month, so they are generated some weeks ahead, and whatever is yet to happen is hidden.

mod basket;
mod sites;
mod traffic;

use std::{
    collections::BTreeMap,
    path::PathBuf,
    sync::{Arc, Mutex},
};

use async_trait::async_trait;
use chrono::{Days, Months, NaiveDate, Timelike};

use self::sites::{SITES, Tracked, nodes};
use crate::{
    cost::{self, Figures, Ledger, Operation, Tags, Upload},
    error::{Error, Result},
    events::Settings,
    model::{
        Catalog, Clock, Compare, DateRange, Grain, Level, Node, Notice, Query, Request, Segment, Table, Target,
        journey::{Cohort, FunnelCounts, Route},
    },
    source::{
        Abilities, CohortRequest, FlowRequest, FunnelRequest, Journeys, Listing, Noted, Registration, Setup, Showcase,
        Source, below,
        local::{self, Import, Local, Offered, Wanted},
    },
    system::{
        disk,
        home::Home,
        job::{Job, blocking},
        parallel::lock,
    },
    tabular::Input,
};

/// Goes up when days that were generated earlier no longer fit beside new ones.
const VERSION: u32 = 1;
/// The folder of the hits. That of the days before there were products is deleted.
const HITS: &str = "hits";
const EARLIER_HITS: &str = "local";
const MONTHS: u32 = 25;
const DAYS_AHEAD: u64 = 28;
/// The site that buys ads, among `SITES`.
const ADVERTISER: usize = 0;
const SPEND: &str = "ads";

const NAME: &str = "demo";

/// The demo's spend is made up too, and is kept apart from the user's. It is left behind on signing in.
pub const REGISTRATION: Registration = Registration {
    ledger_file: |setup| Demo::new(setup).ledger_file(),
    resumes: false,
    is_made_up: true,
    ..Registration::new(NAME, "Made-up traffic", |setup| Ok(Arc::new(Demo::new(setup))))
};

type DailySpend = BTreeMap<NaiveDate, Vec<(Tags, Figures)>>;

/// The demo source.
#[derive(Clone)]
pub struct Demo {
    folder: PathBuf,
    local: Local,
    clock: Clock,
    /// Held while a site is being generated, so that it is generated once.
    generating: Arc<Vec<Mutex<()>>>,
}

impl Demo {
    fn new(setup: &Setup) -> Self {
        let clock = setup.clock;
        let day = clock.as_of.map(|day| format!("-{day}")).unwrap_or_default();
        let folder = Self::root(&setup.home).join(format!("v{VERSION}{day}"));
        Self {
            local: Local::new(folder.join(HITS)),
            folder,
            clock,
            generating: Arc::new(SITES.iter().map(|_| Mutex::default()).collect()),
        }
    }

    /// The folder that holds every demo store.
    pub fn root(home: &Home) -> PathBuf {
        home.cache.join("demo")
    }

    fn ledger_file(&self) -> PathBuf {
        self.folder.join("cost.sqlite")
    }

    async fn prepare(&self, node: &Node, job: &Job) -> Result<()> {
        let site = SITES.iter().position(|tracked| node.id_at(Level::Property) == Some(tracked.id.as_str()));
        let site = site.ok_or_else(|| Error::input(format!("the demo has no {}", node.trail())))?;
        let (this, job) = (self.clone(), job.clone());
        blocking(move || this.catch_up(site, &job)).await
    }

    /// The engine asks for no day after today, but today has hours that are yet to come.
    async fn until_now(&self, target: &Target, request: &Request, job: &Job) -> Result<Request> {
        let (now, mut request) = (self.clock.now(target.zone), request.clone());
        let hours = self.local.catalog(&target.node, job).await?.resolve(Grain::Hour.dimension())?.0;
        request.exclude_hours(hours, now.date(), now.hour() + 1);
        Ok(request)
    }

    /// Says that the figures are made up, and keeps quiet about the days that lie ready after today.
    fn qualify(&self, notices: &mut Vec<Notice>, target: &Target) {
        for notice in notices.iter_mut() {
            if let Notice::Holds(held) = notice {
                *held = held.and_then(|held| held.up_to(self.clock.now(target.zone).date()));
            }
        }
        notices.push(Notice::Demo);
    }

    fn qualified<T>(&self, mut noted: Noted<T>, target: &Target) -> Noted<T> {
        self.qualify(&mut noted.notices, target);
        noted
    }

    fn catch_up(&self, n: usize, job: &Job) -> Result<()> {
        let _alone = lock(&self.generating[n]);
        let today = self.clock.now(SITES[n].site.settings.timezone).date();
        let mut spend = BTreeMap::new();
        self.add_hits(n, today, &mut spend, job)?;
        if n == ADVERTISER { self.add_spend(today, spend) } else { Ok(()) }
    }

    /// Makes sure that the store has `today`. The `spend` of each day that it generates comes with the hits.
    fn add_hits(&self, n: usize, today: NaiveDate, spend: &mut DailySpend, job: &Job) -> Result<()> {
        let Tracked { id, property, site } = &SITES[n];
        let last = self.local.held(id, job)?.map(|held| held.end);
        if last >= Some(today) {
            return Ok(());
        }
        let days = days_after(last, today, today + Days::new(DAYS_AHEAD));
        let mut log = String::new();
        for day in days.days() {
            spend.insert(day, traffic::day(site, seed(n), day, &mut log));
        }
        disk::remove_folder(&self.folder.join(EARLIER_HITS))?;
        let files = vec![Offered { input: Input::in_memory("the demo", log), is_incidental: false }];
        self.local
            .import(id, Wanted::Anew(property), Import { files, covers: Some(days), ..Import::default() }, job)
            .map(drop)
    }

    /// The ledger can be looked at as it is, so it gets no day ahead. `known` saves generating some days again.
    fn add_spend(&self, today: NaiveDate, mut known: DailySpend) -> Result<()> {
        let ledger = Ledger::new(self.ledger_file());
        let last = ledger.last_day(SPEND)?;
        if last >= Some(today) {
            return Ok(());
        }
        if last.is_none() {
            let property = below(nodes(), &Node::default(), Level::Property).nodes.swap_remove(ADVERTISER);
            // Another gander may be adding it at this moment; if it is missing, loading says so.
            let _ = ledger.add(SPEND, "Made-up search and social ads", NAME, &[Target::described_by(property)?]);
        }
        let site = &SITES[ADVERTISER].site;
        let mut upload = Upload { file: "demo".into(), ..Upload::default() };
        for day in days_after(last, today, today).days().filter(|&day| day >= cost::EARLIEST) {
            let generate = || traffic::day(site, seed(ADVERTISER), day, &mut String::new());
            upload.days.insert(Some(day), known.remove(&day).unwrap_or_else(generate));
        }
        ledger.load(SPEND, Operation::Reset, &upload, today)
    }
}

fn seed(site: usize) -> u64 {
    site as u64 + 1
}

#[async_trait]
impl Source for Demo {
    fn abilities(&self) -> Abilities {
        Abilities { badge: Some("DEMO DATA"), ..Abilities::new(NAME) }
    }

    fn showcase(&self) -> Option<Showcase> {
        let query = Query {
            metrics: vec!["sessions".into(), "bounceRate".into()],
            dimensions: vec!["date".into(), "sessionSource".into()],
            compare: Some(Compare::Previous),
            ..Query::default()
        };
        let first_profile = below(nodes(), &Node::default(), Level::Profile).nodes.into_iter().next();
        first_profile.map(|node| Showcase { node, query })
    }

    async fn list(&self, under: &Node, level: Level, _: &Job) -> Result<Listing> {
        Ok(below(nodes(), under, level))
    }

    async fn target(&self, node: &Node, _: &Job) -> Result<Target> {
        local::target_among(nodes(), node)
    }

    async fn catalog(&self, node: &Node, job: &Job) -> Result<Catalog> {
        self.prepare(node, job).await?;
        self.local.catalog(node, job).await
    }

    /// The engine has always asked for the catalog first, so the hits are there.
    async fn run(&self, target: &Target, request: &Request, job: &Job) -> Result<Table> {
        let is_of_today = request.range.contains(self.clock.now(target.zone).date());
        let request = if is_of_today { &self.until_now(target, request, job).await? } else { request };
        let mut table = self.local.run(target, request, job).await?;
        self.qualify(&mut table.notices, target);
        Ok(table)
    }

    async fn segments(&self, _: &Job) -> Result<Vec<Segment>> {
        Ok(Settings::segments_of(SITES.iter().map(|tracked| &tracked.property.settings)))
    }

    fn journeys(&self) -> Option<&dyn Journeys> {
        Some(self)
    }
}

#[async_trait]
impl Journeys for Demo {
    async fn funnel(&self, target: &Target, request: &FunnelRequest, job: &Job) -> Result<Noted<FunnelCounts>> {
        let traffic = self.until_now(target, &request.traffic, job).await?;
        let counted = self.local.funnel(target, &FunnelRequest { traffic, ..request.clone() }, job).await?;
        Ok(self.qualified(counted, target))
    }

    async fn cohorts(&self, target: &Target, request: &CohortRequest, job: &Job) -> Result<Noted<Vec<Cohort>>> {
        let traffic = self.until_now(target, &request.traffic, job).await?;
        let counted = self.local.cohorts(target, &CohortRequest { traffic, ..*request }, job).await?;
        Ok(self.qualified(counted, target))
    }

    async fn flow(&self, target: &Target, request: &FlowRequest, job: &Job) -> Result<Noted<Vec<Route>>> {
        let traffic = self.until_now(target, &request.traffic, job).await?;
        let counted = self.local.flow(target, &FlowRequest { traffic, ..request.clone() }, job).await?;
        Ok(self.qualified(counted, target))
    }
}

/// The days from the one after `last` to `end`. With no `last`, they start as long before `today` as the demo goes back.
fn days_after(last: Option<NaiveDate>, today: NaiveDate, end: NaiveDate) -> DateRange {
    DateRange { start: last.map_or(today - Months::new(MONTHS), |last| last + Days::new(1)), end }
}
