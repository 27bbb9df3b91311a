//! Seeded randomness and hashes that are the same on every machine and in every release.

use rand::SeedableRng;

pub type Random = rand_chacha::ChaCha8Rng;

/// An independent generator for the `index`th use of `seed` for one purpose.
pub fn derive(seed: u64, purpose: &str, index: u64) -> Random {
    Random::seed_from_u64(combine(combine(seed, hash(purpose.as_bytes())), index))
}

pub fn hash(bytes: &[u8]) -> u64 {
    xxhash_rust::xxh3::xxh3_64(bytes)
}

/// Folds `next` into a running hash. Order matters.
pub fn combine(running: u64, next: u64) -> u64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(&next.to_le_bytes(), running)
}

pub fn digest(value: &impl serde::Serialize) -> u64 {
    hash(&postcard::to_stdvec(value).unwrap_or_default())
}
