//! Lints on targets' own attributes.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::path::FilePath;
use crate::graph::{Evaluator, Graph, NodeId, NodeMap, Platform, PlatformSet, PlistSource, Product, Target};

pub fn lint(graph: &Graph, id: NodeId, target: &Target, diagnostics: &mut Diagnostics) {
    let name = &graph[id].name;
    if target.resource_owner.is_some() {
        return;
    }
    let findings = [
        bundle_id(name, target),
        platforms(name, target),
        watch_and_more(name, target),
        system_extension_name(graph, id, target),
        product_name(graph, id, target),
        misplaced_files(name, target),
        clip_entitlements(graph, id, target),
    ];
    for found in findings.into_iter().flatten() {
        diagnostics.push(found.at(&graph[id].origin));
    }
}

fn bundle_id(name: &str, target: &Target) -> Option<Diagnostic> {
    let text = &target.bundle_id;
    let mut depth = 0;
    let mut in_variable = |c: char| {
        let inside = depth > 0 || matches!(c, '$' | '(' | '{');
        depth += i32::from(matches!(c, '(' | '{')) - i32::from(matches!(c, ')' | '}'));
        inside
    };
    let has_variables = text.contains('$');
    let stray = text
        .chars()
        .find(|&c| !(has_variables && in_variable(c) || c.is_ascii_alphanumeric() || "-./".contains(c)));
    let fault = stray.map(|c| format!("contains {c:?}")).or(text.is_empty().then(|| "is empty".into()))?;
    let error = Diagnostic::error(format!("the bundle id '{text}' of '{name}' {fault}")).code("bundle-id");
    target.product.is_wrapper().then(|| error.help("set bundle-id to letters, digits, '-' and '.'"))
}

fn platforms(name: &str, target: &Target) -> Option<Diagnostic> {
    let supported = target.product.traits().platforms;
    let stray = target.platform_set() - supported;
    let error =
        Diagnostic::error(format!("'{name}' is for {stray}, where there is no {}", target.product.name()));
    (!stray.is_empty())
        .then(|| error.help(format!("give it platforms of its own, out of {supported}")).code("platform"))
}

fn watch_and_more(name: &str, target: &Target) -> Option<Diagnostic> {
    let platforms = target.platform_set();
    let is_for_both = platforms.contains(Platform::WatchOs) && platforms.contains(Platform::Ios);
    (target.product == Product::App && is_for_both).then(|| {
        Diagnostic::warning(format!(
            "the app '{name}' is for ios and watchos, but a watch app has to be a target of its own"
        ))
        .help("give it platforms without watchos, and make it depend on an app for watchos alone")
        .code("platform")
    })
}

fn system_extension_name(graph: &Graph, id: NodeId, target: &Target) -> Option<Diagnostic> {
    if target.product != Product::SystemExtension {
        return None;
    }
    let names = |it: Evaluator| it.text("PRODUCT_NAME").zip(it.text("PRODUCT_BUNDLE_IDENTIFIER"));
    let (name, bundle_id) = graph.settings_in_each(id).filter_map(names).find(|(name, id)| name != id)?;
    let message = format!(
        "macOS will not activate the system extension '{name}', since its bundle id is '{bundle_id}'"
    );
    Some(
        Diagnostic::warning(message)
            .help("without a product-name, it is named like its bundle id")
            .code("product-name"),
    )
}

fn product_name(graph: &Graph, id: NodeId, target: &Target) -> Option<Diagnostic> {
    let name = &graph[id].name;
    let is_renamed = |settings: Evaluator| {
        settings.is_set_by_target("PRODUCT_NAME")
            && settings.text("PRODUCT_NAME").is_some_and(|it| it != target.product_name)
    };
    let message = if target.product.is_cacheable() && graph.settings_in_each(id).any(is_renamed) {
        format!("'{name}' sets PRODUCT_NAME, so its dependents look for the wrong file")
    } else if target.product.is_framework()
        && let module = graph.module_name(id)
        && module != target.product_name
    {
        format!(
            "the framework '{}' cannot be imported, because its module is '{module}'",
            target.product_name
        )
    } else {
        return None;
    };
    Some(
        Diagnostic::warning(message).help("set product-name to letters, digits and '_'").code("product-name"),
    )
}

fn misplaced_files(name: &str, target: &Target) -> Option<Diagnostic> {
    let is_copied = |path: &&FilePath| target.resources.iter().any(|resource| resource.path == **path);
    let files =
        [&target.info_plist, &target.entitlements].into_iter().flatten().filter_map(PlistSource::file);
    let message = if let Some(path) = files.into_iter().find(is_copied) {
        format!("'{name}' copies its own '{path}' as a resource")
    } else if !target.resources.is_empty() && !target.product.is_wrapper() && target.resource_bundle.is_none()
    {
        format!("'{name}' has resources, but a {} has nowhere to keep them", target.product.name())
    } else {
        return None;
    };
    Some(Diagnostic::warning(message).help("drop it from 'resources'").code("resources"))
}

fn clip_entitlements(graph: &Graph, id: NodeId, target: &Target) -> Option<Diagnostic> {
    if target.product != Product::AppClip
        || target.entitlements.is_some()
        || graph.settings(id, "Release").is_set("CODE_SIGN_ENTITLEMENTS")
    {
        return None;
    }
    let error = Diagnostic::error(format!("the App Clip '{}' has no entitlements", graph[id].name));
    Some(error.help("it needs com.apple.developer.parent-application-identifiers").code("app-clip"))
}

/// Everything for one platform is built into one folder, and one name can be only one module.
pub fn clashing_products(graph: &Graph, diagnostics: &mut Diagnostics) {
    let mut seen: FxHashMap<String, Vec<(NodeId, PlatformSet)>> = FxHashMap::default();
    // A binary has no platforms of its own, but there may be one of a name for each.
    let mut used_on = NodeMap::filled(graph, PlatformSet::NONE);
    for (id, target) in graph.targets() {
        for edge in &graph[id].dependencies {
            used_on[edge.to] = used_on[edge.to] | (edge.platforms & target.platform_set());
        }
    }
    for id in graph.ids() {
        let (file, platforms) = match (graph[id].target(), graph[id].binary()) {
            (Some(target), _) if target.product != Product::Aggregate && !target.has_nothing_to_build() => {
                (target.file_name(), target.platform_set())
            }
            (None, Some(binary)) => (binary.built_name(), used_on[id]),
            _ => continue,
        };
        let earlier = seen.entry(file.to_lowercase()).or_default();
        let clash = earlier
            .iter()
            .map(|(other, theirs)| (*other, *theirs & platforms))
            .find(|(_, shared)| !shared.is_empty());
        // Flavours of one app share a name, and are never built together.
        if let Some((other, _)) = clash.filter(|_| !graph[id].product().is_some_and(Product::is_app)) {
            let message = format!("'{}' and '{}' both give '{file}'", graph[other].name, graph[id].name);
            let warning = Diagnostic::warning(message)
                .at(&graph[id].origin)
                .label(&graph[other].origin, "the other one");
            diagnostics.push(
                warning
                    .help("a build that needs both will fail; change one's product-name")
                    .code("product-clash"),
            );
        }
        earlier.push((id, platforms));
    }
}
