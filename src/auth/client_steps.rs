//! How a newcomer makes an OAuth client in Google's Cloud console, and where its file is likely to land.

use std::{cmp::Reverse, fs, path::PathBuf};

use crate::system::text;

/// One page of the console, and what to do there.
#[derive(Debug)]
pub struct Step {
    pub title: &'static str,
    pub link: &'static str,
    pub task: &'static str,
}

pub const WHY: &str = "Google lets a program read Analytics only through an OAuth client, and gander has none built in. \
    Making your own is free, takes about five minutes, and is done once.";

pub const STEPS: [Step; 5] = [
    Step {
        title: "Make a Cloud project",
        link: "https://console.cloud.google.com/projectcreate",
        task: "Give it any name, and press Create. It needs no billing account. If you have a project already, go on.",
    },
    Step {
        title: "Enable the Analytics APIs",
        link: "https://console.cloud.google.com/flows/enableapi?apiid=analyticsdata.googleapis.com,analyticsadmin.googleapis.com",
        task: "Check that the page names your project. Enable the Google Analytics Data API and Admin API.",
    },
    Step {
        title: "Describe the app",
        link: "https://console.cloud.google.com/auth/overview",
        task: "Press Get started. Give any name and your e-mail address. For the audience, choose Internal if you can, \
            and otherwise External.",
    },
    Step {
        title: "Let yourself in",
        link: "https://console.cloud.google.com/auth/audience",
        task: "If you chose External, press Publish app. Or add yourself as a test user, but then each sign-in lasts \
            only 7 days. Either way Google will warn that it has not verified the app, which is your own.",
    },
    Step {
        title: "Create the client",
        link: "https://console.cloud.google.com/auth/clients/create",
        task: "Choose the type Desktop app, and press Create. Press Download JSON at once: Google shows its secret only \
            this one time.",
    },
];

/// Why, and then every step, for a terminal of the usual width.
pub fn listed() -> String {
    const COLUMNS: usize = 80;
    let mut page = text::hanging("", WHY, COLUMNS);
    for (number, Step { title, link, task }) in (1..).zip(&STEPS) {
        page += &format!("\n{number}. {title}\n   {link}\n{}", text::hanging("   ", task, COLUMNS));
    }
    page
}

/// The files in the working folder and among the downloads that are named as the console names a client's, newest first.
pub fn downloaded() -> Vec<PathBuf> {
    let downloads = directories::UserDirs::new()
        .map(|user| user.download_dir().map_or_else(|| user.home_dir().join("Downloads"), PathBuf::from));
    let entries = std::env::current_dir().into_iter().chain(downloads).flat_map(fs::read_dir).flatten().flatten();
    let is_client = |name: &str| name.starts_with("client_secret") && name.ends_with(".json");
    let mut files = Vec::from_iter(entries.filter(|entry| entry.file_name().to_str().is_some_and(is_client)));
    files.sort_by_cached_key(|file| (Reverse(file.metadata().and_then(|file| file.modified()).ok()), file.path()));
    files.dedup_by_key(|file| file.path());
    files.iter().map(fs::DirEntry::path).collect()
}
