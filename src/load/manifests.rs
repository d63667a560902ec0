//! Finding and reading the root manifest and its members'.

use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;

use super::files::Files;
use super::tuist;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Location, Severity, SourceFile};
use crate::base::path::FilePath;
use crate::base::text;
use crate::manifest::{self, Document, FILE_NAME, Text};
use crate::scan::Scan;
use crate::tuist::Purpose;

pub struct Manifest {
    pub folder: FilePath,
    pub file: Arc<SourceFile>,
    pub document: Document,
}

impl Manifest {
    /// For what concerns the whole file.
    pub fn start(&self) -> Location {
        Location::new(&self.file, 0..0)
    }
}

/// The nearest folder, from `start` upwards, whose manifest has a `[workspace]`. Failing that, the
/// nearest with any manifest, so that reading it can say what is wrong. Failing that, Tuist's.
pub fn find_root(start: &Utf8Path) -> Result<Utf8PathBuf, Diagnostic> {
    let own = enclosing_workspace(start).or_else(|| with_manifests(start).next());
    own.or_else(|| crate::tuist::find_start(start)).map(Utf8Path::to_owned).ok_or_else(|| {
        if start.join("Package.swift").is_file()
            && ["Tuist", "Tuist.swift"].iter().any(|it| start.join(it).exists())
        {
            let help =
                "open Package.swift in Xcode, or add a Project.swift with a target that uses its products";
            return Diagnostic::error("Tuist makes a project of a Package.swift alone, and forge does not")
                .help(help);
        }
        Diagnostic::error(format!("there is no {FILE_NAME} in '{start}' or above it"))
            .help("run `forge init` to start a workspace, or `forge import` to convert a project")
    })
}

/// The nearest folder, from `start` upwards, whose manifest has a `[workspace]`.
pub fn enclosing_workspace(start: &Utf8Path) -> Option<&Utf8Path> {
    with_manifests(start).find(|folder| {
        text::read(&folder.join(FILE_NAME), FILE_NAME).is_ok_and(|file| declares_workspace(&file.text))
    })
}

fn with_manifests(start: &Utf8Path) -> impl Iterator<Item = &Utf8Path> {
    start.ancestors().filter(|folder| folder.join(FILE_NAME).exists())
}

/// A warning if the manifest nearest to `start` is no part of the workspace at `root`.
pub fn unlisted_manifest(start: &Utf8Path, root: &Utf8Path) -> Option<Diagnostic> {
    let nearest = FilePath::from_absolute(with_manifests(start).next().filter(|it| *it != root)?, root);
    // Loading reports these.
    let mut problems = Diagnostics::default();
    let workspace = read_root(root, &mut problems)?.document.workspace?;
    let members = member_folders(&Scan::new(root), &workspace.value.members, &mut problems);
    let is_member = members
        .iter()
        .any(|it| it.absolute(root).canonicalize_utf8().is_ok_and(|it| it == nearest.absolute(root)));
    (!is_member && !problems.has_errors()).then(|| {
        Diagnostic::warning(format!(
            "{} is ignored: it is not a member of this workspace",
            nearest.child(FILE_NAME)
        ))
        .at(&workspace.at)
        .help(format!("add \"{nearest}\" to members, or give it a [workspace] of its own"))
    })
}

/// Goes by lines rather than parsing, so that a root with a syntax error is still the root.
fn declares_workspace(text: &str) -> bool {
    let (mut at_top, mut in_string) = (true, false);
    text.lines().any(|line| {
        let skipped = in_string;
        in_string ^= (line.matches("'''").count() + line.matches("\"\"\"").count()) % 2 == 1;
        let header = line.trim_start().starts_with('[');
        at_top &= skipped || !header;
        let key = line.trim_start_matches([' ', '\t', '[', '"', '\'']).strip_prefix("workspace");
        let ends = |rest: &str| rest.trim_start_matches([' ', '\t', '"', '\'']).starts_with([']', '.', '=']);
        !skipped && (header || at_top) && key.is_some_and(ends)
    })
}

/// The root manifest alone, for commands that need no graph.
pub fn root_manifest(start: &Utf8Path) -> Result<(Utf8PathBuf, Document), Diagnostics> {
    let mut diagnostics = Diagnostics::default();
    let found =
        diagnostics.ok(find_root(start)).and_then(|root| Some((read_root(&root, &mut diagnostics)?, root)));
    match found {
        Some((manifest, root)) if !diagnostics.has_errors() => Ok((root, manifest.document)),
        _ => Err(diagnostics),
    }
}

fn read(root: &Utf8Path, folder: FilePath, diagnostics: &mut Diagnostics) -> Option<Manifest> {
    let path = folder.child(FILE_NAME);
    let file = diagnostics.ok(text::read(&path.absolute(root), path.as_str()))?;
    Some(Manifest { document: manifest::parse(&file, diagnostics)?, folder, file })
}

