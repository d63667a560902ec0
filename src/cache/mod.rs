//! Which targets may become binaries, and where those binaries are kept. Knows nothing of pbxproj.

pub mod remote;
pub mod store;
