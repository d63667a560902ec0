//! Build settings: presets, then groups, then the spec's own, then what XcodeGen works out.

use super::{Declared, Reader, SHARED_NAME, boolean, presets};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::graph::{INHERITED, Platform, Product, Setting, Settings};
use crate::import::description::{Item, Level, Levels, Role, Target};

use crate::import::syntax::{MAX_DEPTH, Node, Value};

/// Bounds setting groups that use each other many times over.
const MAX_GROUPS: usize = 10_000;

impl Reader<'_> {
    pub(super) fn project_levels(&self) -> Result<Levels, Diagnostic> {
        let mut levels = Levels::new();
        for (name, variant) in &self.configurations {
            let mut settings =
                variant.filter(|_| self.uses_presets("project")).map(presets::project).unwrap_or_default();
            let mut platforms = self.targets.values().filter_map(|target| target.platform);
            if let Some(first) = platforms.next().filter(|&first| platforms.all(|other| other == first)) {
                settings.insert("SDKROOT".into(), first.sdks()[0].into());
            }
            for platform in Platform::ALL {
                let given = self.option("deploymentTarget").filter(|it| it.as_map().is_some());
                settings.extend(given.and_then(|versions| deployment(versions, platform)));
            }
            levels.insert(name.clone(), self.level(self.spec, name, settings)?);
        }
        Ok(levels)
    }

    pub(super) fn target_levels(
        &self,
        declared: &Declared,
        target: &mut Target,
        project: &Levels,
    ) -> Result<(), Diagnostic> {
        for (name, outer) in project {
            let mut presets = self.target_presets(declared);
            presets.retain(|key, _| !self.xcconfigs.defines(outer, key));
            let mut level = self.level(declared.keys, name, presets)?;
            if let Some(shared) = declared.keys.text(SHARED_NAME) {
                level.settings.entry("PRODUCT_NAME".into()).or_insert_with(|| shared.into());
            }
            if declared.platform.is_some() {
                self.add_derived(declared, target, &mut level, outer);
            }
            target.levels.insert(name.clone(), level);
        }
        let plists: Vec<Item> =
            (target.levels.values().filter_map(|level| level.settings.get("INFOPLIST_FILE")))
                .map(Setting::joined)
                .chain(declared.keys.get("info").and_then(|info| info.owned("path")))
                .map(|path| Item::File(FilePath::new(path.trim_start_matches("$(SRCROOT)/"))))
                .collect();
        target.uses.retain(|entry| entry.role != Role::Resource || !plists.contains(&entry.item));
        Ok(())
    }

    fn uses_presets(&self, scope: &str) -> bool {
        self.option("settingPresets").and_then(Node::as_text).is_none_or(|it| it == "all" || it == scope)
    }

    fn target_presets(&self, declared: &Declared) -> Settings {
        let Some(platform) = declared.platform else { return Settings::new() };
        let mut settings = Settings::new();
        if self.uses_presets("targets") {
            settings = presets::target(declared.product, platform);
        }
        if !declared.destinations.is_empty() {
            settings.extend(presets::destinations(&declared.destinations));
            if matches!(declared.keys.text("platform"), None | Some("auto")) {
                settings.insert("SDKROOT".into(), "auto".into());
            }
        }
        if let Some(versions) = declared.keys.get("deploymentTarget") {
            let platforms = declared.destinations.iter().copied().chain([platform]);
            settings.extend(platforms.filter_map(|platform| deployment(versions, platform)));
        }
        settings
    }

    fn level(&self, owner: &Node, configuration: &str, mut presets: Settings) -> Result<Level, Diagnostic> {
        let xcconfig =
            owner.get("configFiles").and_then(|files| files.text(configuration)).map(FilePath::new);
        let mut level = Level { xcconfig, settings: Settings::new() };
        presets.retain(|key, _| !self.xcconfigs.defines(&level, key));
        level.settings = presets;
        if let Some(given) = owner.get("settings") {
            self.collect(given, configuration, &mut level.settings, 0, &mut 0)?;
        }
        Ok(level)
    }

    fn collect(
        &self,
        given: &Node,
        configuration: &str,
        settings: &mut Settings,
        depth: usize,
        visits: &mut usize,
    ) -> Result<(), Diagnostic> {
        *visits += 1;
        if depth == MAX_DEPTH || *visits > MAX_GROUPS {
            return Err(given.error("setting groups use each other without end"));
        }
        let structured = ["base", "groups", "configs"].iter().any(|key| given.get(key).is_some());
        for name in given.texts("groups") {
            if let Some(group) = self.spec.get("settingGroups").and_then(|groups| groups.get(&name)) {
                self.collect(group, configuration, settings, depth + 1, visits)?;
            }
        }
        let own = if structured { given.get("base") } else { Some(given) };
        settings.extend(
            own.and_then(Node::as_map).into_iter().flatten().map(|(key, it)| (key.clone(), setting(it))),
        );
        // A name matches every configuration that contains it, unless one has exactly that name.
        let matches = |name: &str| match self.configurations.contains_key(name) {
            true => name == configuration,
            false => configuration.to_lowercase().contains(&name.to_lowercase()),
        };
        let mut parts: Vec<_> = given.entries("configs").filter(|(name, _)| matches(name)).collect();
        parts.sort_by_key(|(name, _)| name.len());
        parts
            .into_iter()
            .try_for_each(|(_, part)| self.collect(part, configuration, settings, depth + 1, visits))
    }

    fn add_derived(&self, declared: &Declared, target: &Target, level: &mut Level, outer: &Level) {
        let defined = |key: &str| {
            [&*level, outer]
                .iter()
                .any(|level| level.settings.contains_key(key) || self.xcconfigs.defines(level, key))
        };
        let mut derived: Vec<(&str, String)> = Vec::new();
        let prefix = self.option("bundleIdPrefix").and_then(Node::as_text);
        if let Some(prefix) = prefix.filter(|_| !defined("PRODUCT_BUNDLE_IDENTIFIER")) {
            let name = declared
                .name
                .replace('_', "-")
                .replace(|c: char| !c.is_alphanumeric() && !"-.".contains(c), "");
            derived.push(("PRODUCT_BUNDLE_IDENTIFIER", format!("{prefix}.{name}")));
        }
        let dependencies = declared.keys.list("dependencies").iter();
        let mut dependencies = dependencies.filter_map(|entry| self.targets.get(entry.text("target")?));
        match (declared.product, dependencies.find(|other| other.product.is_app())) {
            (Product::UiTests, Some(app)) if !defined("TEST_TARGET_NAME") => {
                derived.push(("TEST_TARGET_NAME", app.name.to_owned()));
            }
            (Product::UnitTests, Some(app)) if !defined("TEST_HOST") => {
                let name = app.keys.text(SHARED_NAME).or(app.keys.text("productName")).unwrap_or(app.name);
                let folder = if app.platform == Some(Platform::MacOs) { "Contents/MacOS/" } else { "" };
                derived.push(("TEST_HOST", format!("$(BUILT_PRODUCTS_DIR)/{name}.app/{folder}{name}")));
            }
            _ => {}
        }
        if target.info_plist.is_none() && !level.settings.contains_key("INFOPLIST_FILE") {
            derived
                .extend(self.default_info_plist(declared).map(|path| ("INFOPLIST_FILE", path.to_string())));
        }
        level.settings.extend(derived.into_iter().map(|(key, value)| (key.to_owned(), value.into())));
        if self.links_objective_c(target) {
            let flags = level.settings.get("OTHER_LDFLAGS").map_or(INHERITED.to_owned(), Setting::joined);
            level.settings.insert("OTHER_LDFLAGS".into(), format!("{flags} -ObjC").into());
        }
    }

    fn links_objective_c(&self, target: &Target) -> bool {
        target.uses.iter().any(|entry| match (&entry.item, &entry.role) {
            (Item::Target(name), Role::Linked { .. }) => {
                self.targets.get(name.as_str()).is_some_and(|other| {
                    other.keys.flag("requiresObjCLinking").unwrap_or(other.product == Product::StaticLibrary)
                })
            }
            _ => false,
        })
    }
}

/// From one version for all platforms, or a map of them.
fn deployment(versions: &Node, platform: Platform) -> Option<(String, Setting)> {
    let named = || {
        versions.as_map()?.iter().find(|(name, _)| name.eq_ignore_ascii_case(platform.name()))?.1.as_text()
    };
    let version = versions.as_text().or_else(named).filter(|_| platform != Platform::MacCatalyst)?;
    let version = if version.contains('.') { version.to_owned() } else { format!("{version}.0") };
    Some((platform.deployment_setting().to_owned(), version.into()))
}

fn setting(node: &Node) -> Setting {
    let text = |node: &Node| match boolean(node) {
        Some(yes) => if yes { "YES" } else { "NO" }.to_owned(),
        None => node.as_text().unwrap_or_default().to_owned(),
    };
    match &node.value {
        Value::List(items) => Setting::List(items.iter().map(text).collect()),
        _ => Setting::Text(text(node)),
    }
}
