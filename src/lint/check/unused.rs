//! Dependencies that a target can do without.

use rustc_hash::FxHashSet;

use super::Checker;
use crate::base::diagnostic::Diagnostic;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::{Edge, FileRole, NodeId, NodeKind, PackageProductKind, PlistSource, Product, Target};
use crate::lint::allow::AllowList;
use crate::lint::{modules, sources};

/// Files in which a class or a bundle is named for the system to look up at run time.
const NAMING_FILES: [&str; 5] = ["xib", "storyboard", "plist", "intentdefinition", "sdef"];
/// The files of a prebuilt binary that show what it imports.
const INTERFACE_FILES: [&str; 3] = ["swiftinterface", "h", "modulemap"];

impl Checker<'_> {
    pub(super) fn unused_dependencies(&self, allowed: &mut AllowList) -> Vec<Diagnostic> {
        let sources = self.index.sources(self.id);
        if sources.files.is_empty() {
            return Vec::new();
        }
        let imported: FxHashSet<&str> =
            sources.imports().map(|(_, import)| first_name(&import.name)).collect();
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
        let mut findings = Vec::new();
        // One `external` entry gives an edge to each target of its product.
        for entry in
            self.graph[self.id].dependencies.chunk_by(|a, b| a.origin.is_some() && a.origin == b.origin)
        {
            if !entry.iter().any(is_needed)
                && !entry.iter().any(&mut is_allowed)
                && self.can_do_without(entry)
            {
                findings.push(self.describe_unused(&entry[0]));
            }
        }
        findings
    }

    fn is_for_importing(&self, edge: &Edge) -> bool {
        edge.link.is_linked()
            && edge.origin.is_some()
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
        let imports = self.index.sources(self.id).imports();
        imports.filter(|(file, _)| file.path.extension() != "swift").any(|(_, import)| {
            let file_name = import.name.rsplit('/').next();
            listed.iter().any(|header| Some(header.path.name()) == file_name)
                || folders.iter().any(|folder| folder.join(&import.name).exists())
        })
    }

    /// Whether it is sure that nothing needs these edges, which no file imports.
    fn can_do_without(&self, entry: &[Edge]) -> bool {
        let graph = self.graph;
        let edges = &graph[self.id].dependencies;
        let is_plugin = |edge: &Edge| matches!(&graph[edge.to].kind, NodeKind::Package(product) if product.kind == PackageProductKind::Plugin);
        // What a plugin writes may import anything.
        if !self.index.sources(self.id).complete
            || edges.iter().any(|edge| is_plugin(edge) || graph.runs_plugins(edge.to))
        {
            return false;
        }
        let direct: Vec<NodeId> = entry.iter().map(|edge| edge.to).collect();
        let kept = graph.reachable(edges.iter().map(|edge| edge.to).filter(|id| !direct.contains(id)));
        let below = graph.reachable(direct.iter().copied());
        let lost: Vec<NodeId> =
            below.iter().filter(|&id| !kept.contains(id) || direct.contains(&id)).collect();
        if lost.iter().any(|&id| self.may_work_unimported(id)) {
            return false;
        }
        let mut names: Vec<&str> = Vec::new();
        for &id in &lost {
            names.extend(self.index.modules(id).iter().map(String::as_str));
        }
        // Tests find what their host links.
        let is_own_test = |id: &NodeId| {
            graph[*id].product().is_some_and(Product::is_test)
                && graph[*id].dependencies.iter().any(|edge| edge.to == self.id)
        };
        if kept.iter().chain(graph.ids().filter(is_own_test)).any(|id| self.relies_on_any(id, &names)) {
            return false;
        }
        names
            .extend(lost.iter().filter_map(|&id| graph[id].target()).map(|target| target.bundle_id.as_str()));
        names.retain(|name| !name.is_empty());
        !self.names_any(&names)
    }

    /// Whether linking the node may matter although nothing imports it, or forge cannot see what it offers.
    fn may_work_unimported(&self, id: NodeId) -> bool {
        let node = &self.graph[id];
        match &node.kind {
            NodeKind::Target(target) => !modules::is_library(node) || self.has_runtime_hooks(target),
            // An import links a system framework by itself.
            NodeKind::Sdk => !node.name.ends_with(".framework"),
            NodeKind::Foreign(_) | NodeKind::Prebuilt(_) | NodeKind::Package(_) | NodeKind::Unmanaged(_) => {
                true
            }
        }
    }

    /// Objective-C classes and categories are found by name, and constructors run by themselves.
    fn has_runtime_hooks(&self, target: &Target) -> bool {
        let mut code = target.member_files().filter(|path| FileKind::of(path) == FileKind::CFamily);
        code.any(|path| {
            self.text_has(path, |text| text.contains("@implementation") || text.contains("constructor"))
        })
    }

    /// Whether the node imports one of the modules without depending on it.
    fn relies_on_any(&self, id: NodeId, modules: &[&str]) -> bool {
        if let Some(binary) = self.graph[id].binary() {
            let files = walkdir::WalkDir::new(binary.path.absolute(&self.graph.root)).into_iter().flatten();
            for file in files {
                let extension = file.path().extension().and_then(|extension| extension.to_str());
                if INTERFACE_FILES.contains(&extension.unwrap_or_default())
                    && let Ok(text) = std::fs::read_to_string(file.path())
                    && modules.iter().any(|module| text.contains(module))
                {
                    return true;
                }
            }
        }
        self.index.sources(id).imports().any(|(_, import)| {
            let module = first_name(&import.name);
            modules.contains(&module) && !self.index.declared(id).contains_key(module)
        })
    }

    /// Whether a string, an Interface Builder file or a property list of the target has one of the names.
    fn names_any(&self, names: &[&str]) -> bool {
        let quoted: Vec<String> = names.iter().map(|name| format!("\"{name}")).collect();
        let is_named = |text: &str| names.iter().any(|name| text.contains(name));
        // A static target's resources have moved to a bundle.
        let targets = self.graph[self.id].dependencies.iter().filter_map(|edge| self.graph[edge.to].target());
        let bundles = targets.filter(|target| target.resource_owner == Some(self.id));
        for file in bundles.chain([self.target]).flat_map(|target| target.files()) {
            let is_code = matches!(FileKind::of(file.path), FileKind::Swift | FileKind::CFamily);
            let found = if is_code {
                self.text_has(file.path, |text| quoted.iter().any(|name| text.contains(name)))
            } else {
                (NAMING_FILES.contains(&file.path.extension()) || file.role == FileRole::InfoPlist)
                    && self.text_has(file.path, is_named)
            };
            if found {
                return true;
            }
        }
        if let Some(PlistSource::Keys(keys)) = &self.target.info_plist
            && keys.values().any(|value| has_string(value, &is_named))
        {
            return true;
        }
        let mut flags =
            self.graph.settings_in_each(self.id).flat_map(|settings| settings.words("OTHER_LDFLAGS"));
        flags.any(|word| word.split('/').iter().any(|part| is_named(part.start())))
    }

    /// A file that cannot be read may hold anything.
    fn text_has(&self, path: &FilePath, is_there: impl Fn(&str) -> bool) -> bool {
        sources::read(&self.graph.root, path).map_or(true, |file| is_there(&file.text))
    }

    fn describe_unused(&self, edge: &Edge) -> Diagnostic {
        let (name, dependency) = (self.name, &self.graph[edge.to].name);
        Diagnostic::warning(format!("'{name}' depends on '{dependency}' but never imports it"))
            .at(&edge.origin)
            .help(format!("remove it, or add \"{name}:{dependency}\" to `allow-unused` under [lint]"))
            .code("unused-dependency")
    }
}

/// `Core` for both the module `Core` and the header `Core/Money.h`.
fn first_name(name: &str) -> &str {
    name.split_once('/').map_or(name, |(first, _)| first)
}

fn has_string(value: &plist::Value, is_wanted: &dyn Fn(&str) -> bool) -> bool {
    match value {
        plist::Value::String(text) => is_wanted(text),
        plist::Value::Array(items) => items.iter().any(|item| has_string(item, is_wanted)),
        plist::Value::Dictionary(keys) => keys.values().any(|item| has_string(item, is_wanted)),
        _ => false,
    }
}
