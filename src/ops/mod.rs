//! What each command does, as functions that put the stages together. They return values, and say
//! anything else through a [`Reporter`].

pub mod cache;
mod checkouts;
mod debugging;
mod foreign;
pub mod generate;
pub mod guard;
pub mod hash;
pub mod import_packages;
mod input_guard;
pub mod install;
pub mod lint;
mod lookup;
mod plugins;
mod reporter;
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
