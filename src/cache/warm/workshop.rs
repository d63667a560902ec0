//! Warming's folder in `.forge`, and the builds in it.

use std::collections::BTreeMap;
use std::process::Command;
use std::sync::Mutex;
use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};

use super::Round;
use crate::base::diagnostic::{Diagnostic, short_list};
use crate::base::path::FilePath;
use crate::base::tree::{copy_tree, remove_tree};
use crate::cache::turn::Turn;
use crate::graph::{Graph, NodeId, Scheme};
use crate::xcodebuild::{self, Destination};

const FOLDER: &str = "warm-v1";
const BENCHES: &str = "builds";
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
pub struct Workshop {
    turn: Turn,
    rounds: usize,
}

/// One round's workspace and products. Dropping it deletes them.
pub struct Bench {
    /// Its name is random, so that a build whose forge was killed cannot write into a later one.
    pub(super) folder: Utf8PathBuf,
    workshop: Utf8PathBuf,
    number: usize,
    pub(super) configuration: String,
    /// What `xcodebuild -showBuildSettings` has said so far.
    pub(super) settings: Mutex<BTreeMap<Destination, Option<serde_json::Value>>>,
    /// The round's graph, with every generated file moved to the bench.
    pub graph: Graph,
}

impl Workshop {
    pub fn open(root: &Utf8Path, on_wait: impl FnOnce()) -> Result<Self, Diagnostic> {
        let turn = Turn::take(root, FOLDER, on_wait)?;
        // What cannot be deleted is in nobody's way.
        let _ = remove_tree(turn.folder.join(BENCHES));
        Ok(Self { turn, rounds: 0 })
    }

    pub fn bench(&mut self, graph: &Graph, round: &Round, configuration: &str) -> Result<Bench, Diagnostic> {
        self.rounds += 1;
        let mut bench = Bench {
            folder: self.new_folder().map_err(|error| cannot_write(&self.turn.folder, error))?,
            workshop: self.turn.folder.clone(),
            number: self.rounds,
            configuration: configuration.to_owned(),
            settings: Mutex::default(),
            graph: graph.clone(),
        };
        bench.relocate(round);
        let pins = graph.package_pins().absolute(&graph.root);
        if !graph.packages.is_empty() && pins.exists() {
            let copy = bench.graph.package_pins().absolute(&graph.root);
            copy_tree(&pins, &copy).map_err(|error| cannot_write(&copy, error))?;
        }
        Ok(bench)
    }

    fn new_folder(&self) -> io::Result<Utf8PathBuf> {
        let (benches, logs) = (self.turn.folder.join(BENCHES), self.turn.folder.join(LOGS));
        if self.rounds == 1 {
            remove_tree(&logs)?;
        }
        fs::create_dir_all(logs).and_then(|()| fs::create_dir_all(&benches))?;
        let folder = tempfile::Builder::new().prefix("").tempdir_in(benches)?.keep();
        folder.try_into().map_err(io::Error::other)
    }
}

impl Bench {
    /// Each project keeps its `folder`, so `SRCROOT` is what it is in the user's workspace.
    fn relocate(&mut self, round: &Round) {
        let graph = &mut self.graph;
        graph.output = FilePath::from_absolute(&self.folder, &graph.root);
        for (index, project) in graph.projects.iter_mut().enumerate() {
            project.output = graph.output.join(&format!("projects/{index}"));
        }
        let scheme = |(destination, targets): (&Destination, &Vec<NodeId>)| Scheme {
            build: targets.clone(),
            ..Scheme::new(scheme_name(*destination), None)
        };
        graph.schemes = round.builds.iter().map(scheme).collect();
    }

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
            command.arg("-clonedSourcePackagesDirPath").arg(self.workshop.join(PACKAGES));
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
        self.workshop.join(LOGS).join(format!("{}-{}.log", self.number, subject.replace([' ', '/'], "-")))
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        // Whatever is left, the next warm deletes.
        let _ = remove_tree(&self.folder);
    }
}

fn scheme_name(destination: Destination) -> String {
    format!("Warm {destination}")
}

pub(super) fn cannot_write(path: &Utf8Path, error: io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write '{path}': {error}"))
}
