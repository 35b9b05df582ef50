//! Taking the terminal over, and giving it back on every way out: return, error, signal, panic and Ctrl-Z.

use std::{
    io::{self, BufWriter, IsTerminal, Stdout},
    sync::{
        atomic::{AtomicBool, Ordering},
        mpsc::Sender,
    },
};

use crossterm::{
    clipboard::CopyToClipboard,
    cursor::Show,
    event::{self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture},
    execute,
    terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen},
};
use ratatui::{Frame, Terminal, backend::CrosstermBackend};

use super::tasks::Message;
use crate::{
    error::{Error, Result},
    system::desktop,
};

/// Something that only the owner of the terminal can do.
#[derive(Debug)]
pub enum Request {
    Quit(Result<()>),
    Copy(String),
    Mouse(bool),
    Suspend,
}

/// Restoring twice could wipe a panic's message off the screen.
static TAKEN: AtomicBool = AtomicBool::new(false);

pub fn require() -> Result<()> {
    let fault = || {
        Error::input("the explorer needs a terminal")
            .advise("`gander query` prints a result; `gander --help` has the rest.")
    };
    io::stdout().is_terminal().then_some(()).ok_or_else(fault)
}

/// The old console of Windows has no escape sequences, and nothing in the place of some.
fn if_supported(outcome: io::Result<()>) -> io::Result<()> {
    outcome.or_else(|error| if error.kind() == io::ErrorKind::Unsupported { Ok(()) } else { Err(error) })
}

fn copy(text: &str) -> io::Result<()> {
    let _ = desktop::copy_past_terminal(text);
    // OSC 52 reaches the user's own clipboard, over SSH too.
    if_supported(execute!(io::stdout(), CopyToClipboard::to_clipboard_from(text)))
}

fn take(mouse: bool) -> io::Result<Terminal<CrosstermBackend<BufWriter<Stdout>>>> {
    terminal::enable_raw_mode()?;
    TAKEN.store(true, Ordering::SeqCst);
    execute!(io::stdout(), EnterAlternateScreen, Clear(ClearType::All))?;
    if_supported(execute!(io::stdout(), EnableBracketedPaste))?;
    if mouse {
        execute!(io::stdout(), EnableMouseCapture)?;
    }
    Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())))
}

fn restore() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        // The terminal may be gone, and then there is nothing to restore. And Windows refuses to give back a mouse
        // that was never taken, which must not stop the rest.
        let _ = execute!(io::stdout(), DisableMouseCapture);
        let _ = execute!(io::stdout(), DisableBracketedPaste, LeaveAlternateScreen, Show);
        let _ = terminal::disable_raw_mode();
    }
}

/// The terminal while the explorer has it.
pub struct Screen {
    /// Never dropped, because that complains on standard error if the terminal has gone away.
    terminal: std::mem::ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    mouse: bool,
}

impl Screen {
    /// Also starts sending keys and signals to `messages`.
    pub fn open(mouse: bool, runtime: &tokio::runtime::Handle, messages: Sender<Message>) -> Result<Self> {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
            // A task's panic must not leave the explorer drawing on a restored terminal.
            std::process::exit(101);
        }));
        forward_signals(runtime, &messages)?;
        let terminal = take(mouse).inspect_err(|_| restore())?;
        std::thread::spawn(move || {
            while event::read().is_ok_and(|event| messages.send(Message::Input(event)).is_ok()) {}
            messages.send(Message::Stop).is_ok()
        });
        Ok(Self { terminal: std::mem::ManuallyDrop::new(terminal), mouse })
    }

    pub fn draw(&mut self, paint: impl FnOnce(&mut Frame)) -> Result<()> {
        self.terminal.draw(paint)?;
        Ok(())
    }

    pub fn carry_out(&mut self, request: Request) -> Result<()> {
        match request {
            Request::Copy(text) => copy(&text)?,
            Request::Mouse(on) => {
                self.mouse = on;
                if on {
                    execute!(io::stdout(), EnableMouseCapture)
                } else {
                    execute!(io::stdout(), DisableMouseCapture)
                }?;
            }
            #[cfg(unix)]
            Request::Suspend => {
                restore();
                signal_hook::low_level::raise(signal_hook::consts::SIGTSTP)?;
                *self.terminal = take(self.mouse)?;
            }
            _ => {}
        }
        Ok(())
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

#[cfg(unix)]
fn forward_signals(runtime: &tokio::runtime::Handle, messages: &Sender<Message>) -> io::Result<()> {
    use tokio::signal::unix::{SignalKind, signal};
    let _context = runtime.enter();
    for kind in [SignalKind::terminate(), SignalKind::hangup(), SignalKind::interrupt(), SignalKind::quit()] {
        let (mut signals, messages) = (signal(kind)?, messages.clone());
        runtime.spawn(async move { signals.recv().await.map(|()| messages.send(Message::Stop).is_ok()) });
    }
    Ok(())
}

/// Windows gives a closed console's state back by itself, and Ctrl-C arrives as a key.
#[cfg(not(unix))]
fn forward_signals(_: &tokio::runtime::Handle, _: &Sender<Message>) -> io::Result<()> {
    Ok(())
}
