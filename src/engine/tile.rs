//! One report of a dashboard.

use std::time::Duration;

use super::{
    answer::{Answer, Detail},
    door::Engine,
    targets::Selection,
};
use crate::{
    error::{Error, Result},
    export::Section,
    model::Query,
    report::{Library, View},
    system::job::Job,
};

/// What a dashboard's reports have in common.
#[derive(Clone, Debug)]
pub struct Tiling {
    pub library: Library,
    pub selection: Selection,
    pub page: Option<String>,
    /// The range and the comparison.
    pub shared: Query,
    /// How long each report may take, with all its requests and retries.
    pub patience: Duration,
}

/// A report's title, and how it went.
#[derive(Clone, Debug)]
pub struct Tile {
    pub title: String,
    /// The view that the report asks for.
    pub view: Option<View>,
    pub outcome: Result<Answer>,
}

impl Tile {
    /// What an export shows of it. `subject` is whom it is about.
    pub fn section(&self, subject: &str) -> Section<'_> {
        let range = self.outcome.as_ref().ok().and_then(|answer| answer.range);
        Section { title: &self.title, range, outcome: self.outcome.as_ref().map(|answer| answer.sheet(subject)) }
    }

    /// See [`Answer::follow_calendar`].
    pub fn follow_calendar(&mut self) {
        if let Ok(answer) = &mut self.outcome {
            answer.follow_calendar();
        }
    }
}

impl Engine {
    /// The report called `name`. A slow or broken one fails alone.
    pub async fn tile(&self, name: &str, tiling: &Tiling, detail: Detail, job: &Job) -> Tile {
        let report = tiling.library.reports.get(name);
        let title = report.as_ref().map_or(name, |report| &report.title).to_owned();
        let view = report.as_ref().ok().and_then(|report| report.view);
        let answer = async {
            let (query, notice) =
                report?.query_for(self.abilities().name, tiling.page.as_deref(), tiling.shared.clone())?;
            let mut answer = self.answer(&tiling.selection, &query, detail, job).await?;
            answer.table.note_all(notice);
            Ok(answer)
        };
        let late = || {
            Error::unavailable(format!("it timed out after {} s", tiling.patience.as_secs_f32()))
                .advise("Try again, or raise --timeout.")
        };
        let outcome = tokio::time::timeout(tiling.patience, answer).await.unwrap_or_else(|_| Err(late()));
        Tile { title, view, outcome }
    }
}
