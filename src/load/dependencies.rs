//! From the names in `dependencies` to edges.

use rustc_hash::FxHashMap;

use super::binaries::BinarySpec;
use super::files::Files;
use super::names::Names;
use super::packages::Packages;
use super::{condition, exactly_one, overrides};
use crate::base::diagnostic::{Diagnostic, Located};
use crate::graph::{CXX_LIBRARY, Edge, Graph, Link, Node, NodeId, NodeKind, PackageProductKind, Product};
use crate::manifest::{DependencySpec, TargetSpec, Text};
use crate::swiftpm::Request;

pub struct Linker<'a> {
    names: &'a Names,
    packages: &'a Packages,
    /// Prebuilt binaries, SDKs and package products get one node each, by kind and name.
    shared: FxHashMap<(&'static str, String), NodeId>,
    pub external: Vec<Request>,
}

impl<'a> Linker<'a> {
    pub fn new(names: &'a Names, packages: &'a Packages) -> Self {
        Self { names, packages, shared: FxHashMap::default(), external: Vec::new() }
    }

    pub fn connect(&mut self, graph: &mut Graph, id: NodeId, spec: &TargetSpec, files: &mut Files) {
        let mut edges: Vec<Edge> = spec
            .dependencies
            .iter()
            .filter_map(|dependency| self.edge(graph, id, dependency, files))
            .collect();
        warn_of_repeats(graph, &edges, files);
        if graph[id].product() == Some(Product::AppClip) {
            edges.push(Edge::to(self.sdk(graph, "AppClip.framework")));
        }
        // Xcode links the C++ library only into targets that have C++ sources themselves.
        if graph[id].target().is_some_and(|target| target.product.is_static() && target.has_cxx()) {
            let library = self.sdk(graph, CXX_LIBRARY);
            if !edges.iter().any(|edge| edge.to == library) {
                edges.push(Edge::to(library));
            }
        }
        for (index, phase) in spec.copy_files.iter().enumerate() {
            for name in &phase.products {
                let Some(to) = self.names.find(name, files.diagnostics) else { continue };
                if graph[to].product() == Some(Product::Aggregate) {
                    files.report(
                        Diagnostic::error(format!("'{}' has no product to copy", name.value)).at(&name.at),
                    );
                }
                if !edges.iter().any(|edge| edge.to == to) {
                    edges.push(Edge { link: Link::None, origin: Some(name.at.clone()), ..Edge::to(to) });
                }
                if let Some(target) = graph[id].target_mut() {
                    target.copy_files[index].products.push(to);
                }
            }
        }
        graph[id].dependencies = edges;
    }

    fn edge(
        &mut self,
        graph: &mut Graph,
        consumer: NodeId,
        dependency: &Located<DependencySpec>,
        files: &mut Files,
    ) -> Option<Edge> {
        let DependencySpec {
            target,
            external,
            package,
            xcframework,
            framework,
            library,
            sdk,
            built,
            embed,
            public_headers,
            swift_module_map,
            kind,
            platforms,
            link,
        } = &dependency.value;

        let keys = [
            ("target", target),
            ("external", external),
            ("package", package),
            ("xcframework", xcframework),
            ("framework", framework),
            ("library", library),
            ("sdk", sdk),
            ("built", built),
        ];
        let (key, text) = files.diagnostics.ok(exactly_one(keys, &dependency.at))?;
        let (public_headers, module_map) = (public_headers.as_ref(), swift_module_map.as_ref());
        if let Some(stray) =
            public_headers.or(module_map).filter(|_| !key.ends_with("framework") && key != "library")
        {
            files.report(Diagnostic::error("this key goes only with 'library'").at(&stray.at));
        }
        if let Some(stray) = kind.as_ref().filter(|_| key != "package") {
            files.report(Diagnostic::error("'kind' goes only with 'package'").at(&stray.at));
        }
        let platforms = condition(platforms.as_ref(), files.diagnostics);
        let link = link.unwrap_or(Link::Required);
        if link == Link::BuildOnly && !matches!(key, "target" | "external" | "package") {
            let error =
                Diagnostic::error(format!("'{}' is not built, so it cannot be 'build-only'", text.value));
            files.report(error.at(&text.at).help("drop the dependency, or choose another 'link'"));
        }
        let to = match key {
            "target" => self.names.find(text, files.diagnostics)?,
            "external" => {
                self.external.push(Request { consumer, product: text.clone(), platforms, link });
                return None;
            }
            "package" => {
                let kind = kind.as_ref().map_or(PackageProductKind::Library, |kind| kind.value);
                files.diagnostics.ok(self.package(graph, text, kind))?
            }
            "sdk" => self.sdk(graph, files.diagnostics.ok(sdk_name(text))?),
            _ => match overrides::unmanaged(graph, key, text, files) {
                Some((name, kind)) => {
                    let known = self.shared.entry((
                        key,
                        if key == "built" { name.clone() } else { files.path(text).to_string() },
                    ));
                    *known.or_insert_with(|| graph.add(Node::new(name, kind)))
                }
                None => {
                    self.prebuilt(graph, &BinarySpec { key, path: text, public_headers, module_map }, files)?
                }
            },
        };
        if let Some(embed) = embed {
            overrides::embed(
                graph,
                consumer,
                crate::graph::Use { node: to, platforms, weak: false },
                embed,
                files,
            );
        }
        Some(Edge { to, platforms, link, origin: Some(dependency.at.clone()) })
    }

