//! The fields that a table offers.

use super::{COLUMN, ROWS, Sheet};
use crate::{
    model::{
        Alias, Better, Catalog, Field, Role, Rollup, Unit,
        old_names::{self, OldName},
    },
    tabular::words,
};

impl Sheet {
    /// Its columns, also under their API names, and the time dimensions that follow from its periods.
    pub fn catalog(&self) -> Catalog {
        if let Some(merged) = &self.merged {
            return merged.ends.catalog();
        }
        let dimensions = self.table.dimensions.iter().filter(|column| self.has_own(&column.name));
        let dimensions = dimensions.map(|column| (&column.name, column.time.map_or(Role::Text, Role::Time)));
        let metrics = self.table.metrics.iter().map(|column| (&column.name, Role::Metric(column.unit, column.rollup)));
        let old_names: Vec<_> = old_names::all().collect();
        let field = |(name, role): (&String, Role)| column_field(name, role, &old_names);
        let mut catalog: Catalog = dimensions.chain(metrics).map(field).collect();
        for derived in self.table.axis().into_iter().flat_map(|(_, grain)| Field::calendar(grain)) {
            if catalog.find(&derived.id).is_none() {
                catalog.fields.push(derived.into());
            }
        }
        if self.counts_rows() {
            let count = Field::new(ROWS, ROWS, Role::Metric(Unit::Count, Rollup::Sum));
            catalog.fields.push(count.about(ROWS, "How many of the file's rows there are").into());
        }
        catalog
    }
}

/// A column, which also answers to the API names that its heading stands for.
fn column_field(name: &str, role: Role, old_names: &[OldName]) -> Field {
    let squashed = match words::split(name).concat().as_str() {
        "views" => "pageviews".to_owned(),
        "page" => "pagePath".to_owned(),
        other => other.to_owned(),
    };
    let mut field = Field { better: words::better(name), ..Field::new(name, name, role).about(COLUMN, "") };
    field.aliases.extend(field.grain().map(|grain| Alias::exact(grain.dimension())));
    if let Some(old) = old_names.iter().find(|old| old.is_called(&squashed) || old.ga4.eq_ignore_ascii_case(&squashed))
    {
        field.aliases.extend(old.names().chain([old.ga4]).filter(|name| !name.is_empty()).map(Alias::exact));
        field.better = Better::of(old.names().next().unwrap_or(old.ga4));
    }
    field.aliases.push(Alias::exact(squashed));
    field
}
