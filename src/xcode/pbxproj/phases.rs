//! The build phases that list files.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::build_files::{Attributes, BuildFile, filter};
use super::files::Item;
use super::localized::{is_localized_resource, is_localized_source};
use super::objects::Isa;
use super::printer::Printer;
use super::target::{Phase, Writer};
use crate::graph::{
    Codegen, CopyFiles, Destination, Embedding, PlatformSet, ProductKind, Target, Use, Visibility, When,
};

const SIGN: Attributes = &["CodeSignOnCopy"];
const DROP_HEADERS: Attributes = &["RemoveHeadersOnCopy"];
const SIGN_AND_DROP_HEADERS: Attributes = &["CodeSignOnCopy", "RemoveHeadersOnCopy"];

impl<'a> Writer<'a> {
    pub fn all_phases(&mut self, target: &'a Target) {
        self.user_phases(target, When::Pre);
        self.headers(target);
        self.user_phases(target, When::AfterHeaders);
        self.sources(target);
        self.user_phases(target, When::AfterSources);
        self.resources(target);
        self.user_phases(target, When::AfterResources);
        self.nested_products(target);
        self.frameworks(target);
        self.user_phases(target, When::AfterLink);
        self.embed_precompiled_frameworks(target);
        self.embed_frameworks(target);
        self.unpack_xcframeworks(target);
        self.user_phases(target, When::Post);
    }

    /// The manifest's phases for one place: each copy after the scripts that name it, then the other scripts.
    fn user_phases(&mut self, target: &'a Target, when: When) {
        let mut scripts: Vec<_> = target.scripts.iter().filter(|script| script.when == when).collect();
        for copy in target.copy_files.iter().filter(|copy| copy.when == when) {
            for script in scripts.extract_if(.., |script| script.before.as_ref() == Some(&copy.name)) {
                self.script(script);
            }
            self.user_copy(target, copy);
        }
        for script in scripts {
            self.script(script);
        }
    }

    fn headers(&mut self, target: &'a Target) {
        let installs = target.installs_headers();
        let entries = target.headers.iter().filter_map(|header| {
            let attributes: Attributes = match header.visibility {
                Visibility::Unlisted => return None,
                Visibility::Public if installs => &["Public"],
                Visibility::Private if installs => &["Private"],
                _ => &[],
            };
            Some(self.file(target, Item::file(&header.path), PlatformSet::ALL).with(attributes))
        });
        let entries: Vec<_> = entries.collect();
        let needed = installs && !target.buildable_folders.is_empty();
        self.standard(Phase::new(Isa::PBXHeadersBuildPhase, "Headers"), &entries, needed);
    }

    fn sources(&mut self, target: &'a Target) {
        let mut entries = Vec::with_capacity(target.sources.len());
        for source in target.sources.iter().filter(|source| !is_localized_source(source)) {
            let entry = self.file(target, Item::source(source), source.platforms);
            entries.push(BuildFile { flags: source.flags.as_deref(), ..entry });
        }
        for model in target.resources.iter().filter(|resource| resource.model.is_some() && !resource.folder) {
            let entry = self.file(target, Item::resource(model), model.platforms);
            if !entries.iter().any(|listed| listed.file.id == entry.file.id) {
                entries.push(entry);
            }
        }
        entries.extend(self.variant_groups(target, true));
        self.standard(Phase::new(Isa::PBXSourcesBuildPhase, "Sources"), &entries, may_hold_code(target));
    }

    fn resources(&mut self, target: &'a Target) {
        let copied = target.resources.iter().filter(|resource| resource.model.is_none() || resource.folder);
        let plain = copied.filter(|resource| !is_localized_resource(resource));
        let mut entries: Vec<_> =
            plain.map(|each| self.file(target, Item::resource(each), each.platforms)).collect();
        entries.extend(self.variant_groups(target, false));
        entries.extend(self.entries(target.mapped.wiring.bundles.iter().copied(), |entry, _| entry));
        let needed = target.product.is_wrapper();
        self.standard(Phase::new(Isa::PBXResourcesBuildPhase, "Resources"), &entries, needed);
    }

    fn frameworks(&mut self, target: &'a Target) {
        let link = |entry: BuildFile<'a>, used: Use| entry.with(if used.weak { &["Weak"] } else { &[] });
        let entries = self.entries(target.mapped.wiring.links.iter().copied(), link);
        self.standard(
            Phase::new(Isa::PBXFrameworksBuildPhase, "Frameworks"),
            &entries,
            may_hold_code(target),
        );
    }

    fn user_copy(&mut self, target: &'a Target, copy: &'a CopyFiles) {
        let attributes = match (copy.code_sign, copy.remove_headers) {
            (true, true) => SIGN_AND_DROP_HEADERS,
            (true, false) => SIGN,
            (false, true) => DROP_HEADERS,
            (false, false) => &[],
        };
        let mut seen = FxHashSet::default();
        let listed = copy.files.iter().filter(|file| !super::folder_copies::is_exception(target, copy, file));
        let files = listed.map(|file| self.file(target, Item::resource(file), file.platforms));
        let mut entries: Vec<_> = files.filter(|entry| seen.insert(entry.file.id)).collect();
        let products = copy.products.iter().map(|&node| {
            // A product is only built where the dependency on it holds.
            let edges = self.context.graph[self.member].dependencies.iter().filter(|edge| edge.to == node);
            let condition = edges.map(|edge| edge.platforms).reduce(|a, b| a | b).unwrap_or(PlatformSet::ALL);
            Use { node, platforms: filter(condition, target.platform_set()), weak: false }
        });
        entries.extend(self.entries(products.collect::<Vec<_>>(), |entry, _| entry));
        for entry in entries.iter_mut() {
            entry.attributes = attributes;
        }
        let phase = Phase { install_only: copy.install_only, ..copy_phase(&copy.name) };
        if !entries.is_empty() || !copy.files.is_empty() {
            self.copy_even_if_empty(phase, copy.destination, &copy.subpath, &entries);
        }
    }

