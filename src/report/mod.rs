//! Saved reports and dashboards: small TOML files that a team can keep in git.

mod definition;
mod library;
mod page;
pub mod snippet;

pub use self::{
    definition::{Dashboard, Report, View},
    library::Library,
};
