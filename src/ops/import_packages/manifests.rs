//! Moves packages and their products from Xcode to forge, in the text of the imported manifests.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use camino::Utf8Path;
use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, Value};

use crate::base::path::FilePath;
use crate::base::{text, write};
use crate::graph::{Graph, Requirement, XcodePackage, XcodePackageSource};
use crate::manifest::{FILE_NAME, is_registry_identity};

const CACHE_EVERYTHING: &str = "\
[cache]
# Your own modules are binaries too once they are cached. To work on one, run `forge generate NAME`.
default-profile = \"all-possible\"
";

/// The manifests as `import` wrote them, the root's first.
pub struct Manifests(Vec<(FilePath, String)>);

/// Who builds what.
#[derive(Clone, Default)]
pub struct Division<'g> {
    /// `path` in `[external]`.
    pub folder: FilePath,
    pub external: Vec<&'g XcodePackage>,
    /// The keys that remain in `[packages]`.
    pub with_xcode: BTreeSet<&'g str>,
    /// The products that forge builds, each with its spelling in `{ external = … }`.
    pub products: BTreeMap<String, String>,
    pub plugins: BTreeSet<String>,
    /// `[external.target-dependencies]`.
    pub undeclared: BTreeMap<String, Vec<String>>,
    /// Whether there is something to cache that the profile `only-external` leaves out.
    pub has_own_modules: bool,
}

impl Manifests {
    pub fn read(graph: &Graph) -> Result<Self> {
        let mut manifests = Vec::new();
        for project in graph.projects.iter().filter(|project| project.package.is_none()) {
            let path = project.folder.child(FILE_NAME);
            let text = text::read(&path.absolute(&graph.root), path.as_str())?.text.clone();
            manifests.push((path, text));
        }
        Ok(Self(manifests))
    }

    pub fn restore(&self, root: &Utf8Path) -> Result<()> {
        self.0.iter().try_for_each(|(path, text)| save(root, path, text))
    }

    pub fn write(&self, root: &Utf8Path, division: &Division) -> Result<()> {
        (0..self.0.len()).try_for_each(|index| save(root, &self.0[index].0, &self.text(index, division)?))
    }

    pub fn root_text(&self, division: &Division) -> Result<String> {
        self.text(0, division)
    }

    fn text(&self, index: usize, division: &Division) -> Result<String> {
        let (path, text) = &self.0[index];
        let mut document: DocumentMut = text.parse().with_context(|| format!("cannot read {path}"))?;
        if let Some(packages) = document.get_mut("packages").and_then(Item::as_table_like_mut) {
            let names: Vec<String> = packages.iter().map(|(name, _)| name.to_owned()).collect();
            for name in names.iter().filter(|name| !division.with_xcode.contains(name.as_str())) {
                packages.remove(name);
            }
            if packages.is_empty() {
                document.remove("packages");
            }
        }
        for dependency in dependencies(&mut document) {
            let product = dependency.get("package").and_then(Value::as_str);
            if let Some(spelled) = product.and_then(|product| division.products.get(product)) {
                make_external(dependency, spelled);
            }
        }
        let mut text = document.to_string();
        if index == 0 {
            if division.has_own_modules && !document.contains_key("cache") {
                text = format!("{}\n\n{CACHE_EVERYTHING}", text.trim_end());
            }
            text = format!("{}\n\n{}", text.trim_end(), external_tables(division).trim_start());
        }
        Ok(text)
    }
}

fn save(root: &Utf8Path, path: &FilePath, text: &str) -> Result<()> {
    let path = path.absolute(root);
    Ok(write::replace(&path, text.as_bytes()).map_err(|error| write::failure(&path, &error))?)
}

/// Those of the defaults, the templates and the targets.
fn dependencies(document: &mut DocumentMut) -> Vec<&mut InlineTable> {
    let mut holders: Vec<&mut Item> = Vec::new();
    for (key, item) in document.iter_mut() {
        match key.get() {
            "defaults" => holders.push(item),
            "templates" | "targets" => {
                let named = item.as_table_like_mut().into_iter().flat_map(|table| table.iter_mut());
                holders.extend(named.map(|(_, holder)| holder));
            }
            _ => {}
        }
    }
    let lists = holders.into_iter().filter_map(|it| it.as_table_like_mut()?.get_mut("dependencies"));
    let mut found = Vec::new();
    for list in lists {
        if list.is_array_of_tables() {
            list.make_value();
        }
        found.extend(
            list.as_array_mut().into_iter().flat_map(Array::iter_mut).filter_map(Value::as_inline_table_mut),
        );
    }
    found
}

fn make_external(dependency: &mut InlineTable, product: &str) {
    let mut external = InlineTable::from_iter([("external", product)]);
    for (key, value) in dependency.iter().filter(|(key, _)| !matches!(*key, "package" | "kind")) {
        external.insert(key, value.clone());
    }
    external.fmt();
    *external.decor_mut() = dependency.decor().clone();
    *dependency = external;
}

fn external_tables(division: &Division) -> String {
    let mut external = Table::new();
    external.set_implicit(true);
    if division.folder != FilePath::root() {
        external["path"] = division.folder.as_str().into();
    }
    if !division.plugins.is_empty() {
        external["allow-plugins"] = Array::from_iter(&division.plugins).into();
    }
    let packages = division.external.iter().map(|package| (&package.name, declaration(&package.source)));
    external["packages"] = Table::from_iter(packages).into();
    if !division.undeclared.is_empty() {
        let lists = division.undeclared.iter().map(|(name, imported)| (name, Array::from_iter(imported)));
        external["target-dependencies"] = Table::from_iter(lists).into();
    }
    DocumentMut::from(Table::from_iter([("external", external)])).to_string()
}

fn declaration(source: &XcodePackageSource) -> InlineTable {
    let (url, requirement) = match source {
        XcodePackageSource::Local(folder) => {
            let path = if *folder == FilePath::root() { "." } else { folder.as_str() };
            return InlineTable::from_iter([("path", path)]);
        }
        XcodePackageSource::Remote { url, requirement } => (url, requirement),
    };
    let requirement: (&str, Value) = match requirement {
        Requirement::UpToNextMajor(version) => ("from", version.into()),
        Requirement::UpToNextMinor(version) => ("up-to-next-minor", version.into()),
        Requirement::Range { from, below } => ("range", Array::from_iter([from, below]).into()),
        Requirement::Exact(version) => ("exact", version.into()),
        Requirement::Branch(name) => ("branch", name.into()),
        Requirement::Revision(name) => ("revision", name.into()),
    };
    InlineTable::from_iter([(if is_registry_identity(url) { "id" } else { "url" }, url.into()), requirement])
}
