//! Running a foreign build's script outside Xcode.

use std::process::Stdio;
use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};

use super::artifact;
use super::store::Artifact;
use super::turn::Turn;
use crate::base::diagnostic::Diagnostic;
use crate::base::shell;
use crate::base::tree::{copy_tree, remove_tree};
use crate::graph::{ForeignBuild, Graph, Linkage, Node, NodeId};
use crate::hash::Digest;
use crate::{scan, xcode};

/// Runs the script with its output on stderr, and says how what it made links.
pub fn run(
    graph: &Graph,
    node: &Node,
    build: &ForeignBuild,
    configuration: &str,
) -> Result<Linkage, Diagnostic> {
    Job::start(graph, node, build)?.rebuild(configuration)
}

/// Runs the script, and copies the output of that very run into an empty folder.
pub fn run_and_package(
    graph: &Graph,
    id: NodeId,
    build: &ForeignBuild,
    configuration: &str,
    folder: &Utf8Path,
) -> Result<Artifact, Diagnostic> {
    let job = Job::start(graph, &graph[id], build)?;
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
    turn: Turn,
}

impl<'a> Job<'a> {
    fn start(graph: &'a Graph, node: &'a Node, build: &'a ForeignBuild) -> Result<Self, Diagnostic> {
        let name = format!("foreign-v1/{}", Digest::of(build.output.path.as_str().as_bytes()).short());
        Ok(Self {
            graph,
            node,
            build,
            output: build.output.path.absolute(&graph.root),
            stamps: xcode::foreign_stamps(&node.name).absolute(&graph.root),
            turn: Turn::take(&graph.root, &name, || ())?,
        })
    }

    /// The earlier output is set aside, so that whatever is there afterwards is the script's work. It
    /// comes back if the script fails, or with the next failure if forge was killed meanwhile.
    fn rebuild(&self, configuration: &str) -> Result<Linkage, Diagnostic> {
        let earlier = self.turn.folder.join("earlier");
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
            Err(_) => _ = remove_tree(&self.output),
        }
        built
    }

    fn run_script(&self, configuration: &str) -> Result<(), Diagnostic> {
        let Self { graph, build, .. } = self;
        let folder = graph[build.project].folder.absolute(&graph.root);
        // A script outlives a killed forge, and the next run must not take its output for its own. So
        // an outer shell holds the turn as its input, which no daemon that the script starts inherits.
        let mut command = shell::command(r#"/bin/sh -c "$1" </dev/null; exit $?"#, &folder, configuration);
        command.args(["sh", &graph.commands(build.project, &build.script)]).stdout(Stdio::from(io::stderr()));
        let status = (self.turn.share().and_then(|turn| command.stdin(turn).status()))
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
