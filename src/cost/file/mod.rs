//! Reading and checking a cost file: the upload schema, or a report from Google Ads, Microsoft Ads or Meta.

mod columns;
mod days;
mod rows;

use std::path::Path;

pub use self::columns::Mapping;
use self::rows::Rows;
use super::upload::Upload;
use crate::{
    error::{Error, Faults, Result},
    system::{disk, job::Job, text},
    tabular::{
        Content, Form, Input, MOST_BYTES, Tables,
        conventions::Conventions,
        dates::DateOrder,
        grid::{Grid, Ragged},
        numbers::DecimalMark,
        records::{self, Place},
    },
};

const STRICT_BYTES: u64 = 5 << 20;

impl Upload {
    /// Reads a file as `gander open` would, or if `strict` to the letter of the upload format.
    pub fn read(path: &Path, mapping: &Mapping, strict: bool) -> Result<Self> {
        let input = Input::open(path)?;
        let bytes = input.bytes(if strict { STRICT_BYTES } else { MOST_BYTES })?;
        let digest = text::digest(&[&bytes]);
        let read = if strict { Self::strictly(bytes) } else { Self::leniently(bytes, mapping) };
        Ok(Self { digest, file: input.name().to_owned(), ..read.map_err(|error| error.within(input.name()))? })
    }

    fn strictly(bytes: Vec<u8>) -> Result<Self> {
        let grid = plain_grid(bytes)?;
        let mut faults = Faults::default();
        let places = columns::of_upload_format(&grid, &mut faults);
        let conventions = Conventions { mark: DecimalMark::Point, order: DateOrder::Dmy };
        Rows { grid: &grid, places, mapping: &Mapping::default(), conventions, strict: true }.check(faults)
    }

    fn leniently(bytes: Vec<u8>, mapping: &Mapping) -> Result<Self> {
        let Content { form, guessed_encoding } = Content::read(bytes, &mapping.reading, &Job::default())?;
        let Form::Tables(Tables { grids, by_program }) = form else {
            return Err(Error::input("it is a saved Analytics report, not a cost file")
                .advise("Download a report from the ad platform."));
        };
        let grid = grids
            .first()
            .ok_or_else(|| Error::input("it holds no table").advise("The first row must be the header."))?;
        let conventions = Conventions::settle(&grids[..1], &mapping.reading, by_program)?;
        let mut faults = Faults::default();
        let places = columns::of_report(grid, mapping, conventions.order, &mut faults)?;
        let upload = Rows { grid, places, mapping, conventions, strict: false }.check(faults)?;
        Ok(Self { guessed_encoding, ..upload })
    }
}

/// UTF-8 text as cells between commas, under a header in the first line. Nothing is guessed or passed over.
fn plain_grid(bytes: Vec<u8>) -> Result<Grid> {
    let text = String::from_utf8(bytes).map_err(|error| {
        let valid = String::from_utf8_lossy(&error.as_bytes()[..error.utf8_error().valid_up_to()]);
        Error::input(format!("line {} is not UTF-8", disk::line_at(&valid, valid.len())))
            .advise("Save it as CSV UTF-8.")
    })?;
    let mut grid = None::<Grid>;
    records::for_each(&disk::unix_lines(text.trim_start_matches('\u{feff}')), b',', |Place { line, .. }, cells| {
        match &mut grid {
            None => grid = Some(Grid::new(cells)),
            Some(grid) if cells.len() != grid.header.len() => grid.ragged.push(Ragged { line, cells: cells.len() }),
            Some(grid) => grid.push(line, cells)?,
        }
        Ok(())
    })?;
    grid.ok_or_else(|| Error::input("it is empty").advise("The first row must be the header."))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mapped(pair: &str) -> Result<Upload> {
        let report = ",Source,Medium,Day,Cost,Clicks\n0,bing,cpc,2025-03-01,5,1\n1,bing,cpc,2025-03-02,5,1\n";
        Upload::leniently(report.into(), &Mapping { map: vec![pair.to_owned()], ..Mapping::default() })
    }

    #[test]
    fn an_empty_side_of_a_mapping_names_nothing() {
        assert_eq!(mapped("adCost=").unwrap().header, "ga:source,ga:medium,ga:adClicks");
        assert!(mapped("=Clicks").unwrap_err().cause.contains("cost has no field"));
    }
}
