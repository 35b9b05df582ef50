//! The series of an answer with the time before it, and the bands that come of that.

use chrono::NaiveDate;

use super::forecast::{Rhythm, Sample, bands};
use crate::{
    analysis::{
        band::Band,
        groups::lookup,
        trends::{Outlook, Point, Trends},
    },
    model::{DateRange, Facet, MISSING, Table, Total},
};

/// The column that a ratio is over. A rate among few strays further than one among many.
#[derive(Clone, Debug)]
pub struct Base {
    /// The heading of the ratio.
    pub of: String,
    pub heading: String,
    /// 100 for a percentage.
    pub scale: f64,
}

/// A time series that reaches further back than what is shown.
pub struct History {
    pub table: Table,
    pub trends: Trends,
    bases: Vec<Base>,
}

impl History {
    /// `None` if `table` is no time series.
    pub fn new(table: Table, bases: Vec<Base>) -> Option<Self> {
        Some(Self { trends: Trends::new(&table, None, None)?, table, bases })
    }

    fn points(&self, series: Option<usize>, heading: &str) -> Option<Vec<Point>> {
        let metric = self.table.metrics.iter().position(|metric| metric.name == heading)?;
        Some(self.trends.points(&self.table, series, metric))
    }

    /// The points of one series, or of all together, from the period at `first` on, each with its band.
    pub fn judged(&self, series: Option<usize>, heading: &str, first: usize) -> Option<Vec<Point>> {
        let points = self.points(series, heading)?;
        let unit = self.table.metrics.iter().find(|metric| metric.name == heading)?.unit;
        let base = self.bases.iter().find(|base| base.of == heading);
        let exposures = base.and_then(|base| self.points(series, &base.heading));
        let scale = base.map_or(1.0, |base| base.scale);
        let sample = |(n, point): (usize, &Point)| {
            let exposure = exposures.as_ref().map_or(1.0, |exposures| exposures[n].value);
            let count = if point.partial { MISSING } else { point.value * exposure / scale };
            Sample { count, exposure, provisional: point.provisional }
        };
        let samples: Vec<Sample> = points.iter().enumerate().map(sample).collect();
        let bands = bands(&samples, first, Rhythm::of(self.trends.grain)?, base.is_some());
        let scaled = |band: Band| {
            // A formula such as `-cost/clicks` turns the band over.
            let (low, high) = if scale < 0.0 { (band.high, band.low) } else { (band.low, band.high) };
            Band { expected: rounded(unit.plausible(band.expected * scale)), low: low * scale, high: high * scale }
        };
        Some(
            points[first..].iter().zip(bands).map(|(&point, band)| Point { band: band.map(scaled), ..point }).collect(),
        )
    }

    /// Adds to `outlook` the bands of each series of `shown` that this has too.
    pub fn judge_series(&self, shown: &Trends, outlook: &mut Outlook) {
        let (own, other) = (&self.trends.summary, &shown.summary);
        let partners = lookup(&other.dimensions, other.rows(), &own.dimensions, own.rows());
        for (series, partner) in partners.into_iter().enumerate() {
            if let Some(partner) = partner {
                self.judge(Some(partner as usize), shown, Some(series), outlook);
            }
        }
    }

    /// Adds the bands of all the series of `shown` together.
    pub fn judge_total(&self, shown: &Trends, outlook: &mut Outlook) {
        self.judge(self.trends.summary.dimensions.is_empty().then_some(0), shown, None, outlook);
    }

    fn judge(&self, own: Option<usize>, shown: &Trends, series: Option<usize>, outlook: &mut Outlook) {
        let periods = &self.trends.periods;
        let first = periods.partition_point(|at| Some(at) < shown.periods.first());
        let values = shown.summary.metrics.iter().enumerate().filter(|(_, metric)| metric.facet == Facet::Value);
        for (metric, column) in values {
            let Some(points) = self.judged(own, &column.name, first) else { continue };
            let band_at = |at| points[periods[first..].binary_search(at).ok()?].band;
            outlook.insert(shown.place_of(series, metric), shown.periods.iter().map(band_at).collect());
        }
    }
}

/// To the four digits that an estimate can vouch for, and whole ones at least.
fn rounded(value: f64) -> f64 {
    let factor = 10_f64.powf((3.0 - value.abs().log10().floor()).clamp(0.0, 12.0));
    Total::of([(value * factor).round() / factor, 0.0])
}

/// The same weekdays of the latest earlier week in which none of them was unusual.
pub fn calm_before(days: DateRange, is_unusual: impl Fn(NaiveDate) -> bool) -> DateRange {
    let nearest = (days.length() + 6) / 7;
    let earlier = |weeks: i64| days.shifted(-7 * weeks);
    let mut candidates = (nearest..nearest + 4).map(earlier);
    candidates.find(|days| !days.days().any(&is_unusual)).unwrap_or(earlier(nearest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        analysis::band::Mark,
        model::Unit,
        testing::{range, table},
    };

    #[test]
    fn a_day_is_not_held_against_another_unusual_one() {
        let unusual = range("2025-03-04");
        assert_eq!(calm_before(range("2025-03-11"), |day| unusual.contains(day)), range("2025-02-25"));
        assert_eq!(
            calm_before(range("2025-03-12..2025-03-13"), |day| unusual.contains(day)),
            range("2025-03-05..2025-03-06")
        );
    }

    #[test]
    fn a_negated_ratio_is_judged_like_any_other() {
        let mut text = "date,rate,views".to_owned();
        for day in range("2025-01-01..2025-03-10").days() {
            text += &format!("\n{day},-0.5,1000");
        }
        text += "\n2025-03-11,-0.9,1000";
        let mut rows = table(&text);
        rows.metrics[0].unit = Unit::Decimal;
        let base = Base { of: "rate".into(), heading: "views".into(), scale: -1.0 };
        let points = History::new(rows, vec![base]).unwrap().judged(Some(0), "rate", 68).unwrap();
        assert_eq!([points[0].mark(), points[1].mark()], [None, Some(Mark::Low)]);
        assert!(points[1].band.unwrap().severity(points[1].value) > 1.0);
    }
}
