//! The built binary, run as users run it: in pipes and in a pseudo-terminal, against mocks on loopback.

mod asking;
mod auth;
mod browser;
mod cost;
mod docs;
mod exports;
mod faults;
mod files;
mod formats;
mod ga4;
mod gdata;
mod google;
mod habits;
mod local;
mod manners;
mod numbers;
mod pages;
mod picture;
mod pty;
mod reports;
mod support;
mod tasks;
mod terminal;
mod upgrade;
mod why;
