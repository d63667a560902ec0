//! Tells whether any build really compiles an import, from the target's settings.

use globset::Glob;
use rustc_hash::FxHashSet;

use super::Import;
use super::condition::Facts;
use super::index::Index;
use super::sources::{self, File};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;

use crate::graph::{Evaluator, NodeId, PlatformSet, Variant};

/// The platforms on which some configuration is sure to compile the import.
pub fn compiled_on(index: &Index, id: NodeId, file: &File, import: &Import) -> PlatformSet {
    let graph = index.graph;
    let declared = index.declared(id);
    let mut platforms = PlatformSet::NONE;
    for configuration in &graph.configurations {
        let settings = graph.settings(id, &configuration.name);
        if may_exclude(&settings, &file.path) {
            continue;
        }
        platforms = platforms | import.active.certain;
        if platforms == import.active.possible {
            break;
        }
        let Ok(source) = sources::read(&graph.root, &file.path) else { break };
        let flags = Flags::of(&settings, configuration.variant, FileKind::of(&file.path));
        let facts =
            Facts { declared: &|module| declared.get(module).copied(), is_set: &|name| flags.has(name) };
        for again in sources::imports_in(&file.path, &source.text, file.platforms, facts) {
            if again.span == import.span {
                platforms = platforms | again.active.certain;
            }
        }
    }
    platforms
}

/// Whether `EXCLUDED_SOURCE_FILE_NAMES` may leave the file out.
fn may_exclude(settings: &Evaluator, path: &FilePath) -> bool {
    const SETTING: &str = "EXCLUDED_SOURCE_FILE_NAMES";
    if !settings.is_set(SETTING) {
        return false;
    }
    for word in settings.words(SETTING) {
        let pattern = match (word.known(), settings.path(&word)) {
            (Some(pattern), _) => pattern.to_owned(),
            (None, Some(path)) => path.as_str().to_owned(),
            (None, None) => return true,
        };
        let pattern = format!("**/{}", pattern.trim_start_matches("./"));
        if Glob::new(&pattern).map_or(true, |glob| glob.compile_matcher().is_match(path.as_str())) {
            return true;
        }
    }
    false
}

/// The compilation conditions of a Swift file, or the macros of any other, in one configuration.
struct Flags {
    set: FxHashSet<String>,
    /// Whether all others are known to be unset. Any header may define a macro.
    is_complete: bool,
}

impl Flags {
    fn of(settings: &Evaluator, variant: Variant, kind: FileKind) -> Self {
        let is_swift = kind == FileKind::Swift;
        let list =
            if is_swift { "SWIFT_ACTIVE_COMPILATION_CONDITIONS" } else { "GCC_PREPROCESSOR_DEFINITIONS" };
        let mut flags = Self { set: FxHashSet::default(), is_complete: is_swift };
        if variant == Variant::Debug && !settings.is_set(list) {
            flags.set.insert("DEBUG".to_owned());
        }
        for word in flags.words(settings, list) {
            flags.add(&word);
        }
        let others = flags.words(settings, if is_swift { "OTHER_SWIFT_FLAGS" } else { "OTHER_CFLAGS" });
        let mut others = others.iter().map(String::as_str);
        while let Some(word) = others.next() {
            match word.strip_prefix("-D") {
                _ if word == "-Xcc" => _ = others.next(),
                Some("") => flags.add(others.next().unwrap_or_default()),
                Some(definition) => flags.add(definition),
                None => {}
            }
        }
        flags
    }

    /// The words that hold for every SDK.
    fn words(&mut self, settings: &Evaluator, name: &str) -> Vec<String> {
        if !settings.is_set(name) {
            return Vec::new();
        }
        if settings.values(name).len() > 1 {
            self.is_complete = false;
            return Vec::new();
        }
        let words = settings.words(name);
        self.is_complete &= words.iter().all(|word| word.known().is_some());
        words.iter().filter_map(|word| word.known()).map(str::to_owned).collect()
    }

    /// A macro with another value than 1 stays unknown: `#if` and `#ifdef` may disagree on it.
    fn add(&mut self, definition: &str) {
        self.set.insert(definition.strip_suffix("=1").unwrap_or(definition).to_owned());
    }

    fn has(&self, name: &str) -> Option<bool> {
        if self.set.contains(name) {
            return Some(true);
        }
        // The generated project may add these to what the user sets.
        let may_be_added = name == "DEBUG" || name.starts_with("SWIFT_");
        (self.is_complete && !may_be_added).then_some(false)
    }
}
