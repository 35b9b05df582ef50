//! Resolving a filter's fields, and checking that each term suits its own.

use std::sync::Arc;

use super::{
    calendar, classic,
    conditions::{Condition, Filter, Grammar},
    readable,
    term::{Operator, Term},
    tree::Tree,
    written::read,
};
use crate::{
    error::Result,
    model::{catalog::Catalog, field::Field, syntax::SyntaxError},
};

type Bound = Condition<Arc<Field>>;

impl Filter {
    /// Each condition of the result is wholly on metrics or wholly on dimensions. A fault's position is within `text`.
    pub fn bind(
        text: &str,
        mut resolve: impl FnMut(&str) -> Result<Arc<Field>>,
    ) -> Result<Filter<Arc<Field>>, SyntaxError> {
        let (mut parsed, mut grammar) = read(text)?;
        if matches!(grammar, Grammar::Either(_))
            && let Ok(classic) = classic::parse(text)
            && classic.fields().all(|name| resolve(name).is_ok())
        {
            parsed = classic;
            grammar = Grammar::Classic;
        }
        let mut offsets = parsed.offsets.into_iter();
        let mut conditions = Vec::new();
        for condition in parsed.conditions.into_iter().flat_map(Tree::into_conjuncts) {
            let mut is_on_metrics = None;
            let bound = condition.try_graft(&mut |term| {
                let at = offsets.next().unwrap_or(0);
                let field = resolve(&term.field)
                    .map_err(|error| unknown(text, &grammar, SyntaxError::new(at, error.in_full())))?;
                if *is_on_metrics.get_or_insert(field.is_metric()) != field.is_metric() {
                    return Err(SyntaxError::new(at, mixed(&grammar)));
                }
                bind_term(term, field, &grammar).map_err(|message| SyntaxError::new(at, message))
            })?;
            conditions.push(bound);
        }
        Ok(Filter::from_iter(conditions))
    }

    /// The conditions that name only dimensions of `catalog`. Those choose traffic, where the others choose rows.
    pub fn on_dimensions(&self, catalog: &Catalog) -> Self {
        let is_dimension = |name: &String| catalog.find(name).is_some_and(|field| !field.is_metric());
        self.only(|condition| condition.leaves().all(|term| is_dimension(&term.field)))
    }

    /// Resolves a segment's or a profile's definition against `catalog`.
    pub fn bind_definition(what: &str, text: &str, catalog: &Catalog) -> Result<Filter<Arc<Field>>> {
        Self::bind(text, |name| catalog.resolve(name).map(|(field, _)| field))
            .map_err(|error| error.shown_in(what, text))
    }
}

/// A faulty readable filter can pass for a classic one on a field with a long, odd name. Its own fault tells more.
fn unknown(text: &str, grammar: &Grammar, no_such_field: SyntaxError) -> SyntaxError {
    match readable::parse(text) {
        Err(fault) if *grammar == Grammar::Classic && Filter::looks_readable(text) => fault,
        _ => no_such_field,
    }
}

fn mixed(grammar: &Grammar) -> &'static str {
    match grammar {
        Grammar::Classic => "a comma (OR) cannot join a dimension and a metric; use ; (AND)",
        _ => "`or` cannot join a dimension and a metric, since one picks traffic and the other rows; use `and`",
    }
}

fn bind_term(term: &Term, field: Arc<Field>, grammar: &Grammar) -> Result<Bound, String> {
    let name = &term.field;
    if let Some(time) = field.time() {
        return calendar::bind(term, field, time);
    }
    let orders_text = term.operator.is_ordering() && *grammar != Grammar::Classic;
    if !term.operator.suits(field.is_metric()) && !orders_text {
        let suiting = Operator::CLASSIC.iter().filter(|(operator, ..)| operator.suits(field.is_metric()));
        let symbols: Vec<&str> = suiting.map(|&(_, symbol, _)| symbol).collect();
        return Err(format!("`{name}` is a {}, which takes {}", field.kind(), symbols.join(" ")));
    }
    match term.number() {
        None if field.is_metric() => Err(format!("`{name}` is a metric, and `{}` is not a number", term.value)),
        None if orders_text => Err(format!("`{name}` can only be ordered by numbers, and `{}` is none", term.value)),
        _ => Ok(term.on(field).into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Role, Rollup, Unit};

    fn bound(text: &str, more: &str) -> Result<String> {
        let views = Field::new("views", "views", Role::Metric(Unit::Count, Rollup::Sum));
        let catalog = Catalog::from_iter(["city", more].map(Field::dimension).into_iter().chain([views]));
        Ok(Filter::bind_definition("filter", text, &catalog)?.try_map(|field| Ok(field.id.clone()))?.to_string())
    }

    #[test]
    fn a_field_with_an_odd_name_keeps_a_text_classic() {
        assert_eq!(bound("not city==Oslo", "town").unwrap(), "city!=Oslo");
        assert_eq!(bound("not city==Oslo", "Not city").unwrap(), "Not city==Oslo");
    }

    #[test]
    fn a_fault_is_pointed_at() {
        for (text, fault) in [
            ("city = Oslo and (views > 1 or twon = x)", "position 31: there is no field named `twon`"),
            ("not (city = Oslo and views > 1)", "position 22: `or` cannot join"),
            ("views contains 1", "is a metric, which takes"),
            ("city > Oslo", "only be ordered by numbers"),
            ("city>5", "is a dimension, which takes"),
            ("city = Oslo and views > (", "position 25: expected a value"),
        ] {
            let cause = bound(text, "town").unwrap_err().cause;
            assert!(cause.contains(fault), "{text}: {cause}");
        }
    }
}
