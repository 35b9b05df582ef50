//! How a metric stands to other fields, from `assets/metric-parts.tsv`. No source says this itself.

use std::sync::Arc;

use super::{catalog::Catalog, field::Field};
use crate::system::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// It is a rate or an average over the other.
    Per,
    /// It counts people, and the other is the nearest thing that adds up.
    Instead,
    /// It adds up over the other, which is a dimension.
    By,
    /// It is money that comes from the other's orders.
    From,
}

impl Relation {
    /// The name of the other field.
    fn name_for(self, metric: &Arc<Field>, catalog: &Catalog) -> Option<&'static str> {
        let stem = metric.id.split_once(':').map_or(metric.id.as_str(), |(stem, _)| stem);
        let is_numbered = |name: &str| {
            let number = name.split_once('#').and_then(|(start, end)| stem.strip_prefix(start)?.strip_suffix(end));
            number.is_some_and(|number| number.parse::<u8>().is_ok())
        };
        // A file's column has a heading of its own, and the API's name only as an alias.
        let is_meant = |name: &str| name == stem || is_numbered(name) || catalog.find(name) == Some(metric);
        let mut rows = text::asset_rows(include_str!("../../assets/metric-parts.tsv"));
        let row = rows.find(|[word, _, names]| *word == self.word() && names.split(' ').any(is_meant));
        row.map(|[_, other, _]| other)
    }

    fn word(self) -> &'static str {
        match self {
            Self::Per => "per",
            Self::Instead => "instead",
            Self::By => "by",
            Self::From => "from",
        }
    }

    /// The field that `metric` stands so to. For one key event's metric it is that event's, if there is such a field.
    pub fn other<'a>(self, metric: &Arc<Field>, catalog: &'a Catalog) -> Option<&'a Arc<Field>> {
        let name = self.name_for(metric, catalog)?;
        let of_event = metric.id.split_once(':').and_then(|(_, event)| catalog.find(&format!("{name}:{event}")));
        of_event.or_else(|| catalog.find(name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Role;

    #[test]
    fn numbered_metrics_and_those_of_one_event_are_known() {
        let ids = "sessions goal12ConversionRate goalXConversionRate userKeyEventRate:buy sessionKeyEventRate:buy";
        let catalog: Catalog = ids.split(' ').map(|id| Field::new(id, id, Role::from_asset("count"))).collect();
        let other = |relation: Relation, id| relation.other(catalog.find(id)?, &catalog).map(|field| field.id.as_str());
        assert_eq!(other(Relation::Per, "goal12ConversionRate"), Some("sessions"));
        assert_eq!(other(Relation::Per, "goalXConversionRate"), None);
        assert_eq!(other(Relation::Per, "sessionKeyEventRate:buy"), Some("sessions"));
        assert_eq!(other(Relation::Instead, "userKeyEventRate:buy"), Some("sessionKeyEventRate:buy"));
    }
}
