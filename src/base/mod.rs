//! Vocabulary that every stage shares.

pub mod derived;
pub mod diagnostic;
pub mod digest;
pub mod kinds;
pub mod path;
pub mod shell;
pub mod state;
pub mod text;
pub mod tree;
pub mod write;

/// Property tests run the same cases every time and leave no files behind.
#[cfg(test)]
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
