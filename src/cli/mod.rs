//! The command line: flags in, the engine's tables out. Data goes to standard output, and all else to standard error.

mod auth;
mod browse;
mod completion;
mod console;
mod context;
mod cost;
mod dashboard;
mod doctor;
mod explain;
mod housekeeping;
mod import;
mod journey;
mod journey_args;
mod open;
mod output;
mod query;
mod report;
mod watch;
mod when;

use std::{panic, process::ExitCode, thread, time::Duration};

use bytesize::ByteSize;
use chrono::NaiveDate;
use clap::{
    Args, CommandFactory, Parser, Subcommand,
    builder::{PossibleValue, PossibleValuesParser},
};

use self::{console::Console, context::Context, output::OutputArgs};
use crate::{
    config::{Config, Palette},
    engine::sources,
    error::{Error, Kind, Result},
    model::{Clock, parse_day},
    source::{Registration, Setup},
    system::{
        home::{self, Home},
        job::Freshness,
        loose_ends,
    },
    tui::Start,
};

/// What other systems give a main thread, and the limits on nesting allow for. Windows gives an eighth of it.
const STACK_BYTES: usize = 8 << 20;

/// A terminal explorer for Google Analytics.
///
/// With no command, opens the explorer where it was left, or on made-up data before any sign-in.
#[derive(Debug, Parser)]
#[command(
    version,
    max_term_width = 110,
    after_help = "Example:\n  gander --source demo query acme.example -m sessions -d date,source --top 3"
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    global: Global,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Anywhere")]
struct Global {
    /// Where data comes from [default: ga4]
    #[arg(long, global = true, value_parser = source_names())]
    source: Option<String>,
    /// The day to take for today
    #[arg(long, global = true, value_name = "DATE", value_parser = |text: &str| parse_day(text).map_err(|error| error.in_full()))]
    as_of: Option<NaiveDate>,
    /// Answer from the cache, however old, and send nothing
    #[arg(long, global = true, conflicts_with = "refresh")]
    offline: bool,
    /// Ask again, whatever is cached
    #[arg(long, global = true)]
    refresh: bool,
    /// How long one request may take
    #[arg(long, global = true, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// The Cloud project that runs BigQuery's jobs and pays for them [default: the dataset's own]
    #[arg(long, global = true, value_name = "PROJECT")]
    billing_project: Option<String>,
    /// Run no statement that would read more than this from BigQuery [default: 10GB]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    max_bytes: Option<ByteSize>,
    /// The named sign-in to use, make or remove
    #[arg(long = "as", global = true, value_name = "NAME")]
    sign_in: Option<String>,
    /// Use no colour, as NO_COLOR does
    #[arg(long, global = true)]
    no_color: bool,
    /// Draw with ASCII characters only
    #[arg(long, global = true)]
    ascii: bool,
}

fn source_names() -> PossibleValuesParser {
    sources::ALL.iter().map(|source| PossibleValue::new(source.name).help(source.about)).into()
}

/// The source that the flag names, or else the configuration.
fn chosen_source(flag: Option<&str>, config: &Config) -> Result<Option<&'static Registration>> {
    let configured = config.source.as_ref().map(|name| {
        sources::named(name.get_ref()).ok_or_else(|| {
            let names: Vec<&str> = sources::ALL.iter().map(|source| source.name).collect();
            config
                .fault(name, format!("there is no source `{name}`"))
                .advise(format!("There are: {}.", names.join(", ")))
        })
    });
    Ok(flag.and_then(sources::named).or(configured.transpose()?))
}

