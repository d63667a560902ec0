//! The tables of `forge.toml` outside targets and schemes.
//!
//! A field's key is its name in kebab-case. The doc comments are the JSON Schema's descriptions.

use super::*;

table! {
    /// A forge manifest: the root of a workspace, or one of its members.
    pub struct Document {
        /// Marks the root manifest.
        workspace: Option<Located<WorkspaceSpec>>,
        /// Options of this manifest's Xcode project.
        project: Option<ProjectSpec>,
        /// Keys that every target starts from. The root's reach members too.
        defaults: Option<TargetSpec>,
        /// Named sets of target keys, for a target's `template`. The root's reach members too.
        templates: Named<TargetSpec>,
        /// Project-level build settings. Members inherit the root's and may override them.
        settings: SettingsSpec,
        /// Build configurations. The root adds to Debug and Release; members only adjust them.
        configurations: Named<ConfigurationSpec>,
        /// The targets of this project. Names are unique across the workspace.
        targets: Named<TargetSpec>,
        /// Binaries that a script makes with another build system.
        foreign_builds: Named<ForeignBuildSpec>,
        /// Custom shared schemes. One with a target's name replaces that target's automatic scheme.
        schemes: Named<SchemeSpec>,
        /// Swift packages that Xcode resolves itself, for `{ package = … }` dependencies.
        packages: Named<PackageSpec>,
        /// How the packages in Package.swift become targets, for `{ external = … }`. Root only.
        external: Option<Located<ExternalSpec>>,
        /// The binary cache. Root only.
        cache: Option<Located<CacheSpec>>,
        /// Exceptions for `forge lint`. Root only.
        lint: Option<Located<LintSpec>>,
    }

    /// The workspace.
    pub struct WorkspaceSpec {
        /// Names the `.xcworkspace`, and the `.xcodeproj` of the root manifest's targets.
        name: Text,
        /// Folders with a forge.toml of their own, as paths or globs; `!` excludes.
        members: Vec<Text>,
        /// The versions of forge that may work on it, such as `0.2.1` or `>=0.2, <0.4`.
        required_version: Option<Text>,
        /// Projects that forge lists in the workspace and leaves alone, such as `Pods/Pods.xcodeproj`.
        projects: Vec<Text>,
        /// Files and folders that a setup step makes. An xcconfig, binary or test plan among them may be missing.
        may_be_missing: Vec<Text>,
        /// Custom schemes that are stored in the workspace rather than in their project.
        schemes: Vec<Text>,
        /// Set to false to do without the scheme that builds and tests everything.
        automatic_scheme: Option<bool>,
    }

    /// One Xcode project.
    pub struct ProjectSpec {
        /// Names the `.xcodeproj`. By default the member's folder, or the workspace.
        name: Option<Text>,
        /// The language of unlocalised resources. By default the root's, or `en`.
        development_region: Option<Text>,
        /// Languages beyond those of `.lproj` folders, such as a string catalog's. Members add to the root's.
        known_regions: Vec<String>,
        /// Set to false in a member to take no settings, defaults, templates or languages from the root.
        inherit: Option<bool>,
        /// The configuration that `xcodebuild` uses if it is given none. By default Release.
        default_configuration: Option<Text>,
        /// The xcconfig file of each configuration that names none.
        xcconfig: Option<Text>,
        /// Project-level settings for which forge supplies no default, so that Xcode's holds.
        xcode_defaults: Vec<Text>,
        /// Leave it to Xcode to find what targets link or embed from other projects, by its file name.
        implicit_dependencies: Option<bool>,
        /// Tuist's default settings in place of forge's, for the project and its targets.
        tuist_defaults: Option<TuistDefaultsSpec>,
        /// Files to show in the navigator without building them.
        additional_files: Vec<Text>,
        /// Set to false to write no scheme for each target. By default the root's.
        automatic_schemes: Option<bool>,
    }

    /// A build configuration at project level.
    pub struct ConfigurationSpec {
        /// Which defaults it starts from. Required for a new configuration.
        variant: Option<Located<Variant>>,
        /// An xcconfig file that lies beneath the settings.
        xcconfig: Option<Text>,
        /// Build settings for this configuration alone.
        settings: SettingsSpec,
    }

    /// What an External Build System target runs. Each text may refer to build settings.
    pub struct ExternalToolSpec {
        /// The program.
        path: String,
        /// Its arguments, such as `$(ACTION)`.
        arguments: Option<String>,
        /// The folder that it starts in.
        directory: Option<String>,
        /// Set to false to keep the build settings out of its environment.
        pass_settings: Option<bool>,
    }

    /// A binary that a script makes with another build system.
    pub struct ForeignBuildSpec {
        /// Shell commands, run in `SRCROOT` with `SRCROOT` and `CONFIGURATION` set.
        script: Option<Text>,
        /// A script file, in place of `script`.
        script_path: Option<Text>,
        /// What the script leaves behind.
        output: Located<OutputSpec>,
        /// How the output links. Otherwise it is read from the binary.
        linking: Option<Linkage>,
        /// All that decides the output's contents.
        cache_inputs: Vec<Located<InputSpec>>,
        /// Labels for `tag:NAME` and for cache profiles.
        tags: Vec<String>,
    }

    /// A foreign build's output: exactly one of `xcframework`, `framework` and `library`.
    pub struct OutputSpec {
        /// The path of an `.xcframework`.
        xcframework: Option<Text>,
        /// The path of a `.framework`.
        framework: Option<Text>,
        /// The path of a `.a` or `.dylib`.
        library: Option<Text>,
        /// With `library`: the folder of its headers.
        public_headers: Option<Text>,
        /// With `library`: its module map or `.swiftmodule`.
        swift_module_map: Option<Text>,
    }

    /// An input of a hash: exactly one of these keys.
    pub struct InputSpec {
        /// A file.
        file: Option<Text>,
        /// Every file below a folder.
        folder: Option<Text>,
        /// The files that match a glob.
        glob: Option<Text>,
        /// A shell command whose standard output is hashed.
        script: Option<Text>,
    }

    /// Findings that `forge lint` should accept. Each entry is `Module` or `Target:Module`.
    pub struct LintSpec {
        /// Imports that need no declared dependency.
        allow_undeclared: Vec<Text>,
        /// Dependencies that need no import.
        allow_unused: Vec<Text>,
    }
}

impl Document {
    /// Whether a member starts from the root's settings, defaults and templates.
    pub fn inherits(&self) -> bool {
        self.project.as_ref().and_then(|project| project.inherit).unwrap_or(true)
    }
}
