//! Imports of modules that the target does not depend on.

use std::collections::BTreeMap;

use super::{Checker, Missing, Report};
use crate::base::diagnostic::{Diagnostic, Location, count};
use crate::graph::{Graph, NodeId, NodeKind, PlatformSet, Target};
use crate::lint::allow::AllowList;
use crate::lint::index::Available;
use crate::lint::sources::{self, File};
use crate::lint::{Form, Import, builds, fix, modules};

/// The worst comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Gap {
    Undeclared(NodeId),
    OnPlatforms(PlatformSet),
    /// Undeclared, but imported only if it can be.
    Optional(NodeId),
}

impl Checker<'_> {
    /// One finding for each module, however many files import it.
    pub(super) fn undeclared_imports(&self, allowed: &mut AllowList, report: &mut Report) {
        let sources = self.index.sources(self.id);
        if sources.imports().next().is_none() {
            return;
        }
        let available = self.index.available(&self.graph[self.id].dependencies);
        let mut gaps: BTreeMap<&str, Vec<_>> = BTreeMap::new();
        for (file, import) in sources.imports() {
            if let Some(gap) = self.gap(import, &available)
                && !allowed.allows(self.name, &import.name)
                && self.is_sure(gap, file, import)
            {
                gaps.entry(&import.name).or_default().push((gap, file, import));
            }
        }
        for places in gaps.into_values() {
            let Some(&(gap, file, import)) = places.iter().min_by_key(|(gap, ..)| *gap) else { continue };
            let source = sources::read(&self.graph.root, &file.path).ok();
            let at = source.map(|source| Location::new(&source, import.span.clone()));
            let label = match places.len() - 1 {
                0 => String::new(),
                others => format!("imported here and in {}", count(others, "other place")),
            };
            report.findings.push(self.describe(gap, &import.name).label(&at, label));
            if let Gap::Undeclared(provider) = gap {
                report.missing.push(Missing { importer: self.id, provider });
            }
        }
    }

    fn gap(&self, import: &Import, available: &Available) -> Option<Gap> {
        let providers = self.index.providers(&import.name);
        if import.form.is_header() || providers.contains(&self.id) {
            return None;
        }
        // An extension named Intents, or a library for another platform, hides no system module.
        let mut fitting = Vec::new();
        for &id in providers {
            let node = &self.graph[id];
            let can_be_imported =
                modules::is_library(node) || (import.form == Form::Testable && node.target().is_some());
            if can_be_imported && !(self.platforms_of(id) & import.active.possible).is_empty() {
                fitting.push(id);
            }
        }
        let first = *fitting.first()?;
        if let Some(&declared) = available.get(import.name.as_str()) {
            let missing = import.active.certain - declared;
            return (!import.optional && !missing.is_empty()).then_some(Gap::OnPlatforms(missing));
        }
        // Of several with one name, the one that is built for this target already is meant.
        let below = self.graph.reachable([self.id]);
        let provider = fitting.into_iter().find(|&id| below.contains(id)).unwrap_or(first);
        Some(if import.optional { Gap::Optional(provider) } else { Gap::Undeclared(provider) })
    }

    fn platforms_of(&self, id: NodeId) -> PlatformSet {
        self.graph[id].target().map_or(PlatformSet::ALL, Target::platform_set)
    }

    fn is_sure(&self, gap: Gap, file: &File, import: &Import) -> bool {
        if !file.is_read {
            return false;
        }
        let compiled_on = || builds::compiled_on(self.index, self.id, file, import);
        match gap {
            Gap::OnPlatforms(missing) => !(compiled_on() & missing).is_empty(),
            Gap::Optional(provider) => !self.may_come_from_elsewhere(provider, file, import),
            Gap::Undeclared(provider) => {
                !(compiled_on() & self.platforms_of(provider)).is_empty()
                    && !self.may_come_from_elsewhere(provider, file, import)
            }
        }
    }

    /// Whether the import may well mean something other than `provider`, or have it by right.
    fn may_come_from_elsewhere(&self, provider: NodeId, file: &File, import: &Import) -> bool {
        let graph = self.graph;
        // Only Xcode knows the modules of a package's product, and what they pass on.
        let is_package = |id: NodeId| matches!(graph[id].kind, NodeKind::Package(_));
        let mut direct = graph[self.id].dependencies.iter().map(|edge| edge.to);
        if is_package(provider) && direct.any(|id| is_package(id) && !self.index.modules(id).is_empty()) {
            return true;
        }
        if graph.reachable([provider]).contains(self.id) {
            return true;
        }
        if modules::is_also_in_the_sdk(&import.name) && !graph.reachable([self.id]).contains(provider) {
            return true;
        }
        // `<Kit/a.h>` is also the way to name a header in a plain folder.
        file.path.extension() != "swift"
            && !graph.reachable([self.id]).contains(provider)
            && (graph.searched_header_folders(self.id).iter())
                .any(|folder| folder.path.child(&import.name).absolute(&graph.root).is_dir())
    }

    fn describe(&self, gap: Gap, module: &str) -> Diagnostic {
        let name = self.name;
        match gap {
            Gap::Undeclared(provider) => {
                Diagnostic::error(format!("'{name}' imports '{module}' but does not depend on it"))
                    .help(how_to_declare(self.graph, self.id, provider))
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
                how_to_declare(self.graph, self.id, provider)
            ))
            .code("undeclared-optional-import"),
        }
    }
}

/// The advice for a target that uses `provider` without depending on it.
pub fn how_to_declare(graph: &Graph, target: NodeId, provider: NodeId) -> String {
    let (name, dependency) = (&graph[target].name, &graph[provider].name);
    if graph.is_from_package(target) {
        return format!("add '{dependency}' to the dependencies of '{name}' in Package.swift");
    }
    let entry = match fix::entry_for(graph, provider) {
        Some(entry) => entry.to_string(),
        None => format!("the `external` product that has '{dependency}'"),
    };
    format!("add {entry} to the dependencies of '{name}'")
}
