//! Atom feeds and error bodies, read in one pass by namespace and name. Whatever is unknown is skipped.
//!
//! No entity is expanded beyond XML's own five, so a DTD can neither reach a file nor blow up in memory.

use std::borrow::Cow;

use chrono::NaiveDate;
use quick_xml::{
    NsReader, XmlVersion,
    events::{BytesStart, Event},
    name::ResolveResult,
};

use super::{catalog::metric_role, management::Entry};
use crate::{
    error::{Error, Result},
    model::{DateRange, Dimension, Field, MISSING, Metric, Notice, Role, Segment, Table, parse_day},
    remote::{Page, Refusal},
    system::disk::line_at,
};

/// The deepest real feed has five levels.
const MOST_DEPTH: usize = 64;
const MOST_COLUMNS: usize = 1000;

/// The elements that mean something, each known by its namespace, its name and its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Element {
    Feed,
    Total,
    StartDate,
    EndDate,
    Sampled,
    Aggregates,
    Aggregate,
    Entry,
    Title,
    TableId,
    Property,
    Dimension,
    Metric,
    Segment,
    Definition,
    Goal,
    Destination,
    Step,
    Engagement,
    Errors,
    Error,
    Code,
    Reason,
    Unknown,
}

impl Element {
    fn recognise(parent: Option<Self>, namespace: &str, name: &str) -> Self {
        const ATOM: &str = "http://www.w3.org/2005/Atom";
        const DXP: &str = "http://schemas.google.com/analytics/2009";
        const GA: &str = "http://schemas.google.com/ga/2009";
        const GD: &str = "http://schemas.google.com/g/2005";
        const SEARCH: &str = "http://a9.com/-/spec/opensearch/1.1/";
        const SEARCH_RSS: &str = "http://a9.com/-/spec/opensearchrss/1.0/";
        let Some(parent) = parent else {
            return match (namespace, name) {
                (ATOM, "feed") => Self::Feed,
                (GD, "errors") => Self::Errors,
                _ => Self::Unknown,
            };
        };
        match (parent, name, namespace) {
            (Self::Entry, "dimension", DXP) => Self::Dimension,
            (Self::Entry, "metric", DXP) => Self::Metric,
            (Self::Entry, "property", DXP) => Self::Property,
            (Self::Entry, "tableId", DXP) => Self::TableId,
            (Self::Entry, "title", ATOM) => Self::Title,
            (Self::Entry, "goal", GA) => Self::Goal,
            (Self::Entry, "segment", DXP) => Self::Segment,
            (Self::Feed, "entry", ATOM) => Self::Entry,
            (Self::Feed, "totalResults", SEARCH | SEARCH_RSS) => Self::Total,
            (Self::Feed, "startDate", DXP) => Self::StartDate,
            (Self::Feed, "endDate", DXP) => Self::EndDate,
            (Self::Feed, "containsSampledData", DXP) => Self::Sampled,
            (Self::Feed, "aggregates", DXP) => Self::Aggregates,
            (Self::Aggregates, "metric", DXP) => Self::Aggregate,
            (Self::Segment, "definition", DXP) => Self::Definition,
            (Self::Goal, "destination", GA) => Self::Destination,
            (Self::Goal, "engagement", GA) => Self::Engagement,
            (Self::Destination, "step", GA) => Self::Step,
            (Self::Errors, "error", GD) => Self::Error,
            (Self::Error, "code", GD) => Self::Code,
            (Self::Error, "internalReason", GD) => Self::Reason,
            _ => Self::Unknown,
        }
    }

    fn has_text(self) -> bool {
        use Element::*;
        matches!(self, Total | StartDate | EndDate | Sampled | Title | TableId | Definition | Code | Reason)
    }
}

/// The values of the attributes called `names`. An absent one is empty.
fn attributes<'a, const N: usize>(element: &'a BytesStart, names: [&str; N]) -> Result<[Cow<'a, str>; N]> {
    let mut values = [const { Cow::Borrowed("") }; N];
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(Error::input)?;
        if let Some(n) = names.iter().position(|name| *name == attribute.key.0) {
            values[n] = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(Error::input)?;
        }
    }
    Ok(values)
}

/// Everything in a feed of any kind.
#[derive(Debug, Default)]
pub struct Feed {
    /// The entries of a data feed, with its aggregates as totals.
    pub table: Table,
    /// The entries of any other feed.
    pub entries: Vec<Entry>,
    /// `totalResults`: the entries on all pages.
    pub total: Option<usize>,
    /// Set if this is an error body and no feed.
    pub refusal: Option<Refusal>,
    dates: [Option<NaiveDate>; 2],
    entry: Entry,
}

