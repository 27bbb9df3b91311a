//! The `tqs` binary, as a user meets it.

mod access;
mod campaigns;
mod datasets;
mod durability;
mod harness;
mod serving;
