//! Warming's folder in `.forge`, and the builds in it.

use std::collections::BTreeMap;
use std::process::Command;
use std::sync::Mutex;
use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};

use super::plan::Round;
use crate::base::diagnostic::{Diagnostic, short_list};
use crate::base::interrupt::OnSignal;
use crate::base::lock::LockedDir;
use crate::base::log::OrLog;
use crate::base::path::FilePath;
use crate::base::tree::{copy_tree, remove_tree};
use crate::effects::{self, Mode};
use crate::graph::{Graph, NodeId, Scheme};
use crate::ops::{Workspace, generate};
use crate::xcodebuild::{self, Destination};

const FOLDER: &str = "warm-v1";
const BUILDS: &str = "builds";
const LOGS: &str = "logs";
/// Checkouts of the packages that Xcode resolves, which are kept from one run to the next.
const PACKAGES: &str = "packages";

/// What makes a product fit for other machines. Whatever embeds it signs it.
const SETTINGS: [&str; 9] = [
    "CODE_SIGN_ENTITLEMENTS=",
    "CODE_SIGN_IDENTITY=",
    "CODE_SIGNING_ALLOWED=NO",
    "CODE_SIGNING_REQUIRED=NO",
    "COMPILER_INDEX_STORE_ENABLE=NO",
    "DEBUG_INFORMATION_FORMAT=dwarf",
    "ENABLE_MODULE_VERIFIER=NO",
    "ONLY_ACTIVE_ARCH=NO",
    "SWIFT_SERIALIZE_DEBUGGING_OPTIONS=NO",
];

/// One warm at a time has it, so a second finds what the first has stored.
pub struct WarmDir {
    locked_dir: LockedDir,
    rounds: usize,
}

/// One round's workspace and products. Dropping it deletes them.
pub struct RoundWorkspace {
    /// Its name is random, so that a build whose forge was killed cannot write into a later one.
    pub(super) folder: Utf8PathBuf,
    warm_dir: Utf8PathBuf,
    number: usize,
    pub(super) configuration: String,
    /// What `xcodebuild -showBuildSettings` has said so far.
    pub(super) settings: Mutex<BTreeMap<Destination, Option<serde_json::Value>>>,
    /// The round's graph, with every generated file moved into `folder`.
    pub graph: Graph,
    _on_signal: OnSignal,
}

impl WarmDir {
    pub fn open(root: &Utf8Path, on_wait: impl FnOnce()) -> Result<Self, Diagnostic> {
        let locked_dir = LockedDir::take(root, FOLDER, on_wait)?;
        // What cannot be deleted is in nobody's way.
        remove_tree(locked_dir.folder.join(BUILDS)).or_log("remove earlier builds");
        Ok(Self { locked_dir, rounds: 0 })
    }

    /// Writes the Xcode workspace that builds one round.
    pub fn generate(
        &mut self,
        workspace: &mut Workspace,
        round: &Round,
        configuration: &str,
    ) -> Result<RoundWorkspace, Diagnostic> {
        self.rounds += 1;
        let folder = self.new_folder().map_err(|error| cannot_write(&self.locked_dir.folder, error))?;
        let Workspace { graph: original, order, linking, timings, .. } = workspace;
        let (graph, effects) =
            generate::render(relocated(original, &folder, round), order, linking, &round.presence, timings);
        let doomed = folder.clone();
        let generated = RoundWorkspace {
            _on_signal: OnSignal::new(move || _ = remove_tree(doomed).or_log("remove the builds")),
            folder,
            warm_dir: self.locked_dir.folder.clone(),
            number: self.rounds,
            configuration: configuration.to_owned(),
            settings: Mutex::default(),
            graph,
        };
        let pins = original.package_pins().absolute(&original.root);
        if !original.packages.is_empty() && pins.exists() {
            let copy = generated.graph.package_pins().absolute(&original.root);
            copy_tree(&pins, &copy).map_err(|error| cannot_write(&copy, error))?;
        }
        effects::execute(&original.root, &effects, Mode::Write)?;
        Ok(generated)
    }

    fn new_folder(&self) -> io::Result<Utf8PathBuf> {
        let (builds, logs) = (self.locked_dir.folder.join(BUILDS), self.locked_dir.folder.join(LOGS));
        if self.rounds == 1 {
            remove_tree(&logs)?;
        }
        fs::create_dir_all(logs).and_then(|()| fs::create_dir_all(&builds))?;
        let folder = tempfile::Builder::new().prefix("").tempdir_in(builds)?.keep();
        folder.try_into().map_err(io::Error::other)
    }
}

impl RoundWorkspace {
    /// Builds one destination's scheme, once the workspace has been written.
    pub fn build(
        &self,
        destination: Destination,
        targets: &[NodeId],
        on_target: impl FnMut(&str),
    ) -> Result<(), Diagnostic> {
        let log = self.log(&destination.to_string());
        let status = xcodebuild::run_logged(self.command(destination).arg("build"), &log, on_target);
        if status.map_err(xcodebuild::cannot_start)?.success() {
            return Ok(());
        }
        let names = short_list(targets.iter().map(|&id| &self.graph[id].name));
        Err(xcodebuild::failure(format!("the build of {names} for {destination} failed"), &log))
    }

    pub(super) fn command(&self, destination: Destination) -> Command {
        let Self { graph, configuration, .. } = self;
        let mut command =
            xcodebuild::on_scheme(graph, &scheme_name(destination), configuration, &destination.generic());
        command.arg("-derivedDataPath").arg(self.folder.join("DerivedData"));
        if !graph.packages.is_empty() {
            command.arg("-clonedSourcePackagesDirPath").arg(self.warm_dir.join(PACKAGES));
        }
        // The pins are in the hash, so Xcode may not choose others.
        if graph.package_pins().absolute(&graph.root).exists() {
            command.arg("-onlyUsePackageVersionsFromResolvedFile");
        }
        // Xcode's preferences can send products elsewhere, whatever the derived data's path.
        command.arg(format!("SYMROOT={}", self.products()));
        command.arg(format!("OBJROOT={}", self.folder.join("DerivedData/Build/Intermediates.noindex")));
        command.args(SETTINGS);
        command
    }

    pub(super) fn products(&self) -> Utf8PathBuf {
        self.folder.join("DerivedData/Build/Products")
    }

    /// Logs stay until the next warm that builds anything.
    pub(super) fn log(&self, subject: &str) -> Utf8PathBuf {
        self.warm_dir.join(LOGS).join(format!("{}-{}.log", self.number, subject.replace([' ', '/'], "-")))
    }
}

impl Drop for RoundWorkspace {
    fn drop(&mut self) {
        // Whatever is left, the next warm deletes.
        remove_tree(&self.folder).or_log(format_args!("remove {}", self.folder));
    }
}

/// Each project keeps its `folder`, so `SRCROOT` is what it is in the user's workspace.
fn relocated(graph: &Graph, folder: &Utf8Path, round: &Round) -> Graph {
    let mut graph = graph.clone();
    graph.output = FilePath::from_absolute(folder, &graph.root);
    for (index, project) in graph.projects.iter_mut().enumerate() {
        project.output = graph.output.join(&format!("projects/{index}"));
    }
    let scheme = |(destination, targets): (&Destination, &Vec<NodeId>)| Scheme {
        build: targets.clone(),
        ..Scheme::new(scheme_name(*destination), None)
    };
    graph.schemes = round.builds.iter().map(scheme).collect();
    graph
}

fn scheme_name(destination: Destination) -> String {
    format!("Warm {destination}")
}

pub(super) fn cannot_write(path: &Utf8Path, error: io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write '{path}': {error}"))
}
