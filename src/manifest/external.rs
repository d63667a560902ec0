//! The tables that declare Swift packages.

use super::*;

table! {
    /// A package that Xcode resolves: a `path`, or a `url` with exactly one requirement.
    pub struct PackageSpec {
        /// The repository of a remote package.
        url: Option<Text>,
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
        /// The folder of Package.swift. By default the workspace root.
        path: Option<Text>,
        /// SwiftPM's scratch folder. By default `.build` beside Package.swift.
        scratch_path: Option<Text>,
        /// The product type of libraries that leave the choice open. By default `static-framework`.
        product: Option<Located<Product>>,
        /// Product types by the name of a package's target or product.
        products: Named<Located<Product>>,
        /// Build settings for every package's project.
        settings: SettingsSpec,
        /// Build settings by the name of a package's target.
        target_settings: Named<SettingsSpec>,
        /// The remote packages whose build plugins may run, by identity.
        allow_plugins: Vec<Text>,
        /// Whether the test targets of local packages are in the workspace. By default they are.
        local_tests: Option<bool>,
    }
}
