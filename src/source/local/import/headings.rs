//! What the columns of a flattened export hold, by the names that people give them.

use crate::events::export::{Column, Exported, Member, Place, Repeated};

/// What a column is called once its record's name is left out. Its whole path always serves.
const SHORT_NAMES: [(&str, Column); 23] = [
    ("date", Column::Date),
    ("category", Column::Device),
    ("device", Column::Device),
    ("operating_system", Column::System),
    ("device_os", Column::System),
    ("os", Column::System),
    ("language", Column::Language),
    ("browser", Column::Browser),
    ("device_browser", Column::Browser),
    ("web_info_browser", Column::Browser),
    ("continent", Column::Continent),
    ("country", Column::Country),
    ("region", Column::Region),
    ("city", Column::City),
    ("transaction_id", Column::TransactionId),
    ("purchase_revenue", Column::Revenue),
    ("revenue", Column::Revenue),
    ("purchase_revenue_in_usd", Column::RevenueInUsd),
    ("refund_value", Column::Refund),
    ("refund_value_in_usd", Column::RefundInUsd),
    ("traffic_source", Column::FirstSource),
    ("traffic_medium", Column::FirstMedium),
    ("traffic_name", Column::FirstCampaign),
];
const PARAMETER_LEADS: [&str; 4] = ["event_params_", "event_param_", "param_", "ep_"];
const PROPERTY_LEADS: [&str; 2] = ["user_properties_", "user_property_"];

#[derive(Clone, Debug, PartialEq)]
pub enum Heading {
    Known(Place),
    /// Any other column is a parameter or a user property of that name.
    Pair(Repeated, String),
}

impl Heading {
    /// One for each name. Where two could mean one column, that with the whole path does.
    pub fn all<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<Self> {
        let names: Vec<String> = names.into_iter().map(plain).collect();
        let whole: Vec<Option<Place>> = names.iter().map(|name| by_path(name)).collect();
        let has_items = names.iter().any(|name| matches!(name.as_str(), "item_name" | "item_id"));
        let heading = |(name, own): (&String, &Option<Place>)| {
            let short = || by_short_name(name, has_items).filter(|place| !whole.contains(&Some(*place)));
            own.or_else(short).map_or_else(|| pair(name), Self::Known)
        };
        names.iter().zip(&whole).map(heading).collect()
    }

    /// Whether these are the headings of a table of events.
    pub fn make_events(headings: &[Self]) -> bool {
        [Column::Timestamp, Column::Name].iter().all(|&column| headings.contains(&Self::Known(Place::Column(column))))
    }

    pub fn is_amount(&self) -> bool {
        match self {
            Self::Known(Place::Column(column)) => Column::AMOUNTS.contains(column),
            Self::Known(Place::Member(_, member)) => {
                Member::ITEM_NUMBERS.contains(member) || matches!(member, Member::Double | Member::Float)
            }
            Self::Pair(_, key) => key == "value",
        }
    }

    /// Adds a value to the list that it belongs in, if this is the heading of a pair.
    pub fn add_pair(&self, event: &mut Exported, value: &str) {
        if let Self::Pair(list, key) = self {
            let entry = event.length(*list);
            event.set(Place::Member(*list, Member::Key), entry, key);
            event.set(Place::Member(*list, Member::String), entry, value);
        }
    }
}

/// In lower case, with `_` between its words.
fn plain(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

fn by_path(name: &str) -> Option<Place> {
    Place::all().find(|place| place.path().join("_") == name)
}

fn by_short_name(name: &str, has_items: bool) -> Option<Place> {
    let listed = SHORT_NAMES.iter().find(|(short, _)| *short == name).map(|&(_, column)| Place::Column(column));
    let within = |record: &str| by_path(&format!("{record}_{name}"));
    let of_item = || within("items").or_else(|| by_path(&name.replacen("item_", "items_", 1))).filter(|_| has_items);
    listed.or_else(|| within("collected_traffic_source").filter(|_| name != "gclid")).or_else(of_item)
}

fn pair(name: &str) -> Heading {
    let after = |leads: &[&str]| leads.iter().find_map(|lead| name.strip_prefix(lead));
    match (after(&PROPERTY_LEADS), after(&PARAMETER_LEADS).unwrap_or(name)) {
        (Some(key), _) => Heading::Pair(Repeated::UserProperties, key.to_owned()),
        (None, "session_id") => Heading::Pair(Repeated::EventParams, "ga_session_id".into()),
        (None, "session_number") => Heading::Pair(Repeated::EventParams, "ga_session_number".into()),
        (None, key) => Heading::Pair(Repeated::EventParams, key.to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_path_takes_the_column_from_a_short_name() {
        let names =
            ["Geo.Country", "transaction_id", "ecommerce.transaction_id", "Item name", "item_price", "param_size"];
        let parameter = |key: &str| Heading::Pair(Repeated::EventParams, key.into());
        let [country, order] = [Column::Country, Column::TransactionId].map(Place::Column).map(Heading::Known);
        let [name, price] =
            [Member::ItemName, Member::Price].map(|own| Heading::Known(Place::Member(Repeated::Items, own)));
        assert_eq!(Heading::all(names), [country, parameter("transaction_id"), order, name, price, parameter("size")]);
    }
}
