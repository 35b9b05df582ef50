//! Ad spend: a local ledger of uploaded cost files, and what is needed to join it to any source's traffic.
//!
//! GA4 has no call for uploading cost, so the ledger never leaves this machine.

mod campaigns;
mod data_import;
mod fields;
mod ledger;
mod spend;
mod upload;

pub use self::{
    campaigns::Campaigns,
    fields::{COST, Keys, PAID_REVENUE, extend, in_formula},
    ledger::{Ledger, Operation},
    spend::finish,
    upload::{Figures, Mapping, Tags, Upload},
};
