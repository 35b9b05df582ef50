//! The parts of a query, each of which can be pointed at, edited and removed.

use super::journey::JourneyChip;
use crate::{
    model::{Compare, DateRange, Query, Sort},
    tui::session::Session,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chip {
    Journey(JourneyChip),
    Metric(usize),
    Calc(usize),
    Dimension(usize),
    Condition(usize),
    Split(usize),
    Segment,
    Compare,
    Pivot,
    Summary,
    Sort,
    Top,
    Limit,
    NoBackfill,
    Unsampled,
    Unusual,
}

/// The word that leads the metrics.
pub const METRICS: &str = "metrics";

/// A chip as it reads.
#[derive(Clone)]
pub struct Caption {
    /// Leads all neighbours of its kind.
    pub word: &'static str,
    pub text: String,
}

impl Chip {
    pub fn all(query: &Query) -> Vec<Self> {
        let mut chips = Vec::from_iter(query.journey.iter().flat_map(JourneyChip::all).map(Self::Journey));
        chips.extend((0..query.metrics.len()).map(Self::Metric));
        chips.extend((0..query.calc.len()).map(Self::Calc));
        chips.extend((0..query.dimensions.len()).map(Self::Dimension));
        chips.extend((0..query.filter.conditions().len()).map(Self::Condition));
        chips.extend((0..query.split.len()).map(Self::Split));
        for (chip, is_set) in [
            (Self::Segment, query.segment.is_some()),
            (Self::Compare, query.compare.is_some()),
            (Self::Pivot, query.pivot.is_some()),
            (Self::Summary, query.summary),
            (Self::Sort, !query.sort.is_empty()),
            (Self::Top, query.top.is_some()),
            (Self::Limit, query.limit.is_some()),
            (Self::NoBackfill, query.no_backfill),
            (Self::Unsampled, query.unsampled),
            (Self::Unusual, query.unusual),
        ] {
            if is_set {
                chips.push(chip);
            }
        }
        chips
    }

    /// `baseline` is the earlier range, once the answer has said which it is.
    pub fn caption(self, session: &Session, baseline: Option<DateRange>) -> Caption {
        let query = session.query();
        let number = |given: Option<usize>| given.unwrap_or(0).to_string();
        let key =
            |sort: &Sort| format!("{} {}", session.label_of(&sort.field), if sort.descending { '▼' } else { '▲' });
        let (word, text) = match self {
            Self::Journey(chip) => query.journey.as_ref().map(|journey| chip.words(journey)).unwrap_or_default(),
            Self::Metric(n) => (METRICS, session.label_of(&query.metrics[n])),
            Self::Calc(n) => (METRICS, query.calc[n].to_string()),
            Self::Dimension(n) => ("by", dimension_label(&query.dimensions[n], session)),
            Self::Condition(n) => ("where", query.filter.alone(n).to_string()),
            Self::Split(n) => ("split", query.split[n].name.clone()),
            Self::Summary => ("as", "a summary".into()),
            Self::Segment => ("segment", query.segment.clone().unwrap_or_default()),
            Self::Compare => ("vs", query.compare.map(|compare| comparison(compare, baseline)).unwrap_or_default()),
            Self::Pivot => ("across", query.pivot.iter().map(|name| dimension_label(name, session)).collect()),
            Self::Sort => ("sort", query.sort.iter().map(key).collect::<Vec<_>>().join(", ")),
            Self::Top => ("top", number(query.top)),
            Self::Limit => ("limit", number(query.limit)),
            Self::NoBackfill => ("with", "no backfill".into()),
            Self::Unsampled => ("with", "no sampling".into()),
            Self::Unusual => ("with", "expected values".into()),
        };
        Caption { word, text }
    }

    pub fn remove(self, query: &mut Query) {
        match self {
            Self::Journey(chip) => {
                query.journey = query.journey.take().and_then(|journey| chip.removed_from(journey));
                if query.journey.is_none() {
                    *query = Query { range: query.range, filter: query.filter.clone(), ..Query::sessions_by_day() };
                }
            }
            Self::Metric(n) => query.remove(&query.metrics[n].clone()),
            Self::Calc(n) => query.remove(&query.calc[n].name.clone()),
            Self::Dimension(n) => query.remove(&query.dimensions[n].clone()),
            Self::Condition(n) => query.filter.remove(n),
            Self::Split(n) => query.remove_split(n),
            Self::Summary => query.summary = false,
            Self::Segment => query.segment = None,
            Self::Compare => query.stop_comparing(),
            Self::Pivot => query.set_pivot(None),
            Self::Sort => query.sort.clear(),
            Self::Top => query.top = None,
            Self::Limit => query.limit = None,
            Self::NoBackfill => query.no_backfill = false,
            Self::Unsampled => query.unsampled = false,
            Self::Unusual => query.unusual = false,
        }
    }
}

/// A date that follows the range is called by the period that it stands for.
fn dimension_label(name: &str, session: &Session) -> String {
    match session.axis() {
        Some(axis) if axis.name == name && axis.follows_range => session.label_of(axis.grain.dimension()),
        _ => session.label_of(name),
    }
}

fn comparison(compare: Compare, baseline: Option<DateRange>) -> String {
    match (compare, baseline) {
        (Compare::Range(_), Some(range)) => range.in_words(),
        (_, Some(range)) => format!("{}, {}", compare.in_words(), range.in_words()),
        (_, None) => compare.in_words(),
    }
}
