//! Adds missing dependencies to manifests, and leaves the rest of their text as it is.

use std::collections::BTreeMap;

use toml_edit::{Array, DocumentMut, InlineTable, Item, Value};

use super::check::Missing;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Severity};
use crate::base::path::FilePath;
use crate::graph::{
    self, BinaryForm, Edge, Graph, Link, Linking, NodeId, NodeKind, PackageProductKind, PlatformSet,
};

/// An entry that would make its line longer than this starts another.
const WIDTH: usize = 120;

/// The new text of one manifest.
pub struct Edit {
    pub path: FilePath,
    pub text: String,
    /// Each target with a dependency that it got.
    pub added: Vec<(String, String)>,
}

/// Leaves out a dependency that cannot be written, or with which the graph would have a new fault.
pub fn edits(graph: &Graph, missing: &[Missing]) -> Result<Vec<Edit>, Diagnostic> {
    let mut mended = graph.clone();
    let mut known_faults = faults(&mended);
    let mut documents: BTreeMap<&str, (DocumentMut, Vec<_>)> = BTreeMap::new();
    for &Missing { importer, provider } in missing {
        let Some(origin) = graph[importer].origin.as_ref() else { continue };
        let Some(entry) = entry_for(graph, provider) else { continue };
        let manifest = &origin.file;
        if graph.is_from_package(importer) || !manifest.name.ends_with(".toml") {
            continue;
        }
        let Some(edge) = harmless_edge(&mut mended, importer, provider, &mut known_faults) else { continue };
        if !documents.contains_key(manifest.name.as_str()) {
            let unreadable = |error| Diagnostic::error(format!("cannot edit {}: {error}", manifest.name));
            documents.insert(&manifest.name, (manifest.text.parse().map_err(unreadable)?, Vec::new()));
        }
        if let Some((document, added)) = documents.get_mut(manifest.name.as_str())
            && let Some(list) = dependencies_of(document, &graph[importer].name)
        {
            append(list, with_conditions(entry, &edge));
            added.push((graph[importer].name.clone(), graph[provider].name.clone()));
        }
    }
    let mut edits = Vec::new();
    for (name, (document, added)) in documents {
        if !added.is_empty() {
            edits.push(Edit { path: FilePath::new(name), text: document.to_string(), added });
        }
    }
    Ok(edits)
}

/// How a manifest names the node as a dependency. `None` for a package's target that no manifest names.
pub fn entry_for(graph: &Graph, id: NodeId) -> Option<Value> {
    let node = &graph[id];
    let mut table = InlineTable::new();
    let from_root = |path: &FilePath| match path.is_absolute() {
        true => Value::from(path.as_str()),
        false => Value::from(format!("//{path}")),
    };
    match &node.kind {
        NodeKind::Package(product) => {
            table.insert("package", node.name.as_str().into());
            if product.kind != PackageProductKind::Library {
                table.insert("kind", product.kind.name().into());
            }
        }
        _ if graph.is_from_package(id) => _ = table.insert("external", external_product(graph, id)?.into()),
        NodeKind::Prebuilt(binary) => {
            if let Some(product) = external_product(graph, id) {
                table.insert("external", product.into());
                return Some(table.into());
            }
            table.insert(binary.form.name(), from_root(&binary.path));
            if binary.form == BinaryForm::Library {
                for (key, path) in
                    [("public-headers", &binary.public_headers), ("swift-module-map", &binary.module_map)]
                {
                    if let Some(path) = path {
                        table.insert(key, from_root(path));
                    }
                }
            }
        }
        _ => return Some(node.name.as_str().into()),
    }
    Some(table.into())
}

/// The product through which one of the workspace's own targets has this node.
fn external_product(graph: &Graph, id: NodeId) -> Option<String> {
    for consumer in graph.ids().filter(|&consumer| !graph.is_from_package(consumer)) {
        for edge in graph[consumer].dependencies.iter().filter(|edge| edge.to == id) {
            // The edge of an `external` entry points at the product's name, and any other at its whole entry.
            let written = edge.origin.as_ref().and_then(|at| at.file.text.get(at.span.clone()));
            if let Some(Ok(Value::String(product))) = written.map(str::parse) {
                return Some(product.into_value());
            }
        }
    }
    None
}

