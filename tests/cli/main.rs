//! The built binary, run as users run it: in pipes and in a pseudo-terminal, against mocks on loopback.

mod asking;
mod auth;
mod cost;
mod docs;
mod faults;
mod files;
mod ga4;
mod gdata;
mod google;
mod habits;
mod local;
mod numbers;
mod picture;
mod pty;
mod reports;
mod support;
mod terminal;
mod upgrade;
