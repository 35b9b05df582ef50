//! The names that a shell offers for fields, ranges and reports.
//!
//! They are written into the script, so completing costs no request. The parser itself takes any name.

use clap::{Arg, Command, builder::PossibleValuesParser};

use crate::{
    model::{Compare, RangeSpec, TimeField, everyday},
    report::Library,
};

const COUNTED_RANGES: [&str; 7] = ["7d", "28d", "30d", "90d", "365d", "4w", "12m"];

struct Names {
    metrics: Vec<String>,
    dimensions: Vec<String>,
    ranges: Vec<String>,
    comparisons: Vec<String>,
    reports: Vec<String>,
    dashboards: Vec<String>,
}

/// The names in order, each once. One that a shell would not take as a single plain word is left out.
fn words(names: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    let mut names: Vec<String> = names.into_iter().map(Into::into).collect();
    names.retain(|name| name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c)));
    names.sort();
    names.dedup();
    names
}

/// `interface`, with names to offer wherever it takes one.
pub fn with_names(interface: Command, library: &Library) -> Command {
    let ranges = || RangeSpec::KEYWORDS.map(|(word, _)| word).into_iter().chain(COUNTED_RANGES);
    let names = Names {
        metrics: words(everyday::metric_names()),
        dimensions: words(everyday::dimension_names().chain(TimeField::ALL.map(|(id, ..)| id))),
        ranges: words(ranges()),
        comparisons: words(Compare::KEYWORDS.map(|(word, _)| word)),
        reports: words(library.reports.all().0.into_iter().map(|report| report.name)),
        dashboards: words(library.dashboards.all().0.into_iter().map(|dashboard| dashboard.name)),
    };
    interface.mut_subcommands(|command| {
        let group = command.get_name().to_owned();
        names.offer(command, &group)
    })
}

impl Names {
    /// `group` is the first word after `gander`.
    fn offer(&self, command: Command, group: &str) -> Command {
        let takes_a_report = group == "report" && !matches!(command.get_name(), "save" | "import");
        let offer = |argument: Arg| {
            let names = match argument.get_id().as_str() {
                "metrics" => &self.metrics,
                "dimensions" | "pivot" => &self.dimensions,
                "range" => &self.ranges,
                "compare" => &self.comparisons,
                "name" | "from" if takes_a_report => &self.reports,
                "words" if group == "dashboard" => &self.dashboards,
                _ => return argument,
            };
            argument.value_parser(PossibleValuesParser::new(names))
        };
        command.mut_args(offer).mut_subcommands(|inner| self.offer(inner, group))
    }
}