fn read_root(root: &Utf8Path, diagnostics: &mut Diagnostics) -> Option<Manifest> {
    if tuist::is_tuist_checkout(root) {
        // Loading the graph reports the warnings.
        let mut found = Diagnostics::default();
        let manifests = tuist::read_all(&Scan::new(root), Purpose::Load, &mut found);
        diagnostics.0.extend(found.0.into_iter().filter(|it| it.severity == Severity::Error));
        return manifests?.into_iter().next();
    }

    let mut problems = Diagnostics::default();
    let manifest = read(root, FilePath::root(), &mut problems);
    let workspace = manifest.as_ref().and_then(|manifest| manifest.document.workspace.as_ref());
    if let Some(required) = workspace.and_then(|workspace| workspace.value.required_version.as_ref()) {
        // The wrong version is the only error worth showing: it may not know some of the keys.
        diagnostics.ok(super::required_version::check(required))?;
    }
    diagnostics.append(problems);
    let manifest = manifest?;
    if manifest.document.workspace.is_none() && !diagnostics.has_errors() {
        let error = Diagnostic::error(format!("neither this {FILE_NAME} nor any above it has a [workspace]"));
        diagnostics
            .push(error.at(&manifest.start()).help("add [workspace] with a name to the root manifest"));
    }
    manifest.document.workspace.is_some().then_some(manifest)
}

/// The root manifest, then the members' by folder. `None` if any could not be parsed.
pub fn read_all(scan: &Scan, diagnostics: &mut Diagnostics) -> Option<Vec<Manifest>> {
    if tuist::is_tuist_checkout(scan.root()) {
        return tuist::read_all(scan, Purpose::Load, diagnostics);
    }
    let root = read_root(scan.root(), diagnostics)?;
    diagnostics.0.extend(tuist::ignored_package_settings(&root, scan));
    let folders = member_folders(scan, &root.document.workspace.as_ref()?.value.members, diagnostics);
    let members: Vec<_> = folders
        .into_par_iter()
        .map(|folder| {
            let mut found = Diagnostics::default();
            let member = read(scan.root(), folder, &mut found);
            if let Some(member) = &member {
                reject_root_tables(&member.document, &mut found);
            }
            (member, found)
        })
        .collect();
    let mut all = vec![Some(root)];
    for (member, found) in members {
        diagnostics.append(found);
        all.push(member);
    }
    all.into_iter().collect()
}

fn member_folders(scan: &Scan, members: &[Text], diagnostics: &mut Diagnostics) -> Vec<FilePath> {
    let root = FilePath::root();
    let mut files = Files::new(scan, &root, diagnostics);
    let exclusions = files.exclusions(members);
    let mut folders = Vec::new();
    for text in members.iter().filter(|text| !text.value.starts_with('!')) {
        let Some(pattern) = files.pattern(text) else { continue };
        let Some(found) = files.check(text, scan.glob_folders(&pattern)) else { continue };
        let mut found: Vec<FilePath> = found.into_iter().map(|entry| entry.path).collect();
        found.retain(|folder| scan.find(&folder.child(FILE_NAME)).is_ok());
        if found.is_empty() {
            let make = if pattern.is_literal() { Diagnostic::error } else { Diagnostic::warning };
            files.report(make(format!("there is no {FILE_NAME} in '{}'", text.value)).at(&text.at));
        } else if found.iter().any(|folder| folder.below(&root).is_none_or(str::is_empty)) {
            files
                .report(Diagnostic::error("a member must be a folder below the workspace root").at(&text.at));
        } else {
            folders.extend(found.into_iter().filter(|folder| !exclusions.covers(folder)));
        }
    }
    folders.sort();
    folders.dedup();
    folders
}

fn reject_root_tables(member: &Document, diagnostics: &mut Diagnostics) {
    let tables = [
        ("workspace", member.workspace.as_ref().map(|table| &table.at)),
        ("cache", member.cache.as_ref().map(|table| &table.at)),
        ("external", member.external.as_ref().map(|table| &table.at)),
        ("lint", member.lint.as_ref().map(|table| &table.at)),
    ];
    for (name, at) in tables.into_iter().filter(|(_, at)| at.is_some()) {
        let help = if name == "workspace" { "a member has [project] in its place" } else { "move it there" };
        diagnostics
            .push(Diagnostic::error(format!("[{name}] belongs in the root manifest")).at(at).help(help));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_is_known_by_its_workspace_table() {
        for root in
            ["[workspace]", "# a\n [ workspace ] # b", "workspace.name = 'A'", "workspace = { name = 'A' }"]
        {
            assert!(declares_workspace(root), "{root}");
        }
        for member in
            ["[project]", "[settings]\nworkspace = 1", "[a]\nscript = '''\n[workspace]\n'''", "[workspaces]"]
        {
            assert!(!declares_workspace(member), "{member}");
        }
    }
}
