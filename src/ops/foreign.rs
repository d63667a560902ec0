//! Running a foreign build's script outside Xcode.

use std::process::Stdio;
use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};

use super::select::Selection;
use super::{Reporter, Workspace};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::digest::Digest;
use crate::base::interrupt::OnSignal;
use crate::base::lock::LockedDir;
use crate::base::log::{Logged, OrLog};
use crate::base::path::FilePath;
use crate::base::tree::{copy_tree, remove_tree};
use crate::base::{shell, state};
use crate::cache::artifact::{self, slices};
use crate::cache::store::Artifact;
use crate::cache::verdict::Verdict;
use crate::graph::{BinaryForm, ForeignBuild, Graph, Linkage, Linking, Node, NodeId, NodeKind, PlatformSet};
use crate::xcodebuild::Destination;
use crate::{scan, xcode};

/// A file in the build's folder in `.forge`, from the start of its script until the output is whole.
const UNFINISHED: &str = "unfinished";

/// Xcode reads every xcframework before it runs any script, and only a binary says how it links.
/// Other outputs are made too, so that the project indexes; if that fails, Xcode will try again.
pub fn build_missing_outputs(
    workspace: &mut Workspace,
    selection: &Selection,
    reporter: &dyn Reporter,
) -> Result<(), Diagnostic> {
    let graph = &workspace.graph;
    warn_of_other_architectures(graph, selection, reporter);
    let mut linkages = Vec::new();
    for (id, build) in missing_outputs(graph, selection) {
        reporter.step("Building", &format!("{}, because {} is missing", graph[id].name, build.output.path));
        let can_wait = match build.output.form {
            BinaryForm::XcFramework => false,
            form => form == BinaryForm::Library || build.declared_linkage.is_some(),
        };
        // Another forge may have made it while this one waited.
        let make = |job: Job| match is_missing(graph, build) {
            true => job.rebuild(&selection.configuration.name),
            false => job.linkage(),
        };
        match Job::start(graph, &graph[id], build, reporter).and_then(make) {
            Ok(linkage) => linkages.push((id, linkage)),
            Err(error) if can_wait => reporter.report(&Diagnostic { severity: Severity::Warning, ..error }),
            Err(error) => return Err(error),
        }
    }
    if !linkages.is_empty() {
        if let Some(linking) = set_linkages(&mut workspace.graph, linkages) {
            workspace.linking = linking;
        }
        workspace.timings.lap("foreign builds");
    }
    Ok(())
}

/// A script that builds for the Mac it runs on has one hash on Intel and on Apple silicon.
fn warn_of_other_architectures(graph: &Graph, selection: &Selection, reporter: &dyn Reporter) {
    let own = if cfg!(target_arch = "aarch64") { "arm64" } else { std::env::consts::ARCH };
    for id in graph.ids().filter(|&id| graph[id].foreign().is_some()) {
        let Verdict::Binary(entry) = &selection.verdicts[id] else { continue };
        let mut platforms = PlatformSet::NONE;
        for (dependent, target) in graph.targets() {
            for edge in graph[dependent].dependencies.iter().filter(|edge| edge.to == id) {
                platforms = platforms | (edge.platforms & target.platform_set());
            }
        }
        let binary = artifact::binary(entry);
        // The last is the one that runs on this Mac.
        let mut destinations = platforms.iter().filter_map(|platform| Destination::all_of(platform).last());
        let lacks_own = |it: &Destination| {
            slices::lacking(&graph.root, &binary, it.platform, it.simulator).contains(&own)
        };
        if let Some(destination) = destinations.find(lacks_own) {
            let message = format!(
                "the cached binary of '{}' lacks {own}, which this machine needs for {destination}",
                graph[id].name
            );
            let help = "have its script build every architecture, or add { script = \"uname -m\" } to its cache-inputs";
            reporter.report(&Diagnostic::warning(message).at(&graph[id].origin).help(help));
        }
    }
}

pub fn missing_outputs<'g>(graph: &'g Graph, selection: &Selection) -> Vec<(NodeId, &'g ForeignBuild)> {
    let from_source = graph.named().filter(|&id| matches!(selection.verdicts[id], Verdict::Source(_)));
    let builds = from_source.filter_map(|id| Some((id, graph[id].foreign()?)));
    builds.filter(|(_, build)| is_missing(graph, build)).collect()
}

/// What a script that has not finished has written so far is no output.
fn is_missing(graph: &Graph, build: &ForeignBuild) -> bool {
    let unfinished = FilePath::new(state::FOLDER).join(&folder_name(build)).child(UNFINISHED);
    !build.output.path.absolute(&graph.root).exists() || unfinished.absolute(&graph.root).exists()
}

/// In `.forge`.
fn folder_name(build: &ForeignBuild) -> String {
    format!("foreign-v1/{}", Digest::of(build.output.path.as_str().as_bytes()).short())
}

/// Takes note of how foreign builds' outputs turned out to link. Gives the linking anew if that changed it.
pub fn set_linkages(
    graph: &mut Graph,
    linkages: impl IntoIterator<Item = (NodeId, Linkage)>,
) -> Option<Linking> {
    let mut changed = false;
    for (id, linkage) in linkages {
        if let NodeKind::Foreign(build) = &mut graph[id].kind {
            changed |= std::mem::replace(&mut build.output.linkage, linkage) != linkage;
        }
    }
    if changed { Some(Linking::of(graph)) } else { None }
}

