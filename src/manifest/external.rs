//! The tables that declare Swift packages.

use super::*;

table! {
    /// A Swift package: a `path`, or else a `url` or a registry `id` with exactly one requirement.
    pub struct PackageSpec {
        /// The repository of a remote package.
        url: Option<Text>,
        /// The identity of a package in a registry, as `scope.name`.
        id: Option<Text>,
        /// The folder of a local package.
        path: Option<Text>,
        /// This version, up to the next major one.
        from: Option<Text>,
        /// This version, up to the next minor one.
        up_to_next_minor: Option<Text>,
        /// Two versions: the lowest allowed, and the first that is not.
        range: Option<Located<Vec<Text>>>,
        /// Exactly this version.
        exact: Option<Text>,
        /// The tip of this branch.
        branch: Option<Text>,
        /// This commit.
        revision: Option<Text>,
        /// The products it supplies. Needed only where several packages leave that unclear.
        products: Vec<String>,
    }

    /// The packages that forge builds and caches as targets.
    pub struct ExternalSpec {
        /// The packages themselves, in place of a Package.swift.
        packages: Named<PackageSpec>,
        /// The folder of Package.resolved, and of Package.swift if there is one. By default the workspace root.
        path: Option<Text>,
        /// SwiftPM's scratch folder. By default `.build` in that folder.
        scratch_path: Option<Text>,
        /// Options for `swift package`, in every install.
        swiftpm_options: Vec<String>,
        /// The product type of libraries that leave the choice open. By default `static-framework`.
        product: Option<Located<Product>>,
        /// Product types by the name of a package's target or product.
        products: Named<Located<Product>>,
        /// Build settings for every package's project.
        settings: SettingsSpec,
        /// Build settings by the name of a package's target.
        target_settings: Named<SettingsSpec>,
        /// For a package's target: the packages' targets that it imports and its Package.swift leaves out.
        target_dependencies: Named<Vec<Text>>,
        /// The remote packages whose build plugins may run, by identity.
        allow_plugins: Vec<Text>,
        /// Whether the test targets of local packages are in the workspace. By default they are.
        local_tests: Option<bool>,
    }
}

/// A version with all three numbers, as Xcode and SwiftPM want it. `None` if it is no version.
pub fn full_version(text: &str) -> Option<String> {
    let (numbers, suffix) = text.split_at(text.find(['-', '+']).unwrap_or(text.len()));
    let parts = numbers.split('.').count();
    let is_version = parts <= 3 && numbers.split('.').all(|part| part.parse::<u64>().is_ok());
    is_version.then(|| format!("{numbers}{}{suffix}", ".0".repeat(3 - parts)))
}

/// Whether this has the form `scope.name`. Xcode keeps such an identity where it keeps a URL.
pub fn is_registry_identity(text: &str) -> bool {
    let is_word = |word: &str, marks: &str| {
        !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
    };
    text.split_once('.').is_some_and(|(scope, name)| is_word(scope, "-") && is_word(name, "-_"))
}
