//! Raw hits that gander counts itself: a folder of Parquet files for each property.

mod hierarchy;
mod import;
mod journeys;
mod scan;
mod store;
#[cfg(test)]
mod tests;

use std::{
    collections::BTreeSet,
    fs,
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use async_trait::async_trait;

pub use self::{
    hierarchy::{hierarchy, target_among},
    import::{Import, Imported, Offered},
    store::{Property, Wanted},
};
use self::{
    scan::{Files, Scan},
    store::{Clients, Manifest, Store},
};
use super::{
    Abilities, CohortRequest, FlowRequest, FunnelRequest, Journeys, Listing, Noted, Registration, Setup, Source, below,
    coverage,
};
use crate::{
    error::{Error, Result},
    events::{Fields, Settings},
    model::{
        Catalog, Coverage, DateRange, Level, MISSING, Node, Notice, Request, Segment, Table, Target,
        journey::{Cohort, FunnelCounts, Route},
    },
    system::{
        disk,
        job::{Job, blocking},
        text::{self, same_name},
    },
};

const DEFAULT_ACCOUNT: &str = "Local";

/// Some 40,000 rows: few enough to rewrite for a late hit, and enough that opening a file costs little beside reading it.
const FILE_BYTES: usize = 12 << 20;

const NAME: &str = "local";

pub const REGISTRATION: Registration =
    Registration::new(NAME, "Hits stored by `gander import`", |setup| Ok(Arc::new(Local::of(setup))));

/// A folder of properties. A property's id is the name of its own folder.
#[derive(Clone, Debug)]
pub struct Local {
    folder: PathBuf,
    file_bytes: usize,
}

/// Raises its flag when the future that holds it is dropped, which stops the query that watches the flag.
struct Cancel(Arc<AtomicBool>);

impl Drop for Cancel {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// A property as it is, or as a new one would be.
pub struct Located {
    pub id: String,
    pub property: Property,
    pub exists: bool,
}

impl Local {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, file_bytes: FILE_BYTES }
    }

    /// The user's own store.
    pub fn of(setup: &Setup) -> Self {
        Self::new(setup.home.data.join("local"))
    }

    fn store(&self, id: &str) -> Store {
        Store { folder: self.folder.join(id), file_bytes: self.file_bytes }
    }

    /// Every property, by id.
    fn properties(&self) -> Result<Vec<(String, Property)>> {
        let names = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|file| file.file_name());
        let ids: BTreeSet<String> =
            names.filter_map(|name| Some(name.to_str()?.trim_end_matches(".sqlite").to_owned())).collect();
        let found = |id: String| Some(self.store(&id).property().transpose()?.map(|property| (id, property)));
        ids.into_iter().filter_map(found).collect()
    }

    fn manifest(&self, node: &Node, job: &Job) -> Result<Manifest> {
        self.store(id_of(node)).manifest(job)?.ok_or_else(|| gone(node))
    }

    /// The property `[ACCOUNT/]PROPERTY`, which need not exist yet.
    pub fn locate(&self, given: &str) -> Result<Located> {
        let (account, name) =
            given.split_once('/').map_or((None, given.trim()), |(account, name)| (Some(account.trim()), name.trim()));
        let all = self.properties()?;
        let in_account = |own: &Property| {
            account.is_none_or(|account| same_name(&own.account, account) || text::slug(&own.account) == account)
        };
        let mut found = all.iter().filter(|(id, own)| (id == name || same_name(&own.name, name)) && in_account(own));
        match (found.next(), found.next()) {
            (Some((id, property)), None) => {
                return Ok(Located { id: id.clone(), property: property.clone(), exists: true });
            }
            (Some(_), Some(_)) => {
                return Err(Error::input(format!("several accounts have a property `{name}`"))
                    .advise("Give it as ACCOUNT/PROPERTY."));
            }
            _ => {}
        }
        let (account, stem) = (account.unwrap_or(DEFAULT_ACCOUNT), text::slug(name));
        if [&stem, &text::slug(account)].iter().any(|slug| slug.is_empty() || *slug == "all") || name.contains('/') {
            return Err(Error::input(format!("`{given}` cannot name a property"))
                .advise("Give [ACCOUNT/]PROPERTY, each with a letter or digit, and not `all`."));
        }
        let mut ids = std::iter::once(stem.clone()).chain((2..).map(|n| format!("{stem}-{n}")));
        let id = ids.find(|id| !disk::is_reserved(id) && all.iter().all(|(taken, _)| taken != id)).unwrap_or(stem);
        let account = all
            .iter()
            .map(|(_, own)| own.account.as_str())
            .find(|own| text::slug(own) == text::slug(account))
            .unwrap_or(account);
        let property = Property { account: account.to_owned(), name: name.to_owned(), settings: Settings::default() };
        Ok(Located { id, property, exists: false })
    }

    /// Imports into the property `id`, which is created or changed to be as `wanted`.
    pub fn import(&self, id: &str, wanted: Wanted, import: Import, job: &Job) -> Result<Imported> {
        import.run(&self.store(id), wanted, job)
    }

    /// Saves a property's settings, and counts its hits again if they call for it.
    pub fn apply(&self, id: &str, property: &Property, job: &Job) -> Result<()> {
        self.store(id).update(Wanted::Anew(property), Vec::new(), &Clients::default(), job).map(drop)
    }

    /// From the first to the last day that a property has been given.
    pub fn held(&self, id: &str, job: &Job) -> Result<Option<DateRange>> {
        Ok(self.store(id).manifest(job)?.and_then(|manifest| manifest.contents.held()))
    }

    fn nodes(&self) -> Result<Vec<Node>> {
        Ok(hierarchy(self.properties()?.iter().map(|(id, property)| (id.as_str(), property))))
    }

    /// Has `count` go through the hits that `request` is about, on another thread. Dropping this stops it.
    async fn scan<T: Send + 'static>(
        &self,
        target: &Target,
        request: Request,
        job: &Job,
        count: impl Fn(&Scan, &Request) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let cancel = Cancel(Arc::default());
        let (this, node, job, cancelled) = (self.clone(), target.node.clone(), job.clone(), cancel.0.clone());
        blocking(move || this.query(&node, &request, &cancelled, &job, count)).await
    }

    /// Like [`Self::scan`], with what is to be said of the days that are not held.
    async fn follow<T: Send + 'static>(
        &self,
        target: &Target,
        traffic: Request,
        job: &Job,
        count: impl Fn(&Scan) -> Result<T> + Send + 'static,
    ) -> Result<Noted<T>> {
        let noted = move |scan: &Scan, traffic: &Request| {
            Ok(Noted {
                value: count(scan)?,
                notices: coverage::notices(traffic.range, &scan.files.manifest.contents.covered),
            })
        };
        self.scan(target, traffic, job, noted).await
    }

    /// An import may delete a file that the query has yet to read. Then it starts again on what that has left.
    fn query<T>(
        &self,
        node: &Node,
        request: &Request,
        cancelled: &AtomicBool,
        job: &Job,
        count: impl Fn(&Scan, &Request) -> Result<T>,
    ) -> Result<T> {
        let attempt = |manifest: &Manifest| {
            let fields = Fields::new(&manifest.property.settings, &manifest.contents.seen);
            let profile = profile_of(node, &manifest.property.settings)?;
            let files = Files { folder: self.store(id_of(node)).events(), manifest, profile, cancelled };
            count(&Scan::new(files, &fields, request)?, request)
        };
        let mut manifest = self.manifest(node, job)?;
        loop {
            let error = match attempt(&manifest) {
                Ok(counted) => return Ok(counted),
                Err(error) => error,
            };
            let earlier = std::mem::replace(&mut manifest, self.manifest(node, job)?);
            if manifest.contents.generation == earlier.contents.generation {
                return Err(error);
            }
        }
    }
}