impl Feed {
    pub fn parse(xml: &str) -> Result<Self> {
        let mut reader = NsReader::from_str(xml);
        Self::read(&mut reader).map_err(|error| {
            let at = xml.floor_char_boundary(reader.buffer_position() as usize);
            let column = xml[..at].rsplit(['\n', '\r']).next().map_or(0, |line| line.chars().count());
            error
                .within(format!("line {}, column {}", line_at(xml, at), column + 1))
                .or_advise("Fetch or save the feed again.")
        })
    }

    fn read(reader: &mut NsReader<&[u8]>) -> Result<Self> {
        let (mut feed, mut open, mut text, mut ended) = (Self::default(), Vec::<Element>::new(), String::new(), false);
        loop {
            let (namespace, event) = reader.read_resolved_event().map_err(Error::input)?;
            let wants_text = open.last().is_some_and(|element| element.has_text());
            match &event {
                Event::Start(tag) | Event::Empty(tag) => {
                    let namespace = if let ResolveResult::Bound(namespace) = namespace { namespace.0 } else { "" };
                    let element = Element::recognise(open.last().copied(), namespace, tag.local_name().into_inner());
                    if open.is_empty() && (ended || element == Element::Unknown) {
                        return Err(Error::input("this is not one Atom feed")
                            .advise("Check that it came from Google Analytics."));
                    }
                    if open.len() == MOST_DEPTH {
                        return Err(Error::input(format!("elements are nested deeper than the limit of {MOST_DEPTH}")));
                    }
                    feed.enter(element, tag)?;
                    open.push(element);
                }
                Event::Text(part) if wants_text => text.push_str(&part.xml10_content()),
                Event::CData(part) if wants_text => text.push_str(&part.xml10_content()),
                Event::GeneralRef(entity) => {
                    let name = entity.xml10_content();
                    let known = quick_xml::escape::resolve_xml_entity(&name).and_then(|text| text.chars().next());
                    let character = entity.resolve_char_ref().map_err(Error::input)?.or(known);
                    let character =
                        character.ok_or_else(|| Error::input(format!("the entity &{name}; is not expanded")))?;
                    text.extend(wants_text.then_some(character));
                }
                Event::Eof if ended => return Ok(feed),
                Event::Eof => return Err(Error::input("the feed is cut off")),
                _ => {}
            }
            if let (Event::End(_) | Event::Empty(_), Some(&element)) = (&event, open.last()) {
                feed.leave(element, text.trim())?;
                if element.has_text() {
                    text.clear();
                }
                open.pop();
                ended = open.is_empty();
            }
        }
    }

    fn enter(&mut self, element: Element, tag: &BytesStart) -> Result<()> {
        let rows = self.table.rows();
        match element {
            Element::Dimension => {
                let [name, value] = attributes(tag, ["name", "value"])?;
                let columns = &mut self.table.dimensions;
                let n = columns.iter().position(|column| column.name == name).unwrap_or_else(|| {
                    columns.push(Dimension::of(&Field::new(&*name, &*name, Role::dimension(&name))));
                    columns.len() - 1
                });
                columns[n].push(&value);
            }
            Element::Metric | Element::Aggregate => {
                let [name, value, kind] = attributes(tag, ["name", "value", "type"])?;
                let number: f64 =
                    value.trim().parse().map_err(|_| Error::input(format!("{name} is `{value}`, not a number")))?;
                let number = if number.is_finite() { number } else { MISSING };
                let columns = &mut self.table.metrics;
                let n =
                    columns.iter().position(|column| column.name.eq_ignore_ascii_case(&name)).unwrap_or_else(|| {
                        columns.push(Metric::of(&Field::new(&*name, &*name, metric_role(&name, &kind))));
                        columns.len() - 1
                    });
                if element == Element::Aggregate {
                    columns[n].total = number;
                } else {
                    columns[n].values.push(number);
                    if rows == 0 {
                        // The entries decide the order of the columns, not the aggregates before them.
                        columns[n..].rotate_left(1);
                    }
                }
            }
            Element::Property => {
                let [name, value] = attributes(tag, ["name", "value"])?;
                self.entry.properties.push((name.into(), value.into()));
            }
            Element::Segment => {
                let [id, name] = attributes(tag, ["id", "name"])?;
                self.entry.segment = Some(Segment { id: id.into(), name: name.into(), definition: String::new() });
            }
            Element::Goal => self.entry.add_goal(attributes(tag, ["number", "name", "active", "value"])?),
            Element::Destination => self
                .entry
                .add_destination(attributes(tag, ["matchType", "expression", "caseSensitive", "step1Required"])?),
            Element::Step => self.entry.add_step(attributes(tag, ["number", "name", "path"])?),
            Element::Engagement => {
                self.entry.add_engagement(attributes(tag, ["type", "comparison", "thresholdValue"])?)
            }
            Element::Errors => self.refusal = Some(Refusal::default()),
            _ => {}
        }
        if self.table.columns() > MOST_COLUMNS {
            return Err(Error::input(format!("the feed has more than {MOST_COLUMNS} columns")));
        }
        Ok(())
    }

