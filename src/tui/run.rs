//! The event loop.

use std::{sync::mpsc, time::Duration};

use tokio::runtime::Handle;

use super::{
    app::App,
    start::Start,
    tasks::Tasks,
    terminal::{self, Request, Screen},
};
use crate::{error::Result, source::Setup, system::job::Freshness};

/// How often the spinner turns while something is under way.
const TICK: Duration = Duration::from_millis(120);

/// Runs the explorer until the user leaves it.
pub fn run(setup: Setup, runtime: Handle, freshness: Freshness, start: Start) -> Result<()> {
    terminal::require()?;
    let (sender, messages) = mpsc::channel();
    let mouse = setup.config.mouse;
    let mut app = App::new(setup, Tasks::new(runtime.clone(), sender.clone(), freshness), start)?;
    let mut screen = Screen::open(mouse, &runtime, sender)?;
    loop {
        screen.draw(|frame| app.draw(frame))?;
        let first = if app.is_busy() { messages.recv_timeout(TICK).ok() } else { messages.recv().ok() };
        if first.is_none() {
            app.tick();
        }
        // Keys that have piled up are all handled before the next frame.
        for message in first.into_iter().chain(messages.try_iter()) {
            app.handle(message);
        }
        for request in app.take_requests() {
            match request {
                Request::Quit(outcome) => return outcome,
                other => screen.carry_out(other)?,
            }
        }
    }
}
