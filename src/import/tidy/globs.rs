//! From a set of files to a short list of globs and exclusions that selects exactly them on this disk.

use std::collections::{BTreeMap, BTreeSet};

use super::braces;
use crate::base::derived;
use crate::base::kinds::is_opaque_folder;
use crate::base::path::FilePath;
use crate::scan::{Pattern, Scan};

// What each kind of entry costs a reader. A glob also keeps up with new files, and an exclusion
// lets in new files that nobody asked for.
const GLOB: usize = 4;
const GLOB_OF_TYPES: usize = 6;
const FILE: usize = 5;
const EXCLUSION: usize = 7;
const OVERLAP: usize = 1;

pub struct Selection<'a> {
    pub scan: &'a Scan,
    /// All that the list must select in the end. No exclusion may cover any of it.
    pub listed: &'a BTreeSet<FilePath>,
    /// Whether a wildcard in this list takes a file.
    pub takes: &'a dyn Fn(&FilePath) -> bool,
    /// Whether globs may also match listed files that they are not for.
    pub may_overlap: bool,
    /// Whether to try `Folder/**/*.{a,b}`.
    pub by_type: bool,
}

pub struct Globs {
    pub included: Vec<String>,
    /// Without the leading `!`.
    pub excluded: Vec<String>,
}

/// One way to select some files.
#[derive(Default)]
struct Choice {
    globs: Vec<String>,
    files: Vec<FilePath>,
    excluded: Vec<FilePath>,
    cost: usize,
}

impl Choice {
    fn name(&mut self, path: &FilePath) {
        self.files.push(path.clone());
        self.cost += FILE;
    }

    fn include(&mut self, text: String, cost: usize) {
        self.globs.push(text);
        self.cost += cost;
    }

    fn append(&mut self, other: Choice) {
        self.globs.extend(other.globs);
        self.files.extend(other.files);
        self.excluded.extend(other.excluded);
        self.cost += other.cost;
    }
}

