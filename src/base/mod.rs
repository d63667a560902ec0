//! Vocabulary that every stage shares.

pub mod derived;
pub mod diagnostic;
pub mod digest;
pub mod interrupt;
pub mod kinds;
pub mod lock;
pub mod log;
pub mod path;
pub mod pins;
mod processes;
pub mod reads;
pub mod saved_environment;
pub mod shell;
pub mod state;
pub mod text;
pub mod tree;
pub mod write;
pub mod xcode_variables;

/// In order, and without repeats.
pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// A version such as `17.4`, in a form that compares. A part that is no number counts as 0.
pub fn version(text: &str) -> [u32; 3] {
    let mut parts = text.split('.').map(|part| part.parse().unwrap_or(0));
    std::array::from_fn(|_| parts.next().unwrap_or(0))
}

/// Property tests run the same cases every time and leave no files behind.
#[cfg(test)]
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
