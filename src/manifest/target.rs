//! The keys of a target, which `[defaults]` and templates share.

use super::*;

table! {
    /// A target. It takes `[defaults]`, then its templates, then its own keys: scalars replace,
    /// tables merge and lists append. `{name}` in any text is the target's name.
    pub struct TargetSpec {
        /// The templates to apply, in order.
        template: OneOrMany<Text>,
        /// What the target builds.
        product: Option<Located<Product>>,
        /// The name of the product and of its module. By default the target's.
        product_name: Option<Text>,
        /// The bundle identifier.
        bundle_id: Option<Text>,
        /// Each platform with its deployment version. Replaces, rather than merges with, earlier ones.
        platforms: Option<Located<PlatformsSpec>>,
        /// Files to compile, as paths, folders or globs; `!` excludes.
        sources: Vec<Located<SourceSpec>>,
        /// Files to copy or compile into the product, as paths, folders or globs; `!` excludes.
        resources: Vec<Located<ResourceSpec>>,
        /// Headers by visibility.
        headers: Option<HeadersSpec>,
        /// A Clang module map for the target's headers.
        module_map: Option<Text>,
        /// The header that shows Objective-C and C to the target's Swift.
        bridging_header: Option<Text>,
        /// A file, or a table of keys that extends the default Info.plist.
        info_plist: Option<PlistSpec>,
        /// Set to false to do without forge's default Info.plist: a table is then the whole file.
        default_info_plist: Option<bool>,
        /// A file, or a table of entitlements.
        entitlements: Option<PlistSpec>,
        /// What the target needs: a name, or a table for any other kind of dependency.
        dependencies: Vec<Located<DependencySpec>>,
        /// Build settings for every configuration.
        settings: SettingsSpec,
        /// Build settings and an xcconfig file by configuration.
        configurations: Named<TargetConfigurationSpec>,
        /// The xcconfig file of each configuration that names none.
        xcconfig: Option<Text>,
        /// Settings for which forge supplies no value to this target, so that the project's or Xcode's holds.
        xcode_defaults: Vec<Text>,
        /// Link only the listed dependencies, and embed only the frameworks that say `embed`.
        exact_dependencies: Option<bool>,
        /// Install public and private headers as Xcode does, and put none on dependents' search paths.
        install_headers: Option<bool>,
        /// Set to false to leave the resources of a static product in its own phases.
        resource_bundle: Option<bool>,
        /// The names of phases, in the order in which they run.
        phase_order: Vec<Text>,
        /// Xcode's identifier of a product type that follows the rules of `product`.
        product_type: Option<Text>,
        /// Makes an aggregate an External Build System target.
        external_tool: Option<Located<ExternalToolSpec>>,
        /// Run Script phases.
        scripts: Vec<Located<ScriptSpec>>,
        /// Copy Files phases.
        copy_files: Vec<CopyFilesSpec>,
        /// Build rules: how files of a kind are processed. The first that matches a file is used.
        build_rules: Vec<Located<BuildRuleSpec>>,
        /// Build this framework or dynamic library so that a dependent can merge it.
        mergeable: Option<Located<bool>>,
        /// Merge dependencies into this target's binary: all direct ones, or those that are mergeable.
        merge: Option<Located<Merge>>,
        /// When the on-demand resources of each tag are downloaded.
        on_demand: Option<Located<OnDemandSpec>>,
        /// Folders whose members Xcode finds by itself. Needs Xcode 16.
        buildable_folders: Vec<BuildableFolderSpec>,
        /// Files to show in the navigator without building them.
        additional_files: Vec<Text>,
        /// Anything else that decides what the target builds.
        hash_inputs: Vec<Located<InputSpec>>,
        /// Set to false to do without the generated `Bundle.module`.
        bundle_accessor: Option<bool>,
        /// Generate Swift that names its assets, strings, fonts or plists, as Tuist does.
        resource_accessors: Option<AccessorsSpec>,
        /// The keys of a PrivacyInfo.xcprivacy to generate.
        privacy_manifest: Option<PlistSpec>,
        /// Tuist's default settings in place of forge's. By default its project's.
        tuist_defaults: Option<TuistDefaultsSpec>,
        /// Adjusts the target's automatic scheme, with the keys of a custom one.
        scheme: Option<SchemeSpec>,
        /// Labels for `tag:NAME` and for cache profiles.
        tags: Vec<String>,
    }

    /// Source files: exactly one of `glob` and `generated`.
    pub struct SourceSpec or string as glob {
        /// A path, a folder or a glob.
        glob: Option<Text>,
        /// A file that a script will write. It may start with a build setting.
        generated: Option<Text>,
        /// Xcode's name for the type to treat them as, such as `sourcecode.c.objc`.
        file_type: Option<Text>,
        /// The code that Xcode generates for intent definitions, Core ML models and MIG files.
        codegen: Option<Codegen>,
        /// Compiler flags for these files alone.
        flags: Option<String>,
        /// Compile them only for these platforms.
        platforms: Option<Located<Vec<Platform>>>,
    }

    /// Resources: exactly one of `glob`, `folder` and `generated`.
    pub struct ResourceSpec or string as glob {
        /// A path, a folder or a glob. Files land side by side in the product.
        glob: Option<Text>,
        /// A folder to copy whole, with its structure.
        folder: Option<Text>,
        /// A file that a script will write. It may start with a build setting.
        generated: Option<Text>,
        /// Xcode's name for the type to treat them as, such as `text.xml`.
        file_type: Option<Text>,
        /// Tags that make them on-demand resources.
        on_demand: Vec<Text>,
        /// Include them only for these platforms.
        platforms: Option<Located<Vec<Platform>>>,
    }

    /// When on-demand resources are downloaded. Other tags wait until the app asks for them.
    pub struct OnDemandSpec {
        /// Tags that are installed with the app.
        initial_install: Vec<String>,
        /// Tags that are downloaded after it is installed, in this order.
        prefetch: Vec<String>,
    }

    /// Headers, as paths, folders or globs. One that is listed twice takes the wider visibility.
    pub struct HeadersSpec {
        /// Headers that other targets may include.
        public: Vec<Text>,
        /// Headers that ship in a framework's PrivateHeaders.
        private: Vec<Text>,
        /// Headers for this target alone.
        project: Vec<Text>,
    }

    /// A dependency: exactly one of `target`, `external`, `package`, `xcframework`, `framework`,
    /// `library`, `sdk` and `built`.
    pub struct DependencySpec or string as target {
        /// A target or foreign build, in any project.
        target: Option<Text>,
        /// A product of a package in Package.swift, built and cached by forge.
        external: Option<Text>,
        /// A product of a package in `[packages]`, which Xcode resolves.
        package: Option<Text>,
        /// The path of a prebuilt `.xcframework`.
        xcframework: Option<Text>,
        /// The path of a prebuilt `.framework`.
        framework: Option<Text>,
        /// The path of a prebuilt `.a` or `.dylib`.
        library: Option<Text>,
        /// A system framework or library, such as `StoreKit.framework` or `libc++.tbd`.
        sdk: Option<Text>,
        /// The file name of a product of a project that forge does not generate.
        built: Option<Text>,
        /// Whether to embed this framework, whatever the rules say.
        embed: Option<Located<bool>>,
        /// With `library`: the folder of its headers.
        public_headers: Option<Text>,
        /// With `library`: its module map or `.swiftmodule`.
        swift_module_map: Option<Text>,
        /// With `package`: what the product is. By default `library`.
        kind: Option<Located<PackageProductKind>>,
        /// Depend on it only for these platforms.
        platforms: Option<Located<Vec<Platform>>>,
        /// `optional` links weakly; `none` embeds without linking; `build-only` only builds it first.
        link: Option<Link>,
    }

    /// A target's part of one configuration.
    pub struct TargetConfigurationSpec {
        /// An xcconfig file that lies beneath the target's settings.
        xcconfig: Option<Text>,
        /// Build settings for this configuration alone.
        settings: SettingsSpec,
    }

    /// A Run Script phase: exactly one of `script` and `script-path`.
    pub struct ScriptSpec {
        /// The phase's title.
        name: Option<String>,
        /// Its place among Xcode's phases. By default `post`.
        when: Option<When>,
        /// In place of `when`: the name of the copy phase that it runs just before.
        before: Option<Text>,
        /// The commands.
        script: Option<Text>,
        /// A script file to run.
        script_path: Option<Text>,
        /// The interpreter. By default `/bin/sh`.
        shell: Option<String>,
        /// What it reads: paths, globs, or paths that start with a build setting.
        inputs: Vec<Text>,
        /// What it writes. Without any, it runs in every build.
        outputs: Vec<Text>,
        /// `.xcfilelist` files that name more inputs.
        input_file_lists: Vec<Text>,
        /// `.xcfilelist` files that name more outputs.
        output_file_lists: Vec<Text>,
        /// A Makefile-style `.d` file in which it reports what it read.
        dependency_file: Option<Text>,
        /// Run it only when archiving or installing.
        install_only: Option<bool>,
        /// Run it in every build, even if its outputs are up to date.
        always_run: Option<bool>,
        /// Set to false to keep the environment out of the build log.
        show_environment: Option<bool>,
    }

    /// A Copy Files phase.
    pub struct CopyFilesSpec {
        /// The phase's title.
        name: Option<String>,
        /// Its place among Xcode's phases. By default `after-resources`.
        when: Option<When>,
        /// Where in the product the files go.
        destination: Destination,
        /// A folder below the destination.
        subpath: Option<String>,
        /// What to copy, written like `resources`.
        files: Vec<Located<ResourceSpec>>,
        /// Targets whose products to copy. They are built first.
        products: Vec<Text>,
        /// Sign the copies.
        code_sign: Option<bool>,
        /// Take the headers out of copied frameworks.
        remove_headers: Option<bool>,
        /// Copy only when archiving or installing.
        install_only: Option<bool>,
    }

    /// A build rule: one of `patterns` and `file-type`, and one of `script`, `script-path` and `compiler`.
    pub struct BuildRuleSpec {
        /// The rule's title.
        name: Option<String>,
        /// The files that it processes, as shell patterns with spaces between them.
        patterns: Option<Text>,
        /// Xcode's name for the type of the files that it processes.
        file_type: Option<Text>,
        /// The commands, which run once for each file.
        script: Option<Text>,
        /// A script file to run for each file.
        script_path: Option<Text>,
        /// The identifier of one of Xcode's tools.
        compiler: Option<Text>,
        /// What the script reads, besides the file.
        inputs: Vec<Text>,
        /// What it writes, such as `$(DERIVED_FILE_DIR)/$(INPUT_FILE_BASE).swift`.
        outputs: Vec<Text>,
        /// `.xcfilelist` files that name more inputs.
        input_file_lists: Vec<Text>,
        /// `.xcfilelist` files that name more outputs.
        output_file_lists: Vec<Text>,
        /// Compiler flags for each of the outputs, in their order.
        output_flags: Vec<String>,
        /// A Makefile-style `.d` file in which it reports what it read.
        dependency_file: Option<Text>,
        /// Run it once for each architecture.
        per_architecture: Option<bool>,
    }

    /// A folder whose members Xcode finds by itself. Its globs are relative to the folder.
    pub struct BuildableFolderSpec or string as path {
        /// The folder.
        path: Text,
        /// Files to leave out of the target.
        exclude: Vec<Text>,
        /// Headers that other targets may include.
        public_headers: Vec<Text>,
        /// Headers that ship in a framework's PrivateHeaders.
        private_headers: Vec<Text>,
        /// Compiler flags by path or glob.
        flags: Named<String>,
    }
}