impl Selection<'_> {
    pub fn globs(&self, wanted: &BTreeSet<FilePath>) -> Globs {
        // A wildcard in Derived would take in what forge writes there later.
        let derived = FilePath::new(derived::FOLDER);
        let (single, others): (Vec<_>, Vec<_>) =
            wanted.iter().partition(|path| path.is_absolute() || path.below(&derived).is_some());
        let mut globs = self.best(&FilePath::root(), &others);
        globs.files.extend(single.into_iter().cloned());
        // A pattern does not select a plain folder, but it does exclude one.
        let is_file = |path: &FilePath| (self.takes)(path) && !super::files::is_plain_folder(self.scan, path);
        globs.globs.extend(braces::joined(self.scan, globs.files, &is_file));
        Globs { included: globs.globs, excluded: braces::joined(self.scan, globs.excluded, &|_| true) }
    }

    /// `wanted` is sorted, and lies below `folder`.
    fn best(&self, folder: &FilePath, wanted: &[&FilePath]) -> Choice {
        let start = if folder.as_str().is_empty() { 0 } else { folder.as_str().len() + 1 };
        let mut direct = Vec::new();
        let mut children: BTreeMap<&str, Vec<&FilePath>> = BTreeMap::new();
        for &path in wanted {
            match path.as_str()[start..].split_once('/') {
                Some((child, _)) => children.entry(child).or_default().push(path),
                None => direct.push(path),
            }
        }
        let mut parts = self.side_by_side(folder, &direct);
        for (child, below) in children.iter() {
            parts.append(self.best(&folder.child(child), below));
        }
        let branches =
            !direct.is_empty() || children.len() > 1 || children.keys().any(|it| it.ends_with(".lproj"));
        if !branches || matches!(folder.name(), "" | "..") || is_opaque_folder(folder.name()) {
            return parts;
        }
        let types: BTreeSet<&str> =
            wanted.iter().map(|path| path.extension()).filter(|it| is_plain(it)).collect();
        let typed = (self.by_type && !types.is_empty()).then(|| self.whole(folder, wanted, Some(&types)));
        let candidates = [self.whole(folder, wanted, None), typed.flatten()].into_iter().flatten();
        candidates.min_by_key(|it| it.cost).filter(|it| it.cost <= parts.cost).unwrap_or(parts)
    }

    /// The files directly in a folder, as `*.type` where that means just them.
    fn side_by_side(&self, folder: &FilePath, wanted: &[&FilePath]) -> Choice {
        let mut globs = Choice::default();
        let listing = self.scan.list(folder).unwrap_or_default();
        let mut by_type: BTreeMap<&str, Vec<&FilePath>> = BTreeMap::new();
        for path in wanted.iter() {
            by_type.entry(path.extension()).or_default().push(path);
        }
        for (extension, files) in by_type {
            let alike = listing.iter().map(|entry| &entry.path).filter(|path| path.extension() == extension);
            let taken = files.iter().all(|path| (self.takes)(path) && !path.name().starts_with('.'));
            if files.len() > 1 && is_plain(extension) && taken && alike.eq(files.iter().copied()) {
                globs.include(wildcard(folder, &format!("*.{extension}")), GLOB_OF_TYPES + FILE / 2);
            } else {
                for path in files {
                    globs.name(path);
                }
            }
        }
        globs
    }

    /// One glob for the folder, with the exclusions and further files that make it exact.
    fn whole(
        &self,
        folder: &FilePath,
        wanted: &[&FilePath],
        types: Option<&BTreeSet<&str>>,
    ) -> Option<Choice> {
        let found = self.scan.glob(&Pattern::literal(folder.clone())).ok()?;
        let mut found: BTreeSet<FilePath> = found.into_iter().map(|entry| entry.path).collect();
        found.retain(|path| (self.takes)(path) && types.is_none_or(|types| types.contains(path.extension())));
        let mut globs = Choice::default();
        match types.map(|types| Vec::from_iter(types.iter().copied())).as_deref() {
            None => globs.include(wildcard(folder, "**"), GLOB),
            Some([only]) => globs.include(wildcard(folder, &format!("**/*.{only}")), GLOB_OF_TYPES),
            Some(all) => globs
                .include(wildcard(folder, &format!("**/*.{{{}}}", all.join(","))), GLOB_OF_TYPES + all.len()),
        }
        wanted.iter().filter(|path| !found.remove(path)).for_each(|path| globs.name(path));
        let strays = found.iter().filter(|path| !(self.may_overlap && self.listed.contains(path)));
        let excluded: BTreeSet<FilePath> =
            strays.map(|path| self.outermost(folder, path)).collect::<Option<_>>()?;
        globs.cost += excluded.len() * EXCLUSION + found.intersection(self.listed).count() * OVERLAP;
        globs.excluded = excluded.into_iter().collect();
        Some(globs)
    }

    /// The largest thing below `folder` that holds `stray` and nothing listed.
    fn outermost(&self, folder: &FilePath, stray: &FilePath) -> Option<FilePath> {
        let text = stray.as_str();
        let ends = text.match_indices('/').map(|(slash, _)| slash).chain([text.len()]);
        let mut enclosing =
            ends.filter(|&end| end > folder.as_str().len()).map(|end| FilePath::new(&text[..end]));
        enclosing.find(|path| {
            let first_inside = self.listed.range(path.child("")..).next();
            !self.listed.contains(path) && first_inside.is_none_or(|it| it.below(path).is_none())
        })
    }
}

fn is_plain(extension: &str) -> bool {
    !extension.is_empty() && extension.chars().all(|c| c.is_ascii_alphanumeric())
}

/// The loader takes `[`, `{` and `?` literally when such a file exists.
pub fn literal(path: &FilePath) -> String {
    let text = path.to_string();
    if text.contains(['*', '\\']) || text.contains("{name}") { escaped(&text) } else { anchored(text) }
}

