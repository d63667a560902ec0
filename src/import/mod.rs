//! Starting a workspace: from another tool's project, or from nothing.
//!
//! Two readers fill one [`description`], `settings` and `tidy` shorten it, and `layout` prints it.
//! Nothing here writes to the disk.

mod description;
mod layout;
mod notes;
mod settings;
mod source;
pub mod starter;
mod syntax;
mod tidy;
mod xcconfigs;
mod xcodegen;
mod xcodeproj;

use self::notes::Notes;
pub use self::source::Source;
use self::xcconfigs::Xcconfigs;
use crate::base::diagnostic::{Diagnostic, Diagnostics, SourceFile};
use crate::base::path::FilePath;
use crate::manifest;
use crate::scan::Scan;

pub struct Imported {
    pub manifest: String,
    pub targets: usize,
    /// What could not be converted, or will behave differently.
    pub notes: Vec<String>,
    /// Where the manifest breaks forge's rules, such as with a control character in a text.
    pub problems: Diagnostics,
}

pub fn import(source: &Source) -> Result<Imported, Diagnostic> {
    let scan = Scan::new(&source.folder);
    let xcconfigs = Xcconfigs::new(&scan);
    let mut notes = Notes::default();
    let mut project = match source.name.extension() {
        "xcodeproj" => xcodeproj::read(&source.name, &scan, &mut notes)?,
        _ => xcodegen::read(&source.name, &scan, &xcconfigs, &mut notes)?,
    };
    if project.targets.is_empty() {
        let error = Diagnostic::error(format!("{} has no target that forge can import", source.name));
        return Err(Diagnostic { help: Some(notes.lines().join("\n")).filter(|it| !it.is_empty()), ..error });
    }
    project.targets.sort_by(|a, b| (!a.product.is_app(), &a.name).cmp(&(!b.product.is_app(), &b.name)));
    tidy::check_names(&mut project, &mut notes)?;
    tidy::check(&mut project, &scan, &mut notes)?;
    settings::complete(&mut project, &xcconfigs, &mut notes)?;
    tidy::leave_derived(&mut project, &scan, &xcconfigs, &mut notes);
    note_surroundings(&project.name, &scan, &mut notes);
    let manifest = layout::document(&tidy::manifest(&project, &scan, &xcconfigs, &mut notes));
    let mut problems = Diagnostics::default();
    manifest::parse(&SourceFile::new(manifest::FILE_NAME, manifest.as_str()), &mut problems);
    Ok(Imported { manifest, targets: project.targets.len(), notes: notes.lines(), problems })
}

fn note_surroundings(name: &str, scan: &Scan, notes: &mut Notes) {
    let exists = |path: &str| scan.find(&FilePath::new(path)).is_ok();
    if exists("Podfile") {
        notes.project(
            "CocoaPods is not converted; move the pods to packages, or run `pod install` after generating",
        );
    }
    let old = format!("{name}.xcodeproj/project.xcworkspace/xcshareddata/swiftpm/Package.resolved");
    let new = format!("{name}.xcworkspace/xcshareddata/swiftpm/Package.resolved");
    if exists(&old) && !exists(&new) {
        notes.project(format!("to keep the packages' versions, copy {old} to {new}"));
    }
}
