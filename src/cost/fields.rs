//! The metrics that cost adds to a catalog, and the dimensions that it is joined on.

use std::sync::Arc;

use crate::{
    error::{Error, Result},
    model::{Catalog, Field, Grain, Request, Supply},
    system::text,
};

const CATEGORY: &str = "Ad spend";
pub const COST: &str = "adCost";
pub const PAID_REVENUE: &str = "adRevenue";

/// The ledger's own metrics, and then those that any source of cost has: id, label, kind, formula, description.
const FIELDS: &str = "\
adCost\tAd cost\tmoney\t\tWhat the ads cost, from the cost ledger.
adClicks\tAd clicks\tcount\t\tClicks on the ads, from the cost ledger.
impressions\tImpressions\tcount\t\tTimes the ads were shown, from the cost ledger.
adRevenue\tRevenue from ads\tmoney\t\tRevenue from a source, medium and campaign that has spend in the range.
CPC\tCost per click\tmean-money\tga:adCost / ga:adClicks\tCost divided by clicks.
CPM\tCost per thousand\tmean-money\t1000 * ga:adCost / ga:impressions\tCost of a thousand impressions.
CTR\tClick-through rate\tfraction\tga:adClicks / ga:impressions\tClicks as a share of impressions.
RPC\tRevenue per click\tmean-money\tadRevenue / ga:adClicks\tRevenue from ads divided by clicks.
ROAS\tReturn on ad spend\tfraction\tadRevenue / ga:adCost\tRevenue from ads divided by cost.
ROI\tReturn on investment\tfraction\t(adRevenue - ga:adCost) / ga:adCost\tRevenue from ads less cost, divided by cost.
margin\tMargin\tfraction\t(adRevenue - ga:adCost) / adRevenue\tRevenue from ads less cost, divided by that revenue.";
const LEDGER_FIELDS: usize = 3;

fn fields() -> impl Iterator<Item = Field> {
    text::asset_rows(FIELDS).map(|[id, label, kind, formula, description]| Field {
        formula: formula.parse().ok(),
        supply: if formula.is_empty() { Supply::Ledger } else { Supply::Direct },
        ..Field::from_asset([id, label, kind, CATEGORY, &format!("ga:{id}"), description])
    })
}

/// Cost, clicks and impressions, in the order that the ledger keeps them.
pub(super) fn ledger_fields() -> impl Iterator<Item = Field> {
    fields().take(LEDGER_FIELDS)
}

/// Adds the cost metrics. Unless a ledger is `linked`, they rest on the source's own cost, if it has any.
pub fn extend(catalog: &mut Catalog, linked: bool) {
    if linked || catalog.find("ga:adCost").is_some() {
        let added: Vec<_> = fields().skip(if linked { 0 } else { LEDGER_FIELDS }).map(Arc::new).collect();
        catalog.fields.retain(|own| !added.iter().any(|field| field.id == own.id));
        catalog.fields.splice(..0, added);
    }
}

/// The id of a ledger figure's twin, which is missing wherever any upload behind it lacked that column.
pub(super) fn twin_id(id: &str) -> String {
    format!("{id} in full")
}

/// What stands for `field` in a formula. The cost of all uploads over the clicks of only some is no cost per click.
pub fn in_formula(field: Arc<Field>) -> Arc<Field> {
    match field.supply {
        Supply::Ledger if field.id != PAID_REVENUE => {
            Arc::new(Field { id: twin_id(&field.id), ..Field::clone(&field) })
        }
        _ => field,
    }
}

/// A catalog's fields for source, medium, campaign, term and content, and for source and medium in one.
#[derive(Clone, Debug)]
pub struct Keys(pub(super) [Arc<Field>; 6]);

impl Keys {
    pub fn new(catalog: &Catalog) -> Result<Self> {
        let field = |name| catalog.resolve(name).map(|(field, _)| field);
        Ok(Self([
            field("ga:source")?,
            field("ga:medium")?,
            field("ga:campaign")?,
            field("ga:keyword")?,
            field("ga:adContent")?,
            field("ga:sourceMedium")?,
        ]))
    }

    /// Source, medium and campaign: what tells paid traffic from the rest.
    pub fn campaign(&self) -> &[Arc<Field>] {
        &self.0[..3]
    }

    /// Refuses a request that splits or filters cost by something that it does not have.
    pub fn check(&self, request: &Request) -> Result<()> {
        let has =
            |field: &&Arc<Field>| self.0.contains(field) || field.time().is_some_and(|time| time.follows(Grain::Day));
        let lacking = request.dimensions_used().find(|field| !has(field)).map(|field| format!("`{}`", field.id));
        let Some(what) = lacking.or(request.segment.as_ref().map(|_| "a segment".to_owned())) else { return Ok(()) };
        let keys: Vec<_> = self.0.iter().map(|key| key.id.as_str()).collect();
        Err(Error::input(format!("cost cannot be split or filtered by {what}, because the ledger does not know it"))
            .advise(format!("Cost has days, {}.", keys.join(", "))))
    }
}
