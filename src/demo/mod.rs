//! The demo: a local store of made-up hits, which go through the same import as anyone's.
//!
//! A property's hits are generated when it is first asked about, and topped up to today on later days.

mod basket;
mod sites;
mod traffic;

use std::{
    path::PathBuf,
    sync::{Arc, Mutex},
};

use async_trait::async_trait;
use chrono::{Days, Months, Timelike};

use self::sites::{SITES, nodes};
use crate::{
    cost::{Ledger, Operation, Upload},
    error::{Error, Result},
    model::{
        Catalog, Clock, Compare, DateRange, Grain, Level, Node, Notice, Query, Request, Segment, Table, Target,
        journey::{Cohort, FunnelCounts, Route},
    },
    source::{
        Abilities, CohortRequest, FlowRequest, FunnelRequest, Journeys, Listing, Noted, Registration, Setup, Showcase,
        Source, below,
        local::{self, Import, Local, Offered},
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
const SPEND: &str = "ads";

const NAME: &str = "demo";

/// The demo's spend is made up too, and is kept apart from the user's. It is left behind on signing in.
pub const REGISTRATION: Registration = Registration {
    ledger_file: |setup| Demo::new(setup).ledger_file(),
    resumes: false,
    is_made_up: true,
    ..Registration::new(NAME, "Made-up traffic", |setup| Ok(Arc::new(Demo::new(setup))))
};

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
        let site = SITES.iter().position(|(id, ..)| node.id_at(Level::Property) == Some(id));
        let site = site.ok_or_else(|| Error::input(format!("the demo has no {}", node.trail())))?;
        let (this, job) = (self.clone(), job.clone());
        blocking(move || this.catch_up(site, &job)).await
    }

    /// Today's hits are generated all at once, also those that are yet to happen.
    async fn until_now(&self, target: &Target, request: &Request, job: &Job) -> Result<Request> {
        let (now, mut request) = (self.clock.now(target.zone), request.clone());
        let hours = self.local.catalog(&target.node, job).await?.resolve(Grain::Hour.dimension())?.0;
        request.exclude_hours(hours, now.date(), now.hour() + 1);
        Ok(request)
    }

    fn catch_up(&self, n: usize, job: &Job) -> Result<()> {
        let _alone = lock(&self.generating[n]);
        let (id, property, site) = &SITES[n];
        let today = self.clock.now(site.settings.timezone).date();
        let start = self.local.held(id, job)?.map_or(today - Months::new(MONTHS), |held| held.end + Days::new(1));
        let (mut log, mut upload) = (String::new(), Upload { file: "demo".into(), ..Upload::default() });
        for day in (DateRange { start, end: today }).days() {
            upload.days.insert(Some(day), traffic::day(site, n as u64 + 1, day, &mut log));
        }
        if log.is_empty() {
            return Ok(());
        }
        disk::remove_folder(&self.folder.join(EARLIER_HITS))?;
        if n == 0 {
            // Before the hits, whose last day is what says how far the demo has come.
            let (ledger, target) = (
                Ledger::new(self.ledger_file()),
                Target::described_by(below(nodes(), &Node::default(), Level::Property).nodes.swap_remove(0))?,
            );
            if ledger.linked_to(NAME, &target.node)?.is_empty() {
                // Another gander may be adding it at this moment; if it is missing, loading says so.
                let _ = ledger.add(SPEND, "Made-up search and social ads", NAME, &[target]);
            }
            upload.days.retain(|day, _| day.is_some_and(|day| chrono::Datelike::year(&day) >= 2005));
            ledger.load(SPEND, Operation::Reset, &upload, today)?;
        }
        let files = vec![Offered { input: Input::in_memory("the demo", log), is_incidental: false }];
        let covers = Some(DateRange { start, end: today });
        self.local.import(id, property, Import { files, skip_bad: false, covers }, job).map(drop)
    }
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
        table.note(Notice::Demo);
        Ok(table)
    }

    async fn segments(&self, _: &Job) -> Result<Vec<Segment>> {
        Ok(local::segments_of(SITES.iter().map(|(_, property, _)| property)))
    }

    fn journeys(&self) -> Option<&dyn Journeys> {
        Some(self)
    }
}

#[async_trait]
impl Journeys for Demo {
    async fn funnel(&self, target: &Target, request: &FunnelRequest, job: &Job) -> Result<Noted<FunnelCounts>> {
        let traffic = self.until_now(target, &request.traffic, job).await?;
        self.local.funnel(target, &FunnelRequest { traffic, ..request.clone() }, job).await.map(made_up)
    }

    async fn cohorts(&self, target: &Target, request: &CohortRequest, job: &Job) -> Result<Noted<Vec<Cohort>>> {
        let traffic = self.until_now(target, &request.traffic, job).await?;
        self.local.cohorts(target, &CohortRequest { traffic, ..*request }, job).await.map(made_up)
    }

    async fn flow(&self, target: &Target, request: &FlowRequest, job: &Job) -> Result<Noted<Vec<Route>>> {
        let traffic = self.until_now(target, &request.traffic, job).await?;
        self.local.flow(target, &FlowRequest { traffic, ..request.clone() }, job).await.map(made_up)
    }
}

fn made_up<T>(mut noted: Noted<T>) -> Noted<T> {
    noted.notices.push(Notice::Demo);
    noted
}
