//! Narrowing the question to one row: to its target, else its segment, else its values, else its period.

use super::viewport::Listed;
use crate::{
    engine::{Answer, Selection},
    model::{Catalog, DateRange, Dimension, Grain, Level, Node, Operator, Query, RangeSpec, Table, Term},
    tui::{
        dialog::{Prompt, fields},
        session::{Question, Session},
    },
};

/// After filtering on the first of a pair, the second is the natural next question.
const NEXT_DIMENSION: [(&str, &str); 10] = [
    ("country", "city"),
    ("continent", "country"),
    ("sessionDefaultChannelGroup", "sessionSource"),
    ("sessionMedium", "sessionSource"),
    ("sessionSource", "landingPage"),
    ("sessionSourceMedium", "sessionCampaignName"),
    ("sessionCampaignName", "sessionManualTerm"),
    ("deviceCategory", "browser"),
    ("eventName", "pagePath"),
    ("pagePath", "sessionSource"),
];
const ANY_NEXT_DIMENSION: [&str; 3] = ["sessionSource", "pagePath", "country"];

pub struct Drill {
    pub question: Question,
    /// Asks what to split the narrower question by.
    pub picker: Option<Prompt>,
}

pub fn drill(listed: Listed, row: usize, session: &Session) -> Option<Drill> {
    let catalog = &session.subject()?.catalog;
    let table = listed.table;
    let mut question = session.question().clone();
    let labelled: Vec<&Dimension> = table.series_columns().into_iter().map(|n| &table.dimensions[n]).collect();
    let mut picker = None;
    if session.selection()?.all > 0 {
        question.selection = Some(Selection::one(target_of(table, row)));
        question.query.sort.clear();
    } else if let Some(segments) = labelled.first().filter(|column| question.query.is_split_column(&column.name)) {
        let query = &mut question.query;
        let chosen = std::mem::take(&mut query.split).into_iter().find(|split| split.name == segments.get(row))?;
        query.filter = query.filter.clone().and(chosen.filter);
        query.remove(&segments.name);
    } else if !labelled.is_empty() {
        for column in &labelled {
            let condition = Term::new(&column.name, Operator::Is, column.get(row)).into();
            let place = question.query.filter.conditions().iter().position(|own| *own == condition);
            question.query.filter.put(place, [condition]);
            question.query.remove(&column.name);
        }
        picker = Some(fields::dimensions(next_dimension(&labelled, &question.query, catalog)));
    } else if table.axis().is_some_and(|(_, grain)| grain > Grain::Hour) {
        return zoom(listed.days_of(row)?, listed.answer, session);
    } else {
        picker = Some(fields::dimensions(Some(ANY_NEXT_DIMENSION[0])));
    }
    Some(Drill { question, picker })
}

/// The same question about one period, by shorter ones.
pub fn zoom(period: DateRange, answer: &Answer, session: &Session) -> Option<Drill> {
    let mut question = session.question().clone();
    let query = &mut question.query;
    let days = period.intersect(answer.range?)?;
    query.range = Some(RangeSpec::Fixed(days));
    let finer = if days.length() == 1 { Grain::Hour } else { session.engine().grain_for(days) };
    if let Some(axis) = session.axis()
        && let Some(field) = session.subject()?.catalog.find(finer.dimension())
        && !query.dimensions.contains(&field.id)
    {
        query.rename(axis.name, &field.id);
    }
    Some(Drill { question, picker: None })
}

/// The target that a row of a `~all` query is from.
pub fn target_of(table: &Table, row: usize) -> Node {
    let value = |name: &str| table.dimensions.iter().find(|column| column.name == name).map(|column| column.get(row));
    let lineage = Level::ALL.iter().map_while(|level| value(&format!("{}_id", level.name())).zip(value(level.name())));
    lineage.fold(Node::default(), |node, (id, name)| node.child(id, name))
}

fn next_dimension(drilled: &[&Dimension], query: &Query, catalog: &Catalog) -> Option<&'static str> {
    let is_same = |one: &str, other: &str| catalog.find(one) == catalog.find(other);
    let following =
        NEXT_DIMENSION.iter().filter(|(first, _)| drilled.iter().any(|column| is_same(&column.name, first)));
    let mut candidates = following.map(|&(_, next)| next).chain(ANY_NEXT_DIMENSION);
    candidates.find(|name| !query.filter.terms().any(|term| is_same(&term.field, name)))
}
