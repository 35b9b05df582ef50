//! Running one query for each segment of a split, and setting the answers side by side.

use super::{
    plan::Plan,
    shape::Part,
    stack::{Layer, stack},
};
use crate::{
    engine::{fetch::Asker, tag::Tag},
    error::{Error, Result},
    model::{Notice, Query, Split},
    system::text::same_name,
};

/// A plan for each segment. All are made before any report is asked for, so that a fault in the last costs nothing.
pub async fn plans(asker: Asker<'_>, whole: &Plan) -> Result<Vec<Plan>> {
    let query = &whole.query;
    check(query)?;
    let mut plans = Vec::new();
    for Split { name, filter } in &query.split {
        // A segment's condition on dates must not give it another grain than the rest.
        let own = Query { filter: query.filter.clone().and(filter.clone()), fixed_grain: true, ..query.clone() };
        plans.push(Plan::new(asker, &own).await.map_err(|error| error.within(format!("the segment `{name}`")))?);
    }
    Ok(plans)
}

fn check(query: &Query) -> Result<()> {
    if query.split.len() > Split::MOST {
        let cause = format!("there are {} segments, and a split has at most {}", query.split.len(), Split::MOST);
        return Err(Error::input(cause).advise("Leave some out, or use a dimension."));
    }
    for (n, Split { name, .. }) in query.split.iter().enumerate() {
        if query.split[..n].iter().any(|earlier| same_name(&earlier.name, name)) {
            return Err(Error::input(format!("two segments are called `{name}`")).advise("Rename one."));
        }
    }
    let mut columns = query.dimensions.iter().chain(&query.metrics).chain(query.calc.iter().map(|calc| &calc.name));
    match columns.find(|name| query.is_split_column(name)) {
        Some(name) => {
            Err(Error::input(format!("the split makes a column `{name}` too")).advise("Leave one of them out."))
        }
        None => Ok(()),
    }
}

/// `parts` are in the order of the query's segments. `None` if there are none.
pub fn side_by_side(whole: Plan, parts: &[Part]) -> Option<Part> {
    let segments = whole.query.split.iter().zip(parts);
    let layers: Vec<Layer> = segments
        .map(|(Split { name, .. }, part)| Layer {
            tag: Tag { name, cells: vec![(Split::COLUMN.to_owned(), name)] },
            part,
        })
        .collect();
    let mut stacked = stack(&layers, 0, "segment")?;
    stacked.answer.table.note_all(whole.notices);
    if parts.len() > 1 {
        stacked.answer.table.note(Notice::Aside("Segments may overlap, so there is no total over them".into()));
    }
    stacked.answer.query = whole.query;
    Some(Part { overlap: parts[0].overlap.clone(), ..stacked })
}
