//! The columns of a property's files. A row has its place, then the hit, and then what it counts for in each profile.

use std::{fmt::Write, ops::Range};

use strum::VariantArray;

use super::cells::{Reader, Writer};
use crate::events::{Context, Fact, Hit, Item, ItemNumber, ItemText, List, Number, Pair, Row, Slots, Text};

/// A list of named values. Profiles are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pairs {
    Sent(List),
    Dimensions { profile: usize },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    Date,
    Hour,
    ClientKey,
    Tie,
    Text(Text),
    Number(Number),
    Key(Pairs),
    Value(Pairs),
    ItemText(ItemText),
    ItemNumber(ItemNumber),
    Context(usize, Context),
    Fact(usize, Fact),
}

impl Column {
    fn name(self) -> String {
        let in_profile = |profile: usize, name: &str| format!("profile_{}_{name}", profile + 1);
        let name: &str = match self {
            Self::Date => "date",
            Self::Hour => "hour",
            Self::ClientKey => "client_key",
            Self::Tie => "tie",
            Self::Text(text) => text.into(),
            Self::Number(number) => number.into(),
            Self::Key(_) => "key",
            Self::Value(_) => "value",
            Self::ItemText(text) => text.into(),
            Self::ItemNumber(number) => number.into(),
            Self::Context(profile, context) => return in_profile(profile, context.into()),
            Self::Fact(profile, fact) => return in_profile(profile, fact.into()),
        };
        name.to_owned()
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Text(_) | Self::Key(_) | Self::Value(_) | Self::ItemText(_) | Self::Context(..))
    }

    /// Whether hardly two rows have the same value.
    pub fn is_unique(self) -> bool {
        self == Self::Number(Number::Time)
    }

    /// Its line in a Parquet schema.
    fn declaration(self) -> String {
        let name = self.name();
        let is_flag = name.starts_with("is_") || name.contains("_is_");
        match self {
            _ if self.is_text() => format!("required binary {name} (STRING);"),
            _ if is_flag => format!("required boolean {name};"),
            Self::Date => format!("required int32 {name} (DATE);"),
            Self::Number(Number::Time) => format!("required int64 {name} (TIMESTAMP(MICROS,true));"),
            _ => format!("required int64 {name};"),
        }
    }
}

/// Columns that have one value in each row, or that make a list of records in each.
pub struct Group {
    pub list: Option<String>,
    /// Places among all the columns.
    pub columns: Range<usize>,
}

pub struct Layout {
    pub columns: Vec<Column>,
    pub groups: Vec<Group>,
}

fn all<K: VariantArray + Copy>(column: impl Fn(K) -> Column) -> impl Iterator<Item = Column> {
    K::VARIANTS.iter().copied().map(column)
}

impl Layout {
    /// The groups that hold the hit as it was sent.
    pub const HIT: Range<usize> = 1..3 + List::COUNT;

    pub fn new(profiles: usize) -> Self {
        let mut layout = Self { columns: Vec::new(), groups: Vec::new() };
        let pairs = |pairs| [Column::Key(pairs), Column::Value(pairs)];
        layout.add(None, [Column::Date, Column::Hour, Column::ClientKey, Column::Tie]);
        layout.add(None, all(Column::Text).chain(all(Column::Number)));
        for &list in List::VARIANTS {
            layout.add(Some(<&str>::from(list).into()), pairs(Pairs::Sent(list)));
        }
        layout.add(Some("items".into()), all(Column::ItemText).chain(all(Column::ItemNumber)));
        for profile in 0..profiles {
            let context = all(|context| Column::Context(profile, context));
            layout.add(None, context.chain(all(|fact| Column::Fact(profile, fact))));
            layout.add(Some(format!("profile_{}_dimensions", profile + 1)), pairs(Pairs::Dimensions { profile }));
        }
        layout
    }

    fn add(&mut self, list: Option<String>, columns: impl IntoIterator<Item = Column>) {
        let start = self.columns.len();
        self.columns.extend(columns);
        self.groups.push(Group { list, columns: start..self.columns.len() });
    }

