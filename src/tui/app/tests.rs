//! The explorer on a file, with keys pressed and the screen read as a person would.

use std::{
    sync::mpsc::{self, Receiver},
    time::Duration,
};

use crossterm::event::{Event, KeyEvent, KeyEventKind};
use ratatui::{
    Terminal,
    backend::TestBackend,
    buffer::Buffer,
    style::{Color, Modifier},
};

use super::App;
use crate::{
    config::Config,
    model::{Clock, Query, RangeSpec},
    report::Dashboard,
    source::{Setup, file::Opening},
    system::{
        home::Home,
        job::{Freshness, Job},
    },
    tui::{
        commands::{COMMANDS, Command},
        dialog::{Consent, Errand, Saving},
        keys::Key,
        reply::Reply,
        start::{FileVisit, Start},
        tasks::{Message, Slot, Tasks},
        terminal::Request,
        watch::WatchPane,
    },
};

const TRAFFIC: &str = "Date,Source,Country,Views,Revenue (EUR)\n2025-03-01,google,Canada,40,12.5\n2025-03-02,google,Canada,55,0\n\
    2025-03-03,google,Peru,1200,80\n2025-03-05,google,Canada,70,1204.5\n2025-03-06,google,Canada,64,3\n\
    2025-03-02,\"news, weekly\",Canada,30,0\n2025-03-06,日本語\x1b[31m,Peru,2,0\n";

struct Explorer {
    app: App,
    messages: Receiver<Message>,
    folder: tempfile::TempDir,
    _runtime: tokio::runtime::Runtime,
}

impl Explorer {
    fn unsettled(file: &str) -> Self {
        let (folder, runtime) = (tempfile::tempdir().unwrap(), tokio::runtime::Runtime::new().unwrap());
        let path = folder.path().join("traffic.csv");
        std::fs::write(&path, file).unwrap();
        let opening = Opening::new(path, Default::default()).unwrap();
        let home = Home::under(folder.path().join("home"));
        let setup = Setup {
            home,
            config: Config::default(),
            clock: Clock::default(),
            timeout: Duration::from_secs(9),
            sign_in: None,
        };
        let (sender, messages) = mpsc::channel();
        let start = Start::File {
            read: opening.read(&Job::default()),
            visit: FileVisit { opening, table: 1, query: Query::default() },
        };
        let app = App::new(setup, Tasks::new(runtime.handle().clone(), sender, Freshness::Usual), start).unwrap();
        Self { app, messages, folder, _runtime: runtime }
    }

    fn on(file: &str) -> Self {
        let mut explorer = Self::unsettled(file);
        explorer.settle();
        explorer
    }

    fn settle(&mut self) {
        while self.app.is_busy() {
            self.app.handle(self.messages.recv_timeout(Duration::from_secs(30)).unwrap());
        }
    }

    /// Each word is a key's name, or else text to type.
    fn press(&mut self, words: &[&str]) -> &mut Self {
        for word in words {
            let keys = Key::parse(word)
                .map_or_else(|| word.chars().filter_map(|c| Key::parse(&c.to_string())).collect(), |key| vec![key]);
            keys.iter()
                .for_each(|key| self.app.handle(Message::Input(Event::Key(KeyEvent::new(key.code, key.modifiers)))));
            self.settle();
        }
        self
    }

    fn buffer(&mut self, width: u16, height: u16) -> Terminal<TestBackend> {
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| self.app.draw(frame)).unwrap();
        terminal
    }

    fn screen(&mut self) -> String {
        self.buffer(80, 24).backend().to_string().replace(&self.folder.path().display().to_string(), "FOLDER")
    }

    fn export(&mut self) -> String {
        let path = self.folder.path().join("out.csv");
        let _ = std::fs::remove_file(&path);
        self.press(&["e", path.to_str().unwrap(), "enter"]);
        std::fs::read_to_string(path).unwrap()
    }
}

#[test]
fn screens() {
    for (name, keys) in [
        ("trends", &[][..]),
        ("table", &["v", "down"]),
        ("chart", &["v", "v", "left", "left"]),
        ("bars", &["d", "date", "enter", "v"]),
        ("picker", &["d", "week"]),
        ("filter_completing", &["f", "country", "tab", "ca"]),
        ("filter_at_fault", &["f", "Views>3;contry==x"]),
        ("compared", &["t", "2025-03-04..2025-03-06", "enter", "c", "enter"]),
        ("empty", &["f", "Country==Mars", "enter"]),
        ("formula_at_fault", &["=", "x=nothing*2", "enter"]),
        ("values", &["f", "sou", "enter", "goo", "tab", "backspace", "backspace", "backspace"]),
        ("help_searched", &["?", "/", "column"]),
        ("tree", &["1"]),
        ("help", &["?"]),
    ] {
        insta::assert_snapshot!(name, Explorer::on(TRAFFIC).press(keys).screen());
    }
    insta::assert_snapshot!("failed", Explorer::on("Page,Views\n/,3\n").press(&["C"]).screen());
    insta::assert_snapshot!(
        "heat",
        Explorer::on(TRAFFIC)
            .press(&["d", "date", "tab", "country", "tab", "weekday", "enter", "p", "enter", "v", "v", "l"])
            .screen()
    );
    insta::assert_snapshot!("loading", Explorer::unsettled(TRAFFIC).screen());
    insta::assert_snapshot!("narrow", Explorer::on(TRAFFIC).buffer(40, 10).backend());
}

