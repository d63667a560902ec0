//! The two rules: every import is declared, and every declared library is imported.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::allow::AllowList;
use super::index::{Available, Index};
use super::{Form, Import, modules, sources};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Location, count};
use crate::base::path::FilePath;
use crate::graph::{Edge, Graph, NodeId, NodeKind, PlatformSet, Target};
use crate::manifest::LintSpec;

/// Reads the sources of the workspace's own targets. Findings are in the order of targets' names.
pub fn check(graph: &Graph, spec: Option<&LintSpec>) -> Diagnostics {
    let index = Index::new(graph);
    let mut undeclared = AllowList::new(spec.map_or(&[], |spec| &spec.allow_undeclared));
    let mut unused = AllowList::new(spec.map_or(&[], |spec| &spec.allow_unused));
    let mut targets: Vec<_> = graph.targets().collect();
    targets.sort_by_key(|&(id, _)| &graph[id].name);
    let mut found = Vec::new();
    for (id, target) in targets {
        let checker = Checker { index: &index, graph, id, name: &graph[id].name, target };
        found.extend(index.sources(id).errors.0.iter().cloned());
        found.extend(checker.undeclared_imports(&mut undeclared));
        found.extend(checker.unused_dependencies(&mut unused));
    }
    found.extend(undeclared.needless().chain(unused.needless()));
    Diagnostics(found)
}

struct Checker<'a> {
    index: &'a Index<'a>,
    graph: &'a Graph,
    id: NodeId,
    name: &'a str,
    target: &'a Target,
}

/// The worst comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Gap {
    Undeclared(NodeId),
    OnPlatforms(PlatformSet),
    /// Undeclared, but imported only if it can be.
    Optional(NodeId),
}

