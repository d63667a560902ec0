//! From a target's keys to its files and settings. Dependencies come later, once all are named.

use super::conventions;
use super::files::{Files, last_of_each};
use super::xcconfig::XcConfigs;
use super::{folders, members, phases, projects, rules};
use crate::base::diagnostic::{Diagnostic, Located, Location};
use crate::base::kinds::FileKind;
pub use crate::base::kinds::steers_builds;
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::base::text;
use crate::graph::{
    Evaluator, Graph, Header, Merge, ModuleMap, Platform, PlistSource, Product, ProductKind, ProjectId,
    Setting, Target, Visibility, quote_word,
};
use crate::manifest::{HeadersSpec, OnDemandSpec, PlistSpec, TargetConfigurationSpec, TargetSpec, Text};

pub struct Declared<'a> {
    pub name: &'a str,
    pub at: &'a Location,
    pub project: ProjectId,
    pub spec: &'a TargetSpec,
}

/// `None` if the target lacks a key that it cannot do without.
pub fn lower(declared: &Declared, graph: &Graph, xcconfigs: &XcConfigs, files: &mut Files) -> Option<Target> {
    let Declared { name, at, project: _, spec } = *declared;
    // Taken apart without `..`, so that a new key does not compile until it is lowered.
    let TargetSpec {
        // Applied already, or read by `identity`.
        template: _,
        product: _,
        product_name: _,
        bundle_id: _,
        platforms: _,
        sources: source_specs,
        resources: resource_specs,
        headers: header_spec,
        module_map: module_map_key,
        bridging_header,
        info_plist,
        default_info_plist,
        entitlements,
        settings,
        configurations,
        scripts,
        copy_files,
        build_rules,
        mergeable,
        merge,
        on_demand,
        buildable_folders,
        additional_files,
        hash_inputs,
        bundle_accessor,
        xcconfig,
        // Read by `overrides::lower`.
        xcode_defaults: _,
        exact_dependencies: _,
        install_headers: _,
        resource_bundle: _,
        phase_order: _,
        product_type: _,
        external_tool: _,
        // Read by `tuist_keys`.
        resource_accessors: _,
        privacy_manifest: _,
        tuist_defaults: _,
        // These belong to the node.
        dependencies: _,
        tags: _,
        // Loaded with the other schemes.
        scheme: _,
    } = spec;
    let mut target = identity(declared, graph, files)?;

    target.settings.base = settings.0.clone();
    projects::add_xcconfig(&mut target.settings, xcconfig.as_ref(), graph, xcconfigs, files);
    for (configuration, layer) in configurations {
        files.diagnostics.ok(projects::configuration(graph, configuration, &layer.at));
        let TargetConfigurationSpec { xcconfig, settings } = &layer.value;
        projects::add_configuration(
            &mut target.settings,
            configuration,
            xcconfig.as_ref(),
            settings,
            xcconfigs,
            files,
        );
    }
    target.info_plist = plist(info_plist.as_ref(), files);
    target.entitlements = plist(entitlements.as_ref(), files);
    super::tuist_keys::add_target_defaults(spec, &mut target, graph);
    target.bridging_header = bridging_header.as_ref().and_then(|text| files.file(text));
    let map = module_map_key.clone().or_else(|| module_map_setting(graph, name, &mut target, at, files));

    merging(&mut target, mergeable.as_ref(), merge.as_ref(), files);

    target.build_rules =
        build_rules.iter().filter_map(|rule| rules::build_rule(rule, graph, target.project, files)).collect();
    let mut headers = members::sources(&mut target, source_specs, files);
    headers.extend(header_spec.iter().flat_map(|spec| listed_headers(spec, files)));
    headers.sort_by_key(|header| std::cmp::Reverse(header.visibility));
    target.headers = last_of_each(headers, |header| &header.path);
    if !resource_specs.is_empty() {
        let plists = folders::plists_in_settings(graph, name, &target);
        let is_resource = |path: &FilePath| members::is_resource(&target, path) && !plists.contains(path);
        target.resources = members::resources(resource_specs, files, is_resource);
    }
    on_demand_resources(&mut target, on_demand.as_ref(), declared, files);
    folders::add_buildable_folders(buildable_folders, graph, name, &mut target, files);
    target.module_map = map.and_then(|text| module_map(graph, &text, name, &mut target, files));
    if spec.install_headers != Some(true) || target.module_map.is_some() {
        target.exported_header_folders = exported_header_folders(graph, name, &target);
    }

    target.copy_files = copy_files.iter().map(|phase| phases::copy_files(phase, files)).collect();
    target.scripts =
        scripts.iter().filter_map(|script| phases::script(script, graph, &target, files)).collect();
    super::unwritten::add_unwritten_files(graph, name, spec, &mut target, files);
    target.additional_files = files.list(additional_files, |_| true);
    target.hash_inputs = files.inputs(hash_inputs);
    target.overrides = super::overrides::lower(spec, &target, files);
    target.asset_names = conventions::asset_names(&target, files.scan);
    if spec.product_name.is_none() {
        conventions::name_system_extension(graph, name, &mut target);
    }
    target.default_info_plist = default_info_plist.unwrap_or(true);
    target.bundle_accessor = bundle_accessor.unwrap_or(true);
    super::tuist_keys::add_generated_files(declared, &mut target, graph, files);
    Some(target)
}