fn table(scan: &Scan, request: &Request) -> Result<Table> {
    let mut table = scan::run(scan, request)?;
    let contents = &scan.files.manifest.contents;
    if !contents.seen.has_engagement {
        blank_engagement(&mut table);
    }
    coverage::note(&mut table, request.range, &contents.covered);
    Ok(table)
}

/// Hit logs do not measure time in the foreground, and that is not the same as measuring none.
fn blank_engagement(table: &mut Table) {
    let Some(metric) = table.metrics.iter_mut().find(|metric| metric.name == "userEngagementDuration") else { return };
    metric.values.fill(MISSING);
    metric.total = MISSING;
    let metrics = vec![metric.name.clone()];
    table.note(Notice::Covers(Coverage { what: "Engagement time".into(), metrics, days: None }));
}

fn profile_of(node: &Node, settings: &Settings) -> Result<usize> {
    let profile = settings.profile.iter().position(|profile| profile.name == node.name());
    profile.ok_or_else(|| Error::input(format!("the profile `{}` is gone", node.name())).advise("Choose another."))
}

fn id_of(node: &Node) -> &str {
    node.id_at(Level::Property).unwrap_or("")
}

fn gone(node: &Node) -> Error {
    Error::input(format!("there is no local property `{}`", id_of(node))).advise("`gander import` makes one.")
}

