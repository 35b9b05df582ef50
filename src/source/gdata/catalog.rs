//! The v2.4 fields. The protocol cannot be asked for them, so they are listed in `assets/gdata-fields.tsv`.

use std::sync::LazyLock;

use crate::{
    model::{Alias, Catalog, Field, Grain, Role, Rollup, Unit, old_names},
    system::text,
};

/// How many goals, custom dimensions and custom metrics there are.
const SLOTS: usize = 20;

pub static CATALOG: LazyLock<Catalog> = LazyLock::new(|| {
    let mut fields: Vec<Field> = Field::calendar(Grain::Hour).collect();
    for row in text::asset_rows::<6>(include_str!("../../../assets/gdata-fields.tsv")) {
        for n in 1..=if row[0].contains('#') { SLOTS } else { 1 } {
            let numbered = row.map(|cell| cell.replace('#', &n.to_string()));
            fields.push(Field::from_asset(numbered.each_ref().map(String::as_str)));
        }
    }
    for old in old_names::all() {
        if let Some(field) = fields.iter_mut().find(|field| old.names().next() == Some(&field.id)) {
            field.aliases.extend(old.names().skip(1).map(Alias::exact));
            field.aliases.extend(old.ga4_alias().filter(|alias| alias.name != field.id));
        }
    }
    fields.into_iter().collect()
});

/// What a metric measures, from the catalog if it is there, else from the `type` that came with it.
pub fn metric_role(name: &str, kind: &str) -> Role {
    let known = CATALOG.find(name).map(|field| field.role).filter(|role| matches!(role, Role::Metric(..)));
    let name = old_names::bare(name);
    let rollup = if name.starts_with("avg") || name.contains("Per") { Rollup::Rate } else { Rollup::Sum };
    known.unwrap_or(match kind.to_lowercase().as_str() {
        "integer" => Role::Metric(Unit::Count, rollup),
        "time" => Role::Metric(Unit::Seconds, rollup),
        "currency" | "us_currency" => Role::Metric(Unit::Money, rollup),
        "percent" => Role::Metric(Unit::Percent, Rollup::Rate),
        _ => Role::Metric(Unit::Decimal, Rollup::Rate),
    })
}
