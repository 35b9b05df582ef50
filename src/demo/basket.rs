//! What one made-up session does with a shop's products, as the parameters of hits.

use chrono::{Datelike, NaiveDate};
use fastrand::Rng;

use super::sites::{Product, Site};

pub struct Basket<'s> {
    site: &'s Site,
    /// The one that was last looked at, or else any. There is none if the site sells nothing.
    product: Option<&'s Product>,
    quantity: u8,
}

impl<'s> Basket<'s> {
    pub fn new(site: &'s Site, day: NaiveDate, visitor: u32) -> Self {
        let mut random = Rng::with_seed((day.num_days_from_ce() as u64) << 32 | u64::from(visitor));
        Self { site, product: random.choice(&site.products), quantity: if random.u8(..6) == 0 { 2 } else { 1 } }
    }

    pub fn look(&mut self, path: &str) -> Option<String> {
        self.product = Some(self.site.products.iter().find(|product| product.page == path)?);
        self.event("view_item", "detail", path, 1)
    }

    /// The funnel's first step is the cart, and the one before its last the checkout.
    pub fn step(&self, n: usize, path: &str) -> Vec<String> {
        let steps =
            [(0, "add_to_cart", "add"), (self.site.funnel.len().saturating_sub(2), "begin_checkout", "checkout")];
        let reached = steps.into_iter().filter(|&(step, ..)| step == n);
        reached.filter_map(|(_, name, action)| self.event(name, action, path, self.quantity)).collect()
    }

    pub fn order(&self, random: &mut Rng) -> Option<String> {
        let product = self.product?;
        let (id, shipping) = (random.u32(100_000..999_999), f64::from(random.u32(40..90)) / 10.0);
        let total = product.price * f64::from(self.quantity) + shipping + f64::from(random.u8(..10)) / 100.0;
        Some(format!("t=transaction&ti={id}&tr={total:.2}&{}", product.parameters(self.quantity)))
    }

    fn event(&self, name: &str, action: &str, path: &str, quantity: u8) -> Option<String> {
        let product = self.product?.parameters(quantity);
        Some(format!("t=event&ec=Shop&ea={name}&ni=1&dh={}&dp={path}&pa={action}&{product}", self.site.name))
    }
}