#[async_trait]
impl Source for Local {
    fn abilities(&self) -> Abilities {
        Abilities {
            badge: Some("LOCAL"),
            when_empty: "Nothing is stored yet. `gander import FILE --into NAME` makes a property.",
            ..Abilities::new(NAME)
        }
    }

    async fn list(&self, under: &Node, level: Level, _: &Job) -> Result<Listing> {
        Ok(below(self.nodes()?, under, level))
    }

    async fn target(&self, node: &Node, _: &Job) -> Result<Target> {
        let property = self.store(id_of(node)).property()?.ok_or_else(|| gone(node))?;
        target_among(hierarchy([(id_of(node), &property)].into_iter()), node)
    }

    async fn catalog(&self, node: &Node, job: &Job) -> Result<Catalog> {
        let (this, node, job) = (self.clone(), node.clone(), job.clone());
        let Manifest { property, contents } = blocking(move || this.manifest(&node, &job)).await?;
        Ok(Fields::new(&property.settings, &contents.seen).catalog)
    }

    async fn run(&self, target: &Target, request: &Request, job: &Job) -> Result<Table> {
        self.scan(target, request.clone(), job, table).await
    }

    async fn segments(&self, _: &Job) -> Result<Vec<Segment>> {
        Ok(Settings::segments_of(self.properties()?.iter().map(|(_, property)| &property.settings)))
    }

    fn journeys(&self) -> Option<&dyn Journeys> {
        Some(self)
    }
}

#[async_trait]
impl Journeys for Local {
    async fn funnel(&self, target: &Target, request: &FunnelRequest, job: &Job) -> Result<Noted<FunnelCounts>> {
        let request = request.clone();
        self.follow(target, request.traffic.clone(), job, move |scan| journeys::funnel(scan, &request)).await
    }

    async fn cohorts(&self, target: &Target, request: &CohortRequest, job: &Job) -> Result<Noted<Vec<Cohort>>> {
        let (traffic, request) = (Request { range: request.days(), ..request.traffic.clone() }, request.clone());
        self.follow(target, traffic, job, move |scan| journeys::cohorts(scan, &request)).await
    }

    async fn flow(&self, target: &Target, request: &FlowRequest, job: &Job) -> Result<Noted<Vec<Route>>> {
        let request = request.clone();
        self.follow(target, request.traffic.clone(), job, move |scan| journeys::flow(scan, &request)).await
    }
}
