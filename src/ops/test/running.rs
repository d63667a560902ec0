//! The runs of xcodebuild, and the passes that they earn.

use anyhow::Result;
use camino::Utf8PathBuf;

use super::scope::Scope;
use super::suites::{Status, Suites};
use crate::base::diagnostic::{Diagnostic, Severity, short_list};
use crate::base::lock::LockedDir;
use crate::base::log::Logged;
use crate::base::tree::remove_tree;
use crate::cache::store::Store;
use crate::graph::{Graph, NodeId, Scheme};
use crate::ops::Reporter;
use crate::ops::input_guard::InputGuard;
use crate::xcodebuild::{self, Arguments};

/// xcodebuild's exit code when it ran to its end and something failed.
const FAILED: i32 = 65;

/// One run of xcodebuild. It has a scheme of its own, since Xcode builds all that a scheme tests.
pub struct Batch {
    number: usize,
    runner: usize,
    /// Indices into [`Suites::all`].
    suites: Vec<usize>,
}

impl Batch {
    /// One for each destination. Where a failed run would not tell which of its targets passed, one
    /// for each target.
    pub fn all(suites: &Suites, build_only: bool) -> Vec<Self> {
        let all = &suites.all;
        let due: Vec<usize> = (0..all.len()).filter(|&index| all[index].status == Status::Due).collect();
        let together = build_only || (due.len() > 1 && xcodebuild::can_read_results());
        let groups = due.chunk_by(|&a, &b| together && all[a].runner == all[b].runner);
        let batch = |(number, group): (usize, &[usize])| Self {
            number,
            runner: all[group[0]].runner,
            suites: group.into(),
        };
        (1..).zip(groups).map(batch).collect()
    }

    fn scheme_name(&self) -> String {
        format!("forge-test-{}", self.number)
    }

    pub fn scheme(&self, suites: &Suites, scope: &Scope, configuration: &str) -> Scheme {
        let targets = self.suites.iter().map(|&index| suites.all[index].target).collect();
        let mut scheme = scope.scheme_for(self.scheme_name(), targets);
        scheme.test.configuration = configuration.to_owned();
        scheme
    }
}

pub struct Session<'a> {
    pub graph: &'a Graph,
    pub configuration: &'a str,
    pub arguments: &'a Arguments,
    pub guard: InputGuard,
    pub store: &'a Store,
    pub locked_dir: LockedDir,
    pub reporter: &'a dyn Reporter,
}

impl Session<'_> {
    /// Goes on after a failure, and records each batch's passes as soon as it ends.
    pub fn run(&self, batches: &[Batch], suites: &mut Suites, build_only: bool, clean: bool) -> Result<()> {
        // All first, so that no batch throws away what an earlier one built.
        for batch in batches.iter().filter(|_| clean) {
            let runner = &suites.runners[batch.runner];
            let mut command = xcodebuild::on_scheme(
                self.graph,
                &batch.scheme_name(),
                self.configuration,
                &runner.specifier,
            );
            command.arg("clean").args(self.arguments.derived_data());
            if !command.logged().status().map_err(xcodebuild::cannot_start)?.success() {
                return Err(Diagnostic::error("could not clean").help("xcodebuild's output is above").into());
            }
        }
        for batch in batches {
            let result_bundle = self.result_bundle(batch, batches.len(), build_only);
            let passed = self.run_batch(batch, suites, result_bundle, build_only)?;
            for &index in &batch.suites {
                let has_passed = passed.contains(&index);
                suites.all[index].status =
                    if has_passed { Status::Passed { recorded: false } } else { Status::Failed };
            }
            if !build_only {
                self.record(passed, suites);
            }
        }
        Ok(())
    }

    /// xcodebuild refuses to write over a result bundle, so each run needs a path of its own.
    fn result_bundle(&self, batch: &Batch, batches: usize, build_only: bool) -> Option<Utf8PathBuf> {
        let Some(given) = &self.arguments.result_bundle else {
            let path = self.locked_dir.folder.join(format!("{}.xcresult", batch.number));
            let is_needed = !build_only && batch.suites.len() > 1;
            return if is_needed && remove_tree(&path).is_ok() { Some(path) } else { None };
        };
        let stem = given.trim_end_matches('/').trim_end_matches(".xcresult");
        Some(if batches == 1 { given.into() } else { format!("{stem}-{}.xcresult", batch.number).into() })
    }

    /// Gives the suites that are known to have passed.
    fn run_batch(
        &self,
        batch: &Batch,
        suites: &Suites,
        result_bundle: Option<Utf8PathBuf>,
        build_only: bool,
    ) -> Result<Vec<usize>> {
        let runner = &suites.runners[batch.runner];
        let names = || batch.suites.iter().map(|&index| suites.all[index].name.as_str());
        let (verb, action) = if build_only { ("Building", "build-for-testing") } else { ("Testing", "test") };
        self.reporter.step(verb, &format!("{} on {}", short_list(names()), runner.description));
        let mut command =
            xcodebuild::on_scheme(self.graph, &batch.scheme_name(), self.configuration, &runner.specifier);
        command.args(result_bundle.iter().flat_map(|path| ["-resultBundlePath", path.as_str()]));
        command.args(names().flat_map(|name| self.arguments.filters_for(name)));
        command.args([action, "ENABLE_TESTABILITY=YES"]).args(&self.arguments.passed_on);
        // A bundle that is there already holds another run's results.
        let fresh_bundle = result_bundle.filter(|path| !path.exists());
        let status = command.logged().status().map_err(xcodebuild::cannot_start)?;
        if status.success() {
            return Ok(batch.suites.clone());
        }
        let has_results = status.code() == Some(FAILED) && !build_only && batch.suites.len() > 1;
        let reported = match fresh_bundle {
            Some(path) if has_results => xcodebuild::passed_targets(&path),
            _ => Vec::new(),
        };
        let passed: Vec<usize> = batch
            .suites
            .iter()
            .copied()
            .filter(|&index| reported.contains(&suites.all[index].name))
            .collect();
        // If no target is to blame, then whatever failed may have touched any of them.
        Ok(if passed.len() == batch.suites.len() { Vec::new() } else { passed })
    }

    fn record(&self, mut passed: Vec<usize>, suites: &mut Suites) {
        passed.retain(|&index| suites.all[index].key.is_some());
        if passed.is_empty() {
            return;
        }
        let targets: Vec<NodeId> = passed.iter().map(|&index| suites.all[index].target).collect();
        let changes = self.guard.changes(self.graph, &targets);
        if let Some(problem) = changes.diagnostic("not recorded as passed") {
            self.reporter.report(&Diagnostic { severity: Severity::Warning, ..problem });
        }
        for index in passed {
            let suite = &mut suites.all[index];
            let Some(key) = suite.key else { continue };
            if changes.targets.contains(&suite.name) {
                continue;
            }
            match self.store.record_pass(&key, &suite.name) {
                Ok(()) => suite.status = Status::Passed { recorded: true },
                Err(error) => self
                    .reporter
                    .report(&Diagnostic::warning(format!("{} will run again: {error}", suite.name))),
            }
        }
    }
}
