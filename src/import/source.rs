//! Finding what to import.

use camino::{Utf8Path, Utf8PathBuf};

use super::workspace::contents;
use crate::base::diagnostic::{Diagnostic, short_list};
use crate::base::path::FilePath;
use crate::effects::is_backup;
use crate::scan::Scan;

const SPECS: [&str; 2] = ["project.yml", "project.yaml"];
const TUIST_MANIFESTS: [&str; 3] = ["Project.swift", "Workspace.swift", "Tuist.swift"];

pub struct Source {
    /// Where the manifest belongs, so that `$(SRCROOT)` keeps its meaning.
    pub folder: Utf8PathBuf,
    pub name: FilePath,
}

impl Source {
    /// `given` is a project, a workspace, a spec or a folder with one, relative to `start`.
    pub fn find(start: &Utf8Path, given: &Utf8Path) -> Result<Self, Diagnostic> {
        let unreadable = |error| Diagnostic::error(format!("cannot open '{given}': {error}"));
        let mut path = start.join(given).canonicalize_utf8().map_err(unreadable)?;
        for inner in ["project.pbxproj", "contents.xcworkspacedata", "project.xcworkspace"] {
            if path.ends_with(inner) {
                path.pop();
            }
        }
        match (path.extension(), path.parent(), path.file_name()) {
            (Some("xcodeproj" | "xcworkspace" | "yml" | "yaml" | "json"), Some(folder), Some(name)) => {
                Ok(Self { folder: folder.to_owned(), name: FilePath::new(name) })
            }

            _ if path.is_dir() => Self::within(path),
            (.., Some(name)) if TUIST_MANIFESTS.contains(&name) => Err(from_tuist(name)),
            _ => Err(Diagnostic::error(format!(
                "'{given}' is not an .xcodeproj, an .xcworkspace or an XcodeGen spec"
            ))),
        }
    }

    /// A spec is preferred to the project that was generated from it, and a workspace to its projects.
    fn within(folder: Utf8PathBuf) -> Result<Self, Diagnostic> {
        let scan = Scan::new(&folder);
        let listing = scan.list(&FilePath::root()).map_err(|error| error.diagnostic(None))?;
        let names = || listing.iter().map(|entry| &entry.path);
        let spec = names().find(|name| SPECS.contains(&name.as_str()));
        let bundles = |kind| names().filter(move |name| name.extension() == kind && !is_backup(name));
        let mut projects: Vec<&FilePath> = bundles("xcodeproj").collect();
        let holds_projects = |name: &&FilePath| {
            let listed = contents(&scan, name).unwrap_or_default();
            listed.iter().any(|it| it.extension() == "xcodeproj")
                && projects.iter().all(|it| listed.contains(it))
        };
        if let [only] = bundles("xcworkspace").filter(holds_projects).collect::<Vec<_>>()[..] {
            projects = vec![only];
        }
        let tuist = names().find(|name| TUIST_MANIFESTS.contains(&name.as_str()));
        if let Some(name) = tuist.filter(|_| spec.is_none() && projects.is_empty()) {
            return Err(from_tuist(name.as_str()));
        }
        match (spec, &projects[..]) {
            (Some(name), _) | (None, &[name]) => Ok(Self { name: name.clone(), folder }),
            (None, []) => Err(Diagnostic::error(format!(
                "there is no .xcodeproj or project.yml in {folder}"
            ))
            .help("name one, as in `forge import ios/App.xcodeproj`, or start afresh with `forge init`")),
            (None, [first, ..]) => {
                let all = short_list(projects.iter().map(|name| name.as_str()));
                Err(Diagnostic::error(format!("there are several projects here: {all}"))
                    .help(format!("name one, as in `forge import '{first}'`")))
            }
        }
    }
}

fn from_tuist(manifest: &str) -> Diagnostic {
    Diagnostic::error(format!("{manifest} is a program for Tuist, which forge cannot read"))
        .help("run `tuist generate --no-binary-cache`, then import the .xcodeproj that it writes")
}
