//! Joins files that differ only in their name, or only in their language, into one pattern.

use std::collections::{BTreeMap, BTreeSet};

use super::globs::literal;
use crate::base::path::FilePath;
use crate::scan::{Pattern, Scan};

/// Leaves room on a line for quotes, and for an entry's other keys.
const LONGEST: usize = 100;

/// Entries that select exactly `paths`. `takes` says which of them a wildcard would select.
pub fn joined(scan: &Scan, paths: Vec<FilePath>, takes: &dyn Fn(&FilePath) -> bool) -> Vec<String> {
    let (plain, odd): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| takes(path) && is_plain(path));
    let mut entries: Vec<String> = odd.iter().map(literal).collect();
    // By what comes before and after the part that differs.
    let mut groups: BTreeMap<(String, String), BTreeSet<&str>> = BTreeMap::new();
    for path in &plain {
        let text = path.as_str();
        let (start, end) = match text.rfind(".lproj/") {
            Some(end) => (text[..end].rfind('/').map_or(0, |slash| slash + 1), end),
            None => (text.len() - path.name().len(), text.len() - path.name().len() + path.stem().len()),
        };
        groups
            .entry((text[..start].to_owned(), text[end..].to_owned()))
            .or_default()
            .insert(&text[start..end]);
    }
    for ((before, after), names) in groups {
        let any_language = format!("{before}*{after}");
        let selected = || Some(scan.glob(&Pattern::new(&FilePath::root(), &any_language).ok()?).ok()?.len());
        if names.len() > 1 && after.starts_with(".lproj/") && selected() == Some(names.len()) {
            entries.push(any_language);
            continue;
        }
        let mut runs: Vec<Vec<&str>> = Vec::new();
        for name in names {
            let length =
                |run: &[&str]| before.len() + run.join(",").len() + ",{}".len() + name.len() + after.len();
            match runs.last_mut() {
                Some(run) if length(run) <= LONGEST => run.push(name),
                _ => runs.push(vec![name]),
            }
        }
        entries.extend(runs.into_iter().map(|run| match run[..] {
            [only] => format!("{before}{only}{after}"),
            _ => format!("{before}{{{}}}{after}", run.join(",")),
        }));
    }
    entries
}

/// Whether no character of the path means anything in a pattern, and wildcards do not pass over it.
fn is_plain(path: &FilePath) -> bool {
    let text = path.as_str();
    text.is_ascii()
        && !text.contains(['*', '?', '[', ']', '{', '}', '\\', ',', '!'])
        && !path.name().starts_with('.')
        && !matches!(path.extension(), "" | "xcodeproj" | "xcworkspace")
        && !path.is_absolute()
        && !text.split('/').any(|name| name == crate::base::derived::FOLDER)
}
