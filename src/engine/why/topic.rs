//! The metric that is explained, and the others that are fetched to say more about it.

use std::sync::Arc;

use crate::{
    analysis::Derived,
    engine::{measure::Measure, query::Names},
    error::{Error, Result},
    model::{Catalog, Field, Query, Relation},
};

/// What revenue is the product of, with the value of an order.
pub struct Trade {
    pub sessions: Measure,
    pub orders: Measure,
}

pub struct Topic {
    pub column: Derived,
    pub measure: Measure,
    /// The metric that was asked about, if it counts people and another is explained in its place.
    pub asked: Option<Derived>,
    pub trade: Option<Trade>,
    /// What `measure` needs, and then the orders of `trade`.
    pub parts: Vec<Arc<Field>>,
    /// Those, and then what else `asked` and `trade` need.
    pub all_parts: Vec<Arc<Field>>,
}

impl Topic {
    /// `query` names one metric.
    pub fn new(query: &Query, catalog: &Catalog) -> Result<Self> {
        let mut names = Names::new(catalog);
        for calc in &query.calc {
            names.define(calc)?;
        }
        let name = &query.metrics[0];
        let asked = names.metric(name)?;
        let stand_in = Relation::Instead.other(&asked, catalog);
        let column = match stand_in {
            Some(field) => names.column(&field.id, field.clone())?,
            None => names.column(name, asked.clone())?,
        };
        let measure = Measure::of(&column, &mut names, catalog).ok_or_else(|| cannot_be_divided(name))?;
        let orders =
            Relation::From.other(&column.field, catalog).and_then(|field| measure_of(field, &mut names, catalog));
        let parts = names.parts.clone();
        // A file has no figure for people but the sum of its rows, and says so.
        let counts_people = |part: &&Arc<Field>| Relation::Instead.other(part, catalog).is_some();
        if let Some(people) = column.parts().map(|part| &parts[part]).find(counts_people) {
            let cause = format!("`{name}` is made of `{}`, and one person can be in several segments", people.id);
            return Err(Error::input(cause).advise("Write the formula with `sessions` instead."));
        }

        let asked = stand_in.map(|_| names.column(name, asked)).transpose()?;
        let trade = orders.and_then(|orders| {
            Some(Trade { orders, sessions: measure_of(catalog.find("sessions")?, &mut names, catalog)? })
        });
        Ok(Self { column, measure, asked, trade, parts, all_parts: names.parts })
    }
}

fn measure_of(field: &Arc<Field>, names: &mut Names, catalog: &Catalog) -> Option<Measure> {
    Measure::of(&names.column(&field.id, field.clone()).ok()?, names, catalog)
}

fn cannot_be_divided(name: &str) -> Error {
    Error::input(format!("`{name}` is not known to be a sum, or one sum over another, so no segment has a part of it"))
        .advise("Give it as a formula of counts, such as --calc rate=orders/sessions.")
}
