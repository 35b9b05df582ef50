//! An exported event while it is being read. Every value is text, since a file may spell a number either way.

use super::schema::{Column, Member, Place, Repeated};
use crate::events::slots::Slots;

/// A stretch of an event's text.
#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: u32,
    end: u32,
}

type Members = Slots<Member, Span, { Member::COUNT }>;

/// It is cleared and filled again for each event, so that reading allocates nothing.
#[derive(Debug, Default)]
pub struct Exported {
    text: String,
    columns: Slots<Column, Span, { Column::COUNT }>,
    lists: Slots<Repeated, Vec<Members>, { Repeated::COUNT }>,
}

/// One record of a list.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    event: &'a Exported,
    members: &'a Members,
}

impl<'a> Entry<'a> {
    pub fn get(self, member: Member) -> &'a str {
        self.event.slice(self.members[member])
    }
}

impl Exported {
    pub fn clear(&mut self) {
        self.text.clear();
        self.columns = Slots::default();
        self.lists.values_mut().for_each(Vec::clear);
    }

    pub fn length(&self, list: Repeated) -> usize {
        self.lists[list].len()
    }

    /// `entry` says which record of a list a member is of. Those that are missing up to there are added.
    #[inline]
    pub fn set(&mut self, place: Place, entry: usize, value: &str) {
        let span = Span { start: self.text.len() as u32, end: (self.text.len() + value.len()) as u32 };
        self.text.push_str(value);
        match place {
            Place::Column(column) => self.columns[column] = span,
            Place::Member(list, member) => {
                let entries = &mut self.lists[list];
                while entries.len() <= entry {
                    entries.push(Slots::default());
                }
                entries[entry][member] = span;
            }
        }
    }

    /// Empty if it is absent or null.
    pub fn get(&self, column: Column) -> &str {
        self.slice(self.columns[column])
    }

    pub(super) fn entries(&self, list: Repeated) -> impl Iterator<Item = Entry<'_>> {
        self.lists[list].iter().map(|members| Entry { event: self, members })
    }

    fn slice(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }
}