    fn sdk(&mut self, graph: &mut Graph, name: &str) -> NodeId {
        *self
            .shared
            .entry(("sdk", name.to_owned()))
            .or_insert_with(|| graph.add(Node::new(name, NodeKind::Sdk)))
    }

    fn package(
        &mut self,
        graph: &mut Graph,
        name: &Text,
        kind: PackageProductKind,
    ) -> Result<NodeId, Diagnostic> {
        let key = ("package", name.value.clone());
        let Some(&known) = self.shared.get(&key) else {
            let product = NodeKind::Package(self.packages.product(graph, name, kind)?);
            let id = graph.add(Node { origin: Some(name.at.clone()), ..Node::new(&name.value, product) });
            self.shared.insert(key, id);
            return Ok(id);
        };
        match &graph[known].kind {
            NodeKind::Package(product) if product.kind != kind => {
                Err(Diagnostic::error(format!("'{}' is used as two kinds of product", name.value))
                    .label(&name.at, format!("a {} here", kind.name()))
                    .label(&graph[known].origin, format!("a {} here", product.kind.name())))
            }
            _ => Ok(known),
        }
    }

    fn prebuilt(&mut self, graph: &mut Graph, spec: &BinarySpec, files: &mut Files) -> Option<NodeId> {
        let key = ("prebuilt", files.path(spec.path).as_str().to_owned());
        let Some(&known) = self.shared.get(&key) else {
            let binary = spec.prebuilt(files)?;
            let node = Node::new(binary.path.name().to_owned(), NodeKind::Prebuilt(binary));
            let id = graph.add(Node { origin: Some(spec.path.at.clone()), ..node });
            self.shared.insert(key, id);
            return Some(id);
        };
        // Headers need stating only once for a library that several targets use.
        if spec.public_headers.or(spec.module_map).is_some()
            && let Some(again) = spec.prebuilt(files)
            && let Node { kind: NodeKind::Prebuilt(first), origin, .. } = &mut graph[known]
        {
            for (known, stated) in
                [(&mut first.public_headers, again.public_headers), (&mut first.module_map, again.module_map)]
            {
                if stated.as_ref().is_some_and(|stated| known.get_or_insert_with(|| stated.clone()) != stated)
                {
                    let error =
                        Diagnostic::error(format!("'{}' is given two different sets of headers", again.path));
                    files.report(error.at(&spec.path.at).label(&*origin, "also used here"));
                }
            }
        }
        Some(known)
    }
}

fn sdk_name(text: &Text) -> Result<&str, Diagnostic> {
    let name = text.value.as_str();
    let library = name.starts_with("lib") && (name.ends_with(".tbd") || name.ends_with(".dylib"));
    if (library || name.ends_with(".framework")) && !name.contains('/') {
        return Ok(name);
    }
    Err(Diagnostic::error(format!("'{name}' is not the file name of a system framework or library"))
        .at(&text.at)
        .help("write it like \"StoreKit.framework\" or \"libc++.tbd\""))
}

fn warn_of_repeats(graph: &Graph, edges: &[Edge], files: &mut Files) {
    let mut by_node: Vec<&Edge> = edges.iter().collect();
    by_node.sort_by_key(|edge| edge.to);
    for pair in
        by_node.windows(2).filter(|pair| pair[0].to == pair[1].to && pair[0].platforms == pair[1].platforms)
    {
        let warning = Diagnostic::warning(format!("'{}' is listed twice", graph[pair[0].to].name));
        files.report(
            warning
                .at(&pair[1].origin)
                .label(&pair[0].origin, "first listed here")
                .code("duplicate-dependency"),
        );
    }
}
