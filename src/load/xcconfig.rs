//! Reading xcconfig files with their includes.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::files::Files;
use crate::base::diagnostic::{Diagnostic, Location};
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{Assignment, XcConfig};
use crate::manifest::Text;
use crate::scan::{EntryKind, Scan};

/// Bounds files that include each other many times over; real ones have a handful.
const MAX_INCLUDES: usize = 256;

/// Each file is read once for each project, however many targets use it.
pub struct XcConfigs {
    known: Mutex<FxHashMap<(FilePath, FilePath), Read>>,
    /// The files and folders that may be missing.
    optional: Vec<FilePath>,
    /// Whether any other include that is missing gets only a warning.
    is_tolerant: bool,
}

/// Says whether a file that is not there counts as empty.
type MayBeMissing<'a> = &'a dyn Fn(&FilePath) -> bool;

/// A file, with the warnings that nobody has been given yet.
type Read = Result<(Arc<XcConfig>, Vec<Diagnostic>), Diagnostic>;

impl XcConfigs {
    pub fn new(optional: Vec<FilePath>, is_tolerant: bool) -> Self {
        Self { known: Mutex::default(), optional, is_tolerant }
    }

    pub fn get(&self, text: Option<&Text>, files: &mut Files) -> Option<Arc<XcConfig>> {
        let text = text?;
        let path =
            Some(files.path(text)).filter(|it| self.may_be_missing(it)).or_else(|| files.file(text))?;
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let result = known
            .entry((files.folder.clone(), path.clone()))
            .or_insert_with(|| self.read(files, &path, &text.at));
        let (config, warnings) = files.diagnostics.ok(result.as_mut().map_err(|error| error.clone()))?;
        files.diagnostics.0.append(warnings);
        Some(Arc::clone(config))
    }

    fn may_be_missing(&self, path: &FilePath) -> bool {
        self.optional.iter().any(|it| path.below(it).is_some())
    }

    fn read(&self, files: &Files, path: &FilePath, at: &Location) -> Read {
        let missing = RefCell::new(Vec::new());
        let passes = |include: &FilePath| {
            if self.may_be_missing(include) {
                return true;
            }
            missing.borrow_mut().push(include.clone());
            self.is_tolerant
        };
        let (config, mut warnings) = read(files.scan, files.folder, path, &passes)?;
        for include in missing.into_inner() {
            let warning =
                Diagnostic::warning(format!("'{path}' includes '{include}', which is not there yet"));
            let help = "make it before building, then generate again";
            warnings.push(warning.at(at).help(help).code("missing-file"));
        }
        Ok((config, warnings))
    }
}

/// `home` is the folder of the project that uses the file.
pub fn read_xcconfig(
    scan: &Scan,
    home: &FilePath,
    path: &FilePath,
    may_be_missing: MayBeMissing,
) -> Result<Arc<XcConfig>, Diagnostic> {
    read(scan, home, path, may_be_missing).map(|(config, _)| config)
}

fn read(scan: &Scan, home: &FilePath, path: &FilePath, may_be_missing: MayBeMissing) -> Read {
    let mut config =
        XcConfig { path: path.clone(), texts: Vec::new(), assignments: Vec::new(), keys: [].into() };
    let mut warnings = Vec::new();
    if scan.locate(path)?.is_some() || !may_be_missing(path) {
        read_into(&mut config, scan, home, path, &mut Vec::new(), &mut warnings, may_be_missing)?;
    }
    Ok((Arc::new(config), warnings))
}

