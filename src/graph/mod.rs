//! The model of a workspace, and what follows from its shape alone. Knows no TOML and does no I/O.

pub mod export;
mod facts;
mod info_plist;
mod linking;
mod lints;
mod model;
mod order;
mod plugins;
mod query;
#[cfg(test)]
pub mod random;

mod settings;

pub use info_plist::InfoPlist;
pub use linking::{Linking, Role, subtract};
pub use lints::{Namesakes, lint, lint_info_plist, place_of_setting};
pub use model::*;
pub use plugins::{PLUGIN_OUTPUTS, is_plugin_output};
pub use query::UNKNOWN_TARGET;
pub use settings::*;
