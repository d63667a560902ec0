//! Warming's folder in `.forge`, and the builds in it.

use std::collections::BTreeMap;
use std::process::Command;
use std::sync::Mutex;
use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};

use super::architectures::Excluded;
use super::plan::Round;
use super::settings::Overrides;
use crate::base::diagnostic::Diagnostic;
use crate::base::interrupt::OnSignal;
use crate::base::lock::LockedDir;
use crate::base::log::OrLog;
use crate::base::path::FilePath;
use crate::base::tree::{copy_tree, remove_tree};
use crate::effects::{self, Mode};
use crate::graph::{Graph, NodeId, Scheme};
use crate::ops::timings::Timings;
use crate::ops::{Workspace, generate};
use crate::xcodebuild::{self, Destination};

const FOLDER: &str = "warm-v1";
const BUILDS: &str = "builds";
const LOGS: &str = "logs";
/// Checkouts of the packages that Xcode resolves, which are kept from one run to the next.
const PACKAGES: &str = "packages";

/// One warm at a time has it, so a second finds what the first has stored.
pub struct WarmDir {
    locked_dir: LockedDir,
    rounds: usize,
}

/// What changes in a round's workspace from one run of xcodebuild to the next.
#[derive(Clone, Default, PartialEq)]
pub struct Schemes {
    /// The targets to build for each destination.
    pub builds: BTreeMap<Destination, Vec<NodeId>>,
    /// The architectures that targets leave out for the destination that is next.
    pub excluded: Excluded,
}

/// One round's workspace and products. Dropping it deletes them.
pub struct RoundWorkspace {
    /// Its name is random, so that a build whose forge was killed cannot write into a later one.
    pub(super) folder: Utf8PathBuf,
    pub(super) warm_dir: Utf8PathBuf,
    number: usize,
    pub(super) configuration: String,
    overrides: Overrides,
    written: Schemes,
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

    /// Makes the folder for one round. Its workspace is yet to be written.
    pub fn begin_round(
        &mut self,
        graph: &Graph,
        round: &Round,
        configuration: &str,
        store: &Utf8Path,
    ) -> Result<RoundWorkspace, Diagnostic> {
        self.rounds += 1;
        let folder = self.new_folder().map_err(|error| cannot_write(&self.locked_dir.folder, error))?;
        let needed = graph.reachable(round.targets.iter().copied());
        let doomed = folder.clone();
        Ok(RoundWorkspace {
            overrides: Overrides::new(graph, needed.iter(), &folder, store),
            folder,
            warm_dir: self.locked_dir.folder.clone(),
            number: self.rounds,
            configuration: configuration.to_owned(),
            written: Schemes::default(),
            settings: Mutex::default(),
            graph: Graph::new(graph.root.clone(), graph.name.clone()),
            _on_signal: OnSignal::new(move || _ = remove_tree(doomed).or_log("remove the builds")),
        })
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
    /// Writes the Xcode workspace, unless it is as wanted. What has been built stays up to date.
    pub fn write(
        &mut self,
        workspace: &Workspace,
        round: &Round,
        schemes: Schemes,
    ) -> Result<(), Diagnostic> {
        if schemes == self.written {
            return Ok(());
        }
        let Workspace { graph: original, order, linking, .. } = workspace;
        let graph = self.relocated(original, round, &schemes);
        let effects;
        (self.graph, effects) =
            generate::render(graph, order, linking, &round.presence, &mut Timings::start());
        let pins = original.package_pins().absolute(&original.root);
        let copy = self.graph.package_pins().absolute(&original.root);
        if !original.packages.is_empty() && pins.exists() && !copy.exists() {
            copy_tree(&pins, &copy).map_err(|error| cannot_write(&copy, error))?;
        }
        effects::execute(&original.root, &effects, Mode::Write)?;
        self.written = schemes;
        Ok(())
    }

    /// Each project keeps its `folder`, so `SRCROOT` is what it is in the user's workspace.
    fn relocated(&self, graph: &Graph, round: &Round, schemes: &Schemes) -> Graph {
        let mut graph = graph.clone();
        graph.output = FilePath::from_absolute(&self.folder, &graph.root);
        for (index, project) in graph.projects.iter_mut().enumerate() {
            project.output = graph.output.join(&format!("projects/{index}"));
        }
        let scheme = |(destination, targets): (&Destination, &Vec<NodeId>)| Scheme {
            build: targets.clone(),
            ..Scheme::new(scheme_name(*destination), None)
        };
        graph.schemes = schemes.builds.iter().map(scheme).collect();
        for &id in &round.targets {
            self.overrides.apply(&mut graph, id, &self.configuration);
        }
        for (&id, architectures) in &schemes.excluded {
            if let Some(target) = graph[id].target_mut() {
                target.mapped.append("EXCLUDED_ARCHS", architectures.iter().map(ToString::to_string));
            }
        }
        graph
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
        command.arg(format!("OBJROOT={}", self.intermediates()));
        command.args(self.overrides.arguments());
        command
    }

    pub(super) fn products(&self) -> Utf8PathBuf {
        self.folder.join("DerivedData/Build/Products")
    }

    pub(super) fn intermediates(&self) -> Utf8PathBuf {
        self.folder.join("DerivedData/Build/Intermediates.noindex")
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

fn scheme_name(destination: Destination) -> String {
    format!("Warm {destination}")
}

pub(super) fn cannot_write(path: &Utf8Path, error: io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write '{path}': {error}"))
}
