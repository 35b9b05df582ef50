//! Raw hits that gander processes itself: one SQLite file for each property.

mod bigquery;
mod catalog;
mod hit;
mod hit_log;
mod import;
mod records;
mod rows;
mod sessions;
mod settings;
mod spool;
mod sql;
mod store;
mod traffic;

use std::{
    fs,
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use async_trait::async_trait;

use self::{catalog::Fields, store::Store};
pub use self::{import::Imported, settings::Settings, store::Property};
use super::{Abilities, Listing, Registration, Setup, Source, below};
use crate::{
    error::{Error, Result},
    model::{Catalog, Coverage, DateRange, Filter, Level, MISSING, Node, Notice, Request, Segment, Table, Target},
    system::{
        job::{Job, blocking},
        text::{self, same_name},
    },
    tabular::Input,
};

const DEFAULT_ACCOUNT: &str = "Local";

const NAME: &str = "local";

pub const REGISTRATION: Registration =
    Registration::new(NAME, "Hits stored by `gander import`", |setup| Ok(Arc::new(Local::of(setup))));

/// A folder of properties. A property's id is the name of its file.
#[derive(Clone, Debug)]
pub struct Local {
    folder: PathBuf,
}

/// Raises its flag when the future that holds it is dropped, which stops the query that watches the flag.
struct Cancel(Arc<AtomicBool>);

impl Drop for Cancel {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Local {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    /// The user's own store.
    pub fn of(setup: &Setup) -> Self {
        Self::new(setup.home.data.join("local"))
    }

    fn path(&self, id: &str) -> PathBuf {
        self.folder.join(format!("{id}.sqlite"))
    }

    /// Every property, by id.
    fn properties(&self) -> Result<Vec<(String, Property)>> {
        let names = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|file| file.file_name());
        let mut ids: Vec<String> =
            names.filter_map(|name| Some(name.to_str()?.strip_suffix(".sqlite")?.to_owned())).collect();
        ids.sort();
        ids.into_iter()
            .filter_map(|id| {
                Store::open(&self.path(&id))
                    .and_then(|store| store.property())
                    .transpose()
                    .map(|found| Ok((id, found?)))
            })
            .collect()
    }

    fn open(&self, id: &str) -> Result<(Store, Property)> {
        let gone = || Error::input(format!("there is no local property `{id}`")).advise("`gander import` makes one.");
        let store = Store::open(&Some(self.path(id)).filter(|path| path.exists()).ok_or_else(gone)?)?;
        // Everything that follows sees one state of the file, whatever an import does meanwhile.
        store.db.execute_batch("BEGIN")?;
        let property = store.property()?.ok_or_else(gone)?;
        Ok((store, property))
    }

    /// The id and the state of the property `[ACCOUNT/]PROPERTY`, and whether it exists yet.
    pub fn locate(&self, given: &str) -> Result<(String, Property, bool)> {
        let (account, name) =
            given.split_once('/').map_or((None, given.trim()), |(account, name)| (Some(account.trim()), name.trim()));
        let all = self.properties()?;
        let in_account = |own: &Property| {
            account.is_none_or(|account| same_name(&own.account, account) || text::slug(&own.account) == account)
        };
        let mut found = all.iter().filter(|(id, own)| (id == name || same_name(&own.name, name)) && in_account(own));
        match (found.next(), found.next()) {
            (Some((id, property)), None) => return Ok((id.clone(), property.clone(), true)),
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
        let id = ids.find(|id| all.iter().all(|(taken, _)| taken != id)).unwrap_or(stem);
        let account = all
            .iter()
            .map(|(_, own)| own.account.as_str())
            .find(|own| text::slug(own) == text::slug(account))
            .unwrap_or(account);
        Ok((id, Property { account: account.to_owned(), name: name.to_owned(), settings: Settings::default() }, false))
    }

    /// Imports into the property `id`, which is created or changed to be `property`.
    pub fn import(
        &self,
        id: &str,
        property: &Property,
        inputs: Vec<Input>,
        skip_bad: bool,
        job: &Job,
    ) -> Result<Imported> {
        import::import(&self.path(id), property, inputs, skip_bad, job)
    }

    /// Saves a property's settings, and processes its hits again if they call for it.
    pub fn apply(&self, id: &str, property: &Property, job: &Job) -> Result<()> {
        Store::open(&self.path(id))?.update(property, std::iter::empty(), 0, job).map(drop)
    }

    /// The first to the last day that a property has hits for.
    pub fn held(&self, id: &str) -> Result<Option<DateRange>> {
        if self.path(id).exists() { Store::open(&self.path(id))?.held() } else { Ok(None) }
    }

    fn nodes(&self) -> Result<Vec<Node>> {
        Ok(hierarchy(self.properties()?.iter().map(|(id, property)| (id.as_str(), property))))
    }

    fn query(&self, node: &Node, request: &Request, cancelled: Arc<AtomicBool>) -> Result<Table> {
        let id = node.id_at(Level::Property).unwrap_or("");
        let (mut store, Property { settings, .. }) = self.open(id)?;
        let profile = settings.profile.iter().position(|profile| profile.name == node.name());
        let profile = profile
            .ok_or_else(|| Error::input(format!("the profile `{}` is gone", node.name())).advise("Choose another."))?;
        let parameters = store.parameters()?;
        let fields = Fields::new(&settings, &parameters);
        let segment = request.segment.as_ref().map(|given| {
            Filter::bind_definition(
                "segment",
                &Segment::choose(given, &settings.segments())?.definition,
                &fields.catalog,
            )
        });
        store.db.progress_handler(10_000, Some(move || cancelled.load(Ordering::Relaxed)))?;
        let mut table = sql::run(
            &store.db,
            &fields,
            profile,
            request,
            segment.transpose()?.as_ref().filter(|filter| !filter.is_empty()),
        )?;
        if !parameters.iter().any(|key| key == hit::ENGAGEMENT_KEY) {
            blank_engagement(&mut table);
        }
        let held = store.held()?;
        if held.is_none_or(|held| held.hull(request.range) != held) {
            table.note(Notice::Holds(held));
        }
        if held.and_then(|held| held.intersect(request.range)).is_none() {
            table.select(&[]);
            table.metrics.iter_mut().for_each(|metric| metric.total = MISSING);
        }
        Ok(table)
    }
}

/// Hit logs do not measure time in the foreground, and that is not the same as measuring none.
fn blank_engagement(table: &mut Table) {
    let Some(metric) = table.metrics.iter_mut().find(|metric| metric.name == "userEngagementDuration") else { return };
    // The list of parameters has a limit, so it can lack one that was measured.
    if metric.values.iter().any(|&seconds| seconds > 0.0) {
        return;
    }
    metric.values.fill(MISSING);
    metric.total = MISSING;
    let metrics = vec![metric.name.clone()];
    table.note(Notice::Covers(Coverage { what: "Engagement time".into(), metrics, days: None }));
}

/// Every node of these properties, with each account once.
pub fn hierarchy<'a>(properties: impl Iterator<Item = (&'a str, &'a Property)>) -> Vec<Node> {
    let mut nodes: Vec<Node> = Vec::new();
    for node in properties.flat_map(|(id, property)| property.settings.nodes(&property.account, id, &property.name)) {
        if node.level() != Some(Level::Account) || !nodes.contains(&node) {
            nodes.push(node);
        }
    }
    nodes
}

/// The profile that `node` stands for: itself, or a property's first.
pub fn target_among(nodes: Vec<Node>, node: &Node) -> Result<Target> {
    let profile = below(nodes, node, Level::Profile).nodes.into_iter().next();
    Target::described_by(
        profile.ok_or_else(|| {
            Error::input(format!("{} is gone", node.trail())).advise("`gander ls` shows what there is.")
        })?,
    )
}

/// The built-in segments, and each of the properties' own once.
pub fn segments_of<'a>(properties: impl Iterator<Item = &'a Property>) -> Vec<Segment> {
    let mut segments = Settings::default().segments();
    for segment in properties.flat_map(|property| property.settings.segments()) {
        if !segments.contains(&segment) {
            segments.push(segment);
        }
    }
    segments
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
        let id = node.id_at(Level::Property).unwrap_or("");
        target_among(hierarchy([(id, &self.open(id)?.1)].into_iter()), node)
    }

    async fn catalog(&self, node: &Node, _: &Job) -> Result<Catalog> {
        let (store, property) = self.open(node.id_at(Level::Property).unwrap_or(""))?;
        Ok(Fields::new(&property.settings, &store.parameters()?).catalog)
    }

    async fn run(&self, target: &Target, request: &Request, _: &Job) -> Result<Table> {
        let cancel = Cancel(Arc::default());
        let (this, node, request, cancelled) = (self.clone(), target.node.clone(), request.clone(), cancel.0.clone());
        blocking(move || this.query(&node, &request, cancelled)).await
    }

    async fn segments(&self, _: &Job) -> Result<Vec<Segment>> {
        Ok(segments_of(self.properties()?.iter().map(|(_, property)| property)))
    }
}
