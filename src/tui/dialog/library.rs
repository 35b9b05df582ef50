//! The dialogs for saved reports and dashboards.

use super::{
    choice::{Choice, Consent, Errand, Saving},
    files,
    offer::Item,
    pager::{Entry, Pager},
    prompt::Prompt,
};
use crate::{
    report::{Dashboard, Report},
    system::text,
};

pub fn reports(title: &str, reports: Vec<Report>, errand: fn(Report) -> Errand) -> Prompt {
    let item = |report: Report| {
        Item::new(&report.title, errand(report.clone()))
            .detail(report.name)
            .tag(report.category)
            .about(report.description)
    };
    Prompt::menu(title, reports.into_iter().map(item))
}

pub fn dashboards(dashboards: Vec<Dashboard>) -> Prompt {
    let item = |dashboard: Dashboard| {
        Item::new(&dashboard.title, Errand::OpenDashboard { dashboard: dashboard.clone(), page: None })
            .detail(dashboard.name)
            .about(dashboard.reports.join(", "))
    };
    Prompt::menu("Dashboards", dashboards.into_iter().chain([Dashboard::new("New dashboard", Vec::new())]).map(item))
}

pub fn page(errand: impl Fn(String) -> Errand + 'static) -> Prompt {
    Prompt::text("Which page?", "A path or an address", move |typed, _| errand(typed.to_owned()).into()).suggesting("/")
}

/// What can be done with a report. A built-in one cannot be changed.
pub fn actions(report: &Report, is_saved: bool) -> Prompt {
    let name = || report.name.clone();
    let mut items = vec![
        Item::new("Run", Errand::Open { report: report.clone(), page: None }),
        Item::new("Show its file", Errand::Show(report.clone())),
        Item::new("Copy", Errand::Name(Saving::Copy(report.clone()))),
        Item::new("Export", Errand::Locate(report.clone())),
    ];
    if is_saved {
        items.extend([
            Item::new("Rename", Errand::Name(Saving::Renamed(name()))),
            Item::new("Move up", Errand::Move { name: name(), by: -1 }),
            Item::new("Move down", Errand::Move { name: name(), by: 1 }),
            Item::new("Remove", Errand::Remove { name: name(), consent: Consent::NotAsked }),
        ]);
    }
    Prompt::menu(&report.title, items)
}

pub fn file(report: &Report) -> Pager {
    let toml = report.to_toml().unwrap_or_default();
    // The space keeps an empty line from being a heading.
    Pager::new(&report.name, toml.lines().map(|line| Entry::new("", format!("{line} "))))
}

pub fn name(what: Saving) -> Prompt {
    let (title, suggestion) = match &what {
        Saving::New { query, .. } => {
            ("Save as a report", text::slug(&[&query.subject_words()[..], &query.dimensions].concat().join(" ")))
        }
        Saving::Copy(report) => ("Copy as", format!("{}-copy", report.name)),
        Saving::Imported(report) => ("Import as", report.name.clone()),
        Saving::Renamed(name) => ("Rename to", name.clone()),
        Saving::Dashboard(dashboard) => ("Save the dashboard as", text::slug(&dashboard.name)),
    };
    let prompt = Prompt::text(title, "Enter saves · Esc closes", move |typed, _| {
        Errand::Save { what: what.clone(), name: typed.trim().to_owned(), consent: Consent::NotAsked }.into()
    });
    prompt.suggesting(suggestion)
}

pub fn replace(what: Saving, name: String) -> Prompt {
    let question = format!("`{name}` exists already. Replace it?");
    Prompt::confirm(question, "replace it", Errand::Save { what, name, consent: Consent::Given })
}

pub fn remove(name: String) -> Prompt {
    let question = format!("Remove the report `{name}`?");
    Prompt::confirm(question, "remove it", Errand::Remove { name, consent: Consent::Given })
}

pub fn import() -> Prompt {
    files::path("Import a report", "Its TOML file · Tab completes", |path| Errand::Import(path).into())
}

pub fn export(report: Report) -> Prompt {
    let suggestion = format!("{}.toml", report.name);
    let choose = move |path| Choice::from(Errand::Export { report: report.clone(), path, consent: Consent::NotAsked });
    files::path("Export the report", "Enter writes · Tab completes", choose).suggesting(suggestion)
}