fn identity(declared: &Declared, graph: &Graph, files: &mut Files) -> Option<Target> {
    let Declared { name, at, project, spec } = *declared;
    let mut require = |missing: bool, key: &str, example: &str| {
        if missing {
            let error =
                Diagnostic::error(format!("the target '{name}' has no '{key}'")).at(at).code(MISSING_KEY);
            files.report(error.help(format!("add {key} = {example} here, to a template or to [defaults]")));
        }
    };
    require(spec.product.is_none(), "product", "\"framework\"");
    let product = spec.product.as_ref()?.value;
    require(spec.platforms.is_none() && product != Product::Macro, "platforms", "{ ios = \"17.0\" }");
    if let Some(text) = &spec.product_name {
        super::check_name("product", &text.value, &text.at, files.diagnostics);
    }

    let mut target =
        Target::new(project, product, spec.product_name.as_ref().map_or(name, |text| &text.value).into());
    target.platforms = spec.platforms.as_ref().map(|platforms| platforms.value.0.clone()).unwrap_or_default();
    if product == Product::Macro {
        // A macro runs inside the compiler, whatever `[defaults]` says the workspace is for.
        let version = target.platforms.remove(&Platform::MacOs);
        target.platforms = [(Platform::MacOs, version.unwrap_or_else(|| "13.0".into()))].into();
    }
    let label = |name: &str| name.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
    target.bundle_id = match &spec.bundle_id {
        Some(text) => text.value.clone(),
        None => format!("{}.{}", label(&graph.name), label(name)),
    };
    (!target.platforms.is_empty()).then_some(target)
}

/// These keys are build settings, so that a target which has only the settings is treated alike.
fn merging(
    target: &mut Target,
    mergeable: Option<&Located<bool>>,
    merge: Option<&Located<Merge>>,
    files: &mut Files,
) {
    let product = target.product;
    if let Some(Located { value: true, at }) = mergeable {
        if !product.is_dynamic() {
            let error = Diagnostic::error(format!("a {} cannot be mergeable", product.name())).at(at);
            files.report(error.help("only a framework or a dynamic-library can"));
        }
        target.settings.base.entry("MERGEABLE_LIBRARY".into()).or_insert("YES".into());
    }
    if let Some(Located { value, at }) = merge {
        if product.is_static() || product == Product::Aggregate {
            let error =
                Diagnostic::error(format!("a {} cannot merge its dependencies", product.name())).at(at);
            files.report(error.help("put 'merge' on the app or framework that links them"));
        }
        target.settings.base.entry("MERGED_BINARY_TYPE".into()).or_insert(value.name().into());
    }
}

fn on_demand_resources(
    target: &mut Target,
    spec: Option<&Located<OnDemandSpec>>,
    declared: &Declared,
    files: &mut Files,
) {
    if let Some(Located { value: OnDemandSpec { initial_install, prefetch }, at: _ }) = spec {
        let lists = [
            ("ON_DEMAND_RESOURCES_INITIAL_INSTALL_TAGS", initial_install),
            ("ON_DEMAND_RESOURCES_PREFETCH_ORDER", prefetch),
        ];
        for (key, tags) in lists.into_iter().filter(|(_, tags)| !tags.is_empty()) {
            let words = tags.iter().map(|tag| quote_word(tag)).collect();
            target.settings.base.entry(key.into()).or_insert(Setting::List(words));
        }
    }
    let tags = declared.spec.resources.iter().flat_map(|resource| &resource.value.on_demand);
    if let Some(at) = tags.map(|tag| &tag.at).chain(spec.map(|spec| &spec.at)).next()
        && !matches!(target.product.kind(), ProductKind::App | ProductKind::AppExtension | ProductKind::Tests)
    {
        let warning =
            Diagnostic::warning(format!("a {} cannot have on-demand resources", target.product.name()));
        files.report(
            warning.at(at).help("they will always be installed; move them to the app").code("on-demand"),
        );
    }
}

