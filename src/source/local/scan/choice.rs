//! Which hits a request is about: those of its profile that pass its filter, in the sessions of its segment.

use chrono::NaiveDate;

use super::{
    files::Files,
    rows::{Rows, Sieve, sieve},
    segment::Sessions,
};
use crate::{
    error::Result,
    events::Fields,
    model::{DateRange, Filter, Request, Segment},
    source::local::store::FileReader,
};

/// One request's way through a property's files.
pub struct Scan<'a> {
    pub files: Files<'a>,
    pub fields: &'a Fields,
    pub(super) filter: Sieve<'a>,
    segment: Option<Sessions<'a>>,
    /// The day from which `nthDay` and the like count.
    origin: NaiveDate,
}

impl<'a> Scan<'a> {
    /// A segment's sessions are found here, which takes a pass over the files.
    pub fn new(files: Files<'a>, fields: &'a Fields, request: &Request) -> Result<Self> {
        let mut segment = None;
        if let Some(given) = &request.segment {
            let chosen = Segment::choose(given, &files.manifest.property.settings.segments())?;
            let definition = Filter::bind_definition("segment", &chosen.definition, &fields.catalog)?;
            if !definition.is_empty() {
                segment = Some(Sessions::find(&files, fields, &definition, request.range)?);
            }
        }
        Ok(Self { filter: sieve(&request.filter, fields)?, files, fields, segment, origin: request.range.start })
    }

    /// All that the profile has on these days.
    pub fn hits<'f, 'l>(&self, file: &'f mut FileReader<'l>, days: DateRange) -> Result<Rows<'f, 'l>> {
        Rows::new(file, self.files.profile, days, self.origin)
    }

    /// Those of them that are in the segment.
    pub(super) fn segment_hits<'f, 'l>(&self, file: &'f mut FileReader<'l>, days: DateRange) -> Result<Rows<'f, 'l>> {
        let mut rows = self.hits(file, days)?;
        if let Some(segment) = &self.segment {
            let is_in = segment.has_each(&mut rows)?;
            rows.retain(&is_in);
        }
        Ok(rows)
    }

    /// Those of them that pass the filter too.
    pub fn chosen_hits<'f, 'l>(&self, file: &'f mut FileReader<'l>, days: DateRange) -> Result<Rows<'f, 'l>> {
        let mut rows = self.hits(file, days)?;
        let is_chosen = self.chosen(&mut rows)?;
        rows.retain(&is_chosen);
        Ok(rows)
    }

    /// For each hit, whether it is in the segment and passes the filter.
    pub fn chosen(&self, rows: &mut Rows) -> Result<Vec<bool>> {
        let mut is_chosen = rows.hits_passing(&self.filter)?;
        if let Some(segment) = &self.segment {
            is_chosen.iter_mut().zip(segment.has_each(rows)?).for_each(|(is_chosen, is_in)| *is_chosen &= is_in);
        }
        Ok(is_chosen)
    }
}
