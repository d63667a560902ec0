//! What reaches a hash, what does not, and how a difference is explained.

mod colleagues;
mod explaining;
mod inputs;
mod properties;
mod remembering;
mod unknown_paths;
