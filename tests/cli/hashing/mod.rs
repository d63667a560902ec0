//! What reaches a hash, what does not, and how a difference is explained.

mod explaining;
mod inputs;
mod properties;
mod remembering;
