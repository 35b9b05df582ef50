//! Columns that suit any source. `a|b` is the first of those fields that it has, and `a?` may be left out.

use super::{catalog::Catalog, notice::Notice, query::Query};

/// What a column's name comes to on one source.
enum Outcome {
    Kept(String),
    Replaced { wanted: String, by: String },
    LeftOut(String),
}

fn choose(name: &str, catalog: &Catalog) -> Outcome {
    if !name.contains(['|', '?']) || catalog.find(name).is_some() {
        return Outcome::Kept(name.to_owned());
    }
    let choices: Vec<&str> = name.trim_end_matches('?').split('|').map(str::trim).collect();
    let wanted = choices[0].to_owned();
    match choices.iter().position(|choice| catalog.find(choice).is_some()) {
        Some(place @ 1..) => Outcome::Replaced { wanted, by: choices[place].to_owned() },
        None if name.ends_with('?') => Outcome::LeftOut(wanted),
        // If none is there, the first is refused like any unknown name.
        Some(0) | None => Outcome::Kept(wanted),
    }
}

impl Query {
    /// Makes each column one field of `catalog`. Says what is not as it was first asked for.
    pub fn settle_fallbacks(&mut self, catalog: &Catalog) -> Option<Notice> {
        let mut lacking = Vec::new();
        for names in [&mut self.dimensions, &mut self.metrics] {
            for name in std::mem::take(names) {
                match choose(&name, catalog) {
                    Outcome::Kept(name) => names.push(name),
                    Outcome::Replaced { wanted, by } => {
                        lacking.push(format!("`{wanted}` (`{by}` stands in)"));
                        names.push(by);
                    }
                    Outcome::LeftOut(wanted) => lacking.push(format!("`{wanted}`")),
                }
            }
        }
        (!lacking.is_empty()).then(|| Notice::Aside(format!("This source has no {}", lacking.join(", "))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Field;

    #[test]
    fn each_column_is_the_first_that_is_there() {
        let catalog = Catalog::from_iter(["city", "country", "Paid?"].map(Field::dimension));
        let dimensions = ["city|country", "town|country?", "age?", "Paid?", "street|road"].map(String::from);
        let mut query = Query { dimensions: dimensions.into(), ..Query::default() };
        let notice = query.settle_fallbacks(&catalog).unwrap();
        assert_eq!(query.dimensions, ["city", "country", "Paid?", "street"]);
        assert_eq!(notice.to_string(), "This source has no `town` (`country` stands in), `age`");
        assert_eq!(query.settle_fallbacks(&catalog), None);
    }
}
