//! Reads XcodeGen's `project.yml`, as XcodeGen would turn it into a project.

mod dependencies;
mod presets;
mod schemes;
mod settings;
mod sources;
mod spec;

use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;

use super::description::{Package, Project, Target, Workspace, package_name, product_named, script};
use super::notes::Notes;
use super::syntax::{Node, Value};
use super::xcconfigs::Xcconfigs;
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::graph::{ExternalTool, Platform, Product, Script, ScriptBody, Variant, When};
use crate::manifest::VERSION_KEYS;
use crate::scan::Scan;

/// Added to each target that came from a list of platforms: the name they share.
const SHARED_NAME: &str = "(shared name)";

// The keys that are converted, or that only arrange Xcode's navigator and editor.
const PROJECT_KEYS: &str = "name include options configs configFiles settings settingGroups fileGroups targets \
    targetTemplates aggregateTargets schemes schemeTemplates packages localPackages";
const OPTION_KEYS: &str = "defaultConfig bundleIdPrefix deploymentTarget developmentLanguage settingPresets fileTypes \
    defaultSourceDirectoryType transitivelyLinkDependencies createIntermediateGroups groupSortPosition \
    groupOrdering generateEmptyDirectories localPackagesGroup minimumXcodeGenVersion xcodeVersion projectFormat \
    disabledValidations useBaseInternationalization schemePathPrefix";
const TARGET_KEYS: &str = "name type platform supportedDestinations deploymentTarget platformPrefix platformSuffix \
    productName sources dependencies settings configFiles info entitlements templates templateAttributes scheme \
    preBuildScripts prebuildScripts postCompileScripts postBuildScripts postbuildScripts buildScripts targets \
    buildToolPlugins legacy transitivelyLinkDependencies requiresObjCLinking";

pub fn read(
    path: &FilePath,
    scan: &Scan,
    xcconfigs: &Xcconfigs,
    notes: &mut Notes,
) -> Result<Workspace, Diagnostic> {
    let spec = spec::load(path, scan, notes)?;
    let name = spec.text("name").ok_or_else(|| spec.error("an XcodeGen spec needs a 'name'"))?;
    let mut reader = Reader {
        spec: &spec,
        scan,
        xcconfigs,
        notes,
        targets: BTreeMap::new(),
        configurations: configurations(&spec),
    };
    reader.note_other_keys("project", &spec, PROJECT_KEYS);
    if let Some(options) = spec.get("options") {
        reader.note_other_keys("project", options, OPTION_KEYS);
    }
    reader.declare_targets()?;
    let mut project = Project {
        name: name.to_owned(),
        development_region: reader.option("developmentLanguage").and_then(Node::as_text).map(Into::into),
        configurations: reader.configurations.clone(),
        levels: reader.project_levels()?,
        default_configuration: reader.option("defaultConfig").and_then(Node::as_text).map(Into::into),
        packages: packages(&spec)?,
        shown: spec.texts("fileGroups").iter().map(|path| FilePath::new(path)).collect(),
        ..Project::default()
    };
    for declared in reader.targets.clone().values() {
        let target = reader.target(declared, &mut project)?;
        project.targets.push(target);
    }
    Ok(Workspace {
        is_spec: true,
        name: name.to_owned(),
        schemes: reader.schemes(),
        projects: vec![project],
        unmanaged: Vec::new(),
    })
}

struct Reader<'a> {
    spec: &'a Node,
    scan: &'a Scan,
    xcconfigs: &'a Xcconfigs,
    notes: &'a mut Notes,
    configurations: BTreeMap<String, Option<Variant>>,
    targets: BTreeMap<&'a str, Declared<'a>>,
}

#[derive(Clone)]
struct Declared<'a> {
    name: &'a str,
    keys: &'a Node,
    product: Product,
    product_type: Option<String>,
    /// Its `platform`, or its first destination. Aggregate targets have neither.
    platform: Option<Platform>,
    destinations: Vec<Platform>,
}

