//! What each kind of node contributes to its own hash.
//!
//! Every model type is taken apart without `..`, here and in `target`, so that a new field does not
//! compile until someone has decided whether it is hashed.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::files::{Recorded, Recorder};
use super::implicit::{Search, UnknownPath, reproducible_outputs};
use super::record::{Block, DEPENDENCY, ENVIRONMENT, Record, VERSION_KEY};
use super::signing::is_for_signing;
use super::{CACHE_VERSION, HashContext, toolchain};
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::graph::{
    Binary, Configuration, Edge, ForeignBuild, Inputs, Link, Node, NodeId, NodeKind, NodeMap, PackageOrigin,
    PackageProduct, PackageState, PlatformSet, Product, Project, ScriptBody, SettingsStack, Target, Variant,
    XcConfig, XcodePackage, XcodePackageSource, holds_in, setting_name,
};

/// All of a node but its dependencies.
pub struct Own {
    pub block: Block,
    pub unknown_path: Option<UnknownPath>,
}

pub fn own(context: &HashContext, id: NodeId) -> Result<Own, Diagnostic> {
    // Dependencies are added in order by `combine`; presence is decided after hashing.
    let Node { name, kind, dependencies: _, tags: _, origin, presence: _ } = &context.graph[id];
    let folder = match kind {
        NodeKind::Prebuilt(binary) => binary.path.parent(),
        _ => context.graph[id]
            .project()
            .map(|project| context.graph[project].folder.clone())
            .unwrap_or_default(),
    };
    let mut recorder = Recorder::new(context, &folder);
    recorder.record.text("identity", "name", name);
    let recorded = match kind {
        NodeKind::Target(target) => recorder.whole_target(id, target),
        NodeKind::Foreign(build) => recorder.foreign_build(build),
        NodeKind::Prebuilt(binary) => recorder.prebuilt(binary),
        NodeKind::Package(product) => recorder.package_product(product),
        // What uses an unmanaged node is never cached.
        NodeKind::Sdk | NodeKind::Unmanaged(_) => Ok(()),
    };
    recorded.map_err(|error| {
        if error.labels.is_empty() { error.label(origin, "needed to hash this") } else { error }
    })?;
    Ok(Own { block: recorder.record.finish(), unknown_path: recorder.unknown_path })
}

pub fn combine(context: &HashContext, id: NodeId, own: &Block, hashes: &NodeMap<Option<Digest>>) -> Block {
    let mut record = Record::new(context.request.explain);
    record.include(own);
    let name = |edge: &Edge| context.graph[edge.to].name.as_str();
    let mut edges: Vec<&Edge> = context.graph[id].dependencies.iter().collect();
    let identity = |edge: &&Edge| (name(edge), hashes[edge.to], edge.platforms, edge.link);
    edges.sort_by_key(identity);
    edges.dedup_by_key(|edge| identity(&&**edge));
    for edge in edges {
        let Edge { to, platforms, link, origin: _ } = edge;
        record.digest(DEPENDENCY, name(edge), &hashes[*to].unwrap_or_default());
        if *platforms != PlatformSet::ALL {
            record.text("condition of", name(edge), &format!("only {platforms}"));
        }
        record.optional("link status of", name(edge), if *link == Link::Required { "" } else { link.name() });
    }
    record.finish()
}

/// What the targets of one project share.
pub fn project(context: &HashContext, project: &Project) -> Block {
    let Project {
        name,
        folder,
        output: _,
        settings,
        xcode_defaults,
        default_configuration: _,
        implicit_dependencies: _,
        default_settings,
        development_region,
        known_regions,
        additional_files: _,
        package,
    } = project;
    let mut recorder = Recorder::new(context, folder);
    recorder.environment();
    recorder.record.text(ENVIRONMENT, "toolchain", toolchain::split(context.request.toolchain).0);

    recorder.record.flag("project", "no default settings", !default_settings);
    // Settings can refer to it, and a framework's version string holds it.
    recorder.record.text("project", "name", name);
    recorder.record.text("project", "development region", development_region);
    let regions: BTreeSet<&String> = known_regions.iter().collect();
    for region in regions {
        recorder.record.flag("known region", region, true);
    }
    if let Some(PackageOrigin { identity, pin }) = package {
        recorder.record.text("package", identity, pin.as_deref().unwrap_or("local"));
    }
    for name in xcode_defaults {
        recorder.record.flag("left to Xcode by the project", name, true);
    }
    recorder.settings("project setting", "project xcconfig", settings);
    recorder.record.finish()
}

