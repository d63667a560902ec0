//! The keys that keep a project as it was made in Xcode.

use std::collections::BTreeSet;

use super::files::Files;
use crate::base::diagnostic::{Diagnostic, Located, Severity};
use crate::base::path::FilePath;
use crate::graph::{
    BinaryForm, ExternalTool, Graph, NodeId, NodeKind, Overrides, Platform, PlatformSet, Product, Target,
    Use, in_build_folder,
};
use crate::manifest::{ExternalToolSpec, TargetSpec, Text};
use crate::scan;

const USUAL_PHASES: [&str; 6] =
    ["Headers", "Sources", "Resources", "Frameworks", "Embed Frameworks", "Embed Precompiled Frameworks"];

/// `target` has its phases already. What it embeds comes with its dependencies.
pub fn lower(spec: &TargetSpec, target: &Target, files: &mut Files) -> Overrides {
    let is_aggregate = target.product == Product::Aggregate;
    if let Some(text) = spec.product_type.as_ref().filter(|_| is_aggregate) {
        files.report(Diagnostic::error("an aggregate target has no product to give a type").at(&text.at));
    }
    let tool = |Located { value, at }: &Located<ExternalToolSpec>| {
        if !is_aggregate || !target.scripts.is_empty() || !target.copy_files.is_empty() {
            let error = Diagnostic::error("Xcode runs an external tool in place of all phases").at(at);
            files.report(error.help("give it an aggregate target of its own, and depend on that"));
        }
        let ExternalToolSpec { path, arguments, directory, pass_settings } = value;
        ExternalTool {
            path: path.clone(),
            arguments: arguments.clone().unwrap_or_default(),
            directory: directory.clone().unwrap_or_default(),
            passes_settings: pass_settings.unwrap_or(true),
        }
    };
    Overrides {
        product_type: spec
            .product_type
            .as_ref()
            .map(|it| it.value.trim_start_matches("com.apple.product-type.").to_owned()),
        external_tool: spec.external_tool.as_ref().map(tool),
        phase_order: phase_order(&spec.phase_order, target, files),
        xcode_defaults: setting_names(&spec.xcode_defaults, files),
        exact: spec.exact_dependencies.unwrap_or(false),
        installs_headers: spec.install_headers == Some(true) && !target.product.is_framework(),
        keeps_resources: spec.resource_bundle == Some(false) && target.product.needs_resource_bundle(),
        ..Overrides::default()
    }
}

fn phase_order(names: &[Text], target: &Target, files: &mut Files) -> Vec<String> {
    for name in names {
        let platforms = [PlatformSet::only(Platform::Ios), PlatformSet::only(Platform::WatchOs)];
        let embeddings =
            Product::ALL.into_iter().flat_map(|product| platforms.map(|it| product.embedding(it)));
        let mut known: Vec<&str> = embeddings.flatten().map(|it| it.phase).chain(USUAL_PHASES).collect();
        known.extend(target.scripts.iter().map(|script| script.name.as_str()));
        known.extend(target.copy_files.iter().map(|copy| copy.name.as_str()));
        if !known.contains(&name.value.as_str()) {
            let error =
                Diagnostic::error(format!("this target has no phase named '{}'", name.value)).at(&name.at);
            let help =
                "name its scripts and copy phases, and Xcode's phases such as Sources and Embed Frameworks";
            files.report(error.help(help).suggest(&name.value, known));
        }
    }
    names.iter().map(|name| name.value.clone()).collect()
}

pub fn setting_names(names: &[Text], files: &mut Files) -> BTreeSet<String> {
    let is_name =
        |text: &str| !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_-.$()".contains(c));
    for name in names.iter().filter(|name| !is_name(&name.value)) {
        let error = Diagnostic::error(format!("'{}' is not the name of a build setting", name.value));
        files.report(
            error.at(&name.at).help("write it like \"SKIP_INSTALL\", without a condition or a value"),
        );
    }
    names.iter().map(|name| name.value.clone()).collect()
}

/// The node's name and kind for `built`, for a binary whose path starts with a build setting, or for one
/// that may be missing and cannot be read.
pub fn unmanaged(graph: &Graph, key: &str, text: &Text, files: &mut Files) -> Option<(String, NodeKind)> {
    if key == "built" {
        if text.value.is_empty() || text.value.contains('/') {
            let error = Diagnostic::error(format!("'{}' is not the file name of a product", text.value));
            files.report(error.at(&text.at).help("write it like \"Kit.framework\" or \"libPods-App.a\""));
        }
        return Some((text.value.clone(), NodeKind::Unmanaged(None)));
    }
    let typed = FilePath::root().child(&text.value);
    let is_in_checkout = |setting| matches!(setting, "SRCROOT" | "SOURCE_ROOT" | "PROJECT_DIR");
    if in_build_folder(&typed).is_some_and(|(setting, _)| !is_in_checkout(setting))
        && BinaryForm::of_file(&typed).is_some_and(|form| form.name() == key)
    {
        return Some((typed.name().to_owned(), NodeKind::Unmanaged(Some(typed))));
    }
    let path = matches!(key, "xcframework" | "framework" | "library").then(|| files.path(text))?;
    let form = BinaryForm::of_file(&path).filter(|form| form.name() == key && graph.may_be_missing(&path))?;
    // The list in `[workspace]` has warned of one that is not there at all.
    if files.scan.find_optional(&path).ok()?.is_some() {
        let error = scan::read_binary(files.scan.root(), path.clone(), form).err()?;
        files.report(Diagnostic { severity: Severity::Warning, ..error }.at(&text.at).code("missing-file"));
    }
    Some((path.name().to_owned(), NodeKind::Unmanaged(Some(path))))
}

/// Records the `embed` of one of `consumer`'s dependencies.
pub fn embed(graph: &mut Graph, consumer: NodeId, used: Use, embed: &Located<bool>, files: &mut Files) {
    if graph[used.node].product().is_some_and(|product| !product.is_static() && !product.is_dynamic()) {
        let error = Diagnostic::error(format!("'{}' is no framework or library", graph[used.node].name));
        let help = "use link = \"build-only\" to leave it out, or copy-files to put it somewhere";
        return files.report(error.at(&embed.at).help(help));
    }
    let Some(target) = graph[consumer].target_mut() else { return };
    if embed.value {
        target.overrides.embedded.push(used);
    } else {
        target.overrides.not_embedded.push(used.node);
    }
}
