//! `import` for a Tuist checkout.

use camino::{Utf8Path, Utf8PathBuf};

use crate::base::diagnostic::{Diagnostic, Diagnostics, short_list};
use crate::base::log::OrLog;
use crate::base::shell::on_path;
use crate::base::write;
use crate::import::tuist::{Manifests, convert};
use crate::tuist;

/// The folder of the Tuist workspace or project that `source`, a path from `start`, names.
pub fn checkout(start: &Utf8Path, source: &Utf8Path) -> Option<Utf8PathBuf> {
    let path = start.join(source).canonicalize_utf8().ok()?;
    if path.is_file() {
        let folder = path.parent().filter(|_| path.file_name().is_some_and(tuist::is_manifest_name))?;
        return tuist::find_start(folder).map(Into::into);
    }
    let entries = path.read_dir_utf8().ok()?.flatten();
    let extensions: Vec<String> =
        entries.filter_map(|entry| entry.path().extension().map(Into::into)).collect();
    // Without Tuist, the project that it generated is the next best.
    let has_other = path.join("project.yml").exists()
        || (extensions.iter().any(|it| it == "xcodeproj") && on_path("tuist").is_none());
    (tuist::find_start(&path) == Some(&path) && !has_other).then_some(path)
}

/// With `writes`, all the manifests are written or none is. `None` if there are errors.
pub fn import(checkout: &Utf8Path, writes: bool, diagnostics: &mut Diagnostics) -> Option<Manifests> {
    let manifests = convert(checkout, diagnostics)?;
    if writes {
        diagnostics.ok(write_all(&manifests))?;
    }
    Some(manifests)
}

fn write_all(Manifests { root, files, .. }: &Manifests) -> Result<(), Diagnostic> {
    let existing: Vec<&str> = files
        .iter()
        .map(|(path, _)| path.as_str())
        .filter(|path| root.join(path).symlink_metadata().is_ok())
        .collect();
    if !existing.is_empty() {
        let verb = if existing.len() == 1 { "exists" } else { "exist" };
        let error = Diagnostic::error(format!("{} already {verb}", short_list(existing)));
        return Err(error.help("move it away, or pass --stdout to print the new one"));
    }
    // The root's comes last: until it is there, the checkout is still Tuist's.
    for (index, (path, text)) in files.iter().enumerate().rev() {
        let path = path.absolute(root);
        if let Err(error) = write::create(&path, text.as_bytes()) {
            for (written, _) in &files[index + 1..] {
                std::fs::remove_file(written.absolute(root)).or_log("take back a manifest");
            }
            return Err(write::failure(&path, &error));
        }
    }
    Ok(())
}
