//! The `tqs` binary, as a user meets it.

mod access;
mod campaigns;
mod check;
mod datasets;
mod durability;
mod generator;
mod harness;
mod linked_crash;
mod outages;
mod real_engines;
mod resuming;
mod released;
mod round_trip;
mod serving;