impl<'a> Reader<'a> {
    fn option(&self, key: &str) -> Option<&'a Node> {
        self.spec.get("options")?.get(key)
    }

    fn note_other_keys(&mut self, subject: &str, node: &Node, known: &str) {
        for key in node.as_map().into_iter().flat_map(BTreeMap::keys) {
            if key != SHARED_NAME && !known.split(' ').any(|known| known == key) {
                self.notes.add(subject, format!("'{key}' is left out"));
            }
        }
    }

    fn declare_targets(&mut self) -> Result<(), Diagnostic> {
        for (key, keys) in self.spec.entries("targets") {
            let name = keys.text("name").unwrap_or(key);
            let kind = if keys.get("legacy").is_some() { None } else { Some(keys.required("type")?) };
            let Some((product, product_type)) = kind.map_or(Some((Product::Aggregate, None)), product_named)
            else {
                self.notes
                    .add(name, format!("left out; forge has no product like {}", kind.unwrap_or_default()));
                continue;
            };
            let destinations = destinations(keys)?;
            let own =
                keys.get("platform").filter(|it| it.as_text() != Some("auto")).map(platform).transpose()?;
            let Some(platform) = own.or(destinations.first().copied()) else {
                return Err(keys.error("this target needs a 'platform' or 'supportedDestinations'"));
            };
            self.targets.insert(
                name,
                Declared { name, keys, product, product_type, platform: Some(platform), destinations },
            );
        }
        for (name, keys) in self.spec.entries("aggregateTargets") {
            let product = Product::Aggregate;
            self.targets.insert(
                name,
                Declared {
                    name,
                    keys,
                    product,
                    product_type: None,
                    platform: None,
                    destinations: Vec::new(),
                },
            );
        }
        Ok(())
    }

    fn target(&mut self, declared: &Declared<'a>, project: &mut Project) -> Result<Target, Diagnostic> {
        let keys = declared.keys;
        self.note_other_keys(declared.name, keys, TARGET_KEYS);
        let mut target = Target::new(declared.name, declared.product);
        target.info_plist = keys.get("info").map(properties);
        target.entitlements = keys.get("entitlements").map(properties);
        target.scripts = scripts(keys, self.scan)?;
        target.product_type.clone_from(&declared.product_type);
        if let Some(legacy) = keys.get("legacy") {
            let text = |key| legacy.text(key).unwrap_or_default();
            target.tool = Some(ExternalTool {
                path: legacy.required("toolPath")?.to_owned(),
                arguments: text("arguments").to_owned(),
                directory: text("workingDirectory").to_owned(),
                passes_settings: legacy.is("passSettings"),
            });
        }
        self.sources(declared, &mut target, &mut project.shown)?;
        self.dependencies(declared, &mut target)?;
        self.target_levels(declared, &mut target, &project.levels)?;
        Ok(target)
    }
}

fn configurations(spec: &Node) -> BTreeMap<String, Option<Variant>> {
    let variant = |word: &str| match word.to_lowercase().as_str() {
        "debug" => Some(Variant::Debug),
        "release" => Some(Variant::Release),
        _ => None,
    };
    let mut named: Vec<(&str, &str)> = spec
        .entries("configs")
        .map(|(name, kind)| (name.as_str(), kind.as_text().unwrap_or_default()))
        .collect();
    if named.is_empty() {
        named = vec![("Debug", "debug"), ("Release", "release")];
    }
    named.into_iter().map(|(name, kind)| (name.to_owned(), variant(kind))).collect()
}

fn platform(node: &Node) -> Result<Platform, Diagnostic> {
    let name = node.as_text().unwrap_or_default();
    Platform::from_name(&name.to_lowercase()).ok_or_else(|| {
        node.error(format!("unknown platform '{name}'")).help("use iOS, macOS, tvOS, watchOS or visionOS")
    })
}

fn destinations(keys: &Node) -> Result<Vec<Platform>, Diagnostic> {
    use Platform::*;
    let mut given = keys.list("supportedDestinations").iter().map(platform).collect::<Result<Vec<_>, _>>()?;
    if given.contains(&MacCatalyst) {
        given.push(Ios);
    }
    Ok([Ios, TvOs, WatchOs, VisionOs, MacOs, MacCatalyst]
        .into_iter()
        .filter(|it| given.contains(it))
        .collect())
}

fn packages(spec: &Node) -> Result<BTreeMap<String, Package>, Diagnostic> {
    let local = |path: &str| Package::Local(FilePath::new(path));
    let mut packages = BTreeMap::new();
    packages.extend(spec.texts("localPackages").iter().map(|path| (package_name(path), local(path))));
    for (name, keys) in spec.entries("packages").chain(spec.entries("localPackages")) {
        let package = keys.text("path").map_or_else(|| remote_package(keys), |path| Ok(local(path)))?;
        packages.insert(name.clone(), package);
    }
    Ok(packages)
}

