//! The `tqs` binary, as a user meets it.

mod access;
mod campaigns;
mod check;
mod datasets;
mod dialects;
mod durability;
mod generator;
mod harness;
mod linked_crash;
mod outages;
mod real_engines;
mod released;
mod resuming;
mod round_trip;
mod selection;
mod serving;
mod triage;
mod versions;
mod wire;