fn read_into(
    config: &mut XcConfig,
    scan: &Scan,
    home: &FilePath,
    path: &FilePath,
    trail: &mut Vec<FilePath>,
    warnings: &mut Vec<Diagnostic>,
    may_be_missing: MayBeMissing,
) -> Result<(), Diagnostic> {
    let file = text::read(&path.absolute(scan.root()), path.as_str())?;
    config.texts.push((path.clone(), file.text.clone()));
    trail.push(path.clone());
    for (span, line) in logical_lines(&file.text) {
        let at = Location::new(&file, span);
        let Some((name, optional)) = include(&line) else {
            if let Some((key, value)) = assignment(&line) {
                config.keys.insert(key.to_owned());
                config.assignments.push(Assignment { key: key.to_owned(), value: value.to_owned() });
            }
            continue;
        };
        // Xcode tries the folders of all the including files and then the project's, and adds the extension.
        let folders = trail.iter().rev().map(FilePath::parent).chain([home.clone()]);
        let mut candidates =
            folders.flat_map(|folder| [folder.join(name), folder.join(&format!("{name}.xcconfig"))]);
        let is_file = |path: &FilePath| {
            scan.probe(&FilePath::root(), path.as_str()).is_some_and(|it| it.kind == EntryKind::File)
        };
        let included = candidates.find(is_file).unwrap_or_else(|| path.parent().join(name));
        // `<DEVELOPER_DIR>/…` is inside Xcode, which the toolchain's version stands for.
        // Xcode reads the include itself, on a disk that ignores letter case.
        let found = match scan.locate(&included) {
            _ if name.starts_with('<') => continue,
            Ok(None) if optional || may_be_missing(&included) => continue,
            Ok(Some(entry)) => entry,
            _ => scan.find(&included).map_err(|error| {
                error
                    .diagnostic(&at)
                    .help("an include is relative to its file; `#include?` allows it to be missing")
            })?,
        };
        if trail.contains(&found.path) {
            let warning = Diagnostic::warning(format!("'{}' includes itself", found.path)).at(&at);
            warnings.push(warning.help("Xcode skips this include, and so does forge").code("include-cycle"));
            continue;
        }
        if config.texts.len() > MAX_INCLUDES {
            return Err(
                Diagnostic::error(format!("an xcconfig can have at most {MAX_INCLUDES} includes")).at(&at)
            );
        }
        read_into(config, scan, home, &found.path, trail, warnings, may_be_missing)?;
    }
    trail.pop();
    Ok(())
}

/// Lines without their comments, joined where one ends in a backslash.
fn logical_lines(text: &str) -> Vec<(std::ops::Range<usize>, String)> {
    let mut lines = Vec::new();
    let (mut start, mut end, mut joined) = (0, 0, String::new());
    for line in text.split_inclusive('\n') {
        let code = line.split("//").next().unwrap_or_default().trim();
        joined += code.trim_end_matches('\\');
        let code_end = end + line.trim_end().len();
        end += line.len();
        if code.ends_with('\\') && end < text.len() {
            joined.push(' ');
        } else {
            lines.push((start..code_end, std::mem::take(&mut joined)));
            start = end;
        }
    }
    lines
}

/// The file that a line includes, and whether it may be missing.
fn include(line: &str) -> Option<(&str, bool)> {
    let rest = line.strip_prefix('#')?.trim_start().strip_prefix("include")?;
    let (name, _) = rest.trim_start_matches(['?', ' ', '\t']).strip_prefix('"')?.split_once('"')?;
    Some((name, rest.starts_with('?')))
}

fn assignment(line: &str) -> Option<(&str, &str)> {
    let mut depth = 0;
    let equals = line.find(|c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        c == '=' && depth == 0
    })?;
    Some((line[..equals].trim(), line[equals + 1..].trim().trim_end_matches(';')))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn reads_conditions_comments_and_continuations() {
        let lines = logical_lines("A[sdk=iphone*] = 1; // one\n#include? \"b.xcconfig\"\nB = x \\\n y=z");
        assert_eq!(assignment(&lines[0].1), Some(("A[sdk=iphone*]", "1")));
        assert_eq!(include(&lines[1].1), Some(("b.xcconfig", true)));
        assert_eq!(assignment(&lines[2].1), Some(("B", "x  y=z")));
    }

    proptest! {
        #![proptest_config(crate::base::seeded(500))]
        #[test]
        fn any_text_gives_lines_inside_it(text in r#"(#include|[\[\]=?"/\\;é \n]|A){0,40}"#) {
            for (span, line) in logical_lines(&text) {
                prop_assert!(text.get(span).is_some());
                prop_assert!(include(&line).is_none_or(|(name, _)| line.contains(name)));
                prop_assert!(assignment(&line).is_none_or(|(key, _)| line.contains(key)));
            }
        }
    }
}
