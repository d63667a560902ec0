//! A target's sources, resources, headers and buildable folders.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::Translator;
use super::selection::{Glob, List, Selection};
use super::target::{condition, platforms_in};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::base::text;
use crate::manifest::Keys;
use crate::scan;
use crate::tuist::json::Json;

/// Files of buildable folders that are for some platforms only, which forge lists on their own.
#[derive(Default)]
struct Conditional {
    sources: Vec<Glob>,
    resources: Vec<Glob>,
}

impl Translator<'_> {
    pub(super) fn files(&mut self, target: &Value) -> Keys {
        let mut conditional = Conditional::default();
        let mut folders = Vec::new();
        let mut members = Vec::new();
        for folder in target["buildableFolders"].items() {
            if self.present(folder.get("path").unwrap_or(folder)).is_none() {
                continue;
            }
            let (path, keys) = self.buildable_folder(folder, &mut conditional);
            folders.push(keys.or_bare("path"));
            members.push(path);
        }
        // Xcode would build such a file twice.
        let listed: BTreeSet<FilePath> =
            conditional.sources.iter().chain(&conditional.resources).map(|glob| glob.path.clone()).collect();
        let is_member = |path: &FilePath| {
            let inside = |(folder, excluded): &(FilePath, Vec<FilePath>)| {
                path.below(folder).is_some() && !excluded.iter().any(|out| path.below(out).is_some())
            };
            members.iter().any(inside) && !listed.contains(path)
        };
        for (folder, _) in &members {
            let mut sources = self.existing(&folder.join("**/*.swift"));
            sources.retain(is_member);
            self.read_imports(&sources);
        }
        Keys::default()
            .list("sources", self.sources(target, conditional.sources, &is_member))
            .list("resources", self.resources(target, conditional.resources, &is_member))
            .table("headers", self.headers(&target["headers"]))
            .list("buildable-folders", folders)
            .list("additional-files", self.additional_files(&target["additionalFiles"]))
    }

    pub(super) fn glob(&self, path: &Value, excluding: &Value, attributes: Keys) -> Glob {
        let excluding = excluding.items().iter().map(|it| self.path(it)).collect();
        Glob { excluding, attributes, ..Glob::new(self.path(path)) }
    }

    fn sources(
        &mut self,
        target: &Value,
        mut globs: Vec<Glob>,
        is_member: &dyn Fn(&FilePath) -> bool,
    ) -> Vec<toml::Value> {
        let mut generated = Vec::new();
        for entry in target["sources"]["globs"].items() {
            let Some(platforms) = condition(&entry["compilationCondition"]) else { continue };
            let codegen = entry["codeGen"].given().map(|it| if it == "disabled" { "none" } else { it });
            let attributes = Keys::default()
                .maybe("flags", entry["compilerFlags"].given())
                .and(platforms)
                .maybe("codegen", codegen);
            if entry["type"].case().0 == "generated" {
                generated
                    .push(Keys::of("generated", self.script_path(&entry["glob"])).and(attributes).into());
            } else {
                globs.push(self.glob(&entry["glob"], &entry["excluding"], attributes));
            }
        }
        for model in target["coreDataModels"].items() {
            let path = self.path(&model["path"]);
            if let Some(wanted) = model["currentVersion"].given()
                && let Ok(Some(versions)) = scan::model_versions(self.scan, &path)
                && versions.current.trim_end_matches(".xcdatamodel") != wanted
            {
                self.not_converted(format_args!(
                    "'{path}' has {} as its current version; the choice of '{wanted}'",
                    versions.current
                ));
            }
            if !self.exists(&path) {
                self.left_out(format_args!("'{path}' does not exist"));
            }
            globs.push(Glob { is_forced: true, ..Glob::new(path) });
        }
        let Selection { mut entries, files } = self.select(List::Sources, globs, is_member);
        self.read_imports(files.keys());
        entries.append(&mut generated);
        entries
    }

    fn resources(
        &mut self,
        target: &Value,
        mut globs: Vec<Glob>,
        is_member: &dyn Fn(&FilePath) -> bool,
    ) -> Vec<toml::Value> {
        let mut folders = Vec::new();
        // Before privacy manifests the list was all there was.
        let resources = target["resources"].get("resources").unwrap_or(&target["resources"]);
        for (case, entry) in resources.items().iter().map(Json::case) {
            let Some(platforms) = condition(&entry["inclusionCondition"]) else { continue };
            let attributes = platforms.list("on-demand", crate::base::sorted(entry["tags"].texts()));
            match case {
                "glob" => globs.push(self.glob(&entry["pattern"], &entry["excluding"], attributes)),
                "folderReference" => folders.extend(self.folder_reference(&entry["path"], attributes)),
                _ => {}
            }
        }
        // Xcode makes the product's Info.plist itself, and refuses a second one.
        let own =
            ["infoPlist", "entitlements"].map(|key| target[key]["file"].get("path").map(|it| self.path(it)));
        let models: Vec<FilePath> =
            target["coreDataModels"].items().iter().map(|it| self.path(&it["path"])).collect();
        let is_dropped = |path: &FilePath| {
            path.name() == "Info.plist"
                || own.iter().flatten().chain(&models).any(|it| it == path)
                || is_member(path)
        };
        let mut entries = self.select(List::Resources, globs, &is_dropped).entries;
        entries.append(&mut folders);
        entries
    }

    pub(super) fn folder_reference(&mut self, path: &Value, attributes: Keys) -> Option<toml::Value> {
        let path = self.path(path);
        if !path.absolute(self.scan.root()).is_dir() {
            self.left_out(format_args!("'{path}' is not a folder"));
            return None;
        }
        Some(Keys::of("folder", self.spell(&path)).and(attributes).into())
    }

    pub(super) fn additional_files(&mut self, files: &Value) -> Vec<toml::Value> {
        let mut globs = Vec::new();
        for (case, entry) in files.items().iter().map(Json::case) {
            match case {
                "glob" => globs.push(self.glob(&entry["pattern"], &entry["excluding"], Keys::default())),
                "folderReference" => globs.push(Glob::new(self.path(&entry["path"]).child("**"))),
                _ => {}
            }
        }
        self.select(List::Anything, globs, &|_| false).entries
    }

    fn headers(&mut self, headers: &Value) -> Keys {
        let umbrella = headers.get("umbrellaHeader").filter(|it| !it.is_null()).map(|it| self.path(it));
        let imported = umbrella.as_ref().map(|umbrella| self.imports_of(umbrella));
        let widest_wins = headers["exclusionRule"].as_u64().unwrap_or(0) == 0;
        let order =
            if widest_wins { ["public", "private", "project"] } else { ["project", "private", "public"] };
        let mut lists = BTreeMap::new();
        let mut taken: BTreeSet<FilePath> = BTreeSet::new();
        for scope in order {
            let entries = headers[scope]["globs"].items().iter();
            let mut globs: Vec<Glob> =
                entries.map(|it| self.glob(&it["glob"], &it["excluding"], Keys::default())).collect();
            globs.extend(umbrella.clone().filter(|_| scope == "public").map(Glob::new));
            let is_dropped = |path: &FilePath| match &imported {
                _ if Some(path) == umbrella.as_ref() => scope != "public",
                Some(names) if scope == "public" && !names.contains(path.name()) => true,
                // forge gives a header that is listed twice the wider visibility by itself.
                _ => !widest_wins && taken.contains(path),
            };
            let selection = self.select(List::Headers, globs, &is_dropped);
            taken.extend(selection.files.into_keys());
            lists.insert(scope, selection.entries);
        }
        let mut keys = Keys::default();
        for (scope, entries) in lists.into_iter().rev() {
            keys = keys.list(scope, entries);
        }
        keys
    }

    /// The names of the files that an umbrella header imports.
    fn imports_of(&self, header: &FilePath) -> BTreeSet<String> {
        let Ok(file) = text::read(&header.absolute(self.scan.root()), header.as_str()) else {
            return BTreeSet::new();
        };
        let imports = file.text.lines().filter_map(|line| {
            let directive = line.trim_start().strip_prefix('#')?.trim_start();
            let rest = directive.strip_prefix("import").or(directive.strip_prefix("include"))?;
            rest.split(['<', '>', '"']).nth(1)?.rsplit('/').next()
        });
        imports.map(str::to_owned).collect()
    }

    /// Gives the folder and what is excluded from it, and its keys.
    fn buildable_folder(
        &mut self,
        folder: &Value,
        conditional: &mut Conditional,
    ) -> ((FilePath, Vec<FilePath>), Keys) {
        let path = self.path(folder.get("path").unwrap_or(folder));
        let exceptions = folder["exceptions"]["exceptions"].items();
        let files = |key: &str| -> Vec<FilePath> {
            let names = exceptions.iter().flat_map(|exception| exception[key].texts());
            names.flat_map(|name| self.existing(&path.join(name))).collect()
        };
        let mut excluded = files("excluded");
        let mut flags: BTreeMap<FilePath, &str> = BTreeMap::new();
        for (name, value) in exceptions.iter().flat_map(|exception| exception["compilerFlags"].entries()) {
            flags.extend(self.existing(&path.join(name)).into_iter().map(|file| (file, value.text())));
        }
        for (name, filters) in exceptions.iter().flat_map(|exception| exception["platformFilters"].entries())
        {
            for file in self.existing(&path.join(name)) {
                let attributes = Keys::default()
                    .maybe("flags", flags.remove(&file))
                    .list("platforms", platforms_in(filters));
                let list = if FileKind::of(&file).compiles() {
                    &mut conditional.sources
                } else {
                    &mut conditional.resources
                };
                list.push(Glob { attributes, is_forced: true, ..Glob::new(file.clone()) });
                excluded.push(file);
            }
        }
        let inside = |file: &FilePath| file.relative_to(&path, self.scan.root());
        let keys = Keys::of("path", self.spell(&path))
            .list("exclude", excluded.iter().map(inside))
            .list("public-headers", files("publicHeaders").iter().map(inside))
            .list("private-headers", files("privateHeaders").iter().map(inside))
            .table("flags", flags.iter().map(|(file, flags)| (inside(file), *flags)).collect());
        ((path, excluded), keys)
    }
}
