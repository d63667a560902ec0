//! What fixes the code of the packages that Xcode resolves, as far as the checkout says.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::diagnostic::Diagnostic;
use crate::base::log::OrLog;
use crate::base::path::FilePath;
use crate::base::{pins, sorted, text};
use crate::graph::{Graph, PackageState, XcodePackageSource};
use crate::scan::Scan;

#[derive(Default)]
pub struct PackageStates {
    /// `None` if a remote package has no pin.
    pins: Option<Arc<[(String, String)]>>,
    /// By index into the graph's packages.
    local: BTreeMap<usize, Local>,
}

struct Local {
    folder: FilePath,
    files: Arc<[FilePath]>,
    /// The local packages that its manifest names. `None` if it names a path outside all of them.
    dependencies: Option<Vec<usize>>,
    uses_remote: bool,
    /// Xcode uses a local package in place of a remote one of the same name.
    may_replace_remote: bool,
}

impl PackageStates {
    pub fn read(graph: &Graph, scan: &Scan) -> Result<Self, Diagnostic> {
        // Xcode reports a file that it cannot read; here it only leaves the packages unpinned.
        let read = pins::read(&graph.root, &graph.package_pins()).or_log("read the pins").unwrap_or_default();
        let pins =
            sorted(read.into_iter().filter_map(|pin| Some((pin.identity, pin.revision.or(pin.version)?))));
        let mut is_pinned = !pins.is_empty();
        let mut remote_identities: Vec<String> = pins.iter().map(|(identity, _)| identity.clone()).collect();
        let mut folders = BTreeMap::new();
        for (index, package) in graph.packages.iter().enumerate() {
            match &package.source {
                XcodePackageSource::Remote { url, .. } => {
                    is_pinned &= remote_identities.contains(&pins::identity_of(url))
                }
                XcodePackageSource::Local(folder) => _ = folders.insert(folder.clone(), index),
            }
        }
        let mut local = BTreeMap::new();
        for (folder, &index) in &folders {
            let manifests = manifests_in(scan, folder)?;
            remote_identities.extend(literals_after(&manifests, "url:").flatten().map(pins::identity_of));
            let files = scan.below(folder)?.into_iter().map(|entry| entry.path);
            let holder = |path: Option<&str>| holder_of(folder.join(path?), &folders);
            let package = Local {
                folder: folder.clone(),
                files: sorted(files.filter(|path| path.name() != pins::FILE_NAME)).into(),
                dependencies: literals_after(&manifests, "path:").map(holder).collect(),
                uses_remote: manifests.contains("url:") || manifests.contains("(id:"),
                // A clone may stand in for a dependency of any remote package, which then has no pin.
                may_replace_remote: folder.absolute(&graph.root).join(".git").exists(),
            };
            local.insert(index, package);
        }
        for package in local.values_mut() {
            package.may_replace_remote |=
                remote_identities.contains(&pins::identity_of(package.folder.as_str()));
        }
        Ok(Self { pins: is_pinned.then(|| pins.into()), local })
    }

    /// The state of a package with all that it may use; without one, of all packages. `None` if
    /// something among them is not fixed.
    pub fn of(&self, graph: &Graph, package: Option<usize>) -> Option<PackageState> {
        let mut pending: Vec<usize> =
            package.map_or_else(|| (0..graph.packages.len()).collect(), |index| vec![index]);
        let (mut used, mut uses_remote) = (BTreeMap::new(), false);
        while let Some(index) = pending.pop() {
            let local = self.local.get(&index);
            if !uses_remote && local.is_none_or(|local| local.uses_remote) {
                uses_remote = true;
                pending.extend(
                    self.local.iter().filter(|(_, it)| it.may_replace_remote).map(|(&index, _)| index),
                );
            }
            if let Some(local) = local
                && used.insert(local.folder.clone(), Arc::clone(&local.files)).is_none()
            {
                pending.extend(local.dependencies.as_ref()?);
            }
        }
        let pins = if uses_remote { self.pins.clone()? } else { Arc::default() };
        Some(PackageState { pins, local: used.into_iter().collect() })
    }
}

/// The text of `Package.swift`, and of its variants for particular versions of Swift.
fn manifests_in(scan: &Scan, folder: &FilePath) -> Result<String, Diagnostic> {
    let mut all = String::new();
    for path in scan.visible_in(folder) {
        if path.name() == "Package.swift"
            || (path.name().starts_with("Package@swift") && path.extension() == "swift")
        {
            all += &without_comments(&text::read(&path.absolute(scan.root()), path.as_str())?.text);
        }
    }
    Ok(all)
}

/// Code must never be taken for a comment, so from the first literal that is not plain all text stays.
fn without_comments(swift: &str) -> String {
    let (mut code, mut rest) = (String::new(), swift);
    let (mut is_in_string, mut depth) = (false, 0);
    while let Some(next) = rest.chars().next() {
        let mut length = next.len_utf8();
        if !is_in_string && rest.starts_with("/*") {
            (depth, length) = (depth + 1, 2);
        } else if depth > 0 {
            if rest.starts_with("*/") {
                (depth, length) = (depth - 1, 2);
            }
        } else if ["\\", "\"\"\"", "#\"", "#/"].iter().any(|start| rest.starts_with(start)) {
            break;
        } else if !is_in_string && rest.starts_with("//") {
            length = rest.find(['\n', '\r']).unwrap_or(rest.len());
        } else {
            is_in_string ^= next == '"';
            code.push(next);
        }
        rest = &rest[length..];
    }
    code + rest
}

/// What follows each `label` in a manifest: a string, or `None` for anything that has to be computed.
fn literals_after<'t>(manifest: &'t str, label: &'t str) -> impl Iterator<Item = Option<&'t str>> {
    manifest.split(label).skip(1).map(|rest| {
        let (literal, after) = rest.trim_start().strip_prefix('"')?.split_once('"')?;
        (!literal.contains('\\') && !after.trim_start().starts_with('+')).then_some(literal)
    })
}

/// The innermost declared package that holds `path`.
fn holder_of(mut path: FilePath, folders: &BTreeMap<FilePath, usize>) -> Option<usize> {
    while !folders.contains_key(&path) && !matches!(path.name(), "" | "..") {
        path = path.parent();
    }
    folders.get(&path).copied()
}

#[cfg(test)]
mod tests {
    use super::without_comments;

    #[test]
    fn only_what_is_surely_a_comment_is_taken_out() {
        assert_eq!(without_comments("a // path: \"x\nb /* c /* é */ url: */d"), "a \nb d");
        for kept in [r#"url: "https://a/*", path: p"#, r#""\("//")", path: p"#, r##"#""//"#, path: p"##] {
            assert_eq!(without_comments(kept), kept);
        }
    }
}
