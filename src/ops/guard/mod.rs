//! `cache guard`: whether the binaries in a generated workspace still stand for the checkout. Xcode
//! runs it at the start of every build.
//!
//! The answer comes from hashing again. That is skipped while all that the last such run read has the
//! same metadata.

mod causes;
mod origin;
pub(super) mod pinned;
mod record;

use std::collections::BTreeSet;

use anyhow::Result;
use camino::Utf8Path;

pub(super) use self::causes::files_of;
use self::origin::Origin;
pub(super) use self::origin::state_files;
pub(super) use self::record::Record;
use super::{Reporter, Workspace};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Severity, short_list};
use crate::base::digest::Digest;
use crate::base::saved_environment::is_restored;

use crate::base::reads;
use crate::graph::{Configuration, NodeId};
use crate::hash::{self, Hashes, Replay, toolchain};
use crate::mappers::guard::record_path;
use crate::scan::{Clock, Contents, FilesRead, SavedStamps, Stamps};

const STAMPS_FILE: &str = "guard-stamps-v1";

/// What Xcode is about to do.
pub struct Build<'a> {
    /// By default, the one that the binaries were built for.
    pub configuration: Option<&'a str>,
    pub is_archive: bool,
}

/// Whether `root` holds a generated workspace with a guard.
pub fn is_in(root: &Utf8Path) -> bool {
    record_path().parent().absolute(root).exists()
}

/// Gives the number of binaries that were checked.
pub fn check(root: &Utf8Path, build: &Build, reporter: &dyn Reporter) -> Result<usize> {
    let Some((record, record_digest)) = Record::read(root)? else { return Ok(0) };
    let guard = Guard { root, origin: Origin::load(root, &record, &record_digest), record, record_digest };
    let configuration = build.configuration.unwrap_or(&guard.record.configuration);
    guard.check_build(configuration, build.is_archive)?;
    if !is_restored() {
        guard.check_scripts()?;
    }
    let key = Digest::of(format!("{record_digest} {configuration}").as_bytes());
    if !is_restored() && SavedStamps::load(root, STAMPS_FILE, &key).is_some_and(|saved| saved.hold()) {
        return Ok(guard.record.binaries.len());
    }
    guard.origin.restore_environment();
    tracing::debug!("hashing again, because no stamps vouch for the checkout");

    let clock = Clock::now(root);
    let (checked, read) = reads::during(|| guard.hash_again(configuration, reporter));
    let (workspace, files) = checked?;
    if let Some(clock) = clock {
        let others = Stamps::take(clock, &workspace.scan, &[read.texts, read.paths].concat());
        SavedStamps::save(
            root,
            STAMPS_FILE,
            &key,
            &[&others.table(), &Stamps::table_of_files(clock, &files)],
        );
    }
    workspace.abandon();
    Ok(guard.record.binaries.len())
}

struct Guard<'a> {
    root: &'a Utf8Path,
    record: Record,
    record_digest: Digest,
    origin: Origin,
}

