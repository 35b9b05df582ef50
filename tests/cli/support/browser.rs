//! Headless Chromium, which can reach no host.

use std::process::Command;

use crate::support::Gander;

const QUIET: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                     --disable-component-update --disable-sync --dump-dom";

/// A file of the working folder, as the browser has it once it has loaded.
pub fn dom(gander: &Gander, file: &str) -> String {
    let is_root = Command::new("id").arg("-u").output().unwrap().stdout == b"0\n";
    let mut browser = Command::new("chromium");
    browser.args(QUIET.split(' ')).args(is_root.then_some("--no-sandbox")).arg("--host-resolver-rules=MAP * ~NOTFOUND");
    browser.arg(format!("--user-data-dir={}", gander.path("browser").display()));
    browser.arg(format!("file://{}", gander.path(file).display()));
    String::from_utf8(browser.output().unwrap().stdout).unwrap()
}