fn wildcard(folder: &FilePath, rest: &str) -> String {
    if folder.as_str().is_empty() { rest.to_owned() } else { format!("{}/{rest}", escaped(folder.as_str())) }
}

fn escaped(text: &str) -> String {
    let escape = |c: char| ["*?[]{}\\".contains(c).then_some('\\'), Some(c)];
    anchored(text.chars().flat_map(escape).flatten().collect())
}

fn anchored(text: String) -> String {
    if text.starts_with('!') { format!("./{text}") } else { text }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn with_disk<T>(files: &[&str], check: impl FnOnce(&Scan) -> T) -> T {
        let folder = tempfile::tempdir().unwrap();
        for path in files.iter().map(|file| folder.path().join(file)) {
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, "").unwrap();
        }
        check(&Scan::new(folder.path().try_into().unwrap()))
    }

    fn globs(scan: &Scan, wanted: &BTreeSet<FilePath>) -> Globs {
        Selection { scan, listed: wanted, takes: &|_| true, may_overlap: true, by_type: true }.globs(wanted)
    }

    fn written(wanted: &[&str], others: &[&str]) -> (Vec<String>, Vec<String>) {
        let paths = wanted.iter().map(|path| FilePath::new(path)).collect();
        let found = with_disk(&[wanted, others].concat(), |scan| globs(scan, &paths));
        (found.included, found.excluded)
    }

    #[test]
    fn prefers_the_deepest_whole_folder() {
        assert_eq!(written(&["M/A/S/a.c", "M/A/S/x/b.c"], &["M/B/c.c"]).0, ["M/A/S/**"]);
    }

    #[test]
    fn excludes_a_folder_rather_than_its_files() {
        let (included, excluded) =
            written(&["A/a.c", "A/b.c", "A/c.c", "A/x/d.c"], &["A/e.c/f.c", "A/e.c/g.c"]);
        assert_eq!((included, excluded), (vec!["A/**".to_owned()], vec!["A/e.c".to_owned()]));
    }

    #[test]
    fn no_wildcard_reaches_into_derived() {
        let files = ["Derived/Sources/A.swift", "Derived/Sources/B.swift", "Derived/Sources/C.swift"];
        assert_eq!(written(&files, &[]).0, files);
    }

    #[test]
    fn names_and_languages_are_joined() {
        let others =
            ["A/x.c", "A/y.c", "A/z.c", "L/en.lproj/b.strings", "L/fr.lproj/b.strings", "L/c.strings"];
        let (included, _) =
            written(&["A/a.c", "A/b.c", "L/en.lproj/a.strings", "L/fr.lproj/a.strings"], &others);
        assert_eq!(included, ["A/{a,b}.c", "L/*.lproj/a.strings"]);
    }

    #[test]
    fn lists_a_few_files_of_a_large_folder() {
        assert_eq!(written(&["A/a.c"], &["A/b.c", "A/c.c"]).0, ["A/a.c"]);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 150, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn the_globs_select_exactly_the_files(
            files in prop::collection::btree_map("((A|A b|A-|\\[c\\]|!d|\\.e)/){0,3}(f|g|h|\\*|\\.i)\\.(x|y)", prop::bool::weighted(0.75), 1..30),
        ) {
            let wanted = files.iter().filter(|(_, is)| **is).map(|(path, _)| FilePath::new(path)).collect();
            let selected: BTreeSet<FilePath> = with_disk(&files.keys().map(String::as_str).collect::<Vec<_>>(), |scan| {
                let globs = globs(scan, &wanted);
                let pattern = |text: &String| match scan.find(&FilePath::new(text)) {
                    Ok(entry) if text.contains('[') => Pattern::literal(entry.path),
                    _ => Pattern::new(&FilePath::root(), text).unwrap(),
                };
                let found = globs.included.iter().flat_map(|text| scan.glob(&pattern(text)).unwrap());
                found.map(|it| it.path).filter(|path| !globs.excluded.iter().any(|it| pattern(it).covers(path))).collect()
            });
            prop_assert_eq!(selected, wanted);
        }
    }
}
