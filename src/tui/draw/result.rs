//! The result pane: its tabs and notices, and whichever view is chosen.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Margin, Rect},
    style::Style,
    text::{Line, Span},
};

use super::{chart, frame_of, grid, inside, lines, status, wrap};
use crate::{
    engine::Answer,
    error::Error,
    model::{Notice, PartialPeriod, SourceKind},
    report::View,
    system::text,
    tui::{
        app::{App, Pane},
        commands::Command,
        tasks::Slot,
        theme::{BOLD, DIM, Theme, UNDERLINED},
    },
};

/// The least room that is worth a chart under the sparklines.
const CHART_HEIGHT: u16 = 8;

pub fn draw(frame: &mut Frame, area: Rect, app: &mut App) {
    let (view, answer) = (app.results.view(), app.results.answer().cloned());
    let tab = |own: &View| {
        Span::styled(format!("{own:?}"), if *own == view { BOLD.patch(UNDERLINED) } else { DIM.not_bold() })
    };
    let tabs = app.results.views().iter().flat_map(|own| [tab(own), Span::raw(" ")]);
    let title = Line::from_iter([Span::raw(" 3 ")].into_iter().chain(tabs));
    let room = usize::from(area.width).saturating_sub(title.width() + 4);
    let mut block = frame_of(title, app.focus == Pane::Result, &app.theme);
    if let Some(answer) = &answer {
        let size =
            Some(size(answer, app.results.hidden.len())).filter(|size| text::width(size) <= room).unwrap_or_default();
        block = block
            .title(Line::styled(size, Style::new().not_bold()).right_aligned())
            .title_bottom(status::provenance(&answer.table.notices));
    }
    let inner = inside(frame, block, area);
    let Some(answer) = answer else { return placeholder(frame, inner.inner(Margin::new(1, 1)), app) };

    let notices = notice_lines(app, &answer, inner);
    let [body, below] = Layout::vertical([Constraint::Fill(1), Constraint::Length(notices.len() as u16)]).areas(inner);
    lines(frame, below, notices);
    let picture = chart::Picture {
        answer: &answer,
        series: app.results.cursor().row,
        metric: app.results.metric(),
        theme: &app.theme.clone(),
    };
    match (view, &answer.trends) {
        (View::Chart, Some(trends)) => picture.lines(frame, body, trends, Some(app.results.periods_back)),
        (View::Chart, None) => {
            let cursor = app.results.cursor_mut();
            super::scroll_to(&mut cursor.top, cursor.row, body.height.saturating_sub(1).into(), answer.table.rows());
            app.areas.result_rows = picture.bars(frame, body, Some(cursor.top));
        }
        (View::Trends, Some(trends)) => {
            let needed = trends.summary.rows().saturating_add(3).min(body.height.into()) as u16;
            let [list, spare] = Layout::vertical([Constraint::Length(needed), Constraint::Fill(1)]).areas(body);
            grid::draw(frame, list, app, &answer);
            if spare.height >= CHART_HEIGHT {
                picture.lines(frame, spare, trends, None);
            }
        }
        _ => grid::draw(frame, body, app, &answer),
    }
    if app.results.outdated {
        frame.buffer_mut().set_style(inner, DIM.not_bold());
    }
}

fn size(answer: &Answer, hidden: usize) -> String {
    let series = answer
        .trends
        .as_ref()
        .map(|trends| trends.summary.rows())
        .filter(|&count| count > 1)
        .map(|count| format!("{} series", text::grouped(count)));
    let filled = Some(answer.table.filled.iter().filter(|&&filled| filled).count())
        .filter(|&count| count > 0)
        .map(|count| format!(", {} filled", text::grouped(count)));
    let rows = text::count(answer.table.rows(), "row") + &filled.unwrap_or_default();
    format!(
        " {} ",
        series
            .into_iter()
            .chain([rows])
            .chain((hidden > 0).then(|| format!("{hidden} hidden")))
            .collect::<Vec<_>>()
            .join(" · ")
    )
}

fn notice_lines(app: &App, answer: &Answer, area: Rect) -> Vec<Line<'static>> {
    let word = |notice: &Notice| match notice {
        Notice::Demo => Some(("Made-up numbers. To sign in: gander auth login".into(), DIM)),
        Notice::Cached { .. } => None,
        Notice::Partial(_) => Some((format!("{} {notice}", PartialPeriod::MARK), Style::new())),
        Notice::Provisional(_) | Notice::Aside(_) | Notice::Skipped(_) | Notice::ToCome(_) => {
            Some((notice.to_string(), DIM))
        }
        _ => (!notice.is_routine()).then(|| (format!("! {notice}"), app.theme.warning)),
    };
    let mut all: Vec<(String, Style)> = answer.table.notices.iter().filter_map(word).collect();
    all.sort_by_key(|(_, style)| *style == DIM);
    if app.results.outdated && !app.tasks.is_running(&Slot::Result) {
        all.insert(
            0,
            (
                format!("! This is the earlier result. {} runs the query", app.keymap.key(Command::Refresh)),
                app.theme.warning,
            ),
        );
    }
    let (most, width) =
        (usize::from(area.height / 6).max(usize::from(area.height > 3)), usize::from(area.width).saturating_sub(1));
    let more = format!(" ({} more: {})", all.len().saturating_sub(most), app.keymap.key(Command::Notices));
    let line = |(n, (text, style)): (usize, &(String, Style))| {
        let more = if n + 1 == most && all.len() > most { more.as_str() } else { "" };
        Line::styled(format!(" {}{more}", text::clip(text, width.saturating_sub(more.len()))), *style)
    };
    all.iter().take(most).enumerate().map(line).collect()
}

/// An error's cause, and its next step below.
pub fn error_lines(error: &Error, width: usize, theme: &Theme) -> Vec<Line<'static>> {
    let cause = wrap(&error.cause, width).into_iter().map(|line| Line::styled(line, theme.fall.patch(BOLD)));
    cause.chain(error.advice.iter().flat_map(|advice| wrap(&format!("\n{advice}"), width)).map(Line::raw)).collect()
}

fn placeholder(frame: &mut Frame, area: Rect, app: &App) {
    let width = area.width.into();
    let said = match &app.results.error {
        Some(error) => return lines(frame, area, error_lines(error, width, &app.theme)),
        None if app.tasks.is_running(&Slot::Result) => {
            app.tasks.progress().map_or_else(|| "Loading…".into(), ToString::to_string)
        }
        None if app.question.selection.is_some() => format!("{} runs the query.", app.keymap.key(Command::Refresh)),
        None if app.tree.rows.is_empty() && app.tasks.is_busy() => "Loading…".into(),
        None if app.tree.rows.is_empty() && app.engine.kind() == SourceKind::Local => {
            "Nothing is stored yet. `gander import FILE --into NAME` makes a property.".into()
        }
        None if app.tree.rows.is_empty() => "This sign-in can see no account.".into(),
        None => format!(
            "Choose a property with {}, or find one with {}.",
            app.keymap.key(Command::Open),
            app.keymap.key(Command::Find)
        ),
    };
    lines(frame, area, wrap(&said, width).into_iter().map(|line| Line::styled(line, DIM)));
}
