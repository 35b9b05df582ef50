//! Google's own ad cost, clicks and impressions.
//!
//! They are refused without a campaign or source dimension, and by month each row gets the whole range's figure. So
//! they are asked for by campaign and by day, and added up here.

use std::sync::Arc;

use super::client::Client;
use crate::{
    analysis::regroup,
    error::Result,
    model::{Field, Grain, Request, Table},
};

/// Whether ad metrics can be split by this dimension.
fn names_ads(field: &Field) -> bool {
    const WORDS: [&str; 8] = ["campaign", "source", "medium", "channelgroup", "googleads", "cm360", "dv360", "sa360"];
    let id = field.id.to_lowercase();
    // `adSourceName` is about the ads that an app shows, and a colon marks the property's own fields.
    !id.contains(':') && id != "adsourcename" && WORDS.iter().any(|word| id.contains(word))
}

/// The dimensions by which Google gives the right figures for `request`.
pub fn safe_dimensions(request: &Request) -> Vec<Arc<Field>> {
    let mut dimensions = request.dimensions.clone();
    let is_date = |field: &Arc<Field>| field.grain() == Some(Grain::Day);
    if request.dimensions_used().any(|field| field.follows(Grain::Day)) && !dimensions.iter().any(is_date) {
        dimensions.retain(|field| !field.follows(Grain::Day));
        dimensions.push(Arc::new(Field::dimension(Grain::Day.dimension())));
    }
    if !dimensions.iter().any(|field| names_ads(field)) {
        let filtered = request.dimensions_used().find(|field| names_ads(field)).cloned();
        dimensions.push(filtered.unwrap_or_else(|| Arc::new(Field::dimension("sessionCampaignName"))));
    }
    dimensions
}

/// Whether ad metrics could be added to `request`, once it is asked by [`safe_dimensions`].
pub fn suits(request: &Request) -> bool {
    request.dimensions_used().all(|field| names_ads(field) || field.follows(Grain::Day))
}

pub async fn report(client: Client<'_>, request: &Request) -> Result<Table> {
    let fine = client.report(&request.regrouped(safe_dimensions(request), request.metrics.clone())).await?;
    regroup(&fine, &request.dimensions, request.range.start)
}
