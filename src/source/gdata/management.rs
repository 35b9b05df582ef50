//! The entries of the management feeds, as nodes of the hierarchy.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::model::{Level, Node, Segment, Table};

type Values<'a, const N: usize> = [Cow<'a, str>; N];

/// An account, web property, profile, goal or segment.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Entry {
    pub title: String,
    pub properties: Vec<(String, String)>,
    pub segment: Option<Segment>,
    /// Each as a child of the root. The old account feed has all of a profile's goals in one entry.
    goals: Vec<Node>,
}

impl Entry {
    pub(super) fn add_goal(&mut self, [number, name, active, value]: Values<4>) {
        let metric = format!("goal{number}Completions");
        self.goals.push(
            Node::default().child(number, name).with("active", active).with("value", value).with("metric", metric),
        );
    }

    fn describe_goal(&mut self, details: &[(&str, &str)]) {
        if let Some(goal) = self.goals.last_mut() {
            goal.details.extend(details.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())));
        }
    }

    pub(super) fn add_destination(&mut self, [how, expression, case, required]: Values<4>) {
        let rules =
            [("match", &*how), ("expression", &expression), ("case_sensitive", &case), ("step1_required", &required)];
        self.describe_goal(&[&[("type", "destination")], &rules[..], &[("steps", "")]].concat());
    }

    pub(super) fn add_step(&mut self, [number, name, path]: Values<3>) {
        if let Some((_, steps)) = self.goals.last_mut().and_then(|goal| goal.details.last_mut()) {
            *steps += &format!("{}{number}. {name} {path}", if steps.is_empty() { "" } else { " → " });
        }
    }

    pub(super) fn add_engagement(&mut self, [kind, comparison, threshold]: Values<3>) {
        self.describe_goal(&[("type", &kind), ("comparison", &comparison), ("threshold", &threshold)]);
    }

    pub fn property(&self, name: &str) -> Option<&str> {
        self.properties.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    /// The id of what it is or lies in at `level`.
    pub fn id(&self, level: Level) -> Option<&str> {
        self.property(["ga:accountId", "ga:webPropertyId", "ga:profileId", ""][level as usize])
    }

    fn level(&self) -> Level {
        let is_goal = !self.goals.is_empty() && self.id(Level::Account).is_none();
        let deepest = Level::ALL.into_iter().rfind(|&level| self.id(level).is_some());
        if is_goal { Level::Goal } else { deepest.unwrap_or(Level::Account) }
    }

    /// The node at `level`, below an `ancestor` that is known. The levels between are taken from the entry.
    pub fn node(&self, ancestor: &Node, level: Level) -> Node {
        let mut node = ancestor.ancestor(level.depth() - 1);
        while let Some(next) = node.child_level().filter(|&next| next <= level) {
            let id = self.id(next).unwrap_or("");
            node = match (next, self.goals.first()) {
                (Level::Account, _) => node.child(id, self.property("ga:accountName").unwrap_or(id)),
                (Level::Profile, _) if level == next => {
                    node.child(id, self.property("ga:profileName").unwrap_or(&self.title))
                }
                (Level::Goal, Some(goal)) => {
                    Node { details: goal.details.clone(), ..node.child(goal.id(), goal.name()) }
                }
                _ => node.child(id, id),
            };
        }
        if level == Level::Profile {
            for (key, name) in [("time_zone", "ga:timezone"), ("currency", "ga:currency"), ("table_id", "dxp:tableId")]
            {
                node = node.with(key, self.property(name).unwrap_or(""));
            }
            if !self.goals.is_empty() {
                node = node.with("goals", self.goals.iter().map(Node::name).collect::<Vec<_>>().join(", "));
            }
        }
        node
    }

    /// A saved feed's entries, in the form that `gander ls` and `gander segments` print.
    pub fn table(entries: &[Self]) -> Table {
        let segments: Vec<Segment> = entries.iter().filter_map(|entry| entry.segment.clone()).collect();
        if !segments.is_empty() {
            return Segment::table(&segments);
        }
        let level = entries.first().map_or(Level::Account, Self::level);
        Node::table(level, &entries.iter().map(|entry| entry.node(&Node::default(), level)).collect::<Vec<_>>())
    }
}
