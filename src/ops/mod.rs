//! What each command does, as functions that put the stages together. They return values, and say
//! anything else through a [`Reporter`].

pub mod build;
pub mod cache;
mod checkouts;
pub mod clean;
mod debugging;
mod foreign;
pub mod generate;
pub mod guard;
pub mod hash;
pub mod import_packages;
pub mod import_tuist;
mod input_guard;
pub mod install;
pub mod lint;
mod lookup;
pub mod place;
mod plugins;
mod reporter;
mod schemes;
pub mod select;
pub mod start;
pub mod test;
pub mod timings;
mod trial;
pub mod warm;
pub mod watch;
mod workspace;

pub use self::lookup::RemoteAccess;
pub use self::reporter::{Activity, Reporter};
pub use self::workspace::{Workspace, find_root};