/// Runs the script, and copies the output of that very run into an empty folder.
pub fn run_and_package(
    graph: &Graph,
    id: NodeId,
    build: &ForeignBuild,
    configuration: &str,
    folder: &Utf8Path,
    reporter: &dyn Reporter,
) -> Result<Artifact, Diagnostic> {
    let job = Job::start(graph, &graph[id], build, reporter)?;
    job.rebuild(configuration)?;
    let artifact = artifact::package(graph, id, &job.output, folder)?;
    if job.stamps.exists() {
        let error = job.failed("was run by Xcode at the same time, so its output may be Xcode's".into());
        return Err(error.help("warm again when Xcode has finished"));
    }
    Ok(artifact)
}

/// While it lives, no other forge runs this script.
struct Job<'a> {
    graph: &'a Graph,
    node: &'a Node,
    build: &'a ForeignBuild,
    output: Utf8PathBuf,
    stamps: Utf8PathBuf,
    locked_dir: LockedDir,
}

impl<'a> Job<'a> {
    fn start(
        graph: &'a Graph,
        node: &'a Node,
        build: &'a ForeignBuild,
        reporter: &dyn Reporter,
    ) -> Result<Self, Diagnostic> {
        Ok(Self {
            graph,
            node,
            build,
            output: build.output.path.absolute(&graph.root),
            stamps: xcode::foreign_stamps(&node.name).absolute(&graph.root),
            locked_dir: LockedDir::take(&graph.root, &folder_name(build), || {
                reporter
                    .step("Waiting", &format!("for another forge process to finish building {}", node.name))
            })?,
        })
    }

    /// The earlier output is set aside, so that whatever is there afterwards is the script's work. It
    /// comes back if the script fails or forge is stopped, or with the next failure if forge was killed.
    fn rebuild(&self, configuration: &str) -> Result<Linkage, Diagnostic> {
        let stuck = |error: io::Error| {
            self.failed(format!("cannot move its earlier output '{}': {error}", self.build.output.path))
        };
        remove_tree(&self.stamps).map_err(stuck)?;
        let aside = SetAside { output: self.output.clone(), folder: self.locked_dir.folder.clone() };
        aside.begin().map_err(stuck)?;
        let copy = aside.clone();
        let on_signal = OnSignal::new(move || _ = copy.put_back().or_log("put back an earlier output"));
        let ran = self.run_script(configuration);
        drop(on_signal);
        let built = ran.and_then(|()| self.linkage());
        if built.is_ok() { aside.discard() } else { aside.put_back() }.map_err(stuck)?;
        built
    }

    fn run_script(&self, configuration: &str) -> Result<(), Diagnostic> {
        let Self { graph, build, .. } = self;
        let folder = graph[build.project].folder.absolute(&graph.root);
        // A script outlives a killed forge, and the next run must not take its output for its own. So
        // an outer shell holds the lock as its input, which no daemon that the script starts inherits.
        let mut command = shell::command(r#"/bin/sh -c "$1" </dev/null; exit $?"#, &folder, configuration);
        command.args(["sh", &graph.commands(build.project, &build.script)]).stdout(Stdio::from(io::stderr()));
        let status = (self.locked_dir.lock.share().and_then(|lock| command.stdin(lock).logged().status()))
            .map_err(|error| self.failed(format!("cannot start: {error}")))?;
        if !status.success() {
            return Err(self.failed(format!("failed ({status})")).help("what its script printed is above"));
        }
        if !self.output.exists() {
            let error = self.failed(format!("did not make '{}'", build.output.path));
            return Err(error.help("its script and its 'output' have to agree"));
        }
        Ok(())
    }

    fn linkage(&self) -> Result<Linkage, Diagnostic> {
        let output = &self.build.output;
        let found = scan::linkage(&self.graph.root, &output.path, output.form);
        self.build.declared_linkage.map_or(found, Ok).map_err(|error| {
            error
                .at(&self.node.origin)
                .help("if the output is as it should be, state linking = \"static\" or \"dynamic\"")
        })
    }

    fn failed(&self, why: String) -> Diagnostic {
        Diagnostic::error(format!("the foreign build '{}' {why}", self.node.name)).at(&self.node.origin)
    }
}

/// The earlier output, while a script runs. Whenever forge is killed, the next run finds it whole.
#[derive(Clone)]
struct SetAside {
    output: Utf8PathBuf,
    folder: Utf8PathBuf,
}

impl SetAside {
    fn begin(&self) -> io::Result<()> {
        // After a kill, the output that is in place may be half of one.
        if self.earlier().symlink_metadata().is_err() && !self.folder.join(UNFINISHED).exists() {
            remove_tree(self.spare())?;
            move_over(&self.output, &self.spare())?;
            move_over(&self.spare(), &self.earlier())?;
        }
        fs::write(self.folder.join(UNFINISHED), "")?;
        remove_tree(&self.output)
    }

    fn put_back(&self) -> io::Result<()> {
        remove_tree(&self.output)?;
        move_over(&self.earlier(), &self.output)?;
        remove_tree(self.folder.join(UNFINISHED))
    }

    fn discard(&self) -> io::Result<()> {
        move_over(&self.earlier(), &self.spare())?;
        remove_tree(self.folder.join(UNFINISHED))?;
        remove_tree(self.spare())
    }

    fn earlier(&self) -> Utf8PathBuf {
        self.folder.join("earlier")
    }

    /// Where an output lies while it is being copied or deleted, and so may be half of one.
    fn spare(&self) -> Utf8PathBuf {
        self.folder.join("spare")
    }
}

/// Moves `from`, if there is such a thing, in place of `to`, even onto another volume.
fn move_over(from: &Utf8Path, to: &Utf8Path) -> io::Result<()> {
    if from.symlink_metadata().is_err() {
        return Ok(());
    }
    remove_tree(to)?;
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    match fs::rename(from, to) {
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {
            copy_tree(from, to).and_then(|()| remove_tree(from))
        }
        moved => moved,
    }
}
