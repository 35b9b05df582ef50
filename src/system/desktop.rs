//! The desktop around the terminal, if this machine is the one that the user sits at.

use std::{
    io::{self, IsTerminal, Write},
    process::{Command, Stdio},
};

use super::home;

#[derive(Clone, Copy)]
pub struct TerminalSize {
    pub columns: u16,
    pub rows: u16,
}

/// `None` unless standard output is a terminal that knows its size.
pub fn terminal_size() -> Option<TerminalSize> {
    let (columns, rows) = io::stdout().is_terminal().then(crossterm::terminal::size)?.ok()?;
    (columns > 0).then_some(TerminalSize { columns, rows })
}

/// Whether this is a shell over SSH, whose user's screen is on another machine.
pub fn is_remote() -> bool {
    home::variable("SSH_CONNECTION").is_some()
}

/// Opens `link` in the browser, as far as there is one. Whoever calls this shows the link too.
pub fn browse(link: &str) {
    if !is_remote() {
        let _ = open::that_detached(link);
    }
}

/// Puts `text` on the clipboard where the terminal may not: macOS's own ignores the request for that.
pub fn copy_past_terminal(text: &str) -> io::Result<()> {
    if !cfg!(target_os = "macos") || is_remote() {
        return Ok(());
    }
    let mut copier = Command::new("/usr/bin/pbcopy").env("LC_ALL", "en_US.UTF-8").stdin(Stdio::piped()).spawn()?;
    copier.stdin.take().map_or(Ok(()), |mut input| input.write_all(text.as_bytes()))?;
    copier.wait().map(drop)
}
