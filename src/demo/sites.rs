//! The made-up sites, from `assets/demo.toml`.

use std::sync::LazyLock;

use serde::Deserialize;

use crate::{
    model::Node,
    source::local::{self, Property, Settings},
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
    pub settings: Settings,
}

/// Each site with its property's id.
pub static SITES: LazyLock<Vec<(String, Property, Site)>> = LazyLock::new(|| {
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
    sites.site.into_iter().map(|site| (text::slug(&site.name), property(&site), site)).collect()
});

pub fn nodes() -> Vec<Node> {
    local::hierarchy(SITES.iter().map(|(id, property, _)| (id.as_str(), property)))
}
