//! Which traffic was paid for, and which spend brought none.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::{COST, Keys};
use crate::{model::Table, system::text};

/// What an upload with no campaign is filed under. It stands for every campaign of its source and medium.
pub(super) const NOT_SET: &str = "(not set)";

type Campaign<'a> = [&'a str; 3];

/// Each row's source, medium and campaign, as an index into the distinct ones.
fn distinct<'a>(table: &'a Table, keys: &Keys) -> (Vec<Campaign<'a>>, Vec<usize>) {
    let column = |n: usize| table.dimensions.iter().find(|column| column.name == keys.0[n].id);
    let [Some(source), Some(medium), Some(campaign)] = [0, 1, 2].map(column) else { return Default::default() };
    let (mut found, mut known) = (Vec::new(), HashMap::with_hasher(rustc_hash::FxBuildHasher));
    let index = |row: usize| {
        *known.entry([source, medium, campaign].map(|column| column.codes[row])).or_insert_with(|| {
            found.push([source, medium, campaign].map(|column| column.get(row)));
            found.len() - 1
        })
    };
    let of_row = (0..table.rows()).map(index).collect();
    (found, of_row)
}

/// The sources, media and campaigns that have spend in a range.
pub struct Campaigns(BTreeSet<[String; 3]>);

impl Campaigns {
    /// Those with any cost in `table`.
    pub fn with_spend(table: &Table, keys: &Keys) -> Self {
        let (campaigns, of_row) = distinct(table, keys);
        let mut paid = vec![false; campaigns.len()];
        let costs = table.metrics.iter().filter(|metric| metric.name == COST).flat_map(|metric| &metric.values);
        of_row.iter().zip(costs).for_each(|(&n, &cost)| paid[n] |= cost > 0.0);
        Self(
            campaigns
                .iter()
                .zip(paid)
                .filter(|(_, paid)| *paid)
                .map(|(campaign, _)| campaign.map(str::to_owned))
                .collect(),
        )
    }

    /// Whether each row of `traffic` was paid for.
    pub fn contains_rows(&self, traffic: &Table, keys: &Keys) -> Vec<bool> {
        let (campaigns, of_row) = distinct(traffic, keys);
        let is_paid = |&[source, medium, name]: &Campaign| {
            [name, NOT_SET].iter().any(|name| self.0.contains(&[source, medium, name].map(str::to_owned)))
        };
        let paid: Vec<bool> = campaigns.iter().map(is_paid).collect();
        of_row.into_iter().map(|n| paid[n]).collect()
    }

    /// A notice that names the spend which matches none of `traffic`, with the tags that it may be a slip for.
    pub fn unmatched(&self, traffic: &Table, keys: &Keys) -> Option<String> {
        const NAMED: usize = 5;
        let (tagged, _) = distinct(traffic, keys);
        let known: HashSet<Campaign> = tagged
            .iter()
            .flat_map(|&[source, medium, name]| [[source, medium, name], [source, medium, NOT_SET]])
            .collect();
        let tagged: Vec<String> = tagged.iter().map(|campaign| campaign.join(" / ")).collect();
        let describe = |(n, campaign): (usize, &[String; 3])| {
            let name = campaign.join(" / ");
            let nearest =
                (n < NAMED).then(|| text::nearest(&name, tagged.iter().map(String::as_str)).first().copied()).flatten();
            nearest.map_or_else(|| format!("`{name}`"), |nearest| format!("`{name}` (the nearest tag is `{nearest}`)"))
        };
        let alone = self.0.iter().filter(|campaign| !known.contains(&campaign.each_ref().map(String::as_str)));
        let alone: Vec<String> = alone.enumerate().map(describe).collect();
        (!alone.is_empty()).then(|| format!("Spend that matches no traffic: {}", text::some_of(&alone, NAMED)))
    }
}
