//! Running the build plugins that loading has found to be due.

use camino::Utf8Path;

use super::Reporter;
use crate::base::diagnostic::{Diagnostics, short_list};
use crate::swiftpm::plugins::{self, Job};

/// Says whether the workspace can be loaded again, with what the plugins have asked for.
pub fn run(root: &Utf8Path, jobs: &[Job], diagnostics: &mut Diagnostics, reporter: &dyn Reporter) -> bool {
    reporter
        .step("Running", &format!("the build plugins of {}", short_list(jobs.iter().map(|job| &job.target))));
    let on_wait = || reporter.step("Waiting", "for another forge process to run build plugins");
    plugins::run(root, jobs, on_wait, diagnostics);
    !diagnostics.has_errors()
}
