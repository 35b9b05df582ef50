//! The pickers for metrics, dimensions, pivot, segment and top series, and the editor for calculated metrics.

use std::{
    cell::RefCell,
    sync::{Arc, OnceLock},
};

use crate::{
    error::Result,
    model::{Calc, Catalog, Field, Formula, Query},
    system::job::Job,
    tui::{
        app::App,
        dialog::{Item, Offer, Prompt, fuzzy},
        tasks::{Post, Slot},
    },
};

/// What leads a picker when nothing is typed, after the fields in use and the recent ones.
const EVERYDAY: &str = "sessions totalUsers screenPageViews bounceRate keyEvents totalRevenue date sessionSource country pagePath \
    deviceCategory landingPage sessionDefaultChannelGroup sessionCampaignName eventName city browser";

/// A result that a dialog is waiting for.
pub(super) type Awaited<T> = Arc<OnceLock<Result<T>>>;

fn name_in<'a>(names: &'a [String], field: &Field, catalog: &Catalog) -> Option<&'a String> {
    names.iter().find(|name| catalog.find(name).is_some_and(|own| own.id == field.id))
}

impl App {
    /// Starts work whose result the open dialog reads. The dialog is brought up to date when it comes.
    pub(super) fn fetch_for_dialog<T, F>(&mut self, work: impl FnOnce(Job, Post) -> F) -> Awaited<T>
    where
        T: Send + Sync + 'static,
        F: Future<Output = Result<T>> + Send + 'static,
    {
        let awaited = Awaited::default();
        let place = awaited.clone();
        self.tasks.start(Slot::Dialog, work, move |_, outcome| drop(place.set(outcome)));
        awaited
    }

    /// What a picker shows while it has no catalog.
    pub(super) fn no_catalog(&self) -> Offer {
        match &self.subject {
            Some(Err(error)) => Offer::fault(error.in_full()),
            None if self.question.selection.is_none() && !self.tasks.is_busy() => {
                Offer::fault("Choose a property in the tree first")
            }
            _ => Offer::waiting(),
        }
    }

    /// `first` is a field to offer ahead of all others.
    pub(super) fn pick_fields(&mut self, metrics: bool, first: Option<&'static str>) {
        // The clashes, and the query that they were asked about.
        let clashes = RefCell::new(None::<(Query, Awaited<Vec<String>>)>);
        let source = move |app: &mut App, typed: &str| {
            let Some(subject) = app.subject().cloned() else { return app.no_catalog() };
            let (query, catalog, mut clashes) = (app.question.query.clone(), &subject.catalog, clashes.borrow_mut());
            if clashes.as_ref().is_none_or(|(asked, _)| *asked != query) {
                let (engine, subject, asked) = (app.asked_engine(), subject.clone(), query.clone());
                *clashes = Some((
                    query.clone(),
                    app.fetch_for_dialog(|job, _| async move { engine.incompatible(&subject, &asked, &job).await }),
                ));
            }
            let clashing =
                clashes.iter().filter_map(|(_, awaited)| awaited.get()?.as_ref().ok()).flatten().collect::<Vec<_>>();
            let chosen = if metrics { &query.metrics } else { &query.dimensions };
            let ids = |names: &mut dyn Iterator<Item = &str>| {
                names.filter_map(|name| Some(catalog.find(name)?.id.as_str())).collect::<Vec<_>>()
            };
            let in_use = ids(&mut chosen.iter().map(String::as_str));
            let mut fields: Vec<_> =
                catalog.search(typed).into_iter().filter(|field| field.is_metric() == metrics).collect();
            if typed.trim().is_empty() {
                let leading = ids(&mut first
                    .into_iter()
                    .chain(app.memory.fields.iter().chain(chosen).map(String::as_str))
                    .chain(EVERYDAY.split(' ')));
                fields.sort_by_key(|field| leading.iter().position(|id| *id == field.id).unwrap_or(usize::MAX));
            }
            let item = |field: &Arc<Field>| {
                let (own, warns) = (field.clone(), clashing.contains(&&field.id));
                let item = Item::new(&field.label, move |app| app.toggle_field(&own))
                    .ticked(in_use.contains(&field.id.as_str()));
                let item = item
                    .detail(if field.id == field.label { "" } else { &field.id })
                    .about(field.caution.as_ref().unwrap_or(&field.description));
                if warns { item.warning("incompatible") } else { item.tag(&field.category) }
            };
            fields.into_iter().map(item).collect::<Vec<_>>().into()
        };
        self.prompt(Prompt::search(if metrics { "Metrics" } else { "Dimensions" }, source).toggling());
    }

    fn toggle_field(&mut self, field: &Field) {
        let Some(subject) = self.subject().cloned() else { return };
        self.memory.use_field(&field.id);
        self.board = None;
        self.edit(|query| {
            let names = if field.is_metric() { &mut query.metrics } else { &mut query.dimensions };
            match name_in(names, field, &subject.catalog).cloned() {
                Some(name) => query.remove(&name),
                None => {
                    names.push(field.id.clone());
                    query.fixed_grain |= field.time().is_some() && field.id != "date";
                }
            }
        });
    }

