//! When a filter finds nothing, what nearly matched.

use std::sync::Arc;

use futures_util::future::join_all;

use super::plan::Plan;
use crate::{
    engine::fetch::{self, Asker},
    model::{Field, Filter, Notice, Operator, Request, Supply, Table, Term},
    source::Timeline,
    system::text::{same_name, some_of},
};

/// Each term costs a request.
const MOST_TERMS: usize = 3;
const MOST_VALUES: usize = 1000;

pub async fn near_misses(asker: Asker<'_>, plan: &Plan, table: &Table) -> Vec<Notice> {
    if !found_nothing(table) || plan.filters_metrics() || asker.timeline() == Timeline::LastMinutes {
        return Vec::new();
    }
    let can_miss = |term: &&Term<Arc<Field>>| {
        matches!(term.operator, Operator::Is | Operator::Matches) && term.field.time().is_none()
    };
    let terms = plan.request.filter.terms().filter(can_miss).take(MOST_TERMS);
    let hint = async |term| explain(term, &values_like(asker, plan, term).await?);
    join_all(terms.map(hint)).await.into_iter().flatten().map(Notice::Remark).collect()
}

fn found_nothing(table: &Table) -> bool {
    let has_real_rows = !table.dimensions.is_empty() && table.filled.contains(&false);
    let mut values = table.metrics.iter().flat_map(|metric| &metric.values);
    !has_real_rows && values.all(|&value| value == 0.0 || value.is_nan())
}

/// What the term would look for as plain text.
fn plain_text(term: &Term<Arc<Field>>) -> &str {
    match term.operator.is_regex() {
        true => term.value.trim_start_matches('^').trim_end_matches('$'),
        false => term.value.trim(),
    }
}

/// The dimension's values that contain the term's text, in any letter case. A hint is not worth an error.
async fn values_like(asker: Asker<'_>, plan: &Plan, term: &Term<Arc<Field>>) -> Option<Vec<String>> {
    let text = plain_text(term);
    if text.is_empty() || (term.operator.is_regex() && !text.contains(is_special)) {
        return None;
    }
    let own_metric = plan.request.metrics.iter().find(|field| field.supply == Supply::Direct);
    let metric = own_metric.or(asker.subject.catalog.find("sessions")).cloned();
    let request = Request {
        filter: Filter::from_iter([Term::new(term.field.clone(), Operator::Contains, text).into()]),
        limit: asker.engine.abilities().narrows.then_some(MOST_VALUES),
        ..Request::new(vec![term.field.clone()], Vec::from_iter(metric), plan.request.range)
    };
    let table = fetch::rows(Asker { unsampled: false, ..asker }, &request).await.ok()?;
    Some((0..table.rows()).map(|row| table.dimensions[0].get(row).to_owned()).collect())
}

fn is_special(character: char) -> bool {
    "\\.+*?()|[]{}".contains(character)
}

/// `None` if nothing is like the term, or if it matches, so that the fault lies elsewhere.
fn explain(term: &Term<Arc<Field>>, values: &[String]) -> Option<String> {
    let test = term.test().ok()?;
    if values.is_empty() || values.iter().any(|value| test.passes_text(value)) {
        return None;
    }
    let (id, text) = (&term.field.id, plain_text(term));
    let quoted = |values: &mut dyn Iterator<Item = &String>| {
        some_of(&values.map(|value| format!("`{value}`")).collect::<Vec<_>>(), 3)
    };
    if term.operator.is_regex() {
        let special = text.chars().find(|&character| is_special(character) && character != '.')?;
        let matches = quoted(&mut values.iter());
        return Some(format!("`{special}` is special in a regex. As plain text, `{id}=@{text}` matches {matches}"));
    }
    let in_another_case = quoted(&mut values.iter().filter(|value| same_name(value, text)));
    Some(match in_another_case.is_empty() {
        false => {
            format!("No {id} is `{}`, but there is {in_another_case}: == minds letter case and spaces", term.value)
        }
        true => format!("No {id} is exactly `{text}`, but `{id}=@{text}` matches {}", quoted(&mut values.iter())),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hint(operator: Operator, value: &str, values: &[&str]) -> String {
        let values: Vec<String> = values.iter().map(ToString::to_string).collect();
        explain(&Term::new(Field::dimension("page"), operator, value), &values).unwrap_or_default()
    }

    #[test]
    fn the_likeliest_slip_is_named() {
        assert!(hint(Operator::Is, "/rye", &["/Rye", "/rye/2"]).contains("there is `/Rye`: == minds letter case"));
        assert!(hint(Operator::Is, "/rye", &["/rye/"]).contains("`page=@/rye` matches `/rye/`"));
        assert!(hint(Operator::Matches, "^/find?q=1", &["/find?q=1"]).starts_with("`?` is special"));
        assert_eq!(hint(Operator::Is, "/rye", &["/rye", "/Rye"]), "");
    }
}
