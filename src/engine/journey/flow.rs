//! Asking for a flow.

use super::{sent, trip::Trip};
use crate::{
    analysis::journey::{Drawing, FlowTree},
    engine::answer::Answer,
    error::Result,
    model::{
        MISSING, Notice,
        journey::{Flow, FunnelStep},
    },
    source::{FlowRequest, Noted},
};

pub async fn answer(trip: Trip<'_>, flow: Flow) -> Result<Answer> {
    let (range, request) = (trip.traffic.range, FlowRequest { traffic: trip.traffic.clone(), flow });
    let Noted { value: routes, mut notices } =
        trip.source.flow(&trip.asker.subject.target, &request, trip.asker.job).await?;
    let is_known = trip.known_days(range, &mut notices).has_any(range);
    let (mut tree, mut table) = FlowTree::with_table(request.flow, routes);
    if !is_known {
        tree.count = MISSING;
        table.drop_totals();
    } else if table.rows() == 0 {
        let page = &tree.flow.page;
        let remark = sent::remarks(trip.asker, &[&FunnelStep::of(FunnelStep::PAGES, page)], range).await.pop();
        notices
            .insert(0, remark.unwrap_or_else(|| Notice::remark(format!("No view of `{page}` is among these events"))));
    }
    Ok(trip.answer(table, Drawing::Flow(tree), notices))
}
