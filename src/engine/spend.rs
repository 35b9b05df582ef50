//! Joining the cost ledger to a source's traffic.

use std::sync::Arc;

use super::{Engine, Subject, plan::Plan};
use crate::{
    analysis::{Evidence, matching_rows, outer_join, regroup},
    cost::{self, Campaigns, Keys},
    error::{Error, Result},
    job::{Job, blocking},
    model::{Field, Metric, Notice, Request, Table, Total},
};

fn set_totals(table: &mut Table) {
    table.metrics.iter_mut().for_each(|metric| metric.total = Total::of(metric.values.iter().copied().chain([0.0])));
}

impl Engine {
    /// The rows of a request with metrics that only the join can give. Rows that either side has are kept.
    pub(super) async fn with_spend(
        &self,
        subject: &Subject,
        plan: &Plan,
        request: &Request,
        job: &Job,
    ) -> Result<Table> {
        let keys = Keys::new(&subject.catalog)?;
        let spend = match &self.ledger {
            Some(ledger) if !subject.linked.is_empty() => {
                keys.check(request)?;
                let (ledger, linked, request, keys) =
                    (ledger.clone(), subject.linked.clone(), request.clone(), keys.clone());
                let (currency, today) = (subject.target.currency.clone(), plan.now.date());
                Some(blocking(move || ledger.spend(&linked, &request, &keys, currency.as_deref(), today)).await?)
            }
            _ => None,
        };
        let native: Vec<_> = request.metrics.iter().filter(|field| !cost::is_joined(field)).cloned().collect();
        let mut table = match native.is_empty() {
            true => Request::new(request.dimensions.clone(), Vec::new(), request.range).empty_table(),
            false => self.traffic(subject, plan, &request.regrouped(request.dimensions.clone(), native), job).await?,
        };
        let proof = |table: &Table| Evidence::new(request, plan.now, &table.notices).proof(table);

        let campaigns = self.campaign_traffic(subject, plan, request, &keys, spend.is_none(), job).await?;
        let paid = Campaigns::with_spend(spend.as_ref().unwrap_or(&campaigns), &keys);
        if let Some(revenue) = request.metrics.iter().find(|field| field.id == cost::PAID_REVENUE) {
            let mut earned = campaigns.clone();
            let is_paid = paid.contains_rows(&earned, &keys);
            earned.retain(|_, row| is_paid[row]);
            earned.metrics = vec![Metric::of(revenue).with_values(std::mem::take(&mut earned.metrics[0].values))];
            let mut earned = regroup(&earned, &request.dimensions, request.range.start)?;
            set_totals(&mut earned);
            let (left, right) = (proof(&table)?, proof(&earned)?);
            table = outer_join(table, Some(&left), &earned, &right);
            table.note_all(earned.notices);
        }
        if let Some(mut spend) = spend {
            let passes = matching_rows(&spend, &request.filter, request.range.start)?;
            spend.retain(|_, row| passes[row]);
            let unmatched = Campaigns::with_spend(&spend, &keys).unmatched(&campaigns, &keys);
            let mut spend = regroup(&spend, &request.dimensions, request.range.start)?;
            if spend.rows() == 0 && spend.dimensions.is_empty() {
                spend.metrics.iter_mut().for_each(|metric| metric.values.push(0.0));
                spend.filled.push(true);
            }
            set_totals(&mut spend);
            cost::micros_to_money(&mut spend);
            let (left, had) = (proof(&table)?, table.rows());
            let right = proof(&spend)?;
            table = outer_join(table, Some(&left), &spend, &right);
            // A row with spend and no traffic is as real as any.
            table.filled[had..].fill(false);
            table.note_all(spend.notices.into_iter().chain(unmatched.map(Notice::Remark)));
        }
        let mut column = |field: &Arc<Field>| {
            let n = table.metrics.iter().position(|metric| metric.name == field.id);
            n.map(|n| table.metrics.swap_remove(n))
                .ok_or_else(|| Error::other(format!("the join gave no `{}`", field.id)))
        };
        table.metrics = request.metrics.iter().map(&mut column).collect::<Result<_>>()?;
        Ok(table)
    }

    /// Revenue and sessions by source, medium and campaign, with the source's own cost if `own_cost`.
    async fn campaign_traffic(
        &self,
        subject: &Subject,
        plan: &Plan,
        request: &Request,
        keys: &Keys,
        own_cost: bool,
        job: &Job,
    ) -> Result<Table> {
        let wants_revenue = request.metrics.iter().any(|field| field.id == cost::PAID_REVENUE);
        let mut dimensions = if wants_revenue { request.dimensions.clone() } else { Vec::new() };
        dimensions.extend(keys.campaign().iter().filter(|key| !dimensions.contains(key)).cloned().collect::<Vec<_>>());
        let names = ["totalRevenue", "sessions", "ga:adCost"].into_iter().take(if own_cost { 3 } else { 2 });
        let metrics = names.map(|name| Ok(subject.catalog.resolve(name)?.0)).collect::<Result<_>>()?;
        let mut table = self.traffic(subject, plan, &request.regrouped(dimensions, metrics), job).await?;
        table.metrics.iter_mut().skip(2).for_each(|metric| metric.name = cost::COST.into());
        Ok(table)
    }
}
