//! What all command-line tests share.

mod run;
mod sandbox;
mod xcodebuild;

pub use run::Run;
pub use sandbox::Sandbox;
