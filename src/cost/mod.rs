//! Ad spend: a local ledger of uploaded cost files, and what is needed to join it to any source's traffic.
//!
//! GA4 has no call for uploading cost, so the ledger never leaves this machine.

mod booking;
mod campaigns;
mod data_import;
mod fields;
mod file;
mod ledger;
mod schema;
mod spend;
mod upload;

pub use self::{
    booking::EARLIEST,
    campaigns::Campaigns,
    fields::{COST, Keys, PAID_REVENUE, extend, in_formula},
    file::Mapping,
    ledger::{Ledger, Operation},
    schema::{Figures, Tags},
    spend::finish,
    upload::Upload,
};
