//! Fetching every page of a report, and knowing that none is missing.

use futures_util::{StreamExt, stream};
use serde::{Deserialize, Serialize};

use super::connection::{Call, Fetched, Remote};
use crate::{
    error::{Error, Result},
    model::{Notice, Table},
    system::{
        job::{Freshness, Job},
        net::Body,
        text::grouped,
    },
};

/// One is read while Google works out the next. More would take room from the property's other reports.
const PAGES_AT_ONCE: usize = 2;

/// Some rows of a report.
#[derive(Debug, Serialize, Deserialize)]
pub struct Page {
    pub table: Table,
    /// How many rows the whole report has.
    pub promised: usize,
}

impl Page {
    /// The report, if this first page has all its rows, or the first `limit`.
    pub fn whole(self, limit: Option<usize>) -> Option<Table> {
        let Self { mut table, promised } = self;
        let shown = table.rows();
        table.note_all((shown < promised).then_some(Notice::CutShort { shown, total: promised }));
        (shown >= promised.min(limit.unwrap_or(usize::MAX))).then_some(table)
    }
}

impl Fetched<Page> {
    /// With its age, if it is from the cache.
    pub fn into_page(mut self) -> Page {
        if self.cached {
            self.value.table.notices.retain(|notice| !matches!(notice, Notice::Quota(_)));
            self.value.table.note(Notice::Cached { at: self.at, expired: self.expired });
        }
        self.value
    }
}

impl Remote {
    /// All rows of a report, or its first `limit`. `call` makes the request for some rows from an offset.
    ///
    /// Each page is cached on its own, so a run that fails half-way resumes where it stopped.
    pub async fn report<B: Body, P>(
        &self,
        page_size: usize,
        limit: Option<usize>,
        job: &Job,
        call: impl Fn(usize, usize) -> Call + Sync,
        parse: P,
    ) -> Result<Table>
    where
        P: Fn(B) -> Result<Page> + Clone + Send + Sync + 'static,
    {
        let mut job = job.clone();
        loop {
            let first = self.fetch(call(0, page_size.min(limit.unwrap_or(usize::MAX))), &job, parse.clone()).await?;
            let (run, resumed) = (Some(first.at), first.cached && job.freshness == Freshness::Usual);
            let Page { mut table, promised } = first.into_page();
            let wanted = promised.min(limit.unwrap_or(usize::MAX));
            // The server may give fewer rows to a page than were asked for.
            let stride = table.rows();
            let mut intact = true;
            while intact && stride > 0 && table.rows() < wanted {
                let page = |offset: usize| {
                    self.fetch(Call { run, ..call(offset, stride.min(wanted - offset)) }, &job, parse.clone())
                };
                let mut pages = stream::iter((table.rows()..wanted).step_by(stride)).map(page).buffered(PAGES_AT_ONCE);
                while let Some(page) = pages.next().await {
                    let page = page.map_err(|error| incomplete(error, table.rows(), wanted))?.into_page();
                    intact = page.promised == promised && page.table.rows() > 0;
                    table.append(&page.table);
                    job.step("Fetching rows", table.rows(), wanted);
                    // After a short page, the offsets that are under way no longer fit.
                    if !intact || page.table.rows() != stride {
                        break;
                    }
                }
            }
            let got = table.rows();
            if intact && let Some(table) = (Page { table, promised }).whole(limit) {
                return Ok(table);
            }
            if !resumed {
                let (got, promised) = (grouped(got), grouped(promised));
                return Err(Error::unavailable(format!(
                    "the report promised {promised} rows, but ended or changed after {got}"
                ))
                .advise("Nothing is shown, since rows could be missing. Run it again."));
            }
            // The data has moved on since the cached pages were fetched.
            job = job.with_freshness(Freshness::Refresh);
        }
    }
}

fn incomplete(error: Error, got: usize, wanted: usize) -> Error {
    let advice = format!("{} The pages that arrived are kept for the next run.", error.advice.as_deref().unwrap_or(""));
    error
        .within(format!("the report is incomplete, with {} of {} rows", grouped(got), grouped(wanted)))
        .advise(advice.trim())
}
