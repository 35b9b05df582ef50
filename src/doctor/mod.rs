//! Finding out why Google cannot be asked, in the order in which things have to be right.

mod google;
mod machine;
mod report;

pub use self::report::Report;
use crate::{
    source::{Registration, Setup},
    system::job::{Freshness, Job},
};

/// Checks the way to `target`, or else to the first property that `source` lists.
pub async fn examine(source: &Registration, setup: &Setup, target: Option<&str>, job: &Job) -> Report {
    let job = &if job.freshness == Freshness::Offline { job.clone() } else { job.with_freshness(Freshness::Refresh) };
    let mut report = Report::default();
    // If no request gets through, each of Google's checks would only wait to say so again.
    let is_reached = machine::connection(&mut report, source, setup, job).await;
    google::Visit { report: &mut report, source, setup, job }.check(target, is_reached).await;
    machine::keyring(&mut report, job).await;
    machine::terminal(&mut report);
    report
}
