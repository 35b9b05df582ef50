//! One row of the grid.

use std::rc::Rc;

use ratatui::{
    style::Style,
    text::{Line, Span},
};

use super::{Content, Grid, Slot, gap};
use crate::{
    analysis::{Mark, Point, Trends, plot::period_label},
    export::sparkline::{self, Height},
    model::{Notice, PartialPeriod, Unit},
    system::text::{self, Align},
    tui::{
        result::viewport::Cursor,
        theme::{BOLD, DIM, SELECTED, UNDERLINED},
    },
};

/// A share's figure, and the space after it.
const SHARE_FIGURE: usize = 7;

impl Grid<'_> {
    /// A row, or with `None` the totals.
    pub(super) fn line(&self, row: Option<usize>, slots: &[Slot], cursor: Cursor) -> Line<'static> {
        let is_current = self.has_cursor && row == Some(cursor.row);
        let mut line = Line::from_iter([
            Span::styled(if is_current { "›" } else { " " }, self.theme.accent),
            Span::raw(row.map_or(' ', |row| self.mark(row)).to_string()),
        ]);
        for &Slot { content, width } in slots {
            match content {
                Content::Column(column) if is_current && self.focused && column == cursor.column => {
                    line.push_span(self.cell(row, column, width).patch_style(SELECTED));
                }
                Content::Column(column) => line.push_span(self.cell(row, column, width)),
                Content::Sparkline(trends) => {
                    let has_marks = slots.iter().any(|slot| matches!(slot.content, Content::Marks(_)));
                    line.extend(self.sparkline(trends, row, width, has_marks));
                }
                Content::Marks(trends) => {
                    let marks = self.marks(trends, row);
                    line.push_span(Span::styled(text::fit(&marks.content, width, Align::Left), marks.style));
                }
                Content::Share => line.extend(self.share(row, width)),
            }
            line.push_span(gap());
        }
        line.style(match row {
            Some(row) if self.listed.table.filled[row] => DIM,
            Some(_) if !is_current => Style::new(),
            _ => BOLD,
        })
    }

    fn mark(&self, row: usize) -> char {
        let table = self.listed.table;
        let period = self.listed.days_of(row);
        let is_provisional =
            |notice: &Notice| matches!((notice, period), (Notice::Provisional(from), Some(days)) if days.end >= *from);
        if table.is_partial(row) {
            PartialPeriod::MARK
        } else if table.filled[row] {
            '○'
        } else if table.notices.iter().any(is_provisional) {
            '~'
        } else {
            ' '
        }
    }

    fn cell(&self, row: Option<usize>, column: usize, width: usize) -> Span<'static> {
        let table = self.listed.table;
        let shown = row.map_or_else(|| table.show_total(column), |row| table.show(row, column));
        let (shown, style) = match table.metric_at(column) {
            Some(_) if row.is_some_and(|row| table.is_new(row, column)) => ("new", Style::new()),
            Some(_) if shown.is_empty() => ("–", DIM),
            Some(metric) => (shown.as_str(), self.theme.news(metric.is_good_news(row))),
            None => (shown.as_str(), Style::new()),
        };
        Span::styled(text::fit(shown, width, self.align(column)), style)
    }

    fn points(&self, trends: &Trends, row: Option<usize>) -> Rc<Vec<Point>> {
        let gather = || trends.points(&self.listed.answer.table, row, self.metric).into();
        self.points.borrow_mut().entry(row).or_insert_with(gather).clone()
    }

    /// `▲ 5 Dec`, and how many more unusual periods there are.
    pub(super) fn marks(&self, trends: &Trends, row: Option<usize>) -> Span<'static> {
        let points = self.points(trends, row);
        let Some((place, mark)) = Point::most_unusual(&points).and_then(|n| Some((n, points[n].mark()?))) else {
            return Span::default();
        };
        let more = match points.iter().filter_map(Point::mark).count() - 1 {
            0 => String::new(),
            more => format!(" +{more}"),
        };
        Span::styled(
            format!("{} {}{more}", mark.symbol(), period_label(trends.grain, trends.periods[place])),
            self.theme.warning,
        )
    }

    /// Unless a column beside it has the marks, they stand in the place of their bars.
    fn sparkline(&self, trends: &Trends, row: Option<usize>, width: usize, has_marks: bool) -> Vec<Span<'static>> {
        let marks = sparkline::marks(&self.points(trends, row), width, Height::Apart);
        let padding = Span::raw(" ".repeat(width - marks.len()));
        let span = |(symbol, point): sparkline::Mark| {
            let usual = if point.filled { DIM } else { self.theme.accent };
            let style = if point.mark().is_some() { self.theme.warning } else { usual }.not_bold();
            let symbol = point.mark().filter(|_| !has_marks && point.value != 0.0).map_or(symbol, Mark::symbol);
            Span::styled(symbol.to_string(), if point.provisional { style.patch(UNDERLINED) } else { style })
        };
        marks.into_iter().map(span).chain([padding]).collect()
    }

    fn share(&self, row: Option<usize>, width: usize) -> [Span<'static>; 2] {
        let metric = &self.listed.table.metrics[self.metric];
        let share = row.map(|row| metric.values[row] / metric.total).filter(|share| !share.is_nan());
        let figure = share.map(|share| Unit::Fraction.show(share, None) + " ").unwrap_or_default();
        [
            Span::styled(format!("{figure:>SHARE_FIGURE$}"), DIM),
            Span::styled(sparkline::bar(share.unwrap_or(0.0), width - SHARE_FIGURE), self.theme.accent),
        ]
    }
}