impl Recorder<'_> {
    fn whole_target(&mut self, id: NodeId, target: &Target) -> Recorded {
        let context = self.context;
        self.outputs = &context.generated[id];
        self.reproducible = reproducible_outputs(context, id, target);
        self.target(id, target)?;
        // Warming builds every architecture, but a macro and a test run on this machine's.
        let names_host = |name: &String| name.starts_with("NATIVE_ARCH") || name == "HOST_ARCH";
        if target.product == Product::Macro
            || target.product.is_test()
            || self.record.references().any(names_host)
        {
            self.record.optional(
                ENVIRONMENT,
                "host architecture",
                toolchain::split(context.request.toolchain).1,
            );
        }
        self.signing_settings(id, target)?;
        if context.hides_configuration()
            && (!target.hash_inputs.scripts.is_empty()
                || self.can_read(id, target, &["CONFIGURATION"].into())?)
        {
            self.record.text(ENVIRONMENT, "configuration", &context.request.configuration.name);
        }
        Ok(())
    }

    fn environment(&mut self) {
        let Configuration { name, variant } = self.context.request.configuration;
        self.record.text(ENVIRONMENT, VERSION_KEY, CACHE_VERSION);
        if !self.context.hides_configuration() {
            self.record.text(ENVIRONMENT, "configuration", name);
        }
        self.record.text(
            ENVIRONMENT,
            "variant",
            if *variant == Variant::Debug { "debug" } else { "release" },
        );
    }

    pub fn settings(&mut self, section: &str, xcconfig_section: &str, stack: &SettingsStack) {
        // Both parts are read through `resolved` and `xcconfig`, for the one configuration.
        let SettingsStack { base: _, configurations: _ } = stack;
        let configuration = &self.context.request.configuration.name;
        for (key, value) in
            stack.resolved(configuration).into_iter().filter(|(key, _)| holds_in(key, configuration))
        {
            self.setting(section, &key, &value.joined());
        }
        // Comments, layout and the names of the files reach no build. `keys` follows from the assignments.
        let Some(XcConfig { path: _, texts, assignments, keys: _ }) = stack.xcconfig(configuration) else {
            return;
        };
        let section = format!("{xcconfig_section} setting");
        for assignment in assignments.iter().filter(|line| holds_in(&line.key, configuration)) {
            self.setting(&section, &assignment.key, &assignment.value);
        }
        for (path, text) in texts {
            let digest = Digest::of(text.as_bytes());
            self.record.covers(path, digest);
            if says_more_than_its_assignments(text) {
                let name = self.name(path);
                self.record.digest(xcconfig_section, &name, &digest);
            }
        }
    }

    fn setting(&mut self, section: &str, key: &str, value: &str) {
        if is_for_signing(setting_name(key)) {
            self.record.set_aside(section, key, value);
        } else {
            self.record.text(section, key, value);
        }
    }

    pub fn inputs(&mut self, inputs: &Inputs) -> Recorded {
        // What the folders hold is among the files.
        let Inputs { files, folders: _, scripts } = inputs;
        self.files("input", files)?;
        for script in scripts {
            let output = super::scripts::output_of(script, self.folder, self.context)?;
            self.record.text("output of", script, &output.to_string());
        }
        Ok(())
    }

    pub fn script_body(&mut self, section: &str, body: &ScriptBody) -> Recorded {
        self.runs_scripts = true;
        match body {
            ScriptBody::Inline(text) => self.record.text(section, "text", text),
            ScriptBody::File(path) => self.file(section, path)?,
        }
        Ok(())
    }

    /// Nothing here may depend on the output existing: not its bytes, nor the linkage read from them.
    fn foreign_build(&mut self, build: &ForeignBuild) -> Recorded {
        let ForeignBuild { project: _, script, output, declared_linkage, inputs } = build;
        self.environment();
        if self.context.hides_configuration() {
            self.record.text(ENVIRONMENT, "configuration", &self.context.request.configuration.name);
        }
        self.script_body("script", script)?;
        let Binary { path, form, linkage: _, public_headers, module_map, inner_name: _, resources: _ } =
            output;
        self.declared_paths(
            "output",
            [
                (form.name(), Some(path)),
                ("headers", public_headers.as_ref()),
                ("module map", module_map.as_ref()),
            ],
        );
        self.record.optional("output", "linking", declared_linkage.map_or("", |linkage| linkage.name()));
        self.inputs(inputs)
    }

    fn declared_paths<const N: usize>(&mut self, section: &str, paths: [(&str, Option<&FilePath>); N]) {
        for (key, path) in paths {
            if let Some(name) = path.map(|path| self.name(path)) {
                self.record.text(section, key, &name);
            }
        }
    }

    fn prebuilt(&mut self, binary: &Binary) -> Recorded {
        // The name and the bytes imply the form, the linkage and what is inside.
        let Binary { path, form: _, linkage: _, public_headers, module_map, inner_name: _, resources: _ } =
            binary;
        self.file("binary", path)?;
        self.includers.clear();
        public_headers.iter().try_for_each(|folder| self.file("header", folder))?;
        module_map.iter().try_for_each(|map| self.file("module map", map))?;
        self.included_files(&Search::default())
    }

    fn package_product(&mut self, product: &PackageProduct) -> Recorded {
        // The state says which packages count, whichever supplies the product.
        let PackageProduct { package: _, kind, state } = product;
        self.record.text("identity", "package product", kind.name());
        self.record.flag("identity", "unpinned", state.is_none());
        let Some(PackageState { pins, local }) = state else { return Ok(()) };
        // Remote packages depend on each other in ways that only SwiftPM knows, so all count or none.
        for XcodePackage { name, source } in self.context.graph.packages.iter().filter(|_| !pins.is_empty()) {
            if let XcodePackageSource::Remote { url, requirement } = source {
                self.record.text("requirement", name, &format!("{url} {requirement}"));
            }
        }
        for (identity, revision) in pins.iter() {
            self.record.text("pin", identity, revision);
        }
        for (folder, files) in local {
            let block = self.context.local_packages.get_or_make(folder, || {
                let mut recorder = Recorder::new(self.context, self.folder);
                recorder.files("package file", files)?;
                Ok(Arc::new(recorder.record.finish()))
            })?;
            self.record.include(&block);
        }
        Ok(())
    }
}

/// An include from inside Xcode is not followed, and Xcode knows line ends that forge's reader does not.
fn says_more_than_its_assignments(xcconfig: &str) -> bool {
    xcconfig.contains("\"<") || xcconfig.contains(['\u{85}', '\u{2028}', '\u{2029}'])
}
