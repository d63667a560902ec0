//! Which targets may become binaries, and where those binaries are kept. Knows nothing of pbxproj.

pub mod artifact;
mod cacheability;
pub mod profile;
pub mod remote;
#[cfg(test)]
mod replacement_tests;
pub mod store;

pub mod verdict;
pub mod waves;