/// Adds the dependency to `graph`, unlinked if linking it would put static code in a program twice.
fn harmless_edge(
    graph: &mut Graph,
    importer: NodeId,
    provider: NodeId,
    known_faults: &mut usize,
) -> Option<Edge> {
    let own = graph[importer].target()?.platform_set();
    let offered = graph[provider].target().map_or(PlatformSet::ALL, graph::Target::platform_set);
    let platforms = if offered.covers(own) { PlatformSet::ALL } else { offered & own };
    let is_linked_below = graph.reachable([importer]).contains(provider);
    let is_package = matches!(graph[provider].kind, NodeKind::Package(_));
    for link in [Link::Required, Link::None] {
        // A second link would change how Xcode builds the package.
        if link == Link::Required && is_package && is_linked_below {
            continue;
        }
        if link == Link::None && !is_linked_below {
            break;
        }
        let edge = Edge { platforms, link, ..Edge::to(provider) };
        graph[importer].dependencies.push(edge.clone());
        let now = faults(graph);
        if now <= *known_faults {
            *known_faults = now;
            return Some(edge);
        }
        graph[importer].dependencies.pop();
    }
    None
}

fn faults(graph: &Graph) -> usize {
    let Ok(order) = graph.order() else { return usize::MAX };
    let mut found = Diagnostics::default();
    graph::lint(graph, &order, &Linking::of(graph), &mut found);
    found.0.iter().filter(|one| one.severity == Severity::Error || one.code == Some("static-twice")).count()
}

fn with_conditions(entry: Value, edge: &Edge) -> Value {
    if edge.platforms == PlatformSet::ALL && edge.link == Link::Required {
        return entry;
    }
    let mut table = match entry {
        Value::InlineTable(table) => table,
        name => InlineTable::from_iter([("target", name)]),
    };
    if edge.platforms != PlatformSet::ALL {
        table.insert("platforms", edge.platforms.iter().map(graph::Platform::name).collect());
    }
    if edge.link != Link::Required {
        table.insert("link", edge.link.name().into());
    }
    table.into()
}

/// The target's own list, which is added to that of its templates. It is made if there is none.
fn dependencies_of<'d>(document: &'d mut DocumentMut, target: &str) -> Option<&'d mut Array> {
    let item = document.get_mut("targets")?.as_table_like_mut()?.get_mut(target)?;
    if item.get("dependencies").is_none() {
        item.as_table_like_mut()?.insert("dependencies", Item::Value(Array::new().into()));
        if let Some(table) = item.as_inline_table_mut() {
            // The space before the closing brace belongs to the value that was last.
            let last_but_one = table.len().saturating_sub(2);
            if let Some((_, value)) = table.iter_mut().nth(last_but_one)
                && value.decor().suffix().and_then(|suffix| suffix.as_str()) == Some(" ")
            {
                value.decor_mut().set_suffix("");
            }
        }
    }
    item.get_mut("dependencies")?.as_array_mut()
}

/// Gives the entry a line of its own in a list that has several, below any comment on the last one.
fn append(list: &mut Array, mut entry: Value) {
    let text_of =
        |raw: Option<&toml_edit::RawString>| raw.and_then(|raw| raw.as_str()).unwrap_or_default().to_owned();
    let text = list.to_string();
    let last_line =
        text.rsplit_once('\n').map_or("dependencies =".len() + text.len(), |(_, line)| line.len());
    let fits = last_line + ", ".len() + entry.to_string().len() <= WIDTH;
    let mut closing = text_of(Some(list.trailing()));
    let mut indent = "  ".to_owned();
    if let Some(last) = list.iter_mut().last() {
        closing = text_of(last.decor().suffix()) + &closing;
        last.decor_mut().set_suffix("");
        if let Some((_, before)) = text_of(last.decor().prefix()).rsplit_once('\n') {
            indent = before.to_owned();
        }
    }
    if let Some((comments, before_bracket)) = closing.rsplit_once('\n') {
        entry.decor_mut().set_prefix(format!("{comments}\n{indent}"));
        closing = format!("\n{before_bracket}");
    } else {
        entry.decor_mut().set_prefix(match (list.is_empty(), fits) {
            (true, _) => String::new(),
            (false, true) => " ".to_owned(),
            (false, false) => format!("\n{indent}"),
        });
    }
    entry.decor_mut().set_suffix("");
    list.push_formatted(entry);
    list.set_trailing(closing);
}
