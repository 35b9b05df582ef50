//! Turning stored rows back into cells for a spool.

use std::{ops::Range, sync::Arc};

use super::{
    cells::Writer,
    read::{FileReader, Stored},
};
use crate::error::Result;

struct Source {
    stored: Arc<Stored>,
    is_text: bool,
}

impl Source {
    fn text(&self, place: usize) -> &str {
        self.stored.labels.get(self.stored.values[place] as u32)
    }
}

/// The columns of one group of the layout.
enum Sources {
    Flat(Vec<Source>),
    List(Vec<Source>),
}

pub struct Copier(Vec<Sources>);

impl Copier {
    /// Reads all the columns of these groups.
    pub fn new(file: &mut FileReader, groups: Range<usize>) -> Result<Self> {
        let layout = file.layout;
        let mut all = Vec::new();
        for group in &layout.groups[groups] {
            let source = |n: usize| Ok(Source { stored: file.column_at(n)?, is_text: layout.columns[n].is_text() });
            let sources = group.columns.clone().map(source).collect::<Result<_>>()?;
            all.push(if group.list.is_some() { Sources::List(sources) } else { Sources::Flat(sources) });
        }
        Ok(Self(all))
    }

    /// `above` is the row that was last copied into the same record.
    pub fn copy(&self, row: usize, above: Option<usize>, out: &mut Writer) {
        for group in &self.0 {
            match group {
                Sources::Flat(sources) => copy_flat(sources, row, above, out),
                Sources::List(sources) => copy_list(sources, row, out),
            }
        }
    }
}

fn copy_flat(sources: &[Source], row: usize, above: Option<usize>, out: &mut Writer) {
    out.group(|changes| {
        for source in sources {
            let values = &source.stored.values;
            match above {
                Some(above) if values[above] == values[row] => changes.skip(),
                _ if source.is_text => changes.text(source.text(row), above.map_or("", |above| source.text(above))),
                _ => changes.number(values[row], above.map_or(0, |above| values[above])),
            }
        }
    });
}

fn copy_list(sources: &[Source], row: usize, out: &mut Writer) {
    let places = sources[0].stored.of_row(row);
    out.count(places.len());
    for place in places {
        for source in sources {
            if source.is_text { out.text(source.text(place)) } else { out.number(source.stored.values[place]) }
        }
    }
}
