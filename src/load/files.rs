//! From the paths and globs of one manifest to files on the disk.

use crate::base::diagnostic::{Diagnostic, Diagnostics, Located, Location};
use crate::base::path::{FilePath, composed};
use crate::base::sorted;
use crate::graph::{Inputs, ScriptBody};
use crate::manifest::{InputSpec, Text};
use crate::scan::{Entry, EntryKind, Exclusions, Pattern, Scan, ScanError};

pub struct Files<'a> {
    pub scan: &'a Scan,
    /// The manifest's folder.
    pub folder: &'a FilePath,
    pub diagnostics: &'a mut Diagnostics,
}

impl<'a> Files<'a> {
    pub fn new(scan: &'a Scan, folder: &'a FilePath, diagnostics: &'a mut Diagnostics) -> Self {
        Self { scan, folder, diagnostics }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    pub fn check<T>(&mut self, text: &Text, result: Result<T, ScanError>) -> Option<T> {
        self.diagnostics.ok(result.map_err(|error| error.diagnostic(&text.at)))
    }

    /// The folder that `typed` starts from, and the rest of it.
    fn anchor<'t>(&self, typed: &'t str) -> (FilePath, &'t str) {
        match typed.strip_prefix("//") {
            Some(rest) => (FilePath::root(), rest.trim_start_matches('/')),
            None => (self.folder.clone(), typed),
        }
    }

    /// A path that need not exist yet.
    pub fn path(&self, text: &Text) -> FilePath {
        let (folder, rest) = self.anchor(&text.value);
        let path = folder.join(rest);
        // An absolute path into the checkout must not keep the checkout from moving.
        path.below(&FilePath::new(self.scan.root().as_str())).map_or(path.clone(), FilePath::new)
    }

    pub fn existing(&mut self, text: &Text) -> Option<Entry> {
        if text.value.is_empty() {
            self.report(Diagnostic::error("this path is empty").at(&text.at));
            return None;
        }
        if text.value.starts_with("~/") {
            self.report(no_home(text));
            return None;
        }
        self.check(text, self.scan.find(&self.path(text)))
    }

    pub fn file(&mut self, text: &Text) -> Option<FilePath> {
        self.existing_as(text, EntryKind::File, "a folder, not a file")
    }

    pub fn directory(&mut self, text: &Text) -> Option<FilePath> {
        self.existing_as(text, EntryKind::Folder, "a file, not a folder")
    }

    fn existing_as(&mut self, text: &Text, kind: EntryKind, otherwise: &str) -> Option<FilePath> {
        let entry = self.existing(text)?;
        if entry.kind != kind {
            self.report(Diagnostic::error(format!("'{}' is {otherwise}", entry.path)).at(&text.at));
        }
        (entry.kind == kind).then_some(entry.path)
    }

    pub fn pattern(&mut self, text: &Text) -> Option<Pattern> {
        let typed = text.value.strip_prefix('!').unwrap_or(&text.value);
        if typed.is_empty() {
            self.report(Diagnostic::error("this path is empty").at(&text.at));
            return None;
        }
        if typed.starts_with("~/") {
            self.report(no_home(text));
            return None;
        }
        let (folder, rest) = self.anchor(typed);
        // A name such as `[id]` means itself when there is such a file or folder.
        let ends = rest.match_indices('/').map(|(slash, _)| slash).chain([rest.len()]);
        let odd = ends.filter(|&end| rest[..end].contains(['[', '{', '?']));
        let (folder, rest) =
            match odd.take_while(|&end| self.scan.find(&folder.join(&rest[..end])).is_ok()).last() {
                Some(end) => (folder.join(&rest[..end]), rest[end..].trim_start_matches('/')),
                None => (folder, rest),
            };
        let invalid =
            |error| Diagnostic::error(format!("'{typed}' is not a valid glob: {error}")).at(&text.at);
        self.diagnostics.ok(Pattern::new(&folder, rest).map_err(invalid))
    }

