//! Which columns a query sorts by, and whether the source can sort and cut the rows itself.

use std::sync::Arc;

use crate::{
    error::{Error, Result},
    model::{Catalog, Facet, Field, Level, Query, Request, Sort, Split},
    system::text::{self, same_name},
};

/// A column of the result, as far as the query alone tells.
pub struct Heading {
    pub name: String,
    pub field: Arc<Field>,
}

/// The column that `name` means: by its heading, in another letter case, or by another name of its field.
pub fn called<'a>(name: &str, headings: &'a [Heading], catalog: &Catalog) -> Option<&'a Heading> {
    let find = |matches: &dyn Fn(&Heading) -> bool| headings.iter().find(|heading| matches(heading));
    find(&|heading| heading.name == name)
        .or_else(|| find(&|heading| same_name(&heading.name, name)))
        .or_else(|| find(&|heading| Some(&heading.field) == catalog.find(name)))
}

pub fn unsortable<'a>(name: &str, headings: impl Iterator<Item = &'a str>) -> Error {
    let advice = text::suggest(name, headings, "Add it to the query, or sort by another.");
    Error::input(format!("cannot sort by `{name}`: it is not one of the columns")).advise(advice)
}

/// Spells the sort keys as their columns are headed.
pub fn respell(query: &mut Query, headings: &[Heading], catalog: &Catalog) -> Result<()> {
    let facets = query.facets();
    let has_segments = !query.split.is_empty();
    let is_added_later = |name: &str| Level::heads_identity(name) || (has_segments && same_name(name, Split::COLUMN));
    for sort in &mut query.sort {
        let (metric, facet) = Facet::split(&sort.field);
        if let Some(heading) = called(&sort.field, headings, catalog) {
            sort.field.clone_from(&heading.name);
        } else if let Some(heading) = called(metric, headings, catalog).filter(|_| facets.contains(&facet)) {
            sort.field = format!("{}{}", heading.name, facet.suffix());
        } else if query.pivot.is_none() && !is_added_later(&sort.field) {
            // A pivot's headings are not known yet.
            return Err(unsortable(&sort.field, headings.iter().map(|heading| heading.name.as_str())));
        }
    }
    Ok(())
}

/// The whole ordering of the result, if the source would put the rows in that very order.
pub fn for_source(query: &Query, headings: &[Heading], request: &Request) -> Option<Vec<Sort<Arc<Field>>>> {
    let mut order = Vec::new();
    for key in &query.sort {
        let field = headings.iter().find(|heading| heading.name == key.field)?.field.clone();
        // A source orders text by code point, which puts `page10` before `page2`.
        if !field.is_metric() && field.grain().is_none() {
            return None;
        }
        order.push(Sort { field, descending: key.descending });
    }
    order.extend(usual(request, headings));
    let mut distinct: Vec<Sort<Arc<Field>>> = Vec::new();
    for sort in order {
        if !distinct.iter().any(|earlier| earlier.field == sort.field) {
            distinct.push(sort);
        }
    }
    distinct.iter().all(|sort| sort.field.formula.is_none()).then_some(distinct)
}

/// The order of a result with no sort keys, so that a limit keeps the rows that would have come first.
fn usual(request: &Request, headings: &[Heading]) -> Vec<Sort<Arc<Field>>> {
    let Some(grain) = request.dimensions.iter().filter_map(|field| field.grain()).min() else {
        let first_metric = headings.iter().find(|heading| heading.field.is_metric());
        return Vec::from_iter(first_metric.map(|first| Sort { field: first.field.clone(), descending: true }));
    };
    let mut fields = request.dimensions.clone();
    fields.sort_by_key(|field| (field.follows(grain), field.time().is_some() && field.grain() != Some(grain)));
    fields.into_iter().map(|field| Sort { field, descending: false }).collect()
}