fn size(text: &str) -> Result<ByteSize, &'static str> {
    text.parse().map_err(|_| "give a size such as 500MB, 10GB or 1TiB")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds above 0, and up to a day")
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Open the explorer on a query
    #[command(after_help = "Example:\n  gander explore acme.example -m sessions -d date,sessionSource")]
    Explore(query::Explore),
    /// List accounts, or the children of a path
    #[command(after_help = "Example:\n  gander ls '~all'")]
    Ls(browse::Ls),
    /// Run a query and print or save its rows
    #[command(
        after_help = "Example:\n  gander query acme.example -m sessions -d date,country -f 'country==Canada' --range 90d -o canada.csv"
    )]
    Query(query::Run),
    /// Say where a metric's change came from
    #[command(after_help = "Example:\n  gander explain acme.example -m revenue --range last-week")]
    Explain(explain::Explain),
    /// List the unusual days of the last week, worst first, each with its cause
    #[command(after_help = "Example:\n  gander watch '~all' --fail")]
    Watch(watch::Watch),
    /// Count the users who take some steps in order, and where they drop
    #[command(
        after_help = "Example:\n  gander funnel acme.example --step view_item --step /cart --step purchase -d device"
    )]
    Funnel(journey::Funnel),
    /// Count how many of each period's new users come back
    #[command(after_help = "Example:\n  gander cohort acme.example --by week --range 12w")]
    Cohort(journey::Cohort),
    /// List the pages that are viewed after a page, or before it
    #[command(after_help = "Example:\n  gander flow acme.example --from / --depth 3")]
    Flow(journey::Flow),
    /// Search a target's dimensions and metrics
    #[command(after_help = "Example:\n  gander fields acme.example landing page")]
    Fields(browse::Fields),
    /// List the segments of a v2.4, BigQuery or local source
    #[command(after_help = "Example:\n  gander segments --source demo")]
    Segments(OutputArgs),
    /// Report on the last 30 minutes
    #[command(after_help = "Example:\n  gander realtime acme.example -d country")]
    Realtime(query::Run),
    /// Explore or convert an export, a spreadsheet or a saved reply
    #[command(after_help = "Example:\n  gander open export.csv -d yearMonth -o months.xlsx")]
    Open(open::Open),
    /// Run and manage saved reports
    #[command(subcommand, after_help = "Example:\n  gander report run top-pages acme.example")]
    Report(report::Command),
    /// Show several reports on one target and range
    #[command(after_help = "Example:\n  gander dashboard site acme.example --format table")]
    Dashboard(dashboard::Show),
    /// Store BigQuery exports or hit logs in a local property
    #[command(after_help = "Example:\n  gander import events_*.json.gz --into shop")]
    Import(import::Import),
    /// Show or change the settings of a local property, or of a BigQuery dataset
    #[command(after_help = "Example:\n  gander settings shop --apply shop.toml")]
    Settings(import::Configure),
    /// Keep a ledger of ad spend, to be joined to traffic
    #[command(
        subcommand,
        after_help = "Example:\n  gander cost append ads meta.csv --utm-source facebook --utm-medium cpc"
    )]
    Cost(cost::Command),
    /// Print the Google tag for a web stream, with click trackers
    #[command(after_help = "Example:\n  gander snippet acme.example --exclude-staff")]
    Snippet(report::Snippet),
    /// Sign in to Google, and manage sign-ins
    #[command(subcommand, after_help = "Example:\n  gander auth login --client-secret client.json")]
    Auth(auth::Command),
    /// Check everything between you and a first report, and give the next step
    #[command(after_help = "Example:\n  gander doctor")]
    Doctor(doctor::Doctor),
    #[command(flatten)]
    Housekeeping(housekeeping::Command),
}

