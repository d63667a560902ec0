//! What a target builds: the one table of product types.

use super::{Destination, Platform, PlatformSet};

/// All that forge knows about one product type.
pub struct ProductTraits {
    /// The spelling in manifests.
    pub name: &'static str,
    pub kind: ProductKind,
    /// The parts of the built file's name around the product's name.
    pub prefix: &'static str,
    pub extension: &'static str,
    /// `None` for a target that builds nothing.
    pub xcode_type: Option<XcodeType>,
    /// `CFBundlePackageType`, if the product is a folder with an Info.plist.
    pub package_type: Option<&'static str>,
    /// The platforms that have such products.
    pub platforms: PlatformSet,
    pub embeds_frameworks: EmbedsFrameworks,
    /// Whether the resource bundles of packages are copied into it, rather than passed on.
    pub takes_package_bundles: bool,
    /// Where it goes in a product that embeds it. Frameworks and resources have rules of their own.
    embedding: Option<Embedding>,
}

/// Products of one kind follow the same rules for linking and for default settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProductKind {
    App,
    StaticCode,
    DynamicCode,
    Bundle,
    Tests,
    AppExtension,
    /// A program that the system starts from inside an app, with frameworks of its own.
    Service,
    Tool,
    Macro,
    Aggregate,
}

#[derive(Clone, Copy)]
pub struct XcodeType {
    /// What follows `com.apple.product-type.`.
    pub product: &'static str,
    pub file: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EmbedsFrameworks {
    Never,
    Always,
    OnMac,
    /// Tests do when they run in an app.
    WithHost,
}

/// The Copy Files phase that embeds a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Embedding {
    pub phase: &'static str,
    pub destination: Destination,
    pub subpath: &'static str,
    pub signs: bool,
}

impl Embedding {
    const fn inside(phase: &'static str, subpath: &'static str) -> Self {
        Self { phase, destination: Destination::Products, subpath, signs: false }
    }
}

const FOUNDATION_EXTENSIONS: Embedding = Embedding {
    phase: "Embed Foundation Extensions",
    destination: Destination::Plugins,
    subpath: "",
    signs: false,
};
const PLUG_INS: Embedding =
    Embedding { phase: "Embed PlugIns", destination: Destination::Plugins, subpath: "", signs: true };
const EXECUTABLES: Embedding =
    Embedding { phase: "Embed Executables", destination: Destination::Executables, subpath: "", signs: true };
const LOGIN_ITEMS: Embedding = Embedding {
    phase: "Embed Login Items",
    destination: Destination::Wrapper,
    subpath: "Contents/Library/LoginItems",
    signs: true,
};
const SYSTEM_EXTENSIONS: Embedding =
    Embedding::inside("Embed System Extensions", "$(CONTENTS_FOLDER_PATH)/Library/SystemExtensions");
const WATCH_CONTENT: Embedding = Embedding::inside("Embed Watch Content", "$(CONTENTS_FOLDER_PATH)/Watch");