    fn leave(&mut self, element: Element, text: &str) -> Result<()> {
        match (element, &mut self.refusal) {
            (Element::Entry, _) => return self.end_entry(),
            (Element::Feed, _) => self.table.dimensions.iter_mut().for_each(Dimension::respell_periods),
            (Element::Total, _) => {
                self.total = Some(text.parse().map_err(|_| Error::input(format!("totalResults is `{text}`")))?)
            }
            (Element::StartDate, _) => self.dates[0] = parse_day(text).ok(),
            (Element::EndDate, _) => self.dates[1] = parse_day(text).ok(),
            (Element::Sampled, _) if text == "true" => self.table.note(Notice::Sampled(None)),
            (Element::Title, _) => text.clone_into(&mut self.entry.title),
            (Element::TableId, _) => self.entry.properties.push(("dxp:tableId".into(), text.into())),
            (Element::Definition, _) => {
                self.entry.segment.iter_mut().for_each(|segment| text.clone_into(&mut segment.definition))
            }
            (Element::Code, Some(refusal)) if refusal.reason.is_empty() => refusal.reason = text.into(),
            (Element::Reason, Some(refusal)) if refusal.message.is_empty() => refusal.message = text.into(),
            _ => {}
        }
        Ok(())
    }

    fn end_entry(&mut self) -> Result<()> {
        let table = &mut self.table;
        if table.columns() == 0 {
            self.entries.push(std::mem::take(&mut self.entry));
            return Ok(());
        }
        table.filled.push(false);
        let lengths =
            table.dimensions.iter().map(|c| c.codes.len()).chain(table.metrics.iter().map(|c| c.values.len()));
        match table.names().zip(lengths).find(|(_, length)| *length != table.rows()) {
            Some((name, _)) => Err(Error::input(format!("entry {} does not have exactly one {name}", table.rows()))),
            None => Ok(()),
        }
    }

    /// The range that a data feed states.
    pub fn range(&self) -> Option<DateRange> {
        DateRange::new(self.dates[0]?, self.dates[1]?).ok()
    }

    pub fn into_page(mut self) -> Page {
        self.table.note_other_row();
        Page { promised: self.total.unwrap_or(self.table.rows()), table: self.table }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::csv;

    fn feed(content: &str) -> String {
        format!(
            "<a:feed xmlns:a='http://www.w3.org/2005/Atom' xmlns='http://schemas.google.com/analytics/2009'>\n{content}</a:feed>"
        )
    }

    const ENTRY: &str = "<a:entry><metric value='1.2E3' name='ga:visits'/><x:dimension xmlns:x='urn:other' name='no'/>\
                         <dimension name='ga:date' value='20100401'/><dimension name='ga:source' value='a&amp;&#233;'/></a:entry>";

    #[test]
    fn elements_are_known_by_namespace_and_parent() {
        let feed =
            Feed::parse(&feed(&format!("<aggregates><metric name='ga:visits' value='9000'/></aggregates>{ENTRY}")))
                .unwrap();
        assert_eq!(csv(&feed.table), "ga:date,ga:source,ga:visits\n2010-04-01,a&é,1200\n");
        assert_eq!(feed.table.metrics[0].total, 9000.0);
    }

    #[test]
    fn a_feed_cut_anywhere_is_an_error_with_a_position() {
        let whole = feed(&ENTRY.repeat(2));
        for length in 0..whole.len() {
            assert!(Feed::parse(&whole[..length]).unwrap_err().cause.starts_with("line "), "{length}");
        }
    }

    #[test]
    fn entities_and_depth_are_bounded() {
        let entity = format!("<!DOCTYPE feed [<!ENTITY e 'x'>]>{}", feed("<a:title>&e;</a:title>"));
        assert!(Feed::parse(&entity).unwrap_err().cause.contains("&e; is not expanded"));
        assert!(Feed::parse(&feed(&"<b>".repeat(99))).unwrap_err().cause.contains("limit of 64"));
    }
}