impl Guard<'_> {
    /// What can be told without reading the checkout.
    fn check_build(&self, configuration: &str, is_archive: bool) -> Result<(), Diagnostic> {
        let record = &self.record;
        if record.cache_version != hash::CACHE_VERSION {
            return Err(self.out_of_date("another version of forge chose the cached binaries"));
        }
        if is_archive && record.is_debug {
            let problem =
                format!("this archive would use debug binaries, built for {}", record.configuration);
            return Err(self.failure(&problem, "forge generate --no-binary-cache"));
        }
        let building = std::env::var("XCODE_PRODUCT_BUILD_VERSION").unwrap_or_default();
        if let Some(built) = toolchain::xcode_build(&record.toolchain)
            && !building.is_empty()
            && building != built
        {
            let problem =
                format!("the cached binaries are from the Xcode of build {built}, and this is {building}");
            let folder = std::env::var("DEVELOPER_DIR")
                .map(|folder| format!("DEVELOPER_DIR={} ", origin::quoted(&folder)));
            return Err(
                self.failure(&problem, &(folder.unwrap_or_default() + &self.origin.command(configuration)))
            );
        }
        Ok(())
    }

    fn check_scripts(&self) -> Result<(), Diagnostic> {
        match self.origin.changed_script(self.root, &self.record.configuration) {
            Some(script) => Err(self.out_of_date(&format!(
                "cached binaries are out of date: the output of `{}` has changed",
                script.trim().replace('\n', "; ")
            ))),
            None => Ok(()),
        }
    }

    fn hash_again(
        &self,
        configuration: &str,
        reporter: &dyn Reporter,
    ) -> Result<(Workspace, Vec<FilesRead>)> {
        let unreadable = |mut problems: Diagnostics| {
            problems.0.retain(|problem| problem.severity == Severity::Error);
            reporter.report_all(&problems);
            let first =
                problems.0.first().map(|problem| format!(": {}", problem.message)).unwrap_or_default();
            self.out_of_date(&format!("the cached binaries cannot be checked{first}"))
        };
        let mut problems = Diagnostics::default();
        let Some(workspace) = Workspace::load(self.root, &mut problems) else {
            return Err(unreadable(problems).into());
        };
        let graph = &workspace.graph;
        let built_for = workspace
            .configuration(Some(&self.record.configuration))
            .map_err(|error| unreadable(Diagnostics(vec![error])))?;
        let mut replaced: Vec<NodeId> = graph.named().collect();
        replaced.retain(|&id| self.record.binaries.contains_key(&graph[id].name));
        let (hashes, files) = self.hash(&workspace, &replaced, &built_for, false).map_err(unreadable)?;

        let is_current = |id: &NodeId| self.record.binaries[&graph[*id].name] == hashes[*id];
        let mut stale: BTreeSet<&str> = self.record.binaries.keys().map(String::as_str).collect();
        for &id in replaced.iter().filter(|id| is_current(id)) {
            stale.remove(graph[id].name.as_str());
        }
        let mut cause =
            (!stale.is_empty()).then(|| causes::describe(&workspace, &hashes, &stale, &self.record_digest));
        if cause.is_none() {
            let edited = pinned::edited(graph, &replaced, true);
            stale.extend(edited.iter().map(|(id, _)| graph[*id].name.as_str()));
            cause = edited.first().map(|(_, path)| format!("{path} has changed"));
        }
        if let Some(cause) = cause {
            let names = short_list(&stale);
            let subject = if stale.len() == 1 {
                format!("binary of {names} is")
            } else {
                format!("binaries of {names} are")
            };
            let problem = format!("the cached {subject} out of date: {cause}");
            return Err(self.failure(&problem, &self.origin.command(configuration)).into());
        }

        if configuration != built_for.name {
            let builds_the_same = |other: Configuration| {
                let [ours, theirs] =
                    [&built_for, &other].map(|each| self.hash(&workspace, &replaced, each, true).ok());
                ours.zip(theirs)
                    .is_some_and(|((ours, _), (theirs, _))| replaced.iter().all(|&id| ours[id] == theirs[id]))
            };
            if !workspace.configuration(Some(configuration)).is_ok_and(builds_the_same) {
                let kind = if self.record.is_debug { "debug" } else { "release" };
                let problem = format!(
                    "the configuration {configuration} would use {kind} binaries, built for {}",
                    built_for.name
                );
                return Err(self.failure(&problem, &self.origin.command(configuration)).into());
            }
        }
        Ok((workspace, files))
    }

    fn hash(
        &self,
        workspace: &Workspace,
        roots: &[NodeId],
        configuration: &Configuration,
        hides_configuration: bool,
    ) -> Result<(Hashes, Vec<FilesRead>), Diagnostics> {
        let Workspace { graph, order, scan, .. } = workspace;
        let wanted = graph.reachable(roots.iter().copied());
        let request = hash::Request {
            configuration,
            toolchain: &self.record.toolchain,
            wanted: &wanted,
            explain: false,
        };
        let replay = Replay { script_outputs: self.record.script_outputs(), hides_configuration };
        let contents = Contents::open(self.root, true);
        let hashes = hash::compute_with(graph, order, scan, &contents, &request, Some(&replay));
        let files = contents.save(false);
        Ok((hashes?, files))
    }

    fn out_of_date(&self, problem: &str) -> Diagnostic {
        self.failure(problem, &self.origin.command(&self.record.configuration))
    }

    /// All on one line, which is what Xcode's list of issues shows.
    fn failure(&self, problem: &str, command: &str) -> Diagnostic {
        Diagnostic::error(format!("{problem}. Run `{command}` in {}", self.root))
    }
}