impl<'a> Checker<'a> {
    fn imports(&self) -> impl Iterator<Item = &'a (&'a FilePath, Import)> + use<'a> {
        self.index.sources(self.id).imports.iter()
    }

    /// One finding for each module, however many files import it.
    fn undeclared_imports(&self, allowed: &mut AllowList) -> Vec<Diagnostic> {
        if self.imports().next().is_none() {
            return Vec::new();
        }
        let available = self.index.available(&self.graph[self.id].dependencies);
        let mut gaps: BTreeMap<&str, Vec<_>> = BTreeMap::new();
        for (path, import) in self.imports() {
            if let Some(gap) = self.gap(import, &available) {
                gaps.entry(&import.name).or_default().push((gap, *path, import));
            }
        }
        gaps.retain(|module, _| !allowed.allows(self.name, module));
        let describe = |places: Vec<(Gap, &FilePath, &Import)>| {
            let &(gap, path, import) = places.iter().min_by_key(|(gap, ..)| *gap)?;
            let file = sources::read(&self.graph.root, path).ok();
            let at = file.map(|file| Location::new(&file, import.span.clone()));
            let label = match places.len() - 1 {
                0 => String::new(),
                others => format!("imported here and in {}", count(others, "other place")),
            };
            Some(self.describe(gap, &import.name).label(&at, label))
        };
        gaps.into_values().filter_map(describe).collect()
    }

    fn gap(&self, import: &Import, available: &Available) -> Option<Gap> {
        let providers = self.index.providers(&import.name);
        if import.form == Form::Include || providers.contains(&self.id) {
            return None;
        }
        // An extension named Intents, or a library for another platform, hides no system module.
        let provider = providers.iter().copied().find(|&id| {
            let node = &self.graph[id];
            let platforms = node.target().map_or(PlatformSet::ALL, Target::platform_set);
            (modules::is_library(node) || (import.form == Form::Testable && node.target().is_some()))
                && !(platforms & import.active.possible).is_empty()
        })?;
        match available.get(import.name.as_str()) {
            None if import.optional => Some(Gap::Optional(provider)),
            None => Some(Gap::Undeclared(provider)),
            Some(_) if import.optional => None,
            Some(&declared) => {
                let missing = import.active.certain - declared;
                (!missing.is_empty()).then_some(Gap::OnPlatforms(missing))
            }
        }
    }

    fn describe(&self, gap: Gap, module: &str) -> Diagnostic {
        let name = self.name;
        match gap {
            Gap::Undeclared(provider) => {
                Diagnostic::error(format!("'{name}' imports '{module}' but does not depend on it"))
                    .help(self.remedy(provider))
                    .code("undeclared-import")
            }
            Gap::OnPlatforms(missing) => Diagnostic::error(format!(
                "'{name}' imports '{module}' on {missing} but does not depend on it there"
            ))
            .help(format!(
                "put the import in `#if canImport({module})`, or add to the dependency's platforms"
            ))
            .code("undeclared-import"),
            Gap::Optional(provider) => Diagnostic::warning(format!(
                "'{name}' imports '{module}' if it can, but does not depend on it"
            ))
            .help(format!(
                "whether it can depends on the build order and on what is cached\n{}",
                self.remedy(provider)
            ))
            .code("undeclared-optional-import"),
        }
    }

    fn remedy(&self, provider: NodeId) -> String {
        let node = &self.graph[provider];
        let entry = match &node.kind {
            NodeKind::Prebuilt(binary) => format!("{{ {} = \"//{}\" }}", binary.form.name(), binary.path),
            NodeKind::Package(_) => format!("{{ package = \"{}\" }}", node.name),
            _ if self.graph.is_from_package(provider) => {
                format!("the `external` product that has '{}'", node.name)
            }
            _ => format!("\"{}\"", node.name),
        };
        format!("add {entry} to the dependencies of '{}'", self.name)
    }

    fn unused_dependencies(&self, allowed: &mut AllowList) -> Vec<Diagnostic> {
        if !self.index.sources(self.id).complete {
            return Vec::new();
        }
        let imported: FxHashSet<&str> = self.imports().map(|(_, import)| first_name(&import.name)).collect();
        let declared = self.index.declared(self.id);
        let indirect: Vec<&str> = (imported.iter().copied())
            .filter(|module| !declared.contains_key(module) && !self.index.providers(module).is_empty())
            .collect();
        let is_needed = |edge: &Edge| {
            !self.is_for_importing(edge)
                || self.index.modules(edge.to).iter().any(|module| imported.contains(module.as_str()))
                || self.includes_a_header_of(edge.to)
                || self.passes_on_any(edge, &indirect)
        };
        let mut is_allowed = |edge: &Edge| {
            let mut names = self.index.modules(edge.to).iter().chain([&self.graph[edge.to].name]);
            names.any(|name| allowed.allows(self.name, name))
        };
        // One `external` entry gives an edge to each target of its product.
        let one_entry = |a: &Edge, b: &Edge| a.origin.is_some() && a.origin == b.origin;
        let entries = self.graph[self.id].dependencies.chunk_by(one_entry);
        let unused =
            entries.filter(|edges| !edges.iter().any(is_needed) && !edges.iter().any(&mut is_allowed));
        unused.map(|edges| self.describe_unused(&edges[0])).collect()
    }

    fn is_for_importing(&self, edge: &Edge) -> bool {
        edge.link.is_linked()
            && modules::is_library(&self.graph[edge.to])
            && !self.index.modules(edge.to).is_empty()
            && !self.target.copy_files.iter().any(|phase| phase.products.contains(&edge.to))
    }

    fn passes_on_any(&self, edge: &Edge, modules: &[&str]) -> bool {
        !modules.is_empty() && {
            let available = self.index.available([edge]);
            modules.iter().any(|module| available.contains_key(module))
        }
    }

    /// C code can use a library without naming its module.
    fn includes_a_header_of(&self, id: NodeId) -> bool {
        let node = &self.graph[id];
        let listed = node.target().map_or(&[][..], |target| &target.headers);
        let folders = modules::header_folders(&self.graph.root, node);
        let mut from_c = self.imports().filter(|(path, _)| path.extension() != "swift");
        from_c.any(|(_, import)| {
            let file_name = import.name.rsplit('/').next();
            listed.iter().any(|header| Some(header.path.name()) == file_name)
                || folders.iter().any(|folder| folder.join(&import.name).exists())
        })
    }

    fn describe_unused(&self, edge: &Edge) -> Diagnostic {
        let (name, dependency) = (self.name, &self.graph[edge.to].name);
        Diagnostic::warning(format!("'{name}' depends on '{dependency}' but never imports it"))
            .at(edge.origin.as_ref().or(self.graph[self.id].origin.as_ref()))
            .help(format!("remove it, or add \"{name}:{dependency}\" to `allow-unused` under [lint]"))
            .code("unused-dependency")
    }
}

/// `Core` for both the module `Core` and the header `Core/Money.h`.
fn first_name(name: &str) -> &str {
    name.split_once('/').map_or(name, |(first, _)| first)
}

#[cfg(test)]
mod tests;
