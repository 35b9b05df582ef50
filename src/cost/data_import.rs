//! Spend in the form that GA4's Data Import takes.

use std::collections::{BTreeMap, hash_map::Entry};

use rustc_hash::FxHashMap;

use super::{
    ledger::{Ledger, find},
    schema::Figures,
    spend::{Stored, tags, uploads},
    upload::decimal,
};
use crate::{error::Result, model::Table};

impl Ledger {
    /// A data source as GA4's Data Import takes it: one row for each day and campaign.
    pub fn export(&self, name: &str) -> Result<Table> {
        let db = self.open()?;
        let (mut sums, mut known) = (BTreeMap::<[String; 5], Figures>::new(), FxHashMap::default());
        uploads(&db, find(&db, name)?.id, None, |Stored { day, rows, .. }| {
            for (tag, figures) in rows {
                let [source, medium, campaign, _, _, id] = match known.entry(tag) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(tags(&db, tag)?),
                }
                .clone();
                let sum = sums.entry([day.to_string(), source, medium, campaign, id]).or_default();
                sum.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += figure);
            }
            Ok(())
        })?;
        let rows = sums.into_iter().map(|([day, source, medium, campaign, id], [cost, clicks, impressions])| {
            [id, source, medium, campaign, day, decimal(cost), clicks.to_string(), impressions.to_string()]
        });
        Ok(Table::of_text(
            &[
                "utm_id",
                "utm_source",
                "utm_medium",
                "utm_campaign",
                "date",
                "daily_cost",
                "daily_clicks",
                "daily_impressions",
            ],
            rows,
        ))
    }
}
