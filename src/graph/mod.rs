//! The model of a workspace, and what follows from its shape alone. Knows no TOML and does no I/O.

pub mod export;
mod model;

pub use model::*;
