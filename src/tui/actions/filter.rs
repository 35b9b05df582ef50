//! The filter editor: it completes fields, operators and real values, and points at a fault as it is typed.

use std::sync::Arc;

use crate::{
    engine::Subject,
    model::{Field, Filter, Operator, Role, Rollup, SyntaxError, Unit, escape},
    system::job::Job,
    tui::{
        app::App,
        dialog::{Item, Offer, Prompt, fuzzy},
        tasks::Slot,
    },
};

const HINT: &str = "Tab completes · Enter applies · , is OR · ; is AND";

/// A filter that ends in a separator is one whose author stopped there.
fn finished(typed: &str) -> &str {
    match Filter::offsets(typed).last() {
        Some(&last) if last > 0 && typed[last..].trim().is_empty() => &typed[..last - 1],
        _ => typed,
    }
}

impl App {
    pub(super) fn edit_filter(&mut self) {
        let submit = |app: &mut App, typed: &str| {
            if let Ok(filter) = Filter::parse(finished(typed)) {
                app.edit(|query| query.filter = filter);
            }
        };
        let assist = |app: &mut App, typed: &str| {
            let items = app.subject().cloned().map(|subject| app.completions(&subject, typed)).unwrap_or_default();
            let fault = app.check_filter(finished(typed)).err().map(|error| match error {
                // A name that is still being typed is unfinished, not wrong.
                SyntaxError { at, .. } if at == typed.len() && !items.is_empty() => (None, "Tab completes it".into()),
                SyntaxError { at, message } => (Some(at), message),
            });
            Offer { items, fault, waiting: false }
        };
        self.prompt(
            Prompt::text("Filter", HINT, submit).assisted(assist).holding(self.question.query.filter.to_string()),
        );
    }

    fn check_filter(&self, text: &str) -> Result<(), SyntaxError> {
        let (filter, Some(subject)) = (Filter::parse(text)?, self.subject()) else { return Ok(()) };
        let resolve = |name: &str| match self.question.query.calc.iter().any(|calc| calc.name == name) {
            true => Ok(Arc::new(Field::new(name, name, Role::Metric(Unit::Decimal, Rollup::Rate)))),
            false => Ok(subject.catalog.resolve(name)?.0),
        };
        filter.bind(text, resolve).map(drop)
    }

    fn completions(&mut self, subject: &Arc<Subject>, typed: &str) -> Vec<Item> {
        let (before, term) = typed.split_at(Filter::offsets(typed).last().copied().unwrap_or(0));
        let catalog = &subject.catalog;
        if let Some((at, operator)) = Operator::find_in(term) {
            let (stem, value) = typed.split_at(before.len() + at + operator.symbol().len());
            let Some(field) = catalog.find(term[..at].trim()).filter(|field| !field.is_metric()) else {
                return Vec::new();
            };
            let item = |label: &String| {
                Item::completion(
                    label,
                    format!(
                        "{stem}{}",
                        escape(&if operator.is_regex() { regex::escape(label) } else { label.clone() })
                    ),
                )
            };
            return fuzzy(value, self.values_of(subject, &field.id), |label| (*label).clone())
                .into_iter()
                .map(item)
                .collect();
        }
        let name = term.trim_end_matches(['=', '!']);
        let mut items = Vec::new();
        if let Some(field) = catalog.find(name.trim()).filter(|field| field.caution.is_none() || name != term) {
            let suiting = Operator::ALL
                .iter()
                .filter(|known| known.0.suits(field.is_metric()) && known.1.starts_with(&term[name.len()..]));
            items.extend(suiting.map(|(_, symbol, meaning)| {
                Item::completion(format!("{}{symbol}", field.id), format!("{before}{}{symbol}", escape(&field.id)))
                    .detail(*meaning)
            }));
        }
        let mut fields = catalog.search(name);
        if name.trim().is_empty() {
            let in_use = |field: &Field| {
                self.question.query.dimensions.iter().chain(&self.memory.fields).any(|name| *name == field.id)
            };
            fields.sort_by_key(|field| (field.is_metric() || field.time().is_some(), !in_use(field)));
        }
        items.extend(fields.into_iter().take(200).map(|field| {
            let text = format!("{before}{}{}", escape(&field.id), if field.is_metric() { "" } else { "==" });
            Item::completion(&field.id, text).detail(&field.label).tag(&field.category).about(&field.description)
        }));
        items
    }

    /// The values that a dimension really has. The first call asks for them.
    fn values_of(&mut self, subject: &Arc<Subject>, id: &str) -> &[String] {
        if !self.values.contains_key(id) {
            let (engine, subject, query, dimension, key) =
                (self.asked_engine(), subject.clone(), self.question.query.clone(), id.to_owned(), id.to_owned());
            let work = |job: Job, _| async move { engine.values(&subject, &query, &dimension, &job).await };
            // Completion is a convenience: without it, the value can still be typed.
            self.tasks.start(Slot::Values(id.to_owned()), work, |app, values| {
                drop(app.values.insert(key, values.unwrap_or_default()))
            });
        }
        self.values.entry(id.to_owned()).or_default()
    }
}
