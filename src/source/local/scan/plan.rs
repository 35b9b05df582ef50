//! A request in terms of definitions, and what one file has of its answer.

use super::{
    choice::Scan,
    rows::{Rows, Sieve},
    tally::Tally,
};
use crate::{
    analysis::Groups,
    error::Result,
    events::{Fact, Identity, Label, Measure, Over},
    model::{Dimension, Grain, Request, TimeField},
};

pub struct Plan<'a> {
    labels: Vec<&'a Label>,
    pub measures: Vec<&'a Measure>,
    sieve: &'a Sieve<'a>,
    is_by_item: bool,
    identity: Identity,
}

/// One file's groups.
pub struct Share {
    pub groups: usize,
    pub dimensions: Vec<Dimension>,
    pub figures: Vec<Figure>,
}

/// One measure, in each group and in all of them as one.
pub struct Figure {
    pub by_group: Tally,
    pub total: Tally,
}

impl<'a> Plan<'a> {
    pub fn new(request: &Request, scan: &'a Scan) -> Result<Self> {
        let (fields, identity) = (scan.fields, scan.files.manifest.property.settings.count_users_by);
        let labels = request.dimensions.iter().map(|field| fields.label(field)).collect::<Result<_>>()?;
        let measures: Vec<&Measure> =
            request.metrics.iter().map(|field| fields.measure(field)).collect::<Result<_>>()?;
        Ok(Self { labels, measures, sieve: &scan.filter, is_by_item: fields.is_by_item(request)?, identity })
    }

    pub fn share(&self, mut rows: Rows) -> Result<Share> {
        if self.is_by_item {
            rows.unfold_items()?;
        }
        if self.sieve.leaves().next().is_some() {
            let passing = rows.passing(self.sieve)?;
            rows.retain(&passing);
        }
        let dimensions: Vec<Dimension> =
            self.labels.iter().map(|label| rows.dimension(label)).collect::<Result<_>>()?;
        let groups = Groups::unordered(&dimensions, rows.len());
        let figures = self.measures.iter().map(|measure| self.figure(measure, &mut rows, &groups));
        Ok(Share {
            groups: groups.len(),
            figures: figures.collect::<Result<_>>()?,
            dimensions: dimensions.iter().map(|dimension| dimension.take(&groups.first_rows)).collect(),
        })
    }

    fn figure(&self, measure: &Measure, rows: &mut Rows, groups: &Groups) -> Result<Figure> {
        let (amounts, of_row) = (rows.amounts(measure)?, groups.of_row.iter().copied());
        let Over::Distinct(fact) = measure.over else {
            let total = amounts.iter().copied().fold(0, i64::saturating_add);
            return Ok(Figure {
                by_group: Tally::sums(groups.len(), of_row.zip(amounts)),
                total: Tally::Sums(vec![total]),
            });
        };
        let keys = rows.fact(fact)?;
        let members = Tally::members(groups.len(), of_row, &keys, &amounts);
        Ok(Figure {
            by_group: if self.is_met_once(fact) {
                Tally::counted(groups.len(), &members)
            } else {
                Tally::Members(members)
            },
            total: Tally::Members(Tally::members(1, std::iter::repeat(0), &keys, &amounts)),
        })
    }

    /// Whether a group's rows of one user or session are all together: on one day, and from one device.
    fn is_met_once(&self, fact: Fact) -> bool {
        let is_daily = |label: &&Label| matches!(label, Label::Time(TimeField::Period(Grain::Day | Grain::Hour)));
        self.labels.iter().any(is_daily) && (fact == Fact::Session || self.identity == Identity::Device)
    }
}
