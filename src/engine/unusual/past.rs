//! The query for a time series and the time before it.

use crate::{
    analysis::unusual::{Base, Rhythm},
    engine::{door::Engine, measure::Measure, query::Names, subject::Subject},
    error::Result,
    model::{Calc, DateRange, Grain, Notice, Query, RangeSpec},
};

/// What is said when the past tells nothing.
pub fn unjudged() -> Notice {
    Notice::remark("There is too little earlier data to tell what is usual")
}

pub struct Past {
    /// It has every row, and after its own metrics what its ratios are over.
    pub query: Query,
    pub bases: Vec<Base>,
}

impl Past {
    /// `shown` is by periods of `grain`, over `range`.
    pub fn new(engine: &Engine, subject: &Subject, shown: &Query, range: DateRange, grain: Grain) -> Result<Self> {
        let catalog = &subject.catalog;
        let days_back = Rhythm::of(grain).map_or(0, Rhythm::days_back);
        let earliest = subject.target.span.map_or(engine.abilities().earliest, |span| span.start);
        let start = range.shifted(-days_back).widened(grain).start.max(earliest).min(range.start);
        let mut query = Query {
            metrics: shown.metrics.clone(),
            dimensions: shown.dimensions.clone(),
            calc: shown.calc.clone(),
            filter: shown.filter.on_dimensions(catalog),
            segment: shown.segment.clone(),
            split: shown.split.clone(),
            range: Some(RangeSpec::Fixed(DateRange { start, ..range })),
            unsampled: shown.unsampled,
            fixed_grain: true,
            ..Query::default()
        };

        let mut names = Names::new(catalog);
        let columns = names.metric_columns(shown)?;
        let mut bases = Vec::new();
        for column in columns {
            // A base may be one metric more than the source takes.
            let mut trial = names.clone();
            let Some(Measure { base: Some(base), scale, .. }) = Measure::of(&column, &mut trial, catalog) else {
                continue;
            };
            let formula = base.formula(&trial.parts).and_then(|formula| formula.parse().ok());
            if let Some(formula) = formula.filter(|_| trial.parts.len() <= engine.abilities().most_metrics) {
                let heading = format!("base of {}", column.name);
                query.calc.push(Calc { name: heading.clone(), formula });
                bases.push(Base { of: column.name, heading, scale });
                names = trial;
            }
        }
        Ok(Self { query, bases })
    }
}
