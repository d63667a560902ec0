//! Running a foreign build's script outside Xcode.

use std::process::Stdio;
use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};

use super::select::Selection;
use super::{Reporter, Workspace};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::digest::Digest;
use crate::base::lock::LockedDir;
use crate::base::log::Logged;
use crate::base::log::OrLog;
use crate::base::shell;
use crate::base::tree::{copy_tree, remove_tree};
use crate::cache::artifact;
use crate::cache::store::Artifact;
use crate::cache::verdict::Verdict;
use crate::graph::{BinaryForm, ForeignBuild, Graph, Linkage, Linking, Node, NodeId, NodeKind};
use crate::{scan, xcode};

/// Xcode reads every xcframework before it runs any script, and only a binary says how it links.
/// Other outputs are made too, so that the project indexes; if that fails, Xcode will try again.
pub fn build_missing_outputs(
    workspace: &mut Workspace,
    selection: &Selection,
    reporter: &dyn Reporter,
) -> Result<(), Diagnostic> {
    let graph = &workspace.graph;
    let mut linkages = Vec::new();
    for (id, build) in missing_outputs(graph, selection) {
        reporter.step("Building", &format!("{}, because {} is missing", graph[id].name, build.output.path));
        let can_wait = match build.output.form {
            BinaryForm::XcFramework => false,
            form => form == BinaryForm::Library || build.declared_linkage.is_some(),
        };
        match Job::start(graph, &graph[id], build, reporter)
            .and_then(|job| job.rebuild(&selection.configuration.name))
        {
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

pub fn missing_outputs<'g>(graph: &'g Graph, selection: &Selection) -> Vec<(NodeId, &'g ForeignBuild)> {
    let from_source = graph.named().filter(|&id| matches!(selection.verdicts[id], Verdict::Source(_)));
    let builds = from_source.filter_map(|id| Some((id, graph[id].foreign()?)));
    builds.filter(|(_, build)| !build.output.path.absolute(&graph.root).exists()).collect()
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
        let name = format!("foreign-v1/{}", Digest::of(build.output.path.as_str().as_bytes()).short());
        Ok(Self {
            graph,
            node,
            build,
            output: build.output.path.absolute(&graph.root),
            stamps: xcode::foreign_stamps(&node.name).absolute(&graph.root),
            locked_dir: LockedDir::take(&graph.root, &name, || {
                reporter
                    .step("Waiting", &format!("for another forge process to finish building {}", node.name))
            })?,
        })
    }

    /// The earlier output is set aside, so that whatever is there afterwards is the script's work. It
    /// comes back if the script fails, or with the next failure if forge was killed meanwhile.
    fn rebuild(&self, configuration: &str) -> Result<Linkage, Diagnostic> {
        let earlier = self.locked_dir.folder.join("earlier");
        let stuck = |error: io::Error| {
            self.failed(format!("cannot move its earlier output '{}': {error}", self.build.output.path))
        };
        remove_tree(&self.stamps).map_err(stuck)?;
        // After a kill, the one that was set aside is whole and the one in place may not be.
        let was_killed = earlier.symlink_metadata().is_ok();
        if was_killed { remove_tree(&self.output) } else { move_over(&self.output, &earlier) }
            .map_err(stuck)?;
        let built = self.run_script(configuration).and_then(|()| self.linkage());
        match built {
            Ok(_) => remove_tree(&earlier).map_err(stuck)?,
            Err(_) if earlier.symlink_metadata().is_ok() => {
                move_over(&earlier, &self.output).map_err(stuck)?
            }
            // Half an output would pass for a whole one.
            Err(_) => _ = remove_tree(&self.output).or_log("remove half an output"),
        }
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