fn remote_package(keys: &Node) -> Result<Package, Diagnostic> {
    const RULES: [(&str, &[&str]); 8] = [
        ("exact", &["exactVersion"]),
        ("exact", &["version"]),
        ("revision", &["revision"]),
        ("branch", &["branch"]),
        ("range", &["minVersion", "maxVersion"]),
        ("up-to-next-minor", &["minorVersion"]),
        ("from", &["majorVersion"]),
        ("from", &["from"]),
    ];
    let url = match keys.text("github") {
        Some(repository) => format!("https://github.com/{repository}"),
        None => keys.required("url")?.to_owned(),
    };
    let values = |names: &[&str]| names.iter().map(|name| keys.owned(name)).collect::<Option<Vec<_>>>();
    let rule = RULES.iter().find_map(|(requirement, names)| Some((*requirement, values(names)?)));
    let (requirement, values) =
        rule.ok_or_else(|| keys.error("this package needs a version, such as 'from'"))?;
    Ok(Package::Remote { url, requirement, values })
}

fn scripts(keys: &Node, scan: &Scan) -> Result<Vec<Script>, Diagnostic> {
    let early = ["preBuildScripts", "prebuildScripts"].map(|key| (key, When::Pre));
    let late = ["postBuildScripts", "postbuildScripts", "buildScripts"].map(|key| (key, When::Post));
    let mut scripts = Vec::new();
    for (key, when) in early.into_iter().chain([("postCompileScripts", When::AfterSources)]).chain(late) {
        for entry in keys.list(key) {
            let body = match entry.text("path") {
                Some(path) => script_file(FilePath::new(path), entry.text("shell"), scan),
                None => ScriptBody::Inline(entry.required("script")?.to_owned()),
            };
            let plain = script(entry.text("name"), when, body);
            scripts.push(Script {
                shell: entry.owned("shell").unwrap_or(plain.shell),
                inputs: entry.texts("inputFiles"),
                outputs: entry.texts("outputFiles"),
                input_file_lists: entry.texts("inputFileLists"),
                output_file_lists: entry.texts("outputFileLists"),
                dependency_file: entry.owned("discoveredDependencyFile"),
                install_only: entry.is("runOnlyWhenInstalling"),
                always_run: entry.flag("basedOnDependencyAnalysis") == Some(false),
                show_environment: entry.flag("showEnvVars").unwrap_or(true),
                ..plain
            });
        }
    }
    Ok(scripts)
}

/// XcodeGen pastes a script's file into the project, so the file need not be executable.
fn script_file(path: FilePath, shell: Option<&str>, scan: &Scan) -> ScriptBody {
    let mode = path.absolute(scan.root()).metadata().map(|it| it.permissions().mode());
    let is_plain = mode.is_ok_and(|mode| mode & 0o111 == 0) && shell.is_none_or(|it| it == "/bin/sh");
    match shlex::try_quote(&format!("./{path}")) {
        Ok(word) if is_plain && !path.is_absolute() => ScriptBody::Inline(format!(". {word}")),
        _ => ScriptBody::File(path),
    }
}

fn properties(plist: &Node) -> toml::Table {
    let property = |(key, value): (&String, &Node)| {
        let version = value.as_text().filter(|_| VERSION_KEYS.contains(&key.as_str()));
        (key.clone(), version.map_or_else(|| typed(value), Into::into))
    };
    plist.entries("properties").map(property).collect()
}

/// The boolean that unquoted YAML spells, in version 1.1 as XcodeGen reads it.
fn boolean(node: &Node) -> Option<bool> {
    let Value::Text { text, quoted: false } = &node.value else { return None };
    match text.to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        _ => None,
    }
}

fn typed(node: &Node) -> toml::Value {
    match &node.value {
        Value::List(items) => items.iter().map(typed).collect::<Vec<_>>().into(),
        Value::Map(map) => {
            map.iter().map(|(key, it)| (key.clone(), typed(it))).collect::<toml::Table>().into()
        }
        Value::Text { text, quoted } => {
            let numeric = !quoted && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-'));
            let number = text.parse::<i64>().map(Into::into).or_else(|_| text.parse::<f64>().map(Into::into));
            boolean(node)
                .map(Into::into)
                .or(number.ok().filter(|_| numeric))
                .unwrap_or_else(|| text.as_str().into())
        }
    }
}