fn dispatch(cli: Cli, console: &Console, runtime: tokio::runtime::Handle) -> Result<()> {
    let (global, home) = (cli.global, Home::locate()?);
    let mut config = match cli.command {
        // These must work when it is the configuration that needs mending.
        Some(Command::Housekeeping(_)) => Config::default(),
        _ => Config::load(&home)?,
    };
    config.ascii |= global.ascii;
    config.billing_project = global.billing_project.or(config.billing_project);
    config.max_bytes = global.max_bytes.unwrap_or(config.max_bytes);
    if global.no_color || home::variable("NO_COLOR").is_some() {
        config.theme = Palette::None;
    }
    let freshness = match (global.offline, global.refresh) {
        (true, _) => Freshness::Offline,
        (_, true) => Freshness::Refresh,
        _ => Freshness::Usual,
    };
    let chosen = chosen_source(global.source.as_deref(), &config)?;
    let source = chosen.unwrap_or(sources::USUAL);
    let setup =
        Setup { home, config, clock: Clock { as_of: global.as_of }, timeout: global.timeout, sign_in: global.sign_in };
    let cx = &Context {
        setup,
        source,
        job: console.job(freshness),
        console: console.clone(),
        runtime,
        may_leave_jobs: false.into(),
    };
    match cli.command {
        None => cx.explore(Start::Resume(chosen)),
        Some(Command::Explore(command)) => command.run(cx),
        Some(Command::Ls(command)) => command.run(cx),
        Some(Command::Query(command)) => command.run(cx),
        Some(Command::Explain(command)) => command.run(cx),
        Some(Command::Watch(command)) => command.run(cx),
        Some(Command::Funnel(command)) => command.run(cx),
        Some(Command::Cohort(command)) => command.run(cx),
        Some(Command::Flow(command)) => command.run(cx),
        Some(Command::Fields(command)) => command.run(cx),
        Some(Command::Segments(output)) => browse::segments(&output, cx),
        Some(Command::Realtime(command)) => command.run_live(cx),
        Some(Command::Open(command)) => command.run(cx),
        Some(Command::Report(command)) => command.run(cx),
        Some(Command::Dashboard(command)) => command.run(cx),
        Some(Command::Import(command)) => command.run(cx),
        Some(Command::Settings(command)) => command.run(cx),
        Some(Command::Cost(command)) => command.run(cx),
        Some(Command::Snippet(command)) => command.run(cx),
        Some(Command::Auth(command)) => command.run(cx),
        Some(Command::Doctor(command)) => command.run(cx),
        Some(Command::Housekeeping(command)) => command.run(Cli::command, cx),
    }
}

/// Runs gander on this process's arguments, and gives its exit status.
///
/// 0 is done; 1 anything else; 2 bad usage, query or input file; 3 not signed in or not allowed; 4 quota, network
/// or server; 5 some targets of a `~all` query failed and the others were written; 6 `watch --fail` found an
/// unusual day.
pub fn run() -> ExitCode {
    if !cfg!(windows) {
        return run_here();
    }
    let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn(run_here);
    thread.map_or_else(|_| run_here(), |thread| thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic)))
}

fn run_here() -> ExitCode {
    // The shells of Windows leave it to each program to expand `events_*.json`.
    let (cli, console) = (Cli::parse_from(wild::args_os()), Console::default());
    // Analysis runs on these threads too, so even a small machine gets enough to keep timers going.
    let outcome = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(4)
        .enable_all()
        .build()
        .map_err(Error::from)
        .and_then(|runtime| {
            let outcome = dispatch(cli, &console, runtime.handle().clone());
            runtime.block_on(loose_ends::tie_up());
            // Other abandoned work, such as a request that hangs, must not delay the exit.
            runtime.shutdown_background();
            outcome
        });
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if error.kind != Kind::ClosedPipe && !error.is_told {
        let lead = if error.kind == Kind::Unusual { "note" } else { "error" };
        console.say(format_args!("{lead}: {}", error.cause));
        error.advice.iter().filter(|advice| !advice.is_empty()).for_each(|advice| console.say(advice));
    }
    error.exit_status().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check_examples(command: &clap::Command) {
        let example =
            command.get_after_help().unwrap_or_else(|| panic!("{} has no example", command.get_name())).to_string();
        let words = shlex::split(example.lines().last().unwrap()).unwrap();
        Cli::try_parse_from(&words).unwrap_or_else(|error| panic!("{example}: {error}"));
        command.get_subcommands().for_each(check_examples);
    }

    #[test]
    fn every_command_has_an_example_that_parses() {
        Cli::command().debug_assert();
        check_examples(&Cli::command());
    }

    #[test]
    fn a_query_survives_being_written_as_flags() {
        let line = r"gander query t -m a,b\\,c -d d -f 'd==x\,y;a>1' -s -a,d --segment -2 --range 2025-03 --limit 5 --top 2 --compare year --pivot d --calc 'n=-a/2' --no-backfill --unsampled";
        let parse = |words: Vec<String>| match Cli::parse_from(words).command {
            Some(Command::Query(run)) => run.query.parse().unwrap(),
            other => panic!("{other:?}"),
        };
        let query = parse(shlex::split(line).unwrap());
        assert_eq!(query.metrics, ["a", "b,c"]);
        assert_eq!(
            parse(["gander", "query", "t"].map(String::from).into_iter().chain(query.arguments()).collect()),
            query
        );
    }
}
