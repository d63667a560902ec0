//! What a target contributes to its own hash. See `nodes` for why nothing here uses `..`.

use super::files::{Recorded, Recorder, in_hash_order};
use crate::base::digest::Digest;
use crate::base::path::{FilePath, composed};
use crate::graph::{
    BuildRule, BuildableFolder, CopyFiles, FileOptions, Header, ModuleMap, NodeId, PlistSource, Resource,
    RuleAction, RuleFiles, Script, Source, Target, Visibility, When, in_build_folder,
};

impl Recorder<'_> {
    pub fn target(&mut self, id: NodeId, target: &Target) -> Recorded {
        let Target {
            project,
            product,
            product_name,
            bundle_id,
            platforms,
            sources,
            headers,
            resources,
            embedded_in_code,
            buildable_folders,
            copy_files,
            scripts,
            build_rules,
            module_map,
            bridging_header,
            info_plist,
            entitlements,
            settings,
            exported_header_folders,
            // Read from the module map, which is hashed.
            imports_underlying_module: _,
            // Read from the resources, which are hashed.
            asset_names: _,
            default_info_plist,
            bundle_accessor,
            accessors,
            privacy_manifest,
            default_settings,
            // The bundle is a dependency, and its settings say whose it is.
            resource_bundle: _,
            resource_owner: _,
            additional_files: _,
            hash_inputs,
            overrides,
            // Follows from the rest and from the cache version.
            mapped: _,
        } = target;
        self.pinned = self.context.graph[*project].is_pinned();
        self.record.text("identity", "product", product.name());
        self.record.text("identity", "product name", product_name);
        self.record.text("identity", "bundle id", bundle_id);
        self.record.flag("identity", "no bundle accessor", !bundle_accessor);
        self.record.flag("identity", "no default settings", !default_settings);
        for file in accessors {
            self.record.digest("accessors", file.kind.name(), &Digest::of(file.code.as_bytes()));
        }
        self.plist("privacy manifest", &privacy_manifest.clone().map(PlistSource::Keys))?;
        for (platform, version) in platforms.iter() {
            self.record.text("platform", platform.name(), version);
        }
        self.record.include(&self.context.projects[*project]);
        self.settings("setting", "xcconfig", settings);
        super::overrides::record(&mut self.record, self.context.graph, overrides);

        self.sources(id, sources)?;
        self.headers(headers)?;
        self.resources(id, "resource", resources)?;
        self.files("embedded in code", embedded_in_code)?;
        in_hash_order(buildable_folders, |folder| &folder.path)
            .into_iter()
            .try_for_each(|it| self.buildable_folder(it))?;
        copy_files.iter().enumerate().try_for_each(|(index, phase)| self.copy_files(id, index, phase))?;
        for (index, script) in scripts.iter().enumerate() {
            self.script(&format!("script {}", index + 1), script)?;
        }
        build_rules.iter().enumerate().try_for_each(|(index, rule)| self.build_rule(index, rule))?;
        module_map.iter().try_for_each(|map| self.module_map(map))?;
        bridging_header.iter().try_for_each(|header| self.file("bridging header", header))?;
        self.plist("Info.plist", info_plist)?;
        // Other configurations have a say in this.
        self.record.flag("generated", "Info.plist", self.context.graph.gets_default_info_plist(id));
        self.record.flag("identity", "no default Info.plist", !default_info_plist);
        self.plist("entitlements", entitlements)?;
        self.paths("exported header folder", exported_header_folders);
        self.inputs(hash_inputs)?;
        if self.pinned { Ok(()) } else { self.implicit_inputs(id, target) }
    }

    fn paths(&mut self, section: &str, paths: &[FilePath]) {
        for path in in_hash_order(paths, |path| path) {
            self.attribute(section, path, "true");
        }
    }

    // A model's versions are read from its folder, all of which is hashed.
    fn sources(&mut self, id: NodeId, sources: &[Source]) -> Recorded {
        for Source { path, flags, platforms, model: _, options } in
            in_hash_order(sources, |source| &source.path)
        {
            self.member(id, "source", path, options.as_deref())?;
            self.attribute("flags of", path, flags.as_deref().unwrap_or_default());
            self.condition("condition of source", path, *platforms);
        }
        Ok(())
    }

    /// A source or resource, with its options.
    fn member(
        &mut self,
        id: NodeId,
        section: &str,
        path: &FilePath,
        options: Option<&FileOptions>,
    ) -> Recorded {
        let Some(FileOptions { file_type, codegen, asset_tags, generated }) = options else {
            return self.file(section, path);
        };
        let mut said: Vec<String> = file_type.iter().map(|name| format!("type {name}")).collect();
        said.extend(codegen.map(|codegen| format!("codegen {}", codegen.name())));
        said.extend(asset_tags.iter().map(|tag| format!("tag {tag:?}")));
        let said = said.join(", ");
        if *generated && in_build_folder(path).is_some() {
            self.record.text(section, path.as_str(), format!("generated {said}").trim_end());
            return Ok(());
        }
        self.attribute("options of", path, &said);
        // The script that declares the file stands for it, since a fresh checkout lacks it. A file
        // that something else writes counts as it is now.
        let is_declared =
            || self.context.graph.script_outputs(id).iter().any(|output| path.below(output).is_some());
        let is_missing = || self.context.scan.probe(&FilePath::root(), path.as_str()).is_none();
        if *generated && (is_declared() || is_missing()) {
            self.attribute(section, path, "generated");
            return Ok(());
        }
        self.file(section, path)
    }

    fn headers(&mut self, headers: &[Header]) -> Recorded {
        for Header { path, visibility } in in_hash_order(headers, |header| &header.path) {
            self.file("header", path)?;
            let visibility = match visibility {
                Visibility::Public => "public",
                Visibility::Private => "private",
                Visibility::Project => "project",
                Visibility::Unlisted => "",
            };
            self.attribute("visibility of", path, visibility);
        }
        Ok(())
    }

    fn resources(&mut self, id: NodeId, section: &str, resources: &[Resource]) -> Recorded {
        for Resource { path, folder, platforms, model: _, options } in
            in_hash_order(resources, |resource| &resource.path)
        {
            self.member(id, section, path, options.as_deref())?;
            self.attribute("folder reference", path, if *folder { "true" } else { "" });
            self.condition("condition of resource", path, *platforms);
        }
        Ok(())
    }

    fn buildable_folder(&mut self, folder: &BuildableFolder) -> Recorded {
        // What is excluded reaches nothing.
        let BuildableFolder { path, files, excluded: _, public_headers, private_headers, flags } = folder;
        self.attribute("buildable folder", path, "true");
        self.files("folder member", files)?;
        self.paths("public header", public_headers);
        self.paths("private header", private_headers);
        let flags: Vec<_> = flags.iter().collect();
        for (path, text) in in_hash_order(&flags, |(path, _)| path) {
            self.attribute("flags of", path, text);
        }
        Ok(())
    }

    fn copy_files(&mut self, id: NodeId, index: usize, phase: &CopyFiles) -> Recorded {
        let CopyFiles {
            name,
            when,
            destination,
            subpath,
            files,
            products,
            code_sign,
            remove_headers,
            install_only,
        } = phase;
        let section = &format!("copy phase {}", index + 1);
        self.record.optional(section, "when", if *when == When::AfterResources { "" } else { when.name() });
        // The name matters only where it places a script.
        let mut scripts = self.context.graph[id].target().into_iter().flat_map(|target| &target.scripts);
        if scripts.any(|script| script.before.as_ref() == Some(name)) {
            self.record.text(section, "name", name);
        }
        self.record.text(section, "destination", destination.name());
        self.record.optional(section, "subpath", subpath);
        self.record.flag(section, "code sign", *code_sign);
        self.record.flag(section, "remove headers", *remove_headers);
        self.record.flag(section, "install only", *install_only);
        for id in products.iter() {
            self.record.text(section, "product", &self.context.graph[*id].name);
        }
        self.resources(id, &format!("{section} file"), files)
    }

    fn build_rule(&mut self, index: usize, rule: &BuildRule) -> Recorded {
        let BuildRule { name: _, files, action, output_flags, per_architecture } = rule;
        let section = &format!("build rule {}", index + 1);
        match files {
            RuleFiles::Patterns(text, _) => self.record.text(section, "patterns", text),
            RuleFiles::Type(name) => self.record.text(section, "file type", name),
        }
        for (index, flags) in output_flags.iter().enumerate() {
            self.record.optional(section, &format!("flags of output {}", index + 1), flags);
        }
        self.record.flag(section, "per architecture", *per_architecture);
        match action {
            RuleAction::Script(script) => self.script(section, script)?,
            RuleAction::Compiler(tool) => self.record.text(section, "compiler", tool),
        }
        Ok(())
    }

    fn script(&mut self, section: &str, script: &Script) -> Recorded {
        let Script {
            name: _,
            when,
            before,
            body,
            shell,
            inputs,
            outputs,
            input_file_lists,
            output_file_lists,
            dependency_file,
            install_only,
            always_run,
            show_environment: _,
        } = script;
        self.record.text(section, "when", when.name());
        self.record.optional(section, "before", before.as_deref().unwrap_or_default());
        self.record.text(section, "shell", shell);
        self.script_body(section, body)?;
        // The files behind these paths are implicit inputs.
        let lists = [
            ("input", inputs),
            ("output", outputs),
            ("input list", input_file_lists),
            ("output list", output_file_lists),
        ];
        for (key, paths) in lists {
            for path in paths.iter() {
                self.record.text(section, key, &composed(path));
            }
        }
        self.record.optional(section, "dependency file", dependency_file.as_deref().unwrap_or_default());
        self.record.flag(section, "install only", *install_only);
        self.record.flag(section, "always run", *always_run);
        Ok(())
    }

    fn module_map(&mut self, map: &ModuleMap) -> Recorded {
        match map {
            ModuleMap::Plain(path) | ModuleMap::Framework(path) => self.file("module map", path),
            ModuleMap::UmbrellaHeader(path) => self.file("umbrella header", path),
            ModuleMap::UmbrellaFolder(path) => self.file("umbrella folder", path),
        }
    }

    fn plist(&mut self, section: &str, source: &Option<PlistSource>) -> Recorded {
        match source {
            None => {}
            Some(PlistSource::File(path)) => self.file(section, path)?,
            Some(PlistSource::Keys(keys)) => {
                self.record.text("generated", section, "true");
                // The manifest's reader has sorted the keys at every level.
                keys.iter().for_each(|(key, value)| self.record.text(section, key, &plist_text(value)));
            }
        }
        Ok(())
    }
}

/// One line from which the value, types included, could be read back.
fn plist_text(value: &plist::Value) -> String {
    let quote = |text: &str| serde_json::Value::from(text).to_string();
    match value {
        plist::Value::String(text) => quote(text),
        plist::Value::Boolean(yes) => yes.to_string(),
        plist::Value::Integer(number) => number.to_string(),
        plist::Value::Real(number) => format!("{number:e}"),
        plist::Value::Date(date) => date.to_xml_format(),
        plist::Value::Array(items) => {
            format!("[{}]", items.iter().map(plist_text).collect::<Vec<_>>().join(", "))
        }
        plist::Value::Dictionary(keys) => {
            let pairs: Vec<String> =
                keys.iter().map(|(key, item)| format!("{} = {}", quote(key), plist_text(item))).collect();
            format!("{{{}}}", pairs.join(", "))
        }
        other => format!("{other:?}"),
    }
}
