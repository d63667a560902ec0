//! From the value of a setting to every file that it may stand for. What cannot be narrowed down is
//! reported, and keeps the target out of the cache.

use std::cell::OnceCell;

use crate::base::derived::matches;
use crate::base::path::FilePath;
use crate::graph::{Evaluator, Place, Value, is_word_of_xcode, name_pattern};
use crate::hash::HashContext;

/// Stands for any part of one name. No path can hold it.
const WILDCARD: &str = "\0";
/// These bound the values that are tried for one path.
const MOST_REFERENCES: usize = 4;
const MOST_ALTERNATIVES: usize = 16;
/// The toolchain's version stands for what is in these.
const SYSTEM_FOLDERS: [&str; 12] = [
    "/Applications/Xcode",
    "/Library/Developer/",
    "/System/",
    "/bin/",
    "/dev/",
    "/lib/",
    "/sbin/",
    "/usr/bin/",
    "/usr/include/",
    "/usr/lib/",
    "/usr/libexec/",
    "/usr/share/",
];

/// A path that may lead anywhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownPath {
    /// Where it is written: a setting's name, or words such as `a script's inputs`.
    pub source: String,
    /// What stands between the brackets of the reference that forge cannot evaluate.
    pub reference: String,
}

pub struct Places<'a> {
    pub context: &'a HashContext<'a>,
    pub settings: &'a Evaluator<'a>,
    /// The first that came up.
    unknown: OnceCell<UnknownPath>,
}

impl<'a> Places<'a> {
    pub fn new(context: &'a HashContext<'a>, settings: &'a Evaluator<'a>) -> Self {
        Self { context, settings, unknown: OnceCell::new() }
    }

    pub fn unknown(self) -> Option<UnknownPath> {
        self.unknown.into_inner()
    }

    /// The paths that a value may name. They need not exist.
    pub fn of_path(&self, value: &Value, source: &str) -> Vec<FilePath> {
        self.resolve(value, source, true)
    }

    /// The same for a text that has yet to be expanded.
    pub fn of_text(&self, text: &str, source: &str) -> Vec<FilePath> {
        self.settings.expand(text).iter().flat_map(|value| self.of_path(value, source)).collect()
    }

    /// The same for a word among flags, which need not be a path at all.
    pub fn of_word(&self, value: &Value, source: &str) -> Vec<FilePath> {
        self.resolve(value, source, value.looks_like_path())
    }

    /// The words of a list, with those of every setting that `$(FLAGS_$(CURRENT_ARCH))` may select.
    pub fn words(&self, name: &str) -> Vec<Value> {
        let mut words = Vec::new();
        for word in self.settings.words(name) {
            match word.as_unknown().and_then(|reference| self.selected_by(reference)) {
                Some(names) => words.extend(names.into_iter().flat_map(|name| self.settings.words(name))),
                None => words.push(word),
            }
        }
        words
    }

    fn resolve(&self, value: &Value, source: &str, is_path: bool) -> Vec<FilePath> {
        let mut paths = Vec::new();
        let mut pending = vec![(value.clone(), 0)];
        while let Some((value, depth)) = pending.pop() {
            match self.settings.place(&value) {
                Place::Checkout(path) => paths.extend(self.matching(path)),
                Place::Machine(path) => {
                    paths.extend(self.outside_system(path).into_iter().flat_map(|it| self.matching(it)))
                }
                Place::Xcode { .. } | Place::Nowhere => {}
                Place::Unknown(reference) => match self.alternatives(&reference) {
                    // A word that is only an architecture or a version names no file.
                    _ if !is_path && value.as_unknown().is_some_and(is_word_of_xcode) => {}
                    // The file that a build rule works on is among the sources.
                    _ if value.as_unknown() == Some("INPUT_FILE_PATH") => {}
                    Some(all) if depth < MOST_REFERENCES => {
                        pending.extend(all.iter().map(|one| (value.with(&reference, one), depth + 1)));
                    }
                    _ if is_path || self.may_have_value(&reference) => {
                        self.unknown.get_or_init(|| UnknownPath { source: source.to_owned(), reference });
                    }
                    _ => {}
                },
            }
        }
        paths
    }

    /// All that a reference may come to, if that can be told.
    fn alternatives(&self, reference: &str) -> Option<Vec<Value>> {
        let name = name_pattern(reference);
        if is_word_of_xcode(&name) {
            return Some(vec![Value::text(WILDCARD)]);
        }
        // The evaluator has given the values for the builds in which a condition holds.
        if name == reference && self.settings.has_conditions(&name) {
            return Some(vec![Value::default()]);
        }
        let mut values = vec![Value::default()];
        values.extend(self.selected_by(reference)?.into_iter().flat_map(|name| self.settings.values(name)));
        (values.len() <= MOST_ALTERNATIVES).then_some(values)
    }

    /// The user's settings that a reference with a nested one may name, if there are any.
    fn selected_by(&self, reference: &str) -> Option<Vec<&'a str>> {
        let pattern = name_pattern(reference);
        if !pattern.contains('*') || reference.contains(':') {
            return None;
        }
        let names: Vec<&str> =
            self.settings.names().into_iter().filter(|name| matches(&pattern, name)).collect();
        (!names.is_empty()).then_some(names)
    }

    /// Flags often refer to a setting that nobody defines, and that is then empty. Xcode also takes
    /// settings from the environment.
    fn may_have_value(&self, reference: &str) -> bool {
        let name = name_pattern(reference);
        self.settings.is_set(&name) || std::env::var_os(&name).is_some_and(|value| !value.is_empty())
    }

    fn outside_system(&self, path: FilePath) -> Option<FilePath> {
        if let Some(inside) = path.below(&FilePath::new(self.context.graph.root.as_str())) {
            return Some(FilePath::new(inside));
        }
        let as_folder = format!("{path}/");
        (!SYSTEM_FOLDERS.iter().any(|folder| as_folder.starts_with(folder))).then_some(path)
    }

    /// The path itself, or with wildcards what the disk has for it.
    fn matching(&self, pattern: FilePath) -> Vec<FilePath> {
        if !pattern.as_str().contains(WILDCARD) {
            return vec![pattern];
        }
        let mut found = vec![FilePath::new(if pattern.is_absolute() { "/" } else { "" })];
        for name in pattern.as_str().split('/').filter(|name| !name.is_empty()) {
            if !name.contains(WILDCARD) {
                found = found.iter().map(|folder| folder.join(name)).collect();
                continue;
            }
            let glob = name.replace(WILDCARD, "*").to_lowercase();
            let mut longer = Vec::new();
            for folder in &found {
                let entries = self.context.scan.visible_in(folder).into_iter();
                longer.extend(entries.filter(|path| matches(&glob, &path.name().to_lowercase())));
            }
            // Some of these settings are empty in some builds.
            if glob.chars().all(|character| character == '*') {
                longer.append(&mut found);
            }
            found = longer;
        }
        found
    }
}
