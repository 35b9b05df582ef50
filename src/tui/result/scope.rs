//! What the cursor may be asking about: the total or its row, over the range or in one period.

use super::{drill::target_of, viewport::Listed};
use crate::{
    analysis::{Mark, Point, plot::period_label, unusual::calm_before},
    engine::Selection,
    model::{Compare, DateRange, Grain, OTHER, Operator, Query, RangeSpec, Term, midnight},
    tui::session::Session,
};

/// One change that can be explained.
#[derive(Clone, Debug, PartialEq)]
pub struct Scope {
    /// `Total` or `google`.
    pub name: String,
    /// `▲ 5 Dec`, if it is about one period of the range.
    pub period: Option<String>,
    pub selection: Selection,
    pub query: Query,
}

impl Scope {
    pub const TOTAL: &str = "Total";
}

/// The changes that are on offer, and the one that is most likely meant.
pub struct Scopes {
    pub all: Vec<Scope>,
    pub meant: usize,
}

/// Where the cursor is.
pub struct Pointer<'a> {
    pub listed: Listed<'a>,
    pub row: usize,
    /// Among the metric columns.
    pub metric: usize,
    /// What the query calls that.
    pub metric_name: &'a str,
    /// In a view whose cursor moves through time.
    pub days: Option<DateRange>,
}

impl Pointer<'_> {
    pub fn scopes(&self, session: &Session) -> Option<Scopes> {
        let Query { calc, filter, segment, range, compare, .. } = session.query().clone();
        let query = Query {
            metrics: vec![self.metric_name.to_owned()],
            calc,
            filter,
            segment,
            range,
            compare,
            ..Query::default()
        };
        let total = Scope { name: Scope::TOTAL.into(), period: None, selection: session.selection()?.clone(), query };
        let row = self.of_row(&total, session);
        let pointed = self.period_pointed_at();

        let mut scopes = Scopes { all: Vec::new(), meant: 0 };
        // Among many targets, only a row can be explained.
        let total = Some(total).filter(|total| total.selection.all == 0);
        for (scope, is_row) in [(total, false), (row, true)] {
            let Some(scope) = scope else { continue };
            let points = self.points(is_row);
            let periods = pointed.map_or_else(|| self.most_unusual(&points), |days| vec![days]);
            let in_periods: Vec<Scope> =
                periods.into_iter().map(|days| self.within(&scope, days, &points, session)).collect();
            if is_row && self.row > 0 {
                scopes.meant = scopes.all.len();
            }
            scopes.all.push(scope);
            scopes.all.extend(in_periods);
        }
        let has_moved = match self.days {
            Some(days) => self.listed.answer.range.is_some_and(|range| days.end < range.end),
            None => self.row > 0,
        };
        scopes.meant += usize::from(pointed.is_some() && has_moved);
        (!scopes.all.is_empty()).then_some(scopes)
    }

    /// `None` if the row stands for all the traffic, or for some that no filter can name.
    fn of_row(&self, total: &Scope, session: &Session) -> Option<Scope> {
        let table = self.listed.table;
        let asked = &self.listed.answer.query;
        let mut scope = total.clone();
        let mut names = Vec::new();
        if self.row >= table.rows() {
            return None;
        }
        if total.selection.all > 0 {
            scope.selection = Selection::one(target_of(table, self.row));
            names.push(scope.selection.node.name().to_owned());
        }
        for column in table.series_columns().into_iter().map(|column| &table.dimensions[column]) {
            let value = column.get(self.row);
            if asked.is_split_column(&column.name) {
                let split = session.query().split.iter().find(|split| split.name == value)?;
                scope.query.filter = scope.query.filter.and(split.filter.clone());
            } else if asked.dimensions.contains(&column.name) && value != OTHER {
                scope.query.filter.put(None, [Term::new(&column.name, Operator::Is, value).into()]);
            } else if value == OTHER {
                return None;
            } else {
                continue;
            }
            names.push(value.to_owned());
        }
        (!names.is_empty()).then(|| Scope { name: names.join(" · "), ..scope })
    }

    fn period_pointed_at(&self) -> Option<DateRange> {
        let days = self.days.or_else(|| self.listed.days_of(self.row))?;
        days.intersect(self.listed.answer.range?)
    }

    /// Those of the row's series or of the total, if the view has any.
    fn points(&self, of_row: bool) -> Vec<Point> {
        let Some(trends) = self.listed.trends else { return Vec::new() };
        let series = (of_row || trends.summary.dimensions.is_empty()).then_some(self.row);
        trends.points(&self.listed.answer.table, series, self.metric)
    }

    /// The greatest spike and the deepest dip, as far as there are any.
    fn most_unusual(&self, points: &[Point]) -> Vec<DateRange> {
        let Some(trends) = self.listed.trends else { return Vec::new() };
        let places = [Mark::High, Mark::Low].map(|mark| Point::most_unusual_of(points, &[mark]));
        places.into_iter().flatten().map(|place| DateRange::period(trends.grain, trends.periods[place])).collect()
    }

    /// `scope` in one period. A day or a week is set against the last one like it that was not unusual.
    fn within(&self, scope: &Scope, days: DateRange, points: &[Point], session: &Session) -> Scope {
        let periods = self.listed.trends.map_or(&[][..], |trends| &trends.periods);
        let mark_on =
            |day| periods.iter().zip(points).filter(|(at, _)| at.date() == day).find_map(|(_, point)| point.mark());
        let usual = calm_before(days, |day| mark_on(day).is_some());
        let held = session.subject().and_then(|subject| subject.target.span);
        let has_usual = days.length() <= 7 && held.is_none_or(|held| held.covers(usual));
        let compare = if has_usual { Compare::Range(RangeSpec::Fixed(usual)) } else { Compare::Previous };

        let grain = self.listed.answer.table.axis().map_or(Grain::Day, |(_, grain)| grain.max(Grain::Day));
        let lead = if grain.is_week() { "week of " } else { "" };
        let mark = mark_on(days.start).map_or(String::new(), |mark| format!("{} ", mark.symbol()));
        Scope {
            period: Some(format!("{mark}{lead}{}", period_label(grain, midnight(days.start)))),
            query: Query { range: Some(RangeSpec::Fixed(days)), compare: Some(compare), ..scope.query.clone() },
            ..scope.clone()
        }
    }
}