    /// What the query pane and the pickers call a field.
    pub fn label_of(&self, name: &str) -> String {
        self.subject().and_then(|subject| subject.catalog.find(name)).map_or(name, |field| &field.label).to_owned()
    }

    pub(super) fn pick_pivot(&mut self) {
        let pivot = |name: Option<String>| {
            move |app: &mut App| app.edit(|query| (query.pivot, query.sort) = (name.clone(), Vec::new()))
        };
        let query = &self.question.query;
        let under_cursor = self.results.table().and_then(|table| table.names().nth(self.results.cursor().column));
        match &query.dimensions[..] {
            _ if query.pivot.is_some() => pivot(None)(self),
            [] => self.say("There is no dimension to pivot"),
            [only] => pivot(Some(only.clone()))(self),
            several => {
                let mut names: Vec<_> = several.iter().rev().collect();
                names.sort_by_key(|name| under_cursor != Some(name.as_str()));
                let items = names
                    .into_iter()
                    .map(|name| Item::new(self.label_of(name), pivot(Some(name.clone()))).detail(name));
                self.prompt(Prompt::menu("Pivot into columns", items.collect()));
            }
        }
    }

    pub(super) fn pick_segment(&mut self) {
        let engine = self.engine.clone();
        let segments = self.fetch_for_dialog(|job, _| async move { engine.segments(&job).await });
        let set = |segment: Option<String>| move |app: &mut App| app.edit(|query| query.segment.clone_from(&segment));
        self.prompt(Prompt::search("Segment: pick one, or type a definition", move |app, typed| {
            let segments = match segments.get() {
                None => return Offer::waiting(),
                Some(Err(error)) => return Offer::fault(error.in_full()),
                Some(Ok(segments)) => segments,
            };
            let current = app.question.query.segment.as_ref();
            let known = segments.iter().map(|own| {
                Item::new(&own.name, set(Some(own.name.clone())))
                    .tag(&own.id)
                    .about(&own.definition)
                    .ticked(current == Some(&own.name))
            });
            let mut items =
                fuzzy(typed, current.map(|_| Item::new("No segment", set(None))).into_iter().chain(known), |item| {
                    item.label.clone()
                });
            if crate::model::Operator::find_in(typed).is_some() {
                items.insert(0, Item::new(format!("Sessions where {typed}"), set(Some(typed.to_owned()))));
            }
            items.into()
        }));
    }

    pub(super) fn pick_top(&mut self) {
        let count = |typed: &str| typed.trim().parse().ok().filter(|&count: &usize| count > 0);
        let check = move |_: &mut App, typed: &str| {
            if typed.trim().is_empty() || count(typed).is_some() {
                Offer::default()
            } else {
                Offer::fault("Give a whole number above 0")
            }
        };
        let prompt = Prompt::text("Keep the top", "A number of series, or nothing for all", move |app, typed| {
            app.edit(|query| query.top = count(typed))
        });
        self.prompt(prompt.assisted(check).suggesting(self.question.query.top.unwrap_or(10).to_string()));
    }

    /// Adds a calculated metric, or replaces `earlier`.
    pub(super) fn edit_calc(&mut self, earlier: Option<Calc>) {
        let text = earlier.as_ref().map(Calc::to_string).unwrap_or_default();
        let submit = move |app: &mut App, typed: &str| {
            let Ok(calc) = typed.parse::<Calc>() else { return };
            let name = earlier.as_ref().map_or(&calc.name, |earlier| &earlier.name).clone();
            app.edit(|query| match query.calc.iter_mut().find(|own| own.name == name) {
                Some(own) => *own = calc,
                None => query.calc.push(calc),
            });
        };
        let assist = |app: &mut App, typed: &str| {
            let Some((name, formula)) = typed.split_once('=').filter(|(name, _)| !name.trim().is_empty()) else {
                return Offer::fault("Start with a name and =");
            };
            let stem = typed.trim_end_matches(|c: char| c.is_alphanumeric() || matches!(c, '_' | ':'));
            let metrics = app
                .subject()
                .into_iter()
                .flat_map(|subject| subject.catalog.search(&typed[stem.len()..]))
                .filter(|field| field.is_metric());
            let item = |field: &Arc<Field>| {
                let is_plain = field.id.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | ':'));
                Item::completion(
                    &field.id,
                    if is_plain { format!("{stem}{}", field.id) } else { format!("{stem}[{}]", field.id) },
                )
                .detail(&field.label)
            };
            let fault = Formula::parse(formula).err().map(|error| (Some(name.len() + 1 + error.at), error.message));
            Offer { items: metrics.take(100).map(item).collect(), fault, waiting: false }
        };
        self.prompt(
            Prompt::text("Calculated metric", "name=formula, with + - * / and ( ) · Tab completes", submit)
                .assisted(assist)
                .holding(text),
        );
    }
}
