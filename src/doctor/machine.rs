//! The checks of this machine: its clock, its proxy, its keyring and its terminal.

use chrono::{TimeDelta, Utc};

use super::report::{Check, Finding, Report};
use crate::{
    auth::{self, keyring},
    error::Error,
    source::{Registration, Setup},
    system::{
        desktop::{self, TerminalSize},
        home,
        job::{Freshness, Job, blocking},
        net::{self, Route},
        text,
    },
};

/// Google refuses a service account's key when the clock is about this far out.
const MOST_SKEW: TimeDelta = TimeDelta::minutes(5);
const LEAST_COLUMNS: u16 = 80;
const LEAST_ROWS: u16 = 24;

/// Checks the proxy and the clock, with a request that carries no credentials. Returns whether it got through.
pub async fn connection(report: &mut Report, source: &Registration, setup: &Setup, job: &Job) -> bool {
    let http = match source.http(setup) {
        Ok(http) => http,
        Err(error) => {
            report.note(Check::Proxy, Finding::Failure(error));
            return false;
        }
    };
    let (url, server) = (http.endpoint.url(auth::TOKEN_HOST, &[], &[]), http.endpoint.title());
    let route = http.route(&url);
    if job.freshness == Freshness::Offline {
        let unsent = Error::other("not checked, since --offline sends nothing").advise("Run it without --offline.");
        report.note(Check::Proxy, Finding::Warning(unsent));
        return false;
    }
    let time = http.ping(url).await;
    if let Ok(Some(time)) = time {
        report.note(Check::Clock, clock(Utc::now() - time));
    }
    let finding = match (&time, route) {
        (Err(error), _) => Finding::Failure(error.clone()),
        (Ok(_), Route::Direct) => Finding::Fine(format!("none; {server} is reached directly")),
        (Ok(_), Route::Through(proxy)) => Finding::Fine(format!("{server} is reached through {proxy}")),
        (Ok(_), Route::Garbled(variable)) => Finding::Warning(net::garbled(variable)),
    };
    report.note(Check::Proxy, finding);
    time.is_ok()
}

fn clock(ahead: TimeDelta) -> Finding {
    if ahead.abs() < MOST_SKEW {
        return Finding::Fine(format!("within {} s of the server's", ahead.abs().num_seconds() + 1));
    }
    let minutes = text::count(ahead.abs().num_minutes() as usize, "minute");
    let way = if ahead > TimeDelta::zero() { "ahead of" } else { "behind" };
    Finding::Failure(
        Error::other(format!("it is {minutes} {way} the server's"))
            .advise("Have the system set its date and time automatically, and check its time zone."),
    )
}

pub async fn keyring(report: &mut Report, job: &Job) {
    let job = job.clone();
    let finding = match blocking(move || keyring::probe(&job)).await {
        Ok(()) => Finding::Fine("it answers".into()),
        Err(fault) => Finding::Skipped(format!("{fault}, so a new sign-in goes to a file that only you can read")),
    };
    report.note(Check::Keyring, finding);
}

pub fn terminal(report: &mut Report) {
    let finding = match desktop::terminal_size() {
        Some(size) => Terminal::of_size(size).judged(),
        None => Finding::Skipped("the output is not a terminal, which only the explorer needs".into()),
    };
    report.note(Check::Terminal, finding);
}

struct Terminal {
    columns: u16,
    rows: u16,
    kind: Option<String>,
    locale: Option<String>,
}

impl Terminal {
    fn of_size(TerminalSize { columns, rows }: TerminalSize) -> Self {
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(home::variable);
        Self { columns, rows, kind: home::variable("TERM"), locale }
    }

    fn judged(&self) -> Finding {
        let warn = |cause: String, advice: &str| Finding::Warning(Error::other(cause).advise(advice));
        let size = format!("{} columns by {} rows", self.columns, self.rows);
        if self.kind.as_deref() == Some("dumb") {
            return warn("TERM is `dumb`".into(), "Open the explorer in a terminal that can move its cursor.");
        }
        // Without a code set in its name, a locale tells nothing of what the terminal can draw.
        let code_set = self.locale.as_deref().and_then(|locale| locale.split_once('.')).map(|(_, set)| set);
        if let Some(set) = code_set.filter(|set| !set.to_lowercase().replace('-', "").starts_with("utf8")) {
            return warn(format!("its locale is in {set}, not UTF-8"), "If charts look garbled, give --ascii.");
        }
        if self.columns < LEAST_COLUMNS || self.rows < LEAST_ROWS {
            return warn(size, &format!("Make the window at least {LEAST_COLUMNS} columns by {LEAST_ROWS} rows."));
        }
        Finding::Fine(size)
    }
}
