//! `gander auth`.

use std::{io, path::PathBuf};

use clap::Subcommand;

use super::{context::Context, output::print};
use crate::{
    auth::{Client, Login, Scope, client_steps},
    engine::{Engine, sources},
    error::{Error, Result},
    model::{Level, Node},
    system::{desktop, job::Freshness, text},
};

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Sign in with a browser. With --as, keep several sign-ins side by side
    #[command(after_help = "Example:\n  gander auth login --client-secret client.json --as agency")]
    Login {
        /// The JSON file of an OAuth client of type Desktop. Needed only the first time
        #[arg(long, value_name = "FILE")]
        client_secret: Option<PathBuf>,
        /// Only print the link
        #[arg(long)]
        no_browser: bool,
        /// Allow BigQuery too, for --source bigquery
        #[arg(long)]
        bigquery: bool,
    },
    /// Say which credentials are in use, and whether they work
    #[command(after_help = "Example:\n  gander auth status")]
    Status,
    /// Make a named sign-in the default
    #[command(after_help = "Example:\n  gander auth use agency")]
    Use { name: String },
    /// Revoke the default sign-in, or the one named by --as, and forget it
    #[command(after_help = "Example:\n  gander auth logout")]
    Logout,
}

fn no_client() -> Error {
    let steps = client_steps::listed();
    Error::input("the first sign-in needs an OAuth client")
        .advise(format!("{steps}\nThen give that file: gander auth login --client-secret FILE"))
}

impl Command {
    pub fn run(self, cx: &Context) -> Result<()> {
        let source = sources::for_sign_in(cx.source);
        let http = source.http(&cx.setup)?;
        let sign_ins = cx.setup.sign_ins(&http);
        match self {
            Self::Login { client_secret, no_browser, bigquery } => {
                let client = match client_secret {
                    Some(path) => Client::read(&path)?,
                    None => sign_ins.known_client(&cx.job).ok_or_else(no_client)?,
                };
                let login = Login::begin(http, client, if bigquery { Scope::BigQuery } else { source.scope })?;
                cx.console.say(format_args!(
                    "Open this link and allow access:\n\n{}\n\n{}",
                    login.link,
                    Login::PASTE_HELP
                ));
                if !no_browser {
                    desktop::browse(login.link.as_str());
                }
                let (paste, pasted) = tokio::sync::mpsc::unbounded_channel();
                std::thread::spawn(move || {
                    io::stdin().lines().map_while(io::Result::ok).try_for_each(|line| paste.send(line))
                });
                cx.console.say(cx.wait(login.finish(pasted, sign_ins, cx.setup.sign_in.clone(), cx.job.clone()))?);
                Ok(())
            }
            Self::Status => {
                let authorizer = cx.setup.authorizer(http, source.scope);
                authorizer.identity()?;
                let mut lines = vec![format!("Using {}.", authorizer.who())];
                lines.extend(authorizer.quota_project().map(|project| format!("Quota project: {project}")));
                for (n, sign_in) in sign_ins.all()?.iter().enumerate() {
                    lines.push(format!(
                        "Sign-in `{}`{}: its secret is in the {}",
                        sign_in.name,
                        if n == 0 { " (the default)" } else { "" },
                        sign_in.storage
                    ));
                }
                lines.iter().try_for_each(|line| print(format!("{}\n", text::visible(line))))?;
                if cx.job.freshness == Freshness::Offline {
                    return Ok(());
                }
                cx.wait(authorizer.check_scopes(&cx.job))?;
                // A token is no proof of access, so it is tried on a listing.
                let job = cx.job.with_freshness(Freshness::Refresh);
                let accounts =
                    cx.wait(Engine::new(source, &cx.setup)?.list(&Node::default(), Level::Account, &job))?.nodes;
                print("Google accepts these credentials.\n")?;
                if accounts.is_empty() {
                    cx.console.say("note: they can see no account. Give them the Viewer role on a property.");
                }
                Ok(())
            }
            Self::Use { name } => sign_ins.make_default(&name),
            Self::Logout => {
                let chosen = cx
                    .setup
                    .sign_in
                    .as_deref()
                    .map_or_else(|| Ok(sign_ins.all()?.into_iter().next()), |name| sign_ins.named(name).map(Some));
                let Some(sign_in) = chosen? else {
                    cx.console.say("There is no stored sign-in.");
                    return Ok(());
                };
                let effect = match cx.wait(sign_ins.remove(&http, &sign_in, &cx.job))? {
                    true => {
                        "Google has revoked this user's grant to every OAuth client of the same Cloud project, on other machines too."
                    }
                    false => {
                        "It could not be revoked, and may have lapsed already: see https://myaccount.google.com/permissions."
                    }
                };
                cx.console.say(format_args!("Signed out of `{}`. {effect}", sign_in.name));
                Ok(())
            }
        }
    }
}
