//! The target that checks a workspace's binaries at the start of every build.
//!
//! It has a project of its own. No setting of the user's reaches it there, and Xcode's script sandbox,
//! which closes a project's folder to its scripts, leaves the checkout open.

use super::own_targets;
use crate::base::path::FilePath;
use crate::base::state;
use crate::graph::{Graph, NodeId, Script, ScriptBody, Target, When};

const NAME: &str = "ForgeGuard";
const RECORD: &str = "forge-guard.json";
/// In the state folder. It holds the path of the forge that generated the workspace.
pub const PROGRAM_FILE: &str = "guard-program-v1";

/// Exit code 2 is that of a forge too old to know the command.
const SCRIPT: &str = r#"case "${ACTION:-}" in indexbuild) exit 0 ;; esac
if [ "${INDEX_ENABLE_BUILD_ARENA:-}" = YES ] || [ "${ENABLE_PREVIEWS:-}" = YES ]; then exit 0; fi
cd "${SRCROOT%/*/*}" || exit 1

# Xcode's PATH is not the shell's.
PATH="$PATH:/opt/homebrew/bin:/usr/local/bin:${HOME:-}/.cargo/bin:${HOME:-}/.local/bin"
forge=$(cat PROGRAM_FILE 2>/dev/null) || forge=
[ -x "$forge" ] || forge=$(command -v forge) || forge=
if [ -z "$forge" ]; then
  echo "warning: forge cannot be found, so the cached binaries were not checked. Install forge and generate again."
  exit 0
fi

set -- cache guard --configuration="$CONFIGURATION"
case "${ACTION:-}" in install | archive) set -- "$@" --archive ;; esac
"$forge" "$@"
code=$?
if [ $code = 2 ]; then
  echo "warning: $forge is too old to check the cached binaries. Update forge and generate again."
  exit 0
fi
exit $code
"#;

/// The file that says which binaries the workspace uses. It comes and goes with the guard's project.
pub fn record_path() -> FilePath {
    own_targets::project(NAME).bundle().child(RECORD)
}

/// Runs `render` on a mapped graph in which every target waits for the guard, and leaves the graph as it was.
pub fn with_guard<T>(graph: &mut Graph, render: impl FnOnce(&mut Graph) -> T) -> T {
    let waiting: Vec<NodeId> =
        graph.targets().map(|(id, _)| id).filter(|&id| graph[id].is_in_project()).collect();
    own_targets::with_target(graph, NAME, &waiting, add_script, render)
}

fn add_script(graph: &Graph, target: &mut Target) {
    for (key, value) in [("ENABLE_USER_SCRIPT_SANDBOXING", "NO"), ("INDEX_DISABLE_SCRIPT_EXECUTION", "YES")] {
        target.settings.base.insert(key.into(), value.into());
    }
    let body =
        ScriptBody::Inline(SCRIPT.replace("PROGRAM_FILE", &format!("{}/{PROGRAM_FILE}", state::FOLDER)));
    // With no outputs, nothing that waits for it is out of date because it ran.
    target.scripts.push(Script {
        // For a sandbox that the command line turns on.
        inputs: vec![graph.setting_path(target.project, &record_path())],
        always_run: true,
        show_environment: false,
        ..Script::new("Check Cached Binaries".into(), When::Pre, body)
    });
}
