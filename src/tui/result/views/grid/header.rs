//! The lines above the rows.

use ratatui::{
    style::Style,
    text::{Line, Span},
};

use super::{Content, Grid, MARKS_HEADING, Slot, gap, heading::Heading};
use crate::{
    analysis::{Trends, plot::period_label},
    export::sparkline,
    system::text::{self, Align},
    tui::{
        result::viewport::Cursor,
        theme::{BOLD, DIM, UNDERLINED},
    },
};

/// What stands above one slot.
struct Caption {
    lines: Vec<String>,
    align: Align,
    style: Style,
}

impl Grid<'_> {
    pub(super) fn heading(&self, column: usize) -> Heading {
        let arrow = match self.listed.answer.query.sort.first() {
            Some(sort) if sort.field != self.listed.heading(column) => "",
            Some(sort) if sort.descending => "▼ ",
            Some(_) => "▲ ",
            None => "",
        };
        Heading::new(arrow, self.listed.table.label(column))
    }

    /// As few lines as the headings need, and at most `most`. Each heading ends on the last.
    pub(super) fn header(&self, slots: &[Slot], cursor: Cursor, most: usize) -> Vec<Line<'static>> {
        let captions: Vec<Caption> = slots.iter().map(|&slot| self.caption(slot, cursor, most)).collect();
        let height = captions.iter().map(|caption| caption.lines.len()).max().unwrap_or(1);
        let line = |above: usize| {
            let mut line = Line::from(Span::styled(if cursor.skipped > 0 && above == 0 { "← " } else { "  " }, DIM));
            for (slot, Caption { lines, align, style }) in slots.iter().zip(&captions) {
                let words = lines.iter().nth_back(above).map_or("", String::as_str);
                let style = if above == 0 { *style } else { style.not_underlined() };
                line.extend([Span::styled(text::fit(words, slot.width, *align), style), gap()]);
            }
            line
        };
        (0..height).rev().map(line).collect()
    }

    fn caption(&self, Slot { content, width }: Slot, cursor: Cursor, most: usize) -> Caption {
        let faint = |text: String| Caption { lines: vec![text], align: Align::Left, style: DIM };
        match content {
            Content::Column(column) => Caption {
                lines: self.heading(column).lines(width, most),
                align: self.align(column),
                style: if self.has_cursor && column == cursor.column { BOLD.patch(UNDERLINED) } else { BOLD },
            },
            Content::Sparkline(trends) => faint(self.ends(trends, width)),
            Content::Marks(_) => faint(MARKS_HEADING.into()),
            Content::Share => faint("Share".into()),
        }
    }

    /// A sparkline's first and last period, and between them its metric unless that is the first.
    fn ends(&self, trends: &Trends, width: usize) -> String {
        let label = |at: Option<&_>| at.map(|&at| period_label(trends.grain, at)).unwrap_or_default();
        let (first, last) = (label(trends.periods.first()), label(trends.periods.last()));
        let between = sparkline::length(trends.periods.len(), width).saturating_sub(first.len() + last.len());
        if between == 0 {
            return first;
        }
        let name = text::visible(&self.listed.table.metrics[self.metric].label);
        let name = if self.metric > 0 && text::width(&name) + 2 <= between { &name } else { "" };
        format!("{first}{name:^between$}{last}")
    }
}
