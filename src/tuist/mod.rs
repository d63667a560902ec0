//! Tuist's manifests to forge's. The user's own `tuist dump` evaluates them, and one translator serves both a
//! checkout without forge.toml and `forge import`.

mod checkout;
pub mod defaults;
mod dumper;
mod dumps;
mod json;
mod known;
mod translate;
mod version;

pub use self::checkout::{find_start, is_manifest_name, package_folder};
pub use self::dumper::STATE_FOLDER;
pub use self::dumps::Dumps;
pub use self::translate::{Purpose, Translated, translate};

/// The code of what Tuist's manifests say and forge does not do.
const NOT_CONVERTED: &str = "tuist-not-converted";
