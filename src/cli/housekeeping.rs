//! `gander cache`, `history`, `paths`, `config`, `completions` and `man`.

use clap::Subcommand;

use super::{
    completion,
    context::Context,
    output::{OutputArgs, print},
};
use crate::{config, demo::Demo, error::Result, model::Table, remote::Cache, report::Library, system::disk, tui};

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Delete cached replies and the demo's data
    #[command(after_help = "Example:\n  gander cache clear")]
    Cache {
        #[arg(value_parser = ["clear"])]
        action: String,
    },
    /// Forget the explorer's history, and where it was left
    #[command(after_help = "Example:\n  gander history clear")]
    History {
        #[arg(value_parser = ["clear"])]
        action: String,
    },
    /// Show where gander keeps its files
    #[command(after_help = "Example:\n  gander paths")]
    Paths(OutputArgs),
    /// Print a configuration file with every key and its default
    #[command(after_help = "Example:\n  gander config")]
    Config,
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  gander completions zsh")]
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    #[command(after_help = "Example:\n  gander man")]
    Man,
}

impl Command {
    /// `interface` describes the whole command line, for completions and the manual page.
    pub fn run(self, interface: fn() -> clap::Command, cx: &Context) -> Result<()> {
        let (home, mut text) = (&cx.setup.home, Vec::new());
        match self {
            Self::Cache { .. } => Cache::new(home).clear().and_then(|()| disk::remove_folder(&Demo::root(home))),
            Self::History { .. } => tui::forget(home),
            Self::Paths(output) => {
                let places = [
                    ("configuration", home.config_file()),
                    ("reports", home.config.join("reports")),
                    ("dashboards", home.config.join("dashboards")),
                    ("data", home.data.clone()),
                    ("cache", home.cache.clone()),
                    ("state", home.state.clone()),
                ];
                output.table(
                    Table::of_text(
                        &["what", "path"],
                        places.map(|(what, path)| [what.to_owned(), path.display().to_string()]),
                    ),
                    cx,
                )
            }
            Self::Config => print(config::SAMPLE),
            Self::Completions { shell } => {
                let mut interface = completion::with_names(interface(), &Library::new(home));
                clap_complete::generate(shell, &mut interface, "gander", &mut text);
                print(text)
            }
            Self::Man => {
                clap_mangen::Man::new(interface()).render(&mut text)?;
                print(text)
            }
        }
    }
}
