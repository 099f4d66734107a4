//! That silence is a proof and an error a certainty.

mod holes;
mod ledger;
mod model_checking;
mod models;
#[path = "../support/mod.rs"]
mod support;
