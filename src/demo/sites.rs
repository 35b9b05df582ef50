//! The made-up sites, from `assets/demo.toml`.

use std::sync::LazyLock;

use serde::Deserialize;

use crate::{
    events::Settings,
    model::Node,
    source::local::{self, Property},
    system::text,
};

#[derive(Deserialize)]
pub struct Site {
    account: String,
    pub name: String,
    pub sessions: f64,
    pub pages: Vec<String>,
    pub funnel: Vec<String>,
    pub countries: Vec<String>,
    /// A site that has some is a shop, whose funnel ends in an order.
    #[serde(default)]
    pub products: Vec<Product>,
    pub settings: Settings,
}

#[derive(Deserialize)]
pub struct Product {
    id: String,
    name: String,
    brand: String,
    category: String,
    pub price: f64,
    /// Where it is shown.
    pub page: String,
}

impl Product {
    /// As a hit's parameters.
    pub fn parameters(&self, quantity: u8) -> String {
        let mut query = url::form_urlencoded::Serializer::new(String::new());
        query.extend_pairs([
            ("pr1id", &self.id),
            ("pr1nm", &self.name),
            ("pr1br", &self.brand),
            ("pr1ca", &self.category),
        ]);
        format!("{}&pr1pr={}&pr1qt={quantity}", query.finish(), self.price)
    }
}

/// A site, and the local property that has its hits.
pub struct Tracked {
    pub id: String,
    pub property: Property,
    pub site: Site,
}

pub static SITES: LazyLock<Vec<Tracked>> = LazyLock::new(|| {
    #[derive(Deserialize)]
    struct Sites {
        site: Vec<Site>,
    }
    let sites: Sites = toml::from_str(include_str!("../../assets/demo.toml")).expect("a test reads the demo's sites");
    let property = |site: &Site| Property {
        account: site.account.clone(),
        name: site.name.clone(),
        settings: site.settings.clone(),
    };
    sites.site.into_iter().map(|site| Tracked { id: text::slug(&site.name), property: property(&site), site }).collect()
});

pub fn nodes() -> Vec<Node> {
    local::hierarchy(SITES.iter().map(|tracked| (tracked.id.as_str(), &tracked.property)))
}
