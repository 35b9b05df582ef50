//! Opening, saving and managing reports.

use super::export::{expand, path_completions};
use crate::{
    model::Query,
    report::Report,
    system::disk::{self, Access},
    tui::{
        app::{App, Pane, Question},
        dialog::{Item, Pager, Prompt},
    },
};

impl App {
    /// A menu of all reports. One that does not load is named in the status line.
    pub(super) fn choose_report(&mut self, title: &str, chosen: fn(&mut App, Report)) {
        let (reports, errors) = self.library.reports.all();
        let item = |report: Report| {
            let own = report.clone();
            Item::new(report.title, move |app| chosen(app, own.clone()))
                .detail(report.name)
                .tag(report.category)
                .about(report.description)
        };
        self.prompt(Prompt::menu(title, reports.into_iter().map(item).collect()));
        self.flash = errors.into_iter().next().map(Err);
    }

    /// Calls `then` with a page that the user types, or with none if none is `needed`.
    pub(super) fn with_page(&mut self, needed: bool, then: impl Fn(&mut App, Option<String>) + 'static) {
        match needed {
            true => self.prompt(
                Prompt::text("Which page?", "A path or an address", move |app, typed| {
                    then(app, Some(typed.to_owned()))
                })
                .suggesting("/"),
            ),
            false => then(self, None),
        }
    }

    pub(super) fn pick_report(&mut self) {
        self.choose_report("Reports", Self::ask_report);
    }

    fn ask_report(&mut self, report: Report) {
        self.with_page(report.page, move |app, page| {
            // The range on screen stays, unless the report has its own.
            let range = app.question.query.range.filter(|_| report.query.range.is_none());
            app.open_report(&report, page.as_deref(), Query { range, ..Query::default() });
        });
    }

    pub(super) fn open_report(&mut self, report: &Report, page: Option<&str>, overrides: Query) {
        match report.query_for(self.engine.kind(), page, overrides) {
            Ok((query, caveat)) => {
                (self.board, self.results.wanted_view, self.focus) = (None, report.view, Pane::Result);
                self.ask(Question { selection: self.question.selection.clone(), query, live: false, caveat });
            }
            Err(error) => self.flash = Some(Err(error)),
        }
    }

    /// Calls `save` with a name and leave to overwrite, after asking if the name `is_taken`.
    pub(super) fn with_name(
        &mut self,
        title: &str,
        suggestion: &str,
        is_taken: fn(&App, &str) -> bool,
        save: impl Fn(&App, &str) -> crate::error::Result<()> + Clone + 'static,
    ) {
        let submit = move |app: &mut App, typed: &str| {
            let (name, save) = (typed.trim().to_owned(), save.clone());
            let (question, taken) = (format!("`{name}` exists already. Replace it?"), is_taken(app, &name));
            let save = move |app: &mut App| app.report(save(app, &name), format!("Saved `{name}`"));
            if taken { app.prompt(Prompt::confirm(question, "replace it", save)) } else { save(app) }
        };
        self.prompt(Prompt::text(title, "Enter saves · Esc closes", submit).suggesting(suggestion));
    }

    fn name_report(
        &mut self,
        title: &str,
        suggestion: &str,
        save: impl Fn(&App, &str) -> crate::error::Result<()> + Clone + 'static,
    ) {
        self.with_name(title, suggestion, |app, name| app.library.reports.is_taken(name), save);
    }

    pub(super) fn save_report(&mut self) {
        let (query, view) = (self.question.query.clone(), self.results.view());
        if query.is_blank() || self.question.live {
            return self.say("There is no query to save");
        }
        let suggestion = crate::system::text::slug(&[&query.metrics[..], &query.dimensions].concat().join(" "));
        self.name_report("Save as a report", &suggestion, move |app, name| {
            let mut report = Report::new(name, query.clone());
            report.view = Some(view);
            app.library.reports.save(&report, true)
        });
    }

    pub(super) fn import_report(&mut self) {
        let submit = |app: &mut App, typed: &str| match app.library.reports.read(&expand(typed)) {
            Ok(report) => app.name_report("Import as", &report.name.clone(), move |app, name| {
                app.library.reports.save_as(report.clone(), name, true)
            }),
            Err(error) => app.flash = Some(Err(error)),
        };
        self.prompt(
            Prompt::text("Import a report", "Its TOML file · Tab completes", submit)
                .assisted(|_, typed| path_completions(typed).into()),
        );
    }

    pub(super) fn manage_reports(&mut self) {
        self.choose_report("Manage reports", |app, report| {
            let item = |label: &str, act: fn(&mut App, Report)| {
                let report = report.clone();
                Item::new(label, move |app| act(app, report.clone()))
            };
            let mut items = vec![
                item("Run", App::ask_report),
                item("Show its file", |app, report| {
                    let lines = report
                        .to_toml()
                        .unwrap_or_default()
                        .lines()
                        .map(|line| (String::new(), format!("{line} ")))
                        .collect();
                    app.page(Pager::new(report.name, lines));
                }),
                item("Copy", |app, report| {
                    app.name_report("Copy as", &format!("{}-copy", report.name), move |app, name| {
                        app.library.reports.save_as(report.clone(), name, true)
                    });
                }),
                item("Export", App::export_report),
            ];
            let changes = [
                item("Rename", |app, report| {
                    app.name_report("Rename to", &report.name.clone(), move |app, name| {
                        app.library.rename_report(&report.name, name, true)
                    })
                }),
                item("Move up", |app, report| app.move_report(&report.name, -1)),
                item("Move down", |app, report| app.move_report(&report.name, 1)),
                item("Remove", |app, report| {
                    let question = format!("Remove the report `{}`?", report.name);
                    app.prompt(Prompt::confirm(question, "remove it", move |app| {
                        app.report(app.library.reports.remove(&report.name), "Removed")
                    }));
                }),
            ];
            items.extend(changes.into_iter().filter(|_| app.library.reports.is_saved(&report.name)));
            app.prompt(Prompt::menu(&report.title, items));
        });
    }

    fn move_report(&mut self, name: &str, by: isize) {
        let position = self.library.reports.saved_names().iter().position(|own| own == name).unwrap_or(0);
        self.report(self.library.reports.move_to(name, position.saturating_add_signed(by)), "Moved");
    }

    fn export_report(&mut self, report: Report) {
        let suggestion = format!("{}.toml", report.name);
        let submit = move |app: &mut App, typed: &str| {
            let report = report.clone();
            app.unless_overwriting(expand(typed), move |app, path| {
                app.report(
                    report.to_toml().and_then(|text| disk::write(&path, Access::Usual, text)),
                    format!("Wrote {}", path.display()),
                );
            });
        };
        let prompt = Prompt::text("Export the report", "Enter writes · Tab completes", submit);
        self.prompt(prompt.assisted(|_, typed| path_completions(typed).into()).suggesting(suggestion));
    }
}
