//! Path patterns. The folder a pattern is anchored in is never itself read as a pattern.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use globset::{GlobBuilder, GlobMatcher};
use rustc_hash::FxHashMap;

use crate::base::path::{FilePath, composed};

const WILDCARDS: [char; 5] = ['*', '?', '[', '{', '\\'];

#[derive(Debug, thiserror::Error)]
pub enum PatternError {
    #[error("{}", .0.kind())]
    Syntax(#[from] globset::Error),
    #[error("'..' cannot follow a wildcard")]
    ParentAfterWildcard,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    /// The leading part, which has no wildcards.
    base: FilePath,
    rest: Rest,
}

#[derive(Clone, Debug)]
enum Rest {
    Nothing,
    /// `**`, which is most patterns and needs no matcher.
    Everything,
    Glob(Arc<Glob>),
}

#[derive(Debug)]
struct Glob {
    matcher: GlobMatcher,
    /// How many names deep it can match, unless it has a `**`.
    depth: Option<usize>,
    /// The components that start with a dot.
    hidden: Vec<GlobMatcher>,
}

impl Pattern {
    pub fn new(folder: &FilePath, text: &str) -> Result<Self, PatternError> {
        let Some(wildcard) = text.find(WILDCARDS) else {
            return Ok(Self::literal(folder.join(text)));
        };
        let (base, rest) = text.split_at(text[..wildcard].rfind('/').map_or(0, |slash| slash + 1));
        let rest = match rest.trim_end_matches('/') {
            "**" | "**/*" => Rest::Everything,
            rest => Rest::Glob(compiled(rest)?),
        };
        Ok(Self { base: folder.join(base), rest })
    }

    /// A file, or a folder with all below it, whatever characters its name has.
    pub fn literal(path: FilePath) -> Self {
        Self { base: path, rest: Rest::Nothing }
    }

    pub fn base(&self) -> &FilePath {
        &self.base
    }

    pub fn is_literal(&self) -> bool {
        matches!(self.rest, Rest::Nothing)
    }

    /// Whether the pattern matches `path` or a folder above it, which is how exclusions apply.
    pub fn covers(&self, path: &FilePath) -> bool {
        let normal = |path: &FilePath| match composed(path.as_str()) {
            std::borrow::Cow::Borrowed(_) => path.clone(),
            std::borrow::Cow::Owned(text) => FilePath::new(&text),
        };
        normal(path).below(&normal(&self.base)).is_some_and(|relative| {
            let folders = relative.match_indices('/').map(|(slash, _)| &relative[..slash]);
            folders.chain([relative]).any(|part| self.matches_below_base(part))
        })
    }

    pub(super) fn matches_below_base(&self, relative: &str) -> bool {
        match &self.rest {
            Rest::Nothing | Rest::Everything => true,
            Rest::Glob(glob) => glob.matcher.is_match(&*composed(relative)),
        }
    }

    /// Whether anything inside this folder could match.
    pub(super) fn reaches_into(&self, relative: &str) -> bool {
        match &self.rest {
            Rest::Glob(glob) => glob.depth.is_none_or(|depth| relative.split('/').count() < depth),
            _ => true,
        }
    }

    pub(super) fn asks_for_hidden(&self, name: &str) -> bool {
        matches!(&self.rest, Rest::Glob(glob) if glob.hidden.iter().any(|part| part.is_match(name)))
    }
}

/// Compiling costs more than matching, and a template repeats one pattern for every target.
fn compiled(text: &str) -> Result<Arc<Glob>, PatternError> {
    static KNOWN: LazyLock<Mutex<FxHashMap<String, Arc<Glob>>>> = LazyLock::new(Mutex::default);
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(glob) = known.get(text) {
        return Ok(Arc::clone(glob));
    }
    if text.split('/').any(|part| part == "..") {
        return Err(PatternError::ParentAfterWildcard);
    }
    let matcher = |text: &str| {
        let glob =
            GlobBuilder::new(&composed(text)).literal_separator(true).empty_alternates(true).build()?;
        // The matcher panics on a pattern too large to compile, where a set reports it.
        globset::GlobSet::new([&glob])?;
        Ok::<_, globset::Error>(glob.compile_matcher())
    };
    let glob = Arc::new(Glob {
        matcher: matcher(&crossing_folders(text))?,
        depth: (!text.contains("**")).then(|| text.split('/').count()),
        hidden: text
            .split('/')
            .filter(|part| part.starts_with('.'))
            .filter_map(|part| matcher(part).ok())
            .collect(),
    });
    known.insert(text.to_owned(), Arc::clone(&glob));
    Ok(glob)
}

/// The matcher takes a `**` inside a name, as in `**.swift`, for a single star. This spells it out.
fn crossing_folders(text: &str) -> String {
    let (mut result, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once("**") {
        result += before;
        let is_whole_name = (result.is_empty() || result.ends_with(['/', '{', ',']))
            && (after.is_empty() || after.starts_with(['/', '}', ',']));
        result += if is_whole_name || result.ends_with('\\') { "**" } else { "{*,*/**/*}" };
        rest = after;
    }
    result + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    fn covers(pattern: &str, path: &str) -> bool {
        let folder = FilePath::new("[a] b");
        Pattern::new(&folder, pattern).unwrap().covers(&folder.join(path))
    }

    #[test]
    fn a_star_stays_within_one_name() {
        assert!(covers("App/*.swift", "App/a.swift"));
        assert!(!covers("App/*.swift", "App/deep/a.swift"));
        assert!(covers("App/**/*.{h,m}", "App/a.m"));
        for path in ["App/a.swift", "App/b/a.swift", "App/c/b/a.swift"] {
            assert!(covers("App/**.swift", path) && !covers("App/**.h", path), "{path}");
        }
    }

    #[test]
    fn a_matching_folder_covers_its_contents() {
        assert!(covers("App/Legacy", "App/Legacy/deep/a.m"));
        assert!(covers("**/Mocks", "App/Mocks/a.swift"));
        assert!(!covers("App/Legacy", "App/LegacyKit/a.m"));
    }

    #[test]
    fn both_normal_forms_match() {
        assert!(covers("Caf\u{e9}/*\u{e9}.swift", "Cafe\u{301}/the\u{301}.swift"));
    }
}
