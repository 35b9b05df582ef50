//! A local property's fields, and the SQL that computes each.

use std::collections::HashMap;

use super::{
    bigquery::RENAMED,
    settings::{MetricType, Settings},
};
use crate::{
    model::{Alias, Catalog, Field, Grain, old_names},
    system::text,
};

/// The catalog, with each field's value as `assets/local-fields.tsv` writes it.
pub struct Fields {
    pub catalog: Catalog,
    values: HashMap<String, Value>,
}

/// SQL, and the text bound to its `?`, if it has one. Nothing that a user wrote is ever part of the SQL.
#[derive(Clone, Debug, Default)]
pub struct Value {
    pub sql: String,
    pub argument: Option<String>,
}

impl Fields {
    /// `parameters` are the keys, such as `e:plan`, that imported events have had.
    pub fn new(settings: &Settings, parameters: &[String]) -> Self {
        let (mut fields, mut values) = (Vec::new(), HashMap::new());
        let mut add = |mut field: Field, sql: &str, argument: Option<&str>| {
            field.formula = sql.strip_prefix('=').and_then(|formula| formula.parse().ok());
            values.insert(field.id.clone(), Value { sql: sql.to_owned(), argument: argument.map(str::to_owned) });
            fields.push(field);
        };
        for field in Field::calendar(Grain::Hour) {
            let by_day = field.time().is_some_and(|time| time.follows(Grain::Day));
            let n = crate::model::TimeField::ALL.iter().position(|known| known.0 == field.id).unwrap_or(0);
            add(field, &format!("calendar({n}, m.id, {})", if by_day { "0" } else { "e.hour" }), None);
        }
        for [id, label, kind, category, aliases, description, value] in
            text::asset_rows(include_str!("../../../assets/local-fields.tsv"))
        {
            add(Field::from_asset([id, label, kind, category, aliases, description]), value, None);
        }
        for custom in &settings.dimension {
            let (id, about) = (format!("dimension{}", custom.index), format!("{:?} scope.", custom.scope));
            add(
                Field::from_asset([&id, &custom.name, "", "Custom", "", &about]),
                "pick(h.custom, ?)",
                Some(&custom.index.to_string()),
            );
        }
        for custom in &settings.metric {
            let kind = match custom.r#type {
                MetricType::Integer => "count",
                MetricType::Time => "seconds",
                MetricType::Currency => "money",
            };
            let field = Field::from_asset([
                &format!("metric{}", custom.index),
                &custom.name,
                kind,
                "Custom",
                "",
                "Sent with hits.",
            ]);
            add(field, "sum(CAST(pick(h.fields, ?) AS INTEGER)) / 1000000.0", Some(&format!("cm{}", custom.index)));
        }
        for goal in &settings.goal {
            let (n, bit, worth) = (goal.index, goal.index - 1, super::hit::micros(goal.value));
            for (end, label, kind, about, sql) in [
                (
                    "Completions",
                    "completions",
                    "count",
                    "Times the goal was reached.",
                    format!("sum(e.goals >> {bit} & 1)"),
                ),
                (
                    "Starts",
                    "starts",
                    "count",
                    "Sessions that reached any step of the goal.",
                    format!("sum(e.starts >> {bit} & 1)"),
                ),
                (
                    "Value",
                    "value",
                    "money",
                    "What the completions are worth.",
                    format!("sum(e.goals >> {bit} & 1) * {worth} / 1000000.0"),
                ),
                (
                    "ConversionRate",
                    "conversion rate",
                    "fraction",
                    "Completions as a share of sessions.",
                    format!("=goal{n}Completions / sessions"),
                ),
                (
                    "AbandonRate",
                    "abandon rate",
                    "fraction",
                    "Starts that were not completed, as a share of starts.",
                    format!("=1 - goal{n}Completions / goal{n}Starts"),
                ),
            ] {
                add(
                    Field::from_asset([
                        &format!("goal{n}{end}"),
                        &format!("{} {label}", goal.name),
                        kind,
                        "Goal",
                        "",
                        about,
                    ]),
                    &sql,
                    None,
                );
            }
        }
        for key in parameters {
            let renamed = RENAMED.iter().find(|renamed| renamed.1 == key);
            let id = match (key.strip_prefix("u:"), key.strip_prefix("e:").or(renamed.map(|renamed| renamed.0))) {
                (Some(name), _) => format!("customUser:{name}"),
                (_, Some(name)) => format!("customEvent:{name}"),
                _ => continue,
            };
            add(
                Field::from_asset([&id, &id, "", "Custom", "", "From the imported events."]),
                "pick(h.fields, ?)",
                Some(key),
            );
        }
        for old in old_names::all() {
            // A name that the table above gives to a field of its own keeps that meaning.
            let is_taken =
                |alias: &Alias| fields.iter().any(|field| field.aliases.iter().any(|own| own.name == alias.name));
            let free: Vec<Alias> =
                old.names().map(|name| Alias::exact(format!("ga:{name}"))).filter(|alias| !is_taken(alias)).collect();
            if let Some(field) = fields.iter_mut().find(|field| field.id == old.ga4) {
                field.aliases.extend(free);
            }
        }
        Self { catalog: fields.into_iter().collect(), values }
    }

    pub fn value(&self, field: &Field) -> Value {
        self.values.get(&field.id).cloned().unwrap_or_else(|| Value { sql: "NULL".into(), argument: None })
    }
}
