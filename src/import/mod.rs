//! Starting a workspace: from another tool's projects, or from nothing.
//!
//! Two readers fill one [`description`], `settings` and `tidy` shorten it, and `layout` prints it. The
//! manifests are then generated in memory, and `check` holds the result against the description. Where
//! forge's rules gave something else, it asks for a [`repairs`] key and the manifests are made again.
//! Nothing here writes to the disk.

mod check;
mod description;
pub mod layout;
mod links;
mod notes;
mod repairs;
mod settings;
mod source;
pub mod starter;
mod syntax;
mod tidy;
pub mod tuist;
mod workspace;
mod xcconfigs;
mod xcodegen;
mod xcodeproj;

use std::collections::{BTreeMap, BTreeSet};

use self::description::{Project, Workspace};
use self::notes::Notes;
use self::repairs::Repairs;
use self::settings::Identity;
pub use self::source::Source;
use self::xcconfigs::Xcconfigs;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::path::FilePath;
use crate::graph::PlatformSet;
use crate::scan::Scan;

/// One repair can call for another, as when a target that links less leaves more to its dependents.
const MOST_ROUNDS: usize = 6;

pub struct Imported {
    /// The root manifest.
    pub manifest: String,
    /// The members' manifests, by folder.
    pub members: Vec<(FilePath, String)>,
    /// The project's `Package.resolved`, and where the workspace needs a copy of it.
    pub pins: Option<(FilePath, FilePath)>,
    pub targets: usize,
    /// What could not be converted, or will behave differently.
    pub notes: Vec<String>,
    /// Why the manifests do not generate, if they do not.
    pub problems: Diagnostics,
}

/// What `generate` makes of manifests that are not on disk.
#[derive(Default)]
pub struct Trial {
    /// The projects' and schemes' files. There are none if the manifests do not load.
    pub files: BTreeMap<FilePath, String>,
    pub errors: Diagnostics,
    /// The targets with a dependency that forge's linking rules refuse.
    pub refused: BTreeSet<String>,
}

/// A project, with what is known of it once all are read.
struct Member<'a> {
    project: &'a Project,
    /// One for each target, in order.
    identities: &'a [Identity],
    xcconfigs: &'a Xcconfigs,
}

/// It is given each manifest's folder and text, the root's first.
type Generate<'a> = dyn Fn(&[(FilePath, String)]) -> Trial + 'a;

pub fn import(source: &Source, generate: &Generate) -> Result<Imported, Diagnostic> {
    let scan = Scan::new(&source.folder);
    let mut notes = Notes::default();
    let mut workspace = read(source, &scan, &mut notes)?;
    let folders = workspace.projects.iter().map(|project| project.folder.absolute(&source.folder));
    let xcconfigs: Vec<Xcconfigs> = folders.map(|folder| Xcconfigs::new(&folder)).collect();
    let identities = prepare(&mut workspace, &xcconfigs, &scan, &mut notes)?;
    let members: Vec<Member> = (workspace.projects.iter().zip(&identities).zip(&xcconfigs))
        .map(|((project, identities), xcconfigs)| Member { project, identities, xcconfigs })
        .collect();
    let writer = tidy::Writer::new(&workspace, &members, &scan);

    let mut repairs = Repairs::default();
    let mut round = 1;
    let (mut manifests, trial) = loop {
        let mut found = Notes::default();
        let tables = writer.manifests(&repairs, &mut found);
        let manifests: Vec<_> =
            tables.into_iter().map(|(folder, table)| (folder, layout::document(&table))).collect();
        let trial = generate(&manifests);
        let mut next = repairs.clone();
        next.exact.extend(trial.refused.iter().cloned());
        if !trial.files.is_empty() {
            check::compare(&workspace, &members, &trial.files, &scan, &mut next, &mut found)?;
        }
        if next == repairs || round == MOST_ROUNDS {
            notes.append(found);
            break (manifests, trial);
        }
        tracing::debug!("round {round} of the import calls for {next:?}");
        (repairs, round) = (next, round + 1);
    };
    note_absent_xcconfigs(&members, &mut notes);
    Ok(Imported {
        pins: pins_to_copy(&workspace, &scan),
        manifest: manifests.remove(0).1,
        members: manifests,
        targets: workspace.projects.iter().map(|project| project.targets.len()).sum(),
        notes: notes.lines(),
        problems: trial.errors,
    })
}

