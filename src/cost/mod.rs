//! Ad spend: a local ledger of uploaded cost files, and what is needed to join it to any source's traffic.
//!
//! GA4 has no call for uploading cost, so the ledger never leaves this machine.

mod campaigns;
mod fields;
mod ledger;
mod spend;
mod upload;

pub use self::{
    campaigns::Campaigns,
    fields::{COST, Keys, PAID_REVENUE, extend, involves, is_joined},
    ledger::{Ledger, Operation},
    spend::micros_to_money,
    upload::{Figures, Mapping, Tags, Upload},
};