/// The code of errors that an earlier mistake in the manifest may have caused.
pub const MISSING_KEY: &str = "missing-key";

fn plist(spec: Option<&PlistSpec>, files: &mut Files) -> Option<PlistSource> {
    match spec? {
        PlistSpec::File(text) => files.file(text).map(PlistSource::File),
        PlistSpec::Keys(keys) => Some(PlistSource::Keys(keys.clone())),
    }
}

/// `MODULEMAP_FILE` means the same as `module-map`, if it plainly names a file.
fn module_map_setting(
    graph: &Graph,
    name: &str,
    target: &mut Target,
    at: &Location,
    files: &Files,
) -> Option<Text> {
    // Only a setting in the manifest can be taken out, so that Xcode does not act on it as well.
    target.settings.base.get("MODULEMAP_FILE")?;
    let in_each = graph
        .configurations
        .iter()
        .map(|each| Evaluator::of_target(graph, name, target, &each.name).paths_in("MODULEMAP_FILE"));
    let [paths] = &sorted(in_each)[..] else { return None };
    let [path] = &paths[..] else { return None };
    files.scan.find(path).ok()?;
    let text = Text { value: format!("//{path}"), at: at.clone() };
    target.settings.base.remove("MODULEMAP_FILE");
    Some(text)
}

fn module_map(
    graph: &Graph,
    text: &Text,
    name: &str,
    target: &mut Target,
    files: &mut Files,
) -> Option<ModuleMap> {
    let path = files.file(text)?;
    let map = files.diagnostics.ok(text::read(&path.absolute(files.scan.root()), path.as_str()))?;
    let declares = |line: &str| line.split_whitespace().take(2).eq(["framework", "module"]);
    if !map.text.lines().any(declares) {
        // Swift in a target whose own module is in the map sees that module without an import.
        let words: Vec<&str> = map
            .text
            .split(|c: char| c.is_whitespace() || "{[".contains(c))
            .filter(|word| !word.is_empty())
            .collect();
        let module = graph.module_name_of(name, target);
        target.imports_underlying_module =
            target.has_swift() && words.windows(2).any(|pair| pair == ["module", &module]);
        return Some(ModuleMap::Plain(path));
    }
    if !target.product.is_framework() {
        let error =
            Diagnostic::error(format!("'{path}' declares a framework module, but '{name}' is no framework"));
        files.report(error.at(&text.at).help("drop the word 'framework' from the module map"));
    }
    Some(ModuleMap::Framework(path))
}

fn listed_headers(spec: &HeadersSpec, files: &mut Files) -> Vec<Header> {
    let HeadersSpec { public, private, project } = spec;
    let lists =
        [(public, Visibility::Public), (private, Visibility::Private), (project, Visibility::Project)];
    let mut headers = Vec::new();
    for (texts, visibility) in lists {
        let paths = files.list(texts, |path| FileKind::of(path) == FileKind::Header);
        headers.extend(paths.into_iter().map(|path| Header { path, visibility }));
    }
    headers
}

/// A framework carries its public headers. For a library, consumers search where they lie.
fn exported_header_folders(graph: &Graph, name: &str, target: &Target) -> Vec<FilePath> {
    let map = match &target.module_map {
        Some(ModuleMap::Plain(path)) => Some(path),
        _ if target.product.is_library() => None,
        _ => return Vec::new(),
    };
    let listed = target.headers.iter().filter(|header| header.visibility == Visibility::Public);
    let synchronized = target.buildable_folders.iter().flat_map(|folder| &folder.public_headers);
    let mut folders: Vec<FilePath> =
        listed.map(|header| &header.path).chain(synchronized).map(FilePath::parent).collect();
    // With `include/Name/a.h`, consumers write `<Name/a.h>`.
    let module = graph.module_name_of(name, target);
    let outer = folders.iter().filter(|folder| folder.name() == module).map(FilePath::parent);
    let outer: Vec<FilePath> = outer
        .filter(|outer| outer.name() == "include" || map.is_some_and(|map| map.parent() == *outer))
        .collect();
    folders.extend(outer);
    sorted(folders)
}

/// Files that steer a build and must not be copied into the product.
pub fn is_build_input(target: &Target, path: &FilePath) -> bool {
    let is = |source: &Option<PlistSource>| matches!(source, Some(PlistSource::File(file)) if file == path);
    is(&target.info_plist) || is(&target.entitlements) || steers_builds(path)
}
