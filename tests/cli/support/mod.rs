//! What all command-line tests share.

pub mod project;
mod run;
mod sandbox;
mod workspaces;
mod xcodebuild;

pub use run::Run;
pub use sandbox::Sandbox;
pub use workspaces::PREAMBLE;
