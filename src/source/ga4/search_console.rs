//! Search Console's metrics, which every property lists, whether it is linked or not.

use chrono::Days;

use super::client::Client;
use crate::{
    error::{Kind, Result},
    model::{Coverage, DateRange, MISSING, Notice, Request, Table},
};

/// Its figures come 48 hours late, so this is how far back the last whole day lies.
const LAG: Days = Days::new(3);

pub async fn report(client: Client<'_>, request: &Request) -> Result<Table> {
    let mut table = client.report(request).await.map_err(|error| match error.kind {
        Kind::Input => error.advise(
            "Search Console's metrics need a link to it in the property's settings. They split only by date, \
             country, deviceCategory and landingPagePlusQueryString.",
        ),
        _ => error,
    })?;
    let last_known = client.now().date() - LAG;
    if request.range.end > last_known {
        let days = request.range.up_to(last_known);
        withdraw_zeros(&mut table, days);
        let metrics = request.metrics.iter().map(|field| field.id.clone()).collect();
        table.note(Notice::Covers(Coverage { what: "Search Console, 48 hours behind,".into(), metrics, days }));
    }
    Ok(table)
}

/// Empties the zeros of the rows that lie wholly outside the `known` days.
fn withdraw_zeros(table: &mut Table, known: Option<DateRange>) {
    let is_known = |row: usize| {
        let Some(known) = known else { return false };
        let start = table.axis().and_then(|(axis, grain)| grain.parse(table.dimensions[axis].get(row)));
        start.is_none_or(|start| start.date() <= known.end)
    };
    let unknown: Vec<usize> = (0..table.rows()).filter(|&row| !is_known(row)).collect();
    for metric in &mut table.metrics {
        for &row in &unknown {
            if metric.values[row] == 0.0 {
                metric.values[row] = MISSING;
            }
        }
        if known.is_none() && metric.total == 0.0 {
            metric.total = MISSING;
        }
    }
}
