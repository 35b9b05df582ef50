//! The columns of the export that are read, by their paths.

use strum::{IntoStaticStr, VariantArray};

use crate::events::slots::keys;

/// A column with one value for each event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
pub enum Column {
    #[strum(serialize = "event_date")]
    Date,
    #[strum(serialize = "event_timestamp")]
    Timestamp,
    #[strum(serialize = "event_name")]
    Name,
    #[strum(serialize = "event_value_in_usd")]
    ValueInUsd,
    #[strum(serialize = "user_pseudo_id")]
    ClientId,
    #[strum(serialize = "user_id")]
    UserId,
    #[strum(serialize = "stream_id")]
    Stream,
    #[strum(serialize = "platform")]
    Platform,
    #[strum(serialize = "batch_page_id")]
    BatchPage,
    #[strum(serialize = "batch_ordering_id")]
    BatchOrder,
    #[strum(serialize = "batch_event_index")]
    BatchIndex,
    #[strum(serialize = "device.category")]
    Device,
    #[strum(serialize = "device.operating_system")]
    System,
    #[strum(serialize = "device.language")]
    Language,
    #[strum(serialize = "device.web_info.browser")]
    Browser,
    #[strum(serialize = "geo.continent")]
    Continent,
    #[strum(serialize = "geo.country")]
    Country,
    #[strum(serialize = "geo.region")]
    Region,
    #[strum(serialize = "geo.city")]
    City,
    #[strum(serialize = "ecommerce.transaction_id")]
    TransactionId,
    #[strum(serialize = "ecommerce.purchase_revenue")]
    Revenue,
    #[strum(serialize = "ecommerce.purchase_revenue_in_usd")]
    RevenueInUsd,
    #[strum(serialize = "ecommerce.refund_value")]
    Refund,
    #[strum(serialize = "ecommerce.refund_value_in_usd")]
    RefundInUsd,
    #[strum(serialize = "traffic_source.source")]
    FirstSource,
    #[strum(serialize = "traffic_source.medium")]
    FirstMedium,
    #[strum(serialize = "traffic_source.name")]
    FirstCampaign,
    #[strum(serialize = "collected_traffic_source.manual_source")]
    Source,
    #[strum(serialize = "collected_traffic_source.manual_medium")]
    Medium,
    #[strum(serialize = "collected_traffic_source.manual_campaign_name")]
    Campaign,
    #[strum(serialize = "collected_traffic_source.manual_term")]
    Term,
    #[strum(serialize = "collected_traffic_source.manual_content")]
    Content,
    #[strum(serialize = "collected_traffic_source.manual_campaign_id")]
    CampaignId,
    #[strum(serialize = "collected_traffic_source.gclid")]
    ClickId,
    #[strum(serialize = "session_traffic_source_last_click.manual_campaign.source")]
    ManualSource,
    #[strum(serialize = "session_traffic_source_last_click.manual_campaign.medium")]
    ManualMedium,
    #[strum(serialize = "session_traffic_source_last_click.manual_campaign.campaign_name")]
    ManualCampaign,
    #[strum(serialize = "session_traffic_source_last_click.manual_campaign.term")]
    ManualTerm,
    #[strum(serialize = "session_traffic_source_last_click.manual_campaign.content")]
    ManualContent,
    #[strum(serialize = "session_traffic_source_last_click.cross_channel_campaign.source")]
    CrossSource,
    #[strum(serialize = "session_traffic_source_last_click.cross_channel_campaign.medium")]
    CrossMedium,
    #[strum(serialize = "session_traffic_source_last_click.cross_channel_campaign.campaign_name")]
    CrossCampaign,
    #[strum(serialize = "session_traffic_source_last_click.google_ads_campaign.campaign_name")]
    AdsCampaign,
}

/// A column with a list of records for each event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Repeated {
    EventParams,
    UserProperties,
    Items,
}

/// A field of those records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
pub enum Member {
    #[strum(serialize = "key")]
    Key,
    #[strum(serialize = "value.string_value")]
    String,
    #[strum(serialize = "value.int_value")]
    Int,
    #[strum(serialize = "value.double_value")]
    Double,
    #[strum(serialize = "value.float_value")]
    Float,
    #[strum(serialize = "item_id")]
    ItemId,
    #[strum(serialize = "item_name")]
    ItemName,
    #[strum(serialize = "item_brand")]
    ItemBrand,
    #[strum(serialize = "item_category")]
    ItemCategory,
    #[strum(serialize = "item_variant")]
    ItemVariant,
    #[strum(serialize = "price")]
    Price,
    #[strum(serialize = "price_in_usd")]
    PriceInUsd,
    #[strum(serialize = "quantity")]
    Quantity,
    #[strum(serialize = "item_revenue")]
    Revenue,
    #[strum(serialize = "item_revenue_in_usd")]
    RevenueInUsd,
    #[strum(serialize = "item_refund")]
    Refund,
    #[strum(serialize = "item_refund_in_usd")]
    RefundInUsd,
}

keys!(Column, Repeated, Member);

impl Column {
    pub const AMOUNTS: [Self; 5] =
        [Self::Revenue, Self::RevenueInUsd, Self::Refund, Self::RefundInUsd, Self::ValueInUsd];
}

impl Member {
    pub const ITEM_NUMBERS: [Self; 7] = [
        Self::Quantity,
        Self::Price,
        Self::PriceInUsd,
        Self::Revenue,
        Self::RevenueInUsd,
        Self::Refund,
        Self::RefundInUsd,
    ];
    /// A parameter has one of these.
    pub const VALUES: [Self; 4] = [Self::String, Self::Int, Self::Double, Self::Float];
}

/// Where in an event a value belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Column(Column),
    Member(Repeated, Member),
}

impl Place {
    pub fn all() -> impl Iterator<Item = Self> {
        let members = Repeated::VARIANTS.iter().flat_map(|&list| {
            let is_of_pairs = |member: Member| member == Member::Key || Member::VALUES.contains(&member);
            let own = Member::VARIANTS.iter().filter(move |&&member| is_of_pairs(member) != (list == Repeated::Items));
            own.map(move |&member| Self::Member(list, member))
        });
        Column::VARIANTS.iter().copied().map(Self::Column).chain(members)
    }

    /// The names that lead to it, as in `device`, `web_info`, `browser`.
    pub fn path(self) -> Vec<&'static str> {
        let names: Vec<&'static str> = match self {
            Self::Column(column) => vec![column.into()],
            Self::Member(list, member) => vec![list.into(), member.into()],
        };
        names.into_iter().flat_map(|name| name.split('.')).collect()
    }
}
