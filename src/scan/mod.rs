//! One walk of the disk, globs over it, and the stat cache. Knows nothing of targets.

mod binary;
mod by_path;
mod contents;
mod core_data;
mod exclusions;
mod glob;
mod includes;
mod listing_cache;
mod open_folder;
pub mod path_table;
mod saved_stamps;
mod stamps;
mod stat_cache;
mod walk;

pub use binary::{XcFramework, linkage, read_binary, read_plist};
pub use contents::{Content, Contents, FilesRead, Reader};
pub use core_data::model_versions;
pub use exclusions::Exclusions;
pub use glob::Pattern;
pub use includes::{Include, includes_in};
pub use saved_stamps::SavedStamps;
pub use stamps::{Clock, Stamps};
pub use walk::{Entry, EntryKind, Scan, ScanError, folded};
