//! Answering a request from a property's files.
//!
//! Only the columns that the request needs are read, and text stays coded. Each file is grouped by itself, on all
//! cores, and then the groups are merged.

mod choice;
mod files;
mod plan;
mod rows;
mod segment;
mod tally;

pub use self::{
    choice::Scan,
    files::Files,
    rows::{Rows, Sieve, sieve},
};
use self::{
    plan::{Plan, Share},
    tally::Tally,
};
use crate::{
    analysis::Groups,
    error::Result,
    model::{Request, Table},
};

/// The rows and totals of `request`.
pub fn run(scan: &Scan, request: &Request) -> Result<Table> {
    let plan = Plan::new(request, scan)?;
    let shares = scan.files.map(request.range, |file| plan.share(scan.segment_hits(file, request.range)?))?;
    let mut table = merged(request, &plan, &shares)?;

    // Like Google, leave out a row in which every metric is zero, such as the events that are not views.
    if !(request.keep_empty || request.dimensions.is_empty() || request.metrics.is_empty()) {
        let has_any = |&row: &u32| table.metrics.iter().any(|metric| metric.values[row as usize] != 0.0);
        table.select(&Vec::from_iter((0..table.rows() as u32).filter(has_any)));
    }
    Ok(table)
}

fn merged(request: &Request, plan: &Plan, shares: &[Share]) -> Result<Table> {
    let mut table = request.empty_table();
    for share in shares {
        table.dimensions.iter_mut().zip(&share.dimensions).for_each(|(all, own)| all.append(own));
    }
    let groups = Groups::by(&table.dimensions, shares.iter().map(|share| share.groups).sum());
    // With no dimensions there is one row, even of nothing.
    let rows = if request.dimensions.is_empty() { 1 } else { groups.len() };
    for dimension in &mut table.dimensions {
        *dimension = dimension.take(&groups.first_rows);
        dimension.respell_periods();
    }
    table.filled = vec![false; rows];

    let mut rest = &groups.of_row[..];
    let groups_of: Vec<&[u32]> = shares.iter().filter_map(|share| rest.split_off(..share.groups)).collect();
    for (n, (metric, measure)) in table.metrics.iter_mut().zip(&plan.measures).enumerate() {
        let figures = shares.iter().map(|share| &share.figures[n]);
        let totals: Vec<_> = figures.clone().map(|figure| (&figure.total, &[0][..])).collect();
        let total = Tally::merge(1, &totals)?;
        metric.total = total[0] as f64 / measure.per;
        let by_group: Vec<_> = figures.map(|figure| &figure.by_group).zip(groups_of.iter().copied()).collect();
        let sums = if request.dimensions.is_empty() { total } else { Tally::merge(rows, &by_group)? };
        metric.values = sums.into_iter().map(|sum| sum as f64 / measure.per).collect();
    }
    Ok(table)
}