#[test]
fn a_cause_is_shown_under_the_numbers_that_it_explains() {
    let mut file = "Date,Source,Country,Views\n".to_owned();
    for day in 1..=14 {
        for (source, country) in [("ads", "Peru"), ("ads", "Chile"), ("mail", "Peru"), ("mail", "Chile")] {
            let views = if (source, country) == ("mail", "Peru") && day > 9 { 20 } else { 300 + day };
            file += &format!("2025-03-{day:02},{source},{country},{views}\n");
        }
    }
    let mut explorer = Explorer::on(&file);
    insta::assert_snapshot!("why", explorer.press(&["t", "2025-03-08..2025-03-14", "enter", "W"]).screen());
}

#[test]
fn filled_rows_and_outdated_results_are_dimmed() {
    let mut explorer = Explorer::on("Date,Views\n2025-03-01,5\n2025-03-03,7\n");
    let dimmed = |buffer: &Buffer| [6, 7].map(|y| buffer[(3, y)].modifier.contains(Modifier::DIM));
    assert_eq!(dimmed(explorer.press(&["v"]).buffer(80, 24).backend().buffer()), [false, true]);
    explorer.app.perform(Command::Refresh);
    assert_eq!(dimmed(explorer.buffer(80, 24).backend().buffer()), [true, true]);
}

#[test]
fn more_views_are_good_news_and_more_bounces_are_not() {
    let colour_of_a_rise = |metric: &str| {
        let mut explorer = Explorer::on(&format!("Date,{metric}\n2025-03-01,1\n2025-03-02,2\n"));
        let screen = explorer.press(&["t", "2025-03-02..2025-03-02", "enter", "C"]).buffer(80, 24);
        screen.backend().buffer().content.iter().find(|cell| cell.symbol() == "▲").unwrap().fg
    };
    let headings = ["Views", "Bounces", "Taux de rebond", "Absprungrate", "Widgets"];
    assert_eq!(headings.map(colour_of_a_rise), [Color::Green, Color::Red, Color::Red, Color::Red, Color::Reset]);
}

#[test]
fn a_renamed_formula_is_followed_by_those_that_use_it() {
    let mut explorer = Explorer::on("Page,Views\n/,3\n");
    explorer.press(&["=", "a=Views*2", "enter", "=", "b=a+1", "enter"]);
    explorer.press(&["2", "g", "l", "enter", "home", "z", "enter"]);
    assert_eq!(explorer.export(), "Page,Views,za,b\n/,3,6,7\n");
}

#[test]
fn two_segments_cannot_be_given_one_name() {
    let mut explorer = Explorer::on(TRAFFIC);
    explorer.press(&[":", "split", "enter", "All=", "enter", ":", "split", "enter", "ALL=", "enter"]);
    assert!(explorer.screen().contains("There is a segment `ALL` already"));
}

#[test]
fn a_late_reply_is_dropped() {
    let mut explorer = Explorer::on(TRAFFIC);
    explorer.app.scene.tasks.start(Slot::Result, |_, _| async { Reply::Exported(Ok("too late".into())) });
    let queued = explorer.messages.recv().unwrap();
    explorer.app.perform(Command::Refresh);
    explorer.app.handle(queued);
    assert!(!explorer.screen().contains("too late"));
    assert!(explorer.app.scene.tasks.is_running(&Slot::Result));
}

#[test]
fn the_export_holds_the_views_rows_columns_and_order() {
    let mut explorer = Explorer::on(TRAFFIC);
    explorer.press(&["d", "date", "tab", "source", "enter", "right", "x", "s", "s"]);
    assert_eq!(explorer.export(), "Country,Views\nCanada,259\nPeru,1202\n");
    let path = explorer.folder.path().join("out.csv");
    explorer.press(&["s", "e", path.to_str().unwrap(), "enter", "enter"]);
    assert!(std::fs::read_to_string(&path).unwrap().ends_with("Peru,1202\n"), "a stray Enter keeps the file");
    explorer.press(&["e", path.to_str().unwrap(), "enter", "y", "enter"]);
    assert!(std::fs::read_to_string(&path).unwrap().ends_with("Canada,259\n"));
}

