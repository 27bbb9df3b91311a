//! The worker against real engines. Tests that need a server or Python are ignored by default.

mod engines;
mod scripts;
