//! What is known of a node, as labelled lines.

use crate::{
    engine::Subject,
    model::{Level, Node},
    tui::{dialog::Entry, session::Session},
};

pub fn of(node: &Node, session: &Session) -> Vec<Entry> {
    let mut entries = vec![Entry::new("id", node.id())];
    for (key, value) in node.details.iter().filter(|(_, value)| !value.is_empty()) {
        entries.push(Entry::new(key.replace('_', " "), value));
    }
    let Some(subject) = session.subject().filter(|subject| is_about(subject, node) && !session.holds_tables()) else {
        return entries;
    };
    if node.detail("time_zone").is_none() {
        entries.push(Entry::new("time zone", subject.target.zone.name()));
        entries.extend(subject.target.currency.as_ref().map(|code| Entry::new("currency", code)));
    }
    let custom = subject.catalog.fields.iter().filter(|field| is_custom(&field.id));
    let custom: Vec<&str> = custom.map(|field| field.label.as_str()).collect();
    if session.abilities().knows_custom_fields && !custom.is_empty() {
        entries.push(Entry::new("custom", custom.join(", ")));
    }
    entries
}

/// Whether `node` is the subject's property, or one of that property's profiles.
fn is_about(subject: &Subject, node: &Node) -> bool {
    matches!(node.level(), Some(Level::Property | Level::Profile))
        && subject.target.node.is_within(&node.ancestor(Level::Property.depth()))
}

fn is_custom(id: &str) -> bool {
    ["custom", "dimension", "metric"].iter().any(|start| id.starts_with(start)) && !id.starts_with("customVar")
}
