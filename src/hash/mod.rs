//! The Merkle pass, and the explanations it leaves behind. Knows nothing of storage.

mod digest;

pub use digest::Digest;
