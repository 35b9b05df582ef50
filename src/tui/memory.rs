//! What the explorer keeps between runs: earlier queries, the newest being where it was left, and recent fields.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::{
    engine::Selection,
    error::{Error, Result},
    model::{Level, Node, Query},
    report::View,
    system::{
        disk::{self, Access, Versioned},
        home::Home,
    },
};

const VERSION: u32 = 1;
const RECENT_FIELDS: usize = 16;

/// One thing that was looked at.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Visit {
    /// Its name.
    pub source: String,
    pub view: Option<View>,
    pub selection: Selection,
    pub query: Query,
    /// The dashboard that stood in the place of the query's result.
    pub board: Option<BoardVisit>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BoardVisit {
    pub name: String,
    pub page: Option<String>,
    /// Only if they are not those that are saved under its name.
    pub reports: Option<Vec<String>>,
}

impl Visit {
    /// Whether the two differ in nothing but how they were looked at or arranged.
    fn is_like(&self, other: &Self) -> bool {
        let name = |visit: &Self| visit.board.as_ref().map(|board| board.name.clone());
        self.source == other.source
            && self.selection == other.selection
            && self.query == other.query
            && name(self) == name(other)
    }
}

/// The newest of each list comes first.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    version: u32,
    fields: Vec<String>,
    visits: Vec<Visit>,
    /// `None` if nothing is to be written: history is off, or the file is a newer gander's.
    #[serde(skip)]
    path: Option<PathBuf>,
    #[serde(skip)]
    most: usize,
    /// The file, as it was last read or written.
    #[serde(skip)]
    on_disk: String,
}

fn path(home: &Home) -> PathBuf {
    home.state.join("explorer.toml")
}

/// Deletes the history.
pub fn forget(home: &Home) -> Result<()> {
    let path = path(home);
    std::fs::remove_file(&path)
        .or_else(|error| if path.exists() { Err(Error::unwritable(&path, &error)) } else { Ok(()) })
}

fn promote<T>(list: &mut Vec<T>, item: T, is_same: impl Fn(&T, &T) -> bool, most: usize) {
    list.retain(|other| !is_same(other, &item));
    list.insert(0, item);
    list.truncate(most);
}

impl Memory {
    pub fn load(home: &Home, most: usize) -> Self {
        let mut memory = Self { version: VERSION, path: (most > 0).then(|| path(home)), most, ..Self::default() };
        memory.catch_up();
        memory
    }

    /// Takes in what another gander has done to the file. A damaged one is no reason to stop, and is replaced.
    fn catch_up(&mut self) {
        let Some(path) = &self.path else { return };
        let text = disk::read_text(path).unwrap_or_default();
        if text == self.on_disk {
            return;
        }
        let stored = disk::parse_toml::<Self>(&text, path, VERSION);
        if stored.is_err() && toml::from_str(&text).is_ok_and(|Versioned { version }| version > VERSION) {
            self.path = None;
        }
        let stored = stored.unwrap_or_default();
        self.visits = stored.visits;
        self.fields = stored.fields;
        self.on_disk = text;
    }

    /// Notes a visit, and saves at once: no way out of the explorer can then lose it.
    pub fn visit(&mut self, mut visit: Visit) -> Result<()> {
        // Details can go stale, and the source gives them again.
        let node = &mut visit.selection.node;
        *node = node.ancestor(node.lineage.len());
        self.catch_up();
        if self.visits.first() == Some(&visit) {
            return Ok(());
        }
        promote(&mut self.visits, visit, Visit::is_like, self.most);
        self.save()
    }

    pub fn use_field(&mut self, id: &str) {
        self.catch_up();
        promote(&mut self.fields, id.to_owned(), String::eq, RECENT_FIELDS);
    }

    pub fn visits(&self) -> &[Visit] {
        &self.visits
    }

    /// The properties of one source that were visited, the latest first.
    pub fn recent_properties(&self, source: &str) -> Vec<Node> {
        let mut properties: Vec<Node> = Vec::new();
        for visit in self.visits.iter().filter(|visit| visit.source == source) {
            let property = visit.selection.node.ancestor(Level::Property.depth());
            if property.level() == Some(Level::Property) && !properties.iter().any(|other| property.is_within(other)) {
                properties.push(property);
            }
        }
        properties
    }

    /// The ids of the fields that were picked lately.
    pub fn recent_fields(&self) -> &[String] {
        &self.fields
    }

    pub fn clear(&mut self) -> Result<()> {
        self.visits.clear();
        self.fields.clear();
        self.save()
    }

    fn save(&mut self) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        let text = toml::to_string(self).map_err(Error::other)?;
        disk::write(path, Access::Private, &text)?;
        self.on_disk = text;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn visit(source: &str) -> Visit {
        Visit {
            source: source.into(),
            view: None,
            selection: Selection::everything(),
            query: Query::default(),
            board: None,
        }
    }

    #[test]
    fn two_explorers_keep_each_others_visits_and_neither_brings_back_what_was_cleared() {
        let folder = tempfile::tempdir().unwrap();
        let home = Home::under(folder.path().into());
        let stored = || Vec::from_iter(Memory::load(&home, 9).visits.into_iter().map(|visit| visit.source));
        let [mut one, mut other] = [(); 2].map(|()| Memory::load(&home, 9));
        one.visit(visit("a")).unwrap();
        other.visit(visit("b")).unwrap();
        one.visit(visit("c")).unwrap();
        assert_eq!(stored(), ["c", "b", "a"]);

        forget(&home).unwrap();
        other.visit(visit("d")).unwrap();
        assert_eq!(stored(), ["d"]);
    }
}
