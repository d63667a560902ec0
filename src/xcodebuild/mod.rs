//! Running `xcodebuild` and its kin. Knows nothing of the cache.

mod arguments;
mod destination;
mod environment;
pub mod files_read;
mod log;
mod results;
mod runner;

use std::process::{Command, Stdio};

pub use self::arguments::{Arguments, Extent};
pub use self::destination::Destination;
pub use self::log::{Blame, failure, run_logged};
pub use self::results::{can_read_results, passed_targets};
pub use self::runner::Runner;
use crate::base::diagnostic::Diagnostic;
use crate::base::shell;
use crate::graph::Graph;

const PROGRAM: &str = "xcodebuild";
pub const HOW_TO_INSTALL: &str = "install Xcode, and choose it with `xcode-select --switch`";

pub fn is_installed() -> bool {
    shell::on_path(PROGRAM).is_some()
}

/// `xcodebuild`, in an environment that cannot change what it builds.
pub fn command() -> Command {
    let mut command = Command::new(PROGRAM);
    command.stdin(Stdio::null());
    environment::scrub(&mut command);
    command
}

/// `xcodebuild` for one scheme of the graph's workspace.
pub fn on_scheme(graph: &Graph, scheme: &str, configuration: &str, destination: &str) -> Command {
    let mut command = command();
    command.arg("-workspace").arg(graph.workspace_bundle().absolute(&graph.root));
    command.args(["-scheme", scheme, "-configuration", configuration, "-destination", destination]);
    command
}

pub fn cannot_start(error: std::io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot run {PROGRAM}: {error}")).help(HOW_TO_INSTALL)
}
