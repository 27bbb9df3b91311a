//! Plan variants.
