//! Vocabulary that every stage shares.

pub mod diagnostic;
pub mod path;
pub mod state;
pub mod text;