/// Declares the enum, its list and its traits together, so that no product can lack one of them.
macro_rules! products {
    ($( $(#[$doc:meta])* $product:ident { $($traits:tt)* } )+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Product {
            $( $(#[$doc])* $product, )+
        }

        impl Product {
            pub const ALL: [Self; [$(Self::$product),+].len()] = [$(Self::$product),+];

            pub fn traits(self) -> &'static ProductTraits {
                match self {
                    $( Self::$product => &const { ProductTraits { $($traits)* } }, )+
                }
            }
        }
    };
}

products! {
    App {
        name: "app", kind: ProductKind::App, prefix: "", extension: "app",
        xcode_type: Some(XcodeType { product: "application", file: "wrapper.application" }),
        package_type: Some("APPL"), platforms: PlatformSet::ALL,
        embeds_frameworks: EmbedsFrameworks::Always, takes_package_bundles: true,
        embedding: Some(LOGIN_ITEMS),
    }
    Framework {
        name: "framework", kind: ProductKind::DynamicCode, prefix: "", extension: "framework",
        xcode_type: Some(XcodeType { product: "framework", file: "wrapper.framework" }),
        package_type: Some("FMWK"), platforms: PlatformSet::ALL,
        embeds_frameworks: EmbedsFrameworks::Never, takes_package_bundles: false,
        embedding: None,
    }
    StaticFramework {
        name: "static-framework", kind: ProductKind::StaticCode, prefix: "", extension: "framework",
        xcode_type: Some(XcodeType { product: "framework", file: "wrapper.framework" }),
        package_type: Some("FMWK"), platforms: PlatformSet::ALL,
        embeds_frameworks: EmbedsFrameworks::Never, takes_package_bundles: false,
        embedding: None,
    }
    StaticLibrary {
        name: "static-library", kind: ProductKind::StaticCode, prefix: "lib", extension: "a",
        xcode_type: Some(XcodeType { product: "library.static", file: "archive.ar" }),
        package_type: None, platforms: PlatformSet::ALL,
        embeds_frameworks: EmbedsFrameworks::Never, takes_package_bundles: false,
        embedding: None,
    }
    DynamicLibrary {
        name: "dynamic-library", kind: ProductKind::DynamicCode, prefix: "lib", extension: "dylib",
        xcode_type: Some(XcodeType { product: "library.dynamic", file: "compiled.mach-o.dylib" }),
        package_type: None, platforms: PlatformSet::ALL,
        embeds_frameworks: EmbedsFrameworks::Never, takes_package_bundles: false,
        embedding: None,
    }
    Bundle {
        name: "bundle", kind: ProductKind::Bundle, prefix: "", extension: "bundle",
        xcode_type: Some(XcodeType { product: "bundle", file: "wrapper.cfbundle" }),
        package_type: Some("BNDL"), platforms: PlatformSet::ALL,
        embeds_frameworks: EmbedsFrameworks::OnMac, takes_package_bundles: false,
        embedding: Some(PLUG_INS),
    }
    UnitTests {
        name: "unit-tests", kind: ProductKind::Tests, prefix: "", extension: "xctest",
        xcode_type: Some(XcodeType { product: "bundle.unit-test", file: "wrapper.cfbundle" }),
        package_type: Some("BNDL"), platforms: PlatformSet::ALL,
        embeds_frameworks: EmbedsFrameworks::WithHost, takes_package_bundles: true,
        embedding: None,
    }
    UiTests {
        name: "ui-tests", kind: ProductKind::Tests, prefix: "", extension: "xctest",
        xcode_type: Some(XcodeType { product: "bundle.ui-testing", file: "wrapper.cfbundle" }),
        package_type: Some("BNDL"), platforms: PlatformSet::ALL,
        embeds_frameworks: EmbedsFrameworks::Always, takes_package_bundles: true,
        embedding: None,
    }
    AppExtension {
        name: "app-extension", kind: ProductKind::AppExtension, prefix: "", extension: "appex",
        xcode_type: Some(XcodeType { product: "app-extension", file: "wrapper.app-extension" }),
        package_type: Some("XPC!"), platforms: PlatformSet::ALL,
        embeds_frameworks: EmbedsFrameworks::Never, takes_package_bundles: true,
        embedding: Some(FOUNDATION_EXTENSIONS),
    }
    ExtensionKitExtension {
        name: "extensionkit-extension", kind: ProductKind::AppExtension, prefix: "", extension: "appex",
        xcode_type: Some(XcodeType { product: "extensionkit-extension", file: "wrapper.extensionkit-extension" }),
        package_type: Some("XPC!"), platforms: PlatformSet::ALL,
        embeds_frameworks: EmbedsFrameworks::Never, takes_package_bundles: true,
        embedding: Some(Embedding::inside("Embed ExtensionKit Extensions", "$(EXTENSIONS_FOLDER_PATH)")),
    }
    MessagesExtension {
        name: "messages-extension", kind: ProductKind::AppExtension, prefix: "", extension: "appex",
        xcode_type: Some(XcodeType { product: "app-extension.messages", file: "wrapper.app-extension" }),
        package_type: Some("XPC!"), platforms: PlatformSet::only(Platform::Ios),
        embeds_frameworks: EmbedsFrameworks::Never, takes_package_bundles: false,
        embedding: Some(FOUNDATION_EXTENSIONS),
    }
    AppClip {
        name: "app-clip", kind: ProductKind::App, prefix: "", extension: "app",
        xcode_type: Some(XcodeType { product: "application.on-demand-install-capable", file: "wrapper.application" }),
        package_type: Some("APPL"), platforms: PlatformSet::only(Platform::Ios),
        embeds_frameworks: EmbedsFrameworks::Always, takes_package_bundles: true,
        embedding: Some(Embedding::inside("Embed App Clips", "$(CONTENTS_FOLDER_PATH)/AppClips")),
    }
    CommandLineTool {
        name: "command-line-tool", kind: ProductKind::Tool, prefix: "", extension: "",
        xcode_type: Some(XcodeType { product: "tool", file: "compiled.mach-o.executable" }),
        package_type: None, platforms: PlatformSet::MACS,
        embeds_frameworks: EmbedsFrameworks::Never, takes_package_bundles: false,
        embedding: Some(EXECUTABLES),
    }
    Macro {
        name: "macro", kind: ProductKind::Macro, prefix: "", extension: "",
        xcode_type: Some(XcodeType { product: "tool.host-build", file: "compiled.mach-o.executable" }),
        package_type: None, platforms: PlatformSet::ALL,
        embeds_frameworks: EmbedsFrameworks::Never, takes_package_bundles: false,
        embedding: None,
    }
    Xpc {
        name: "xpc", kind: ProductKind::Service, prefix: "", extension: "xpc",
        xcode_type: Some(XcodeType { product: "xpc-service", file: "wrapper.xpc-service" }),
        package_type: Some("XPC!"), platforms: PlatformSet::MACS,
        embeds_frameworks: EmbedsFrameworks::Always, takes_package_bundles: true,
        embedding: Some(Embedding::inside("Embed XPC Services", "$(CONTENTS_FOLDER_PATH)/XPCServices")),
    }
    SystemExtension {
        name: "system-extension", kind: ProductKind::Service, prefix: "", extension: "systemextension",
        xcode_type: Some(XcodeType { product: "system-extension", file: "wrapper.system-extension" }),
        package_type: Some("SYSX"), platforms: PlatformSet::MACS,
        embeds_frameworks: EmbedsFrameworks::Always, takes_package_bundles: true,
        embedding: Some(SYSTEM_EXTENSIONS),
    }
    /// Builds nothing: it runs scripts, or only groups its dependencies.
    Aggregate {
        name: "aggregate", kind: ProductKind::Aggregate, prefix: "", extension: "",
        xcode_type: None,
        package_type: None, platforms: PlatformSet::ALL,
        embeds_frameworks: EmbedsFrameworks::Never, takes_package_bundles: false,
        embedding: None,
    }
}

impl Product {
    pub fn name(self) -> &'static str {
        self.traits().name
    }

    pub fn kind(self) -> ProductKind {
        self.traits().kind
    }

    /// The name of the built file or bundle.
    pub fn file_name(self, product_name: &str) -> String {
        let ProductTraits { prefix, extension, .. } = *self.traits();
        [prefix, product_name, if extension.is_empty() { "" } else { "." }, extension].concat()
    }

    /// Where it goes in a product that embeds it, when it is built for these platforms.
    pub fn embedding(self, platforms: PlatformSet) -> Option<Embedding> {
        if self == Self::App && platforms.contains(Platform::WatchOs) {
            return Some(WATCH_CONTENT);
        }
        self.traits().embedding
    }

    /// Whether the product has dynamic frameworks copied into it.
    pub fn embeds_frameworks(self, platforms: PlatformSet, has_host: bool) -> bool {
        match self.traits().embeds_frameworks {
            EmbedsFrameworks::Never => false,
            EmbedsFrameworks::Always => true,
            EmbedsFrameworks::OnMac => platforms.contains(Platform::MacOs),
            EmbedsFrameworks::WithHost => has_host,
        }
    }

    pub fn is_static(self) -> bool {
        self.kind() == ProductKind::StaticCode
    }

    pub fn is_dynamic(self) -> bool {
        self.kind() == ProductKind::DynamicCode
    }

    pub fn is_framework(self) -> bool {
        (self.is_static() || self.is_dynamic()) && self.is_wrapper()
    }

    pub fn is_library(self) -> bool {
        (self.is_static() || self.is_dynamic()) && !self.is_wrapper()
    }

    pub fn is_test(self) -> bool {
        self.kind() == ProductKind::Tests
    }

    pub fn is_app(self) -> bool {
        self.kind() == ProductKind::App
    }

    pub fn is_app_extension(self) -> bool {
        self.kind() == ProductKind::AppExtension
    }

    pub fn is_cacheable(self) -> bool {
        use ProductKind::*;
        match self.kind() {
            StaticCode | DynamicCode | Bundle | Macro => true,
            App | Tests | AppExtension | Service | Tool | Aggregate => false,
        }
    }

    /// Whether the product is a folder with an Info.plist.
    pub fn is_wrapper(self) -> bool {
        self.traits().package_type.is_some()
    }

    /// Whether its resources must travel in a bundle of their own.
    pub fn needs_resource_bundle(self) -> bool {
        self.is_static() || self.is_library()
    }
}
