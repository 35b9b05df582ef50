//! The columns that cost can have. A field is a place in [`COLUMNS`].

/// The schema: each column's name, and the other headings that mean it, the likeliest first, in lower case with no
/// spaces or marks. Tags come first, in the order of [`Tags`], then the figures.
pub const COLUMNS: [(&str, &str); 19] = [
    ("source", "utmsource"),
    ("medium", "utmmedium"),
    (
        "campaign",
        "utmcampaign campaignname campanha nomedacampanha campaña nombredelacampaña campagne nomdelacampagne kampagne kampagnenname campagna kampaň kampania kampanya",
    ),
    ("keyword", "utmterm term searchkeyword palavrachave palabraclave motclé"),
    ("adContent", "utmcontent content"),
    ("adwordsCampaignId", "utmid campaignid"),
    ("adGroup", "adgroupname adsetname"),
    ("adMatchedQuery", "searchterm searchquery"),
    ("referralPath", ""),
    ("adwordsCriteriaId", ""),
    ("adSlot", ""),
    ("adSlotPosition", ""),
    ("adDisplayUrl", ""),
    ("adDestinationUrl", ""),
    (
        "adCost",
        "dailycost cost spend amountspent totalspent totalspend totalcost custo coste costo coût kosten ausgaben ausgegebenerbetrag valorusado importegastado montantdépensé cena koszt maliyet",
    ),
    ("adClicks", "dailyclicks linkclicks clicks clicksall cliques clics klicks clic prokliky kliknięcia tıklamalar"),
    (
        "impressions",
        "dailyimpressions impr impressões impresiones impressionen impressioni zobrazení wyświetlenia gösterim",
    ),
    ("date", "day timeperiod gregoriandate dia día data fecha jour tag datum giorno den dzień gün reportingstarts"),
    ("currency", "currencycode códigodamoeda moeda códigodemoneda codededevise devise währungscode währung"),
];
pub const TAGS: usize = 14;
pub const NUMERIC_TAGS: [usize; 3] = [5, 9, 11];
pub const FIGURES: [usize; 3] = [14, 15, 16];
pub const COST: usize = FIGURES[0];
pub const DATE: usize = 17;
pub const CURRENCY: usize = 18;

/// Source, medium, campaign, term, content and campaign id, then the schema's other dimensions.
pub type Tags = [String; TAGS];
/// Cost in millionths, which is exact; clicks; impressions.
pub type Figures = [u128; 3];

/// For each column of the schema, where a file has it.
pub type Places = [Option<usize>; COLUMNS.len()];
