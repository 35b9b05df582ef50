//! The dialogs of a sign-in: choosing an OAuth client, making one, and waiting for consent.

use std::path::{Path, PathBuf};

use super::{
    choice::SignInStep,
    files,
    offer::{Item, Offer},
    prompt::Prompt,
};
use crate::{
    auth::{
        Login,
        client_steps::{STEPS, WHY},
    },
    tui::scene::Scene,
};

/// Which OAuth client to sign in with: that of an earlier sign-in, a file that was `downloaded` or typed, or a new one.
pub fn client(has_earlier: bool, downloaded: &[PathBuf]) -> Prompt {
    let earlier = has_earlier.then(|| Item::new("Use the client of the last sign-in", SignInStep::EarlierClient));
    let make = Item::new("Make a client, step by step", SignInStep::Guide(0));
    let items = Vec::from_iter(earlier.into_iter().chain(downloaded.iter().map(|path| file(path))).chain([make]));
    let offer = move |typed: &str, scene: &Scene| match typed {
        "" => Offer { is_menu: true, ..Offer::from_iter(items.clone()) },
        _ => files::completions(typed, scene),
    };
    files::path("Sign in", "Enter chooses · Tab completes a path · Esc closes", |path| {
        SignInStep::ClientIn(path).into()
    })
    .assisted(offer)
    .preface(format!("{WHY}\n\nChoose below, or type the path of a client's JSON file."))
}

fn file(path: &Path) -> Item {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Item::new(format!("Use {}", name(path)), SignInStep::ClientIn(path.to_owned()))
        .tag(format!("in {}", name(path.parent().unwrap_or(path))))
}

/// The step of making a client that has this index.
pub fn guide(index: usize) -> Prompt {
    let step = &STEPS[index];
    let on = match STEPS.get(index + 1) {
        Some(next) => Item::new("Done, go on", SignInStep::Guide(index + 1)).detail(next.title),
        None => Item::new("Done, it is downloaded", SignInStep::ChooseClient),
    };
    let back = Item::new("Back", index.checked_sub(1).map_or(SignInStep::ChooseClient, SignInStep::Guide));
    let title = format!("Sign in, step {} of {}: {}", index + 1, STEPS.len(), step.title);
    Prompt::menu(title, [on, back])
        .preface(format!("Open this link, which is on the clipboard too:\n\n{}\n\n{}", step.link, step.task))
}

pub fn consent(login: &Login) -> Prompt {
    let (link, paste) = (&login.link, Login::PASTE_HELP);
    Prompt::text("Sign in", "Waiting for the browser", |typed, _| SignInStep::Redirect(typed.to_owned()).into())
        .preface(format!("Open this link, which is on the clipboard too, and allow access:\n\n{link}\n\n{paste}"))
}