    /// In Parquet's schema language.
    pub fn schema(&self) -> String {
        let mut schema = "message event {\n".to_owned();
        for Group { list, columns } in &self.groups {
            let lines: Vec<String> = self.columns[columns.clone()].iter().map(|column| column.declaration()).collect();
            let _ = match list {
                None => writeln!(schema, "{}", lines.join("\n")),
                Some(name) => {
                    let element = format!("required group element {{ {} }}", lines.join(" "));
                    writeln!(schema, "required group {name} (LIST) {{ repeated group list {{ {element} }} }}")
                }
            };
        }
        schema + "}"
    }
}

/// Writes the cells of every group, for rows that follow each other.
pub fn write_rows(out: &mut Writer, client_key: u64, rows: &[Row]) {
    let place = |row: &Row| [row.day, row.hour.into(), client_key as i64, row.tie as i64];
    let mut above: Option<&Row> = None;
    for row in rows {
        out.group(|changes| {
            for (number, above) in place(row).into_iter().zip(above.map(place).unwrap_or_default()) {
                changes.number(number, above);
            }
        });
        write_hit(out, row.hit, above.map(|above| above.hit));
        for (n, counted) in row.profiles.iter().enumerate() {
            let above = above.map(|above| &above.profiles[n]);
            write_flat(out, (&counted.context, &counted.facts), above.map(|above| (&above.context, &above.facts)));
            write_pairs(out, counted.dimensions);
        }
        above = Some(row);
    }
}

/// Writes the cells of [`Layout::HIT`].
pub fn write_hit(out: &mut Writer, hit: &Hit, above: Option<&Hit>) {
    write_flat(out, (&hit.texts, &hit.numbers), above.map(|above| (&above.texts, &above.numbers)));
    hit.lists.values().for_each(|pairs| write_pairs(out, pairs));
    out.count(hit.items.len());
    for item in &hit.items {
        item.texts.values().for_each(|text| out.text(text));
        item.numbers.values().for_each(|&number| out.number(number));
    }
}

/// The texts and then the numbers of one group.
type Flat<'a, T, N, const TEXTS: usize, const NUMBERS: usize> =
    (&'a Slots<T, &'a str, TEXTS>, &'a Slots<N, i64, NUMBERS>);

fn write_flat<T, N, const TEXTS: usize, const NUMBERS: usize>(
    out: &mut Writer,
    (texts, numbers): Flat<T, N, TEXTS, NUMBERS>,
    above: Option<Flat<T, N, TEXTS, NUMBERS>>,
) {
    const { assert!(TEXTS + NUMBERS <= u64::BITS as usize) };
    out.group(|changes| match above {
        Some((texts_above, numbers_above)) => {
            texts.values().zip(texts_above.values()).for_each(|(text, above)| changes.text(text, above));
            numbers.values().zip(numbers_above.values()).for_each(|(&number, &above)| changes.number(number, above));
        }
        None => {
            texts.values().for_each(|text| changes.text(text, ""));
            numbers.values().for_each(|&number| changes.number(number, 0));
        }
    });
}

fn write_pairs(out: &mut Writer, pairs: &[Pair]) {
    out.count(pairs.len());
    for Pair { key, value } in pairs {
        out.text(key);
        out.text(value);
    }
}

/// Reads a hit that has none above it.
pub fn read_hit<'a>(cells: &mut Reader<'a>) -> Hit<'a> {
    let mut hit = Hit::default();
    for place in cells.group() {
        match Text::VARIANTS.get(place) {
            Some(&text) => hit.texts[text] = cells.text(),
            None => hit.numbers[Number::VARIANTS[place - Text::COUNT]] = cells.number(),
        }
    }
    for pairs in hit.lists.values_mut() {
        *pairs = (0..cells.count()).map(|_| Pair { key: cells.text(), value: cells.text() }).collect();
    }
    hit.items = (0..cells.count())
        .map(|_| Item { texts: Slots::filled(|| cells.text()), numbers: Slots::filled(|| cells.number()) })
        .collect();
    hit
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Stored files have these columns in this order. A change to them is a new format version.
    #[test]
    fn the_schema() {
        insta::assert_snapshot!(Layout::new(1).schema());
    }
}
