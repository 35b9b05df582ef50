//! The earlier period's rows, moved onto the current periods.

use futures_util::future::{try_join, try_join_all};

use super::{
    comparing::{Comparing, Today},
    plan::Plan,
};
use crate::{
    analysis::{Baseline, Evidence, Pairing, Proof, merge_repeats},
    engine::fetch::{self, Asker},
    error::{Kind, Result},
    model::{Notice, Request, Table},
};

/// The other side of a comparison. Its table's notices are worded for the answer.
pub struct Earlier {
    pub table: Table,
    pub proof: Proof,
    /// What was done about today in the end.
    pub today: Today,
}

impl Earlier {
    pub async fn fetch(asker: Asker<'_>, plan: &Plan, comparing: &Comparing) -> Result<Self> {
        let Some(baseline) = comparing.baseline else {
            return Ok(Self { table: plan.request.empty_table(), proof: Proof::default(), today: Today::Apart });
        };
        match Self::fetch_as(asker, plan, baseline, comparing.today.clone()).await {
            // Not every field can stand beside a filter on hours.
            Err(error) if error.kind == Kind::Input && matches!(comparing.today, Today::CutAt { .. }) => {
                Self::fetch_as(asker, plan, baseline, Today::Unequal).await
            }
            earlier => earlier,
        }
    }

    async fn fetch_as(asker: Asker<'_>, plan: &Plan, baseline: Baseline, today: Today) -> Result<Self> {
        let current = &plan.request;
        let mut request =
            Request { range: baseline.range, ..current.regrouped(current.dimensions.clone(), current.metrics.clone()) };
        let mut notices = Vec::new();
        if current.filter.terms().any(|term| term.field.time().is_some()) {
            notices.push(Notice::remark("The filter on time applies to the earlier period as it is written"));
        }
        if let Today::CutAt { hour: hour @ ..24, field } = &today {
            let day = baseline.range.end;
            request.exclude_hours(field.clone(), day, *hour);
            notices
                .push(Notice::Aside(format!("Today is unfinished, so the earlier period ends at {day} {hour:02}:00")));
        }

        let pairing = Pairing::new(baseline, &request.times(), asker.now);
        let piece = async |range| {
            let mut piece = Request { range, ..request.clone() };
            piece.dimensions.retain(|field| !pairing.moves(field.time()));
            fetch::rows(asker, &piece).await
        };
        let (mut table, pieces) =
            try_join(fetch::rows(asker, &request), try_join_all(pairing.pieces().map(piece))).await?;
        merge_repeats(&mut table);
        table.note_all(pieces.iter().flat_map(|piece| piece.notices.clone()));

        let proof = Evidence::new(&request, asker.now, &table.notices).proof(&table)?;
        if proof.is_empty() && table.rows() == 0 {
            table.drop_totals();
        }
        let proof = pairing.align_proof(proof, &table);
        let mut table = pairing.align(table, &pieces);
        let own_notices = std::mem::take(&mut table.notices).into_iter().filter_map(about_baseline);
        table.notices = notices.into_iter().chain(pairing.notices()).chain(own_notices).collect();
        Ok(Self { table, proof, today })
    }
}

/// A notice on the earlier range, worded so that it is not taken for one on the current range.
pub fn about_baseline(notice: Notice) -> Option<Notice> {
    match notice {
        Notice::Provisional(_) | Notice::Demo | Notice::Aside(_) => None,
        Notice::Lacking(_) | Notice::SumOfRows(_) => Some(notice),
        _ if notice.is_provenance() => Some(notice),
        other => Some(other.about("In the earlier period")),
    }
}