    fn nested_products(&mut self, target: &'a Target) {
        let mut phases: BTreeMap<&str, (Embedding, Vec<Use>)> = BTreeMap::new();
        for &used in &target.mapped.wiring.nested {
            let part = self.context.graph[used.node].target();
            if let Some(embedding) = part.and_then(|part| part.product.embedding(part.platform_set())) {
                phases.entry(embedding.phase).or_insert((embedding, Vec::new())).1.push(used);
            }
        }
        for (embedding, uses) in phases.into_values() {
            let attributes = match embedding.signs {
                // An executable is one file, with no headers to remove.
                true if embedding.destination == Destination::Executables => SIGN,
                true => SIGN_AND_DROP_HEADERS,
                false => DROP_HEADERS,
            };
            let entries = self.entries(uses, |entry, _| entry.with(attributes));
            self.copy(copy_phase(embedding.phase), embedding.destination, embedding.subpath, &entries);
        }
    }

    fn embed_frameworks(&mut self, target: &'a Target) {
        let graph = self.context.graph;
        let embeds =
            target.mapped.wiring.embeds.iter().filter(|used| !graph.embeds_by_script(target, used.node));
        let entries = self.entries(embeds.copied(), |entry, _| {
            let attributes = if entry.is_package_product { SIGN } else { SIGN_AND_DROP_HEADERS };
            entry.with(attributes)
        });
        self.copy(copy_phase("Embed Frameworks"), Destination::Frameworks, "", &entries);
    }

    /// A phase that an ordinary build never runs. Xcode still unpacks what it lists into the products folder.
    fn unpack_xcframeworks(&mut self, target: &'a Target) {
        let phase = Phase { install_only: true, ..copy_phase("Static XCFramework Dependencies") };
        let unpacked = self.entries(target.mapped.wiring.unpacked.iter().copied(), |entry, _| entry);
        let subpath = ["_StaticXCFrameworkDependencies/", &self.context.graph[self.member].name].concat();
        self.copy(phase, Destination::Products, &subpath, &unpacked);
    }

    fn file(&self, target: &Target, item: Item<'a>, condition: PlatformSet) -> BuildFile<'a> {
        let platforms =
            if condition == PlatformSet::ALL { condition } else { filter(condition, target.platform_set()) };
        let attributes: Attributes = match item.options.and_then(|options| options.codegen) {
            None => &[],
            Some(Codegen::Public) => &["codegen"],
            Some(Codegen::Private) => &["private_codegen"],
            Some(Codegen::Project) => &["project_codegen"],
            Some(Codegen::None) => &["no_codegen"],
            Some(Codegen::Client) => &["Client"],
            Some(Codegen::Server) => &["Server"],
            Some(Codegen::Both) => &["Client", "Server"],
        };
        let asset_tags = item.options.map_or(&[][..], |options| &options.asset_tags);
        BuildFile { attributes, asset_tags, ..BuildFile::new(item.label(self.context), platforms) }
    }

    fn variant_groups(&self, target: &Target, compiles: bool) -> impl Iterator<Item = BuildFile<'a>> {
        let groups = self.context.localized.used_by(self.member, compiles);
        groups.map(move |(item, platforms)| self.file(target, item, platforms))
    }

    /// A phase that Xcode names itself. Unless it is `needed`, an empty one is left out.
    fn standard(&mut self, phase: Phase<'a>, entries: &[BuildFile], needed: bool) {
        if needed || !entries.is_empty() {
            let (before, after) = (Phase::print_action_mask, Phase::print_install_only);
            self.phase(phase, |printer| before(phase, printer), entries, |printer| after(phase, printer));
        }
    }

    fn copy(&mut self, phase: Phase<'a>, destination: Destination, subpath: &str, entries: &[BuildFile]) {
        if !entries.is_empty() {
            self.copy_even_if_empty(phase, destination, subpath, entries);
        }
    }

    fn copy_even_if_empty(
        &mut self,
        phase: Phase<'a>,
        destination: Destination,
        subpath: &str,
        entries: &[BuildFile],
    ) {
        let before = |printer: &mut Printer| {
            phase.print_action_mask(printer);
            printer.text("dstPath", subpath);
            printer.text("dstSubfolderSpec", subfolder_spec(destination));
        };
        self.phase(phase, before, entries, |printer| {
            printer.text("name", phase.name);
            phase.print_install_only(printer);
        });
    }
}

fn may_hold_code(target: &Target) -> bool {
    use ProductKind::*;
    match target.product.kind() {
        Aggregate => false,
        Bundle => !target.sources.is_empty() || !target.buildable_folders.is_empty(),
        App | AppExtension | DynamicCode | Macro | Service | StaticCode | Tests | Tool => true,
    }
}

fn copy_phase(name: &str) -> Phase<'_> {
    Phase::new(Isa::PBXCopyFilesBuildPhase, name)
}

fn subfolder_spec(destination: Destination) -> &'static str {
    match destination {
        Destination::Absolute => "0",
        Destination::Wrapper => "1",
        Destination::Executables => "6",
        Destination::Resources => "7",
        Destination::Frameworks => "10",
        Destination::SharedFrameworks => "11",
        Destination::SharedSupport => "12",
        Destination::Plugins => "13",
        Destination::JavaResources => "15",
        Destination::Products => "16",
    }
}
