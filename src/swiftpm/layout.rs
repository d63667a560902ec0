//! Where Package.swift and the scratch folder are, and how the paths in SwiftPM's files are read.

use camino::{Utf8Path, Utf8PathBuf};

use super::installed::declared::{self, Declared};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::pins;
use crate::manifest::{ExternalSpec, Text};

pub const MANIFEST: &str = "Package.swift";
pub const STATE: &str = "workspace-state.json";

pub const LIST_PACKAGES: &str = "list the packages under [external.packages], or in a Package.swift beside forge.toml\n\
    if that file is elsewhere, set `path` in [external]";

pub struct Layout {
    pub root: Utf8PathBuf,
    /// The folder of Package.resolved, and of the root Package.swift if the user has written one.
    pub package: FilePath,
    pub scratch: FilePath,
    /// The root Package.swift that stands for `[external.packages]`.
    pub declared: Option<Declared>,
}

impl Layout {
    pub fn new(root: &Utf8Path, spec: Option<&ExternalSpec>) -> Self {
        let (package, scratch) = (FilePath::root(), FilePath::root());
        let mut layout = Self { root: root.to_owned(), package, scratch, declared: None };
        let configured = |text: &Text| layout.configured(&text.value);
        let package = spec.and_then(|spec| spec.path.as_ref()).map(configured).unwrap_or_default();
        let scratch = spec.and_then(|spec| spec.scratch_path.as_ref()).map(configured);
        layout.package = if package.name() == MANIFEST { package.parent() } else { package };
        layout.scratch = scratch.unwrap_or_else(|| layout.package.child(".build"));
        layout.declared = spec.and_then(|spec| declared::read(&layout, spec));
        layout
    }

    /// A path in the root forge.toml.
    pub fn configured(&self, text: &str) -> FilePath {
        self.resolve_from(&FilePath::root(), text.strip_prefix("//").unwrap_or(text))
    }

    pub fn pins(&self) -> FilePath {
        self.package.child(pins::FILE_NAME)
    }

    /// Where SwiftPM finds the root package.
    pub fn root_package(&self) -> FilePath {
        if self.declared.is_some() { declared::folder() } else { self.package.clone() }
    }

    pub fn absolute(&self, path: &FilePath) -> Utf8PathBuf {
        path.absolute(&self.root)
    }

    /// Follows symlinks, so a dangling one does not exist.
    pub fn exists(&self, path: &FilePath) -> bool {
        self.absolute(path).exists()
    }

    /// The packages must be listed in exactly one place.
    pub fn require_manifest(&self) -> Result<(), Diagnostic> {
        let manifest = self.package.child(MANIFEST);
        match (&self.declared, self.exists(&manifest)) {
            (None, true) | (Some(_), false) => Ok(()),
            (None, false) => {
                Err(Diagnostic::error(format!("'{manifest}' does not exist")).help(LIST_PACKAGES))
            }
            (Some(declared), true) => {
                let message = format!("[external.packages] and {manifest} would share {}", self.pins());
                Err(Diagnostic::error(message).at(&declared.at).help(format!(
                    "list all the packages in one of them\n\
                     if {manifest} has another purpose, set `path` in [external] to a folder without one"
                )))
            }
        }
    }

    /// A path from one of SwiftPM's files: absolute, or relative to the scratch folder.
    pub fn resolve(&self, text: &str) -> FilePath {
        self.resolve_from(&self.scratch, text)
    }

    /// Never consults the disk: entries of the scratch folder may be links into a global cache.
    pub fn resolve_from(&self, folder: &FilePath, text: &str) -> FilePath {
        let absolute = FilePath::new(self.absolute(folder).join(text).as_str());
        FilePath::from_absolute(self.spelled_like_root(absolute.as_str()).as_str().into(), &self.root)
    }

    /// Like [`Self::resolve`], for something that SwiftPM keeps in `area` of the scratch folder. An
    /// absolute path may still name the place where that folder used to be.
    pub fn resolve_in(&self, area: &str, text: &str) -> FilePath {
        let path = self.resolve(text);
        if !text.starts_with('/') || path.below(&self.scratch).is_some() {
            return path;
        }
        let markers = [format!("/swifterpm/{area}/"), format!("/{area}/")];
        let Some(start) = markers.iter().find_map(|marker| text.rfind(marker)) else { return path };
        let here = self.scratch.join(&text[start + 1..]);
        // A global cache is a fine place to be; the scratch folder of another checkout is not.
        let in_other_scratch = Utf8Path::new(&text[..=start]).join(STATE).exists();
        let is_here = self.absolute(&here).symlink_metadata().is_ok();
        if is_here || in_other_scratch || !self.exists(&path) { here } else { path }
    }

    /// macOS has two names for `/var` and `/tmp`, and Foundation drops the `/private` of both.
    fn spelled_like_root(&self, path: &str) -> String {
        let bare = path.strip_prefix("/private").unwrap_or(path);
        match ["/var", "/tmp"].into_iter().find(|folder| Utf8Path::new(bare).starts_with(folder)) {
            Some(folder) if self.root.starts_with(format!("/private{folder}")) => format!("/private{bare}"),
            Some(_) => bare.to_owned(),
            None => path.to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resolve(root: &str, text: &str) -> String {
        Layout::new(root.into(), None).resolve(text).to_string()
    }

    #[test]
    fn paths_are_absolute_or_start_in_the_scratch_folder() {
        assert_eq!(resolve("/src/app", "/src/app/Kits/A"), "Kits/A");
        assert_eq!(resolve("/src/app", "../Kits/A"), "Kits/A");
        assert_eq!(resolve("/src/app", "checkouts/link/../A"), ".build/checkouts/A");
        assert_eq!(resolve("/src/app", "../../../src/app/A"), "A");
    }

    #[test]
    fn both_names_of_var_are_one_folder() {
        assert_eq!(resolve("/private/var/app", "/var/app/A"), "A");
        assert_eq!(resolve("/var/app", "/private/var/app/A"), "A");
        assert_eq!(resolve("/private/var/app", "/Users/A"), "../../../Users/A");
        assert_eq!(resolve("/var/app", "/private/variant"), "../../private/variant");
    }

    #[test]
    fn an_artifact_follows_the_scratch_folder() {
        let layout = Layout::new("/src/app".into(), None);
        let found = |text| layout.resolve_in("artifacts", text).to_string();
        assert_eq!(found("/ci/artifacts/app/.build/artifacts/a/A"), ".build/artifacts/a/A");
        assert_eq!(found("/ci/.build/swifterpm/artifacts/a/A"), ".build/swifterpm/artifacts/a/A");
    }

    #[test]
    fn an_artifact_is_never_taken_from_another_checkout() {
        let other = tempfile::tempdir().unwrap();
        let (layout, artifact) = (Layout::new("/src/app".into(), None), other.path().join("artifacts/A"));
        let is_here =
            || layout.resolve_in("artifacts", artifact.to_str().unwrap()).below(&layout.scratch).is_some();
        std::fs::create_dir_all(&artifact).unwrap();
        assert!(!is_here());
        std::fs::write(other.path().join(STATE), "").unwrap();
        assert!(is_here());
    }
}
