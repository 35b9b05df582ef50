//! `gander auth`.

use std::{io, path::PathBuf};

use clap::Subcommand;
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

use super::{context::Context, output::print};
use crate::{
    auth::{Client, Login, Scope, SignIns, client_steps},
    engine::{Engine, sources},
    error::{Error, Result},
    model::{Level, Node},
    system::{desktop, job::Freshness, net::Http, text},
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
                let finished = login.finish(pasted_lines(), sign_ins, cx.setup.sign_in.clone(), cx.job.clone());
                cx.console.say(cx.wait(finished)?);
                Ok(())
            }
            Self::Status => status(&Engine::new(source, &cx.setup)?, &sign_ins, cx),
            Self::Use { name } => sign_ins.make_default(&name),
            Self::Logout => log_out(&sign_ins, &http, cx),
        }
    }
}

fn pasted_lines() -> UnboundedReceiver<String> {
    let (paste, pasted) = unbounded_channel();
    std::thread::spawn(move || io::stdin().lines().map_while(io::Result::ok).try_for_each(|line| paste.send(line)));
    pasted
}

fn status(engine: &Engine, sign_ins: &SignIns, cx: &Context) -> Result<()> {
    let say = |line: String| print(format!("{}\n", text::visible(&line)));
    let authorizer = engine.authorizer()?;
    authorizer.identity()?;
    say(format!("Using {}.", authorizer.who()))?;
    if let Some(project) = authorizer.quota_project() {
        say(format!("Quota project: {project}"))?;
    }
    for (n, sign_in) in sign_ins.all()?.iter().enumerate() {
        let rank = if n == 0 { " (the default)" } else { "" };
        say(format!("Sign-in `{}`{rank}: its secret is in the {}", sign_in.name, sign_in.storage))?;
    }
    if cx.job.freshness == Freshness::Offline {
        return Ok(());
    }
    cx.wait(authorizer.check_scopes(&cx.job))?;
    // A token is no proof of access, so it is tried on a listing.
    let job = cx.job.with_freshness(Freshness::Refresh);
    let accounts = cx.wait(engine.list(&Node::default(), Level::Account, &job))?.nodes;
    print("Google accepts these credentials.\n")?;
    if accounts.is_empty() {
        cx.console.say("note: they can see no account. Give them the Viewer role on a property.");
    }
    Ok(())
}

fn log_out(sign_ins: &SignIns, http: &Http, cx: &Context) -> Result<()> {
    let chosen = match &cx.setup.sign_in {
        Some(name) => Some(sign_ins.named(name)?),
        None => sign_ins.all()?.into_iter().next(),
    };
    let Some(sign_in) = chosen else {
        cx.console.say("There is no stored sign-in.");
        return Ok(());
    };
    let effect = if cx.wait(sign_ins.remove(http, &sign_in, &cx.job))? {
        "Google has revoked this user's grant to every OAuth client of the same Cloud project, on other machines too."
    } else {
        "It could not be revoked, and may have lapsed already: see https://myaccount.google.com/permissions."
    };
    cx.console.say(format_args!("Signed out of `{}`. {effect}", sign_in.name));
    Ok(())
}
