//! Tuist's paths and globs, as forge spells them.

use serde_json::Value;

use super::Translator;
use crate::base::path::FilePath;
use crate::scan::{Pattern, Scan};
use crate::tuist::json;

const WILDCARDS: [char; 4] = ['*', '?', '[', '{'];

/// The path or glob, with as much of it as exists spelled as on the disk: a Mac ignores letter case.
pub fn on_disk(scan: &Scan, path: &FilePath) -> FilePath {
    let (folder, rest) = split_existing(scan, path);
    if rest.is_empty() { folder } else { folder.join(rest) }
}

/// `None` for a glob that is not valid. A name such as `[id]` means itself if it exists, as in a manifest.
pub fn pattern(scan: &Scan, glob: &FilePath) -> Option<Pattern> {
    let (folder, rest) = split_existing(scan, glob);
    Pattern::new(&folder, rest).ok()
}

fn split_existing<'p>(scan: &Scan, path: &'p FilePath) -> (FilePath, &'p str) {
    let mut folder = FilePath::new(if path.is_absolute() { "/" } else { "" });
    let mut rest = path.as_str().trim_start_matches('/');
    while !rest.is_empty() {
        let (name, after) = rest.split_once('/').unwrap_or((rest, ""));
        let found = if name.contains('*') { None } else { scan.probe(&folder, name) };
        let Some(entry) = found else { break };
        (folder, rest) = (entry.path, after);
    }
    (folder, rest)
}

impl Translator<'_> {
    /// Where a path or glob of the dump leads.
    pub(super) fn path(&self, value: &Value) -> FilePath {
        let mut path = self.dump.path(value, self.scan);
        // `**.swift` reaches all depths.
        if let Some(ending) = path.name().strip_prefix("**").filter(|ending| !ending.is_empty()) {
            path = path.parent().join(&format!("**/*{}", ending.trim_start_matches('*')));
        }
        on_disk(self.scan, &path)
    }

    pub(super) fn exists(&self, path: &FilePath) -> bool {
        self.scan.probe(&FilePath::root(), path.as_str()).is_some()
    }

    /// How forge's manifest names a path.
    pub(super) fn spell(&self, path: &FilePath) -> String {
        let text = match path.below(&self.output) {
            Some("") => ".".to_owned(),
            Some(rest) => rest.to_owned(),
            None if path.below(&FilePath::root()).is_some() => format!("//{}", path.as_str()),
            None => path.relative_to(&self.output, self.scan.root()),
        };
        if text.starts_with(['!', '~', '$']) { format!("./{text}") } else { text }
    }

    pub(super) fn spelled(&self, value: &Value) -> Option<String> {
        (!value.is_null()).then(|| self.spell(&self.path(value)))
    }

    /// A path that may be missing from a checkout: git keeps no empty folder, and secrets are often left out.
    pub(super) fn present(&mut self, value: &Value) -> Option<String> {
        let path = self.path(Some(value).filter(|it| !it.is_null())?);
        if !self.exists(&path) {
            self.left_out(format_args!("'{path}' does not exist"));
            return None;
        }
        Some(self.spell(&path))
    }

    /// A path of a script, which may start with a build setting and need not exist.
    pub(super) fn script_path(&self, value: &Value) -> String {
        let typed = json::path_text(value);
        if typed.starts_with('$') {
            typed.to_owned()
        } else if typed.contains('$') {
            self.setting_path(&self.path(value))
        } else {
            self.spell(&self.path(value))
        }
    }

    /// How a build setting of this project names a path.
    pub(super) fn setting_path(&self, path: &FilePath) -> String {
        let relative = path.relative_to(&self.output, self.scan.root());
        if path.is_absolute() { relative } else { format!("$(SRCROOT)/{relative}") }
    }
}

pub fn has_wildcards(path: &FilePath) -> bool {
    path.as_str().contains(WILDCARDS)
}