    pub fn exclusions<'t>(&mut self, texts: impl IntoIterator<Item = &'t Text>) -> Exclusions {
        let patterns = texts.into_iter().filter(|text| text.value.starts_with('!'));
        patterns.filter_map(|text| self.exclusion(text)).collect()
    }

    /// Excluding what is not there is fine, but a wrong letter case would silently exclude nothing.
    pub fn exclusion(&mut self, text: &Text) -> Option<Pattern> {
        let pattern = self.pattern(text)?;
        self.check(text, self.scan.find_optional(pattern.base()))?;
        Some(pattern)
    }

    /// What one entry of a list selects. A glob or a folder gives only `wanted` files, whereas a file
    /// named on its own is always taken. An exclusion selects nothing.
    pub fn select(
        &mut self,
        text: &Text,
        exclusions: &Exclusions,
        wanted: impl Fn(&FilePath) -> bool,
    ) -> Vec<FilePath> {
        let pattern = (!text.value.starts_with('!')).then(|| self.pattern(text)).flatten();
        let Some(pattern) = pattern else { return Vec::new() };
        let Some(found) = self.check(text, self.scan.glob(&pattern)) else { return Vec::new() };
        let is_base = |path: &FilePath| composed(path.as_str()) == composed(pattern.base().as_str());
        let named = matches!(&found[..], [only] if is_base(&only.path));
        let any = !found.is_empty();
        let mut paths: Vec<FilePath> = found.into_iter().map(|entry| entry.path).collect();
        paths.retain(|path| named || wanted(path));
        if paths.is_empty() {
            let what = if any { "no files of the kind that belongs here" } else { "no files" };
            let mut warning =
                Diagnostic::warning(format!("'{}' matches {what}", text.value)).code("empty-glob");
            if let Err(ScanError::Missing { similar: Some(similar), .. }) = self.scan.find(pattern.base()) {
                warning = warning.help(format!("did you mean '{similar}'?"));
            }
            self.report(warning.at(&text.at));
        }
        if !exclusions.is_empty() {
            paths.retain(|path| !exclusions.covers(path));
        }
        paths
    }

    /// All that a list of globs and exclusions selects, sorted.
    pub fn list(&mut self, texts: &[Text], wanted: impl Fn(&FilePath) -> bool) -> Vec<FilePath> {
        let exclusions = self.exclusions(texts);
        sorted(texts.iter().flat_map(|text| self.select(text, &exclusions, &wanted)))
    }

    pub fn inputs(&mut self, specs: &[Located<InputSpec>]) -> Inputs {
        let mut inputs = Inputs::default();
        let exclusions = self.exclusions(specs.iter().filter_map(|spec| spec.value.glob.as_ref()));
        for Located { value: InputSpec { file, folder, glob, script }, at } in specs {
            let keys = [("file", file), ("folder", folder), ("glob", glob), ("script", script)];
            match self.diagnostics.ok(super::exactly_one(keys, at)) {
                Some(("file", text)) => inputs.files.extend(self.file(text)),
                Some(("folder", text)) => {
                    let folder = self.directory(text).map(|path| Entry {
                        path,
                        kind: EntryKind::Folder,
                        symlink: false,
                    });
                    inputs.folders.extend(folder.iter().map(|folder| folder.path.clone()));
                    let found = folder.and_then(|folder| self.check(text, self.scan.everything_in(&folder)));
                    inputs.files.extend(found.into_iter().flatten().map(|entry| entry.path));
                }
                Some(("glob", text)) => {
                    inputs.files.extend(self.select(text, &Exclusions::default(), |_| true))
                }
                Some((_, text)) => inputs.scripts.push(text.value.clone()),
                None => {}
            }
        }
        inputs.files.retain(|path| !exclusions.covers(path));
        Inputs { files: sorted(inputs.files), scripts: sorted(inputs.scripts), ..inputs }
    }

    pub fn script_body(
        &mut self,
        inline: &Option<Text>,
        file: &Option<Text>,
        at: &Location,
    ) -> Option<ScriptBody> {
        match self.diagnostics.ok(super::exactly_one([("script", inline), ("script-path", file)], at))? {
            ("script", text) => {
                if text.value.trim().is_empty() {
                    self.report(
                        Diagnostic::warning("this script is empty").at(&text.at).code("empty-script"),
                    );
                }
                Some(ScriptBody::Inline(text.value.clone()))
            }
            (_, text) => self.file(text).map(ScriptBody::File),
        }
    }
}

fn no_home(text: &Text) -> Diagnostic {
    Diagnostic::error("'~' is not expanded in a path")
        .at(&text.at)
        .help("give the path from the manifest's folder")
}

/// Sorts by path. Of several entries for one path, the last is kept.
pub fn last_of_each<T>(mut items: Vec<T>, path: impl Fn(&T) -> &FilePath) -> Vec<T> {
    if !items.is_sorted_by(|a, b| path(a) < path(b)) {
        items.reverse();
        items.sort_by(|a, b| path(a).cmp(path(b)));
        items.dedup_by(|a, b| path(a) == path(b));
    }
    items
}
