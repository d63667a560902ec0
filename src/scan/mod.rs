//! One walk of the disk, globs over it, and the stat cache. Knows nothing of targets.

mod contents;
mod glob;
mod kinds;
mod stat_cache;
mod walk;

pub use contents::{Content, Contents, Reader};
pub use glob::{Pattern, PatternError};
pub use kinds::{FileKind, is_opaque_folder};
pub use walk::{Entry, EntryKind, Found, Scan, ScanError, composed};
