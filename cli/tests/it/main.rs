//! The `tqs` binary, as a user meets it.

mod access;
mod campaigns;
mod check;
mod datasets;
mod durability;
mod harness;
mod round_trip;
mod serving;