#[test]
fn drilling_filters_literally_and_can_be_undone() {
    let mut explorer = Explorer::on(TRAFFIC);
    let before = explorer.export();
    explorer.press(&["/", "weekly", "enter", "enter", "esc"]);
    assert_eq!(
        explorer.app.scene.session.query().filter.to_string(),
        r#"Source = "news, weekly" and Country = Canada"#
    );
    let drilled = explorer.export();
    assert!(drilled.starts_with("Date,Views,Revenue (EUR)\n2025-03-01,0,0\n2025-03-02,30,0\n"), "{drilled}");
    assert_eq!(explorer.press(&["backspace"]).export(), before);
    assert_eq!(explorer.press(&["u"]).export(), drilled);
    assert_eq!(explorer.press(&["U"]).export(), before);
}

#[test]
fn the_cursor_keeps_its_row_through_a_sort() {
    let mut explorer = Explorer::on(TRAFFIC);
    explorer.press(&["/", "weekly", "enter", "s", "s", "left", "left", "y"]);
    assert!(matches!(&explorer.app.requests[..], [Request::Copy(cell)] if cell == "news, weekly"));
}

#[test]
fn a_dashboard_that_is_saved_again_keeps_its_title() {
    let mut explorer = Explorer::on(TRAFFIC);
    let mut dashboard = Dashboard::new("weekly", vec!["top-pages".into()]);
    dashboard.title = "For Mondays".into();
    for (name, title) in [("weekly", "For Mondays"), ("other", "other")] {
        let what = Saving::Dashboard(dashboard.clone());
        explorer.app.run_errand(Errand::Save { what, name: name.into(), consent: Consent::Given });
        assert_eq!(explorer.app.library.dashboards.get(name).unwrap().title, title);
    }
}

#[test]
fn watching_all_properties_keeps_the_chosen_days() {
    let explorer = Explorer::on(TRAFFIC);
    let scene = &explorer.app.scene;
    let mut pane = WatchPane::new(scene.session.selection().unwrap().clone());
    pane.range = Some(RangeSpec::TODAY);
    pane.perform(Command::All, scene);
    assert!(pane.selection().is_everything());
    assert_eq!(pane.range, Some(RangeSpec::TODAY));
}

#[test]
fn a_renamed_formula_keeps_its_ordering_and_cannot_take_anothers_name() {
    let mut explorer = Explorer::on(TRAFFIC);
    explorer.press(&["=", "a=Views*2", "enter", "=", "b=Views*3", "enter", "right", "right", "s"]);
    explorer.press(&["2", "right", "right", "enter", "home", "delete", "b"]);
    assert!(explorer.screen().contains("There is a column `b` already"));
    explorer.press(&["backspace", "c", "enter"]);
    assert_eq!(explorer.app.scene.session.query().sort[0].field, "c");
    assert!(!explorer.app.result.has_failed());
}

#[test]
fn an_ambiguous_file_is_asked_about() {
    let mut explorer = Explorer::on("Date,Views\n03/04/2025,1\n");
    assert!(explorer.screen().contains("Month first"));
    assert_eq!(explorer.press(&["down", "enter"]).export(), "Date,Views\n2025-03-04,1\n");
}

#[test]
fn a_key_release_does_nothing() {
    let mut explorer = Explorer::on(TRAFFIC);
    let key = Key::parse("?").unwrap();
    explorer.app.handle(Message::Input(Event::Key(KeyEvent::new_with_kind(
        key.code,
        key.modifiers,
        KeyEventKind::Release,
    ))));
    assert!(explorer.app.dialogs.is_empty());
}

#[test]
fn ascii_mode_draws_nothing_else() {
    let mut explorer = Explorer::on("Date,Views\n2025-03-01,5\n2025-03-03,7\n");
    explorer.app.setup.config.ascii = true;
    for key in ["v", "v", "v", "m", "esc", "?"] {
        let screen = explorer.press(&[key]).screen();
        assert!(screen.is_ascii(), "{screen}");
    }
}

#[test]
fn any_commands_at_any_size_leave_data_unable_to_drive_the_terminal() {
    // Those that are left out would write to the working folder, or leave the file for a real source.
    let stays = |command: &Command| {
        !matches!(
            command,
            Command::Export
                | Command::ExportSeen
                | Command::ManageReports
                | Command::Palette
                | Command::Source
                | Command::SignIn
        )
    };
    let commands: Vec<Command> = COMMANDS.iter().map(|spec| spec.command).filter(stays).collect();
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..6 {
        let mut explorer = Explorer::on(TRAFFIC);
        for _ in 0..60 {
            if explorer.app.dialogs.is_empty() {
                explorer.app.perform(*random.choice(&commands).unwrap());
                explorer.app.refresh_dialog();
                explorer.settle();
            } else {
                explorer.press(&[random.choice(["down", "enter", "esc", "tab", "日"]).unwrap()]);
            }
            for (width, height) in [(random.u16(..14), random.u16(..8)), (random.u16(14..130), random.u16(8..40))] {
                let terminal = explorer.buffer(width, height);
                assert!(
                    terminal.backend().buffer().content.iter().all(|cell| !cell.symbol().contains(char::is_control))
                );
            }
        }
    }
}
