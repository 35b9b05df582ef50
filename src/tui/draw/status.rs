//! The top line, which says what is shown, and the bottom one, which says what can be done and what is going on.

use ratatui::{
    Frame,
    layout::Rect,
    text::{Line, Span},
};

use crate::{
    model::{Notice, SourceKind},
    system::text,
    tui::{
        app::{App, Pane},
        commands::Command,
        theme::{BOLD, DIM, SELECTED},
    },
};

const SPINNER: [char; 4] = ['|', '/', '-', '\\'];

pub fn header(frame: &mut Frame, area: Rect, app: &App) {
    let answer = app.results.answer().filter(|_| !app.results.outdated && app.board.is_none());
    let range = answer
        .map_or_else(|| app.days_of(app.question.query.range).filter(|_| app.file.is_none()), |answer| answer.range);
    let when = match range {
        _ if app.question.live => "last 30 minutes ".to_owned(),
        Some(range) if area.width < 100 => format!("{} ", range.in_words()),
        Some(range) => format!("{} · {} ", range.in_words(), text::count(range.length() as usize, "day")),
        None => String::new(),
    };
    let badge = match app.engine.kind() {
        SourceKind::Demo => " DEMO DATA ",
        _ if app.question.live => " LIVE ",
        SourceKind::Local => " LOCAL ",
        SourceKind::Gdata => " v2.4 ",
        SourceKind::Ga4 | SourceKind::File => "",
    };
    let right =
        Line::from_iter([Span::raw(when), Span::styled(badge, app.theme.warning.patch(SELECTED))]).right_aligned();
    let trail = app.question.selection.as_ref().map(|selection| selection.trail()).unwrap_or_default();
    let trail = text::clip(&trail, usize::from(area.width).saturating_sub(right.width() + 11));
    frame.render_widget(
        Line::from_iter([Span::styled(" gander  ", app.theme.accent.patch(BOLD)), Span::styled(trail, BOLD)]),
        area,
    );
    frame.render_widget(right, area);
}

/// What is most worth pressing now, the most useful first.
fn hints(app: &App) -> Vec<(Command, &'static str)> {
    use Command::*;
    let ask = [
        (Metrics, "metrics"),
        (Dimensions, "dimensions"),
        (Filter, "filter"),
        (Time, "time"),
        (Compare, "compare"),
        (Export, "export"),
    ];
    match app.focus {
        Pane::Tree => [&[(Open, "open"), (Find, "find"), (All, "all")], &ask[..]].concat(),
        _ if app.board.is_some() => vec![
            (Open, "open"),
            (Time, "time"),
            (AddTile, "add"),
            (Remove, "remove"),
            (Increase, "move"),
            (Save, "save"),
            (Cancel, "close"),
        ],
        Pane::Query => {
            [&[(Open, "edit"), (Remove, "remove"), (Decrease, "earlier"), (Increase, "later")], &ask[..]].concat()
        }
        Pane::Result => [
            &ask[..],
            &[(NextView, "view"), (Open, "drill down"), (Sort, "sort"), (Reports, "reports"), (Palette, "commands")],
        ]
        .concat(),
    }
}

pub fn footer(frame: &mut Frame, area: Rect, app: &App) {
    let width = usize::from(area.width);
    if let Some(flash) = &app.flash {
        let (message, style) = flash
            .as_ref()
            .map_or_else(|error| (error.in_full(), app.theme.fall), |said| (said.clone(), app.theme.rise));
        // A long message grows upwards over the panes, since its end is often the part that matters.
        let wrapped = super::wrap(&message, width.saturating_sub(2));
        let height = (wrapped.len() as u16).min(area.bottom() / 3).max(area.height);
        let area = Rect { y: area.bottom() - height, height, ..area };
        frame.render_widget(ratatui::widgets::Clear, area);
        return super::lines(
            frame,
            area,
            wrapped.into_iter().map(|line| Line::styled(format!(" {line}"), style.patch(BOLD))),
        );
    }
    let mut room = width;
    if app.tasks.is_busy() {
        let doing = app.tasks.progress().map_or_else(|| "Loading".into(), ToString::to_string);
        let status = Line::styled(
            format!("{} {} ", text::clip(&doing, width * 2 / 3), SPINNER[app.ticks % SPINNER.len()]),
            app.theme.accent,
        );
        room = room.saturating_sub(status.width());
        frame.render_widget(status.right_aligned(), area);
    }
    let hint = |(command, word): (Command, &str)| {
        [
            Span::styled(format!(" {}", app.keymap.key(command)), app.theme.accent.patch(BOLD)),
            Span::raw(format!(" {word} ")),
        ]
    };
    let (help, mut spans) = (hint((Command::Help, "help")), Vec::new());
    room = room.saturating_sub(help.iter().map(Span::width).sum());
    for pair in hints(app).into_iter().map(hint) {
        let Some(left) = room.checked_sub(pair.iter().map(Span::width).sum()) else { break };
        room = left;
        spans.extend(pair);
    }
    frame.render_widget(Line::from_iter(spans.into_iter().chain(help)), area);
}

/// The cache's age and the quota, for the result's lower edge.
pub fn provenance(notices: &[Notice]) -> Line<'static> {
    let routine = notices.iter().filter(|notice| matches!(notice, Notice::Cached { .. } | Notice::Quota(_)));
    Line::from_iter(routine.map(|notice| Span::styled(format!(" {notice} "), DIM))).right_aligned()
}