fn read(source: &Source, scan: &Scan, notes: &mut Notes) -> Result<Workspace, Diagnostic> {
    let exists = |path: &str| scan.find(&FilePath::new(path)).is_ok();
    let workspace = if matches!(source.name.extension(), "xcodeproj" | "xcworkspace") {
        workspace::read(&source.name, scan, notes)?
    } else {
        let workspace = xcodegen::read(&source.name, scan, &Xcconfigs::new(&source.folder), notes)?;
        for project in &workspace.projects {
            tidy::check_names(project)?;
            tidy::require_targets(project, &source.name, notes)?;
        }
        if exists("Podfile") {
            notes.project(
                "a spec does not hold what CocoaPods adds; run `pod install`, and import the workspace",
            );
        }
        workspace
    };
    if workspace.projects.is_empty() {
        return Err(tidy::nothing_to_import(&source.name, notes));
    }
    Ok(workspace)
}

/// Xcode reads the pins of what it opens, which from now on is the workspace.
fn pins_to_copy(workspace: &Workspace, scan: &Scan) -> Option<(FilePath, FilePath)> {
    const PINS: &str = "xcshareddata/swiftpm/Package.resolved";
    let name = &workspace.name;
    let old = FilePath::new(&format!("{name}.xcodeproj/project.xcworkspace/{PINS}"));
    let new = FilePath::new(&format!("{name}.xcworkspace/{PINS}"));
    let has_packages = workspace.projects.iter().any(|project| !project.packages.is_empty());
    (has_packages && scan.find(&old).is_ok() && scan.find(&new).is_err()).then_some((old, new))
}

/// What CocoaPods writes is known, and `generate` says how to get it.
fn note_absent_xcconfigs(members: &[Member], notes: &mut Notes) {
    for member in members {
        let absent = member.xcconfigs.absent().into_iter().filter(|path| !path.as_str().starts_with("Pods/"));
        for path in absent.map(|path| member.project.folder.join(path.as_str())) {
            notes.project(format!("{path} is not on disk, so what it sets was not compared; if you can, make it and import again"));
        }
    }
}

/// Makes the description one that a manifest can hold, and lists what that takes away.
fn prepare(
    workspace: &mut Workspace,
    xcconfigs: &[Xcconfigs],
    scan: &Scan,
    notes: &mut Notes,
) -> Result<Vec<Vec<Identity>>, Diagnostic> {
    for (project, xcconfigs) in workspace.projects.iter_mut().zip(xcconfigs) {
        notes.project_name = (project.folder != FilePath::root()).then(|| project.name.clone());
        project.targets.sort_by(|a, b| (!a.product.is_app(), &a.name).cmp(&(!b.product.is_app(), &b.name)));
        tidy::check_disk(project, &xcconfigs.scan, notes)?;
        settings::complete(project, xcconfigs, notes)?;
        tidy::leave_derived(project, xcconfigs, notes);
    }
    notes.project_name = None;
    settings::unite(&mut workspace.projects);
    let projects = workspace.projects.iter().zip(xcconfigs);
    let mut identities: Vec<_> =
        projects.map(|(project, xcconfigs)| settings::identities(project, xcconfigs)).collect();
    let platforms = platforms_by_name(&workspace.projects, &identities);
    links::resolve(&mut workspace.projects, &platforms);
    tidy::drop_unknown_dependencies(&mut workspace.projects, notes);
    settings::add_catalyst(&workspace.projects, &mut identities);
    tidy::prepare_schemes(workspace, scan, notes)?;
    Ok(identities)
}

fn platforms_by_name(projects: &[Project], identities: &[Vec<Identity>]) -> BTreeMap<String, PlatformSet> {
    let targets = projects.iter().flat_map(|project| &project.targets).zip(identities.iter().flatten());
    targets.map(|(target, identity)| (target.name.clone(), identity.platform_set())).collect()
}
