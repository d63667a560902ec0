//! Running a foreign build's script outside Xcode.

use std::process::Stdio;

use crate::base::diagnostic::Diagnostic;
use crate::base::shell;
use crate::graph::{ForeignBuild, Graph, Linkage, Node};
use crate::scan;

/// Runs the script with its output on stderr, and says how what it made links.
pub fn run(
    graph: &Graph,
    node: &Node,
    build: &ForeignBuild,
    configuration: &str,
) -> Result<Linkage, Diagnostic> {
    let failed =
        |why: String| Diagnostic::error(format!("the foreign build '{}' {why}", node.name)).at(&node.origin);
    let folder = &graph[build.project].folder;
    let mut command = shell::command(
        &graph.commands(build.project, &build.script),
        &folder.absolute(&graph.root),
        configuration,
    );
    let status = command
        .stdout(Stdio::from(std::io::stderr()))
        .status()
        .map_err(|error| failed(format!("cannot start: {error}")))?;
    if !status.success() {
        return Err(failed(format!("failed ({status})")).help("what its script printed is above"));
    }
    let output = &build.output;
    if !output.path.absolute(&graph.root).exists() {
        return Err(failed(format!("did not make '{}'", output.path))
            .help("its script and its 'output' have to agree"));
    }
    let found = scan::linkage(&graph.root, &output.path, output.form);
    build.declared_linkage.map_or(found, Ok).map_err(|error| {
        error
            .at(&node.origin)
            .help("if the output is as it should be, state linking = \"static\" or \"dynamic\"")
    })
}
