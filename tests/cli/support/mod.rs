//! What the tests share: a gander to run, a terminal and a browser to see it in, a mock of Google, and raw events.

pub mod browser;
pub mod events;
mod gander;
pub mod google;
mod pty;

pub use gander::Gander;
pub use pty::Pty;
