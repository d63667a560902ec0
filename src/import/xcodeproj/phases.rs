//! A target's build phases and build rules.

use toml::Table;

use super::Reader;
use crate::graph::{Destination, Script, ScriptBody, Visibility, When};
use crate::import::description::{Phase, PhaseKind, Place, Role, Target, script};
use crate::import::syntax::Node;

const PHASE_KEYS: &str = "isa name comments files buildActionMask runOnlyForDeploymentPostprocessing dstPath \
    dstSubfolder dstSubfolderSpec shellPath shellScript inputPaths outputPaths inputFileListPaths \
    outputFileListPaths dependencyFile alwaysOutOfDate showEnvVarsInLog";
const RULE_KEYS: &str = "isa name isEditable compilerSpec fileType filePatterns script inputFiles outputFiles \
    inputFileListPaths outputFileListPaths outputFilesCompilerFlags dependencyFile runOncePerArchitecture";

/// `dstSubfolderSpec`, and the `dstSubfolder` of newer projects.
const DESTINATIONS: [(&str, &str, Destination); 10] = [
    ("0", "Absolute", Destination::Absolute),
    ("1", "Wrapper", Destination::Wrapper),
    ("6", "Executables", Destination::Executables),
    ("7", "Resources", Destination::Resources),
    ("10", "Frameworks", Destination::Frameworks),
    ("11", "SharedFrameworks", Destination::SharedFrameworks),
    ("12", "SharedSupport", Destination::SharedSupport),
    ("13", "PlugIns", Destination::Plugins),
    ("15", "JavaResources", Destination::JavaResources),
    ("16", "Product", Destination::Products),
];

impl<'a> Reader<'a> {
    pub(super) fn phases(&mut self, object: &'a Node, target: &mut Target) {
        for (_, phase) in self.objects.many(object, "buildPhases") {
            let (kind, usual_name) = match phase.text("isa").unwrap_or_default() {
                "PBXHeadersBuildPhase" => (PhaseKind::Headers, "Headers"),
                "PBXSourcesBuildPhase" => (PhaseKind::Sources, "Sources"),
                "PBXResourcesBuildPhase" => (PhaseKind::Resources, "Resources"),
                "PBXFrameworksBuildPhase" => (PhaseKind::Link, "Frameworks"),
                "PBXShellScriptBuildPhase" => (PhaseKind::Script(target.scripts.len()), "Run Script"),
                _ => (PhaseKind::Copy, "Copy Files"),
            };
            let name = phase.owned("name").unwrap_or_else(|| usual_name.to_owned());
            self.note_other_keys(&target.name, &format!("the phase '{name}'"), phase, PHASE_KEYS);
            if let PhaseKind::Script(_) = kind {
                target.scripts.push(shell_script(phase));
            } else if kind != PhaseKind::Copy && phase.is("runOnlyForDeploymentPostprocessing") {
                self.notes
                    .add(&target.name, format!("'{name}' ran only when installing, and now always runs"));
            }
            for (_, file) in self.objects.many(phase, "files") {
                self.build_file(phase, file, target);
            }
            target.phases.push(Phase { name, kind });
        }
    }

    pub(super) fn rules(&mut self, object: &'a Node, target: &mut Target) {
        for (_, rule) in self.objects.many(object, "buildRules") {
            self.note_other_keys(&target.name, "a build rule", rule, RULE_KEYS);
            target.rules.push(build_rule(rule));
        }
    }
}

fn build_rule(rule: &Node) -> Table {
    let mut keys = Table::new();
    let mut text =
        |key: &str, value: Option<String>| keys.extend(value.map(|it| (key.to_owned(), it.into())));
    text("name", rule.owned("name"));
    match rule.owned("fileType").filter(|it| it != "pattern.proxy") {
        Some(file_type) => text("file-type", Some(file_type)),
        None => text("patterns", Some(rule.owned("filePatterns").unwrap_or_else(|| "*".into()))),
    }
    if let Some(tool) = rule.owned("compilerSpec").filter(|it| it != "com.apple.compilers.proxy.script") {
        text("compiler", Some(tool));
        return keys;
    }
    text("script", Some(rule.texts("script").join("\n")));
    text("dependency-file", rule.owned("dependencyFile"));
    for (key, xcodes) in [
        ("inputs", "inputFiles"),
        ("outputs", "outputFiles"),
        ("input-file-lists", "inputFileListPaths"),
        ("output-file-lists", "outputFileListPaths"),
        ("output-flags", "outputFilesCompilerFlags"),
    ] {
        if rule.texts(xcodes).iter().any(|it| !it.is_empty()) {
            keys.insert(key.to_owned(), rule.texts(xcodes).into());
        }
    }
    if rule.flag("runOncePerArchitecture") != Some(false) {
        keys.insert("per-architecture".to_owned(), true.into());
    }
    keys
}

/// `index` is the phase's among its target's.
pub(super) fn role(phase: &Node, index: usize, attributes: &[String], flags: Option<String>) -> Option<Role> {
    let has = |name: &str| attributes.iter().any(|attribute| attribute == name);
    Some(match phase.text("isa")? {
        "PBXSourcesBuildPhase" => Role::Compiled { flags },
        "PBXResourcesBuildPhase" => Role::Resource,
        "PBXFrameworksBuildPhase" => Role::Linked { weak: has("Weak") },
        "PBXHeadersBuildPhase" if has("Public") => Role::Header(Visibility::Public),
        "PBXHeadersBuildPhase" if has("Private") => Role::Header(Visibility::Private),
        "PBXHeadersBuildPhase" => Role::Header(Visibility::Project),
        "PBXCopyFilesBuildPhase" => {
            let given = phase.text("dstSubfolderSpec").or(phase.text("dstSubfolder"))?;
            let known =
                DESTINATIONS.iter().find(|(code, name, _)| given == *code || given.starts_with(name))?;
            Role::Copied(Place {
                name: phase.owned("name"),
                code_sign: has("CodeSignOnCopy"),
                remove_headers: has("RemoveHeadersOnCopy"),
                phase: Some(index),
                install_only: phase.is("runOnlyForDeploymentPostprocessing"),
                ..Place::new(known.2, phase.text("dstPath").unwrap_or_default())
            })
        }
        _ => return None,
    })
}

/// Its place is worked out later, from the order of all phases.
fn shell_script(phase: &Node) -> Script {
    // Newer projects hold the script as a list of lines.
    let body = ScriptBody::Inline(phase.texts("shellScript").join("\n"));
    let plain = script(phase.text("name").filter(|it| !it.is_empty()), When::Post, body);
    Script {
        shell: phase.owned("shellPath").unwrap_or(plain.shell),
        inputs: phase.texts("inputPaths"),
        outputs: phase.texts("outputPaths"),
        input_file_lists: phase.texts("inputFileListPaths"),
        output_file_lists: phase.texts("outputFileListPaths"),
        dependency_file: phase.owned("dependencyFile"),
        install_only: phase.is("runOnlyForDeploymentPostprocessing"),
        always_run: phase.is("alwaysOutOfDate"),
        show_environment: phase.flag("showEnvVarsInLog").unwrap_or(true),
        ..plain
    }
}
