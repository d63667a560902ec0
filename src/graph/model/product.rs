//! What a target builds.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Product {
    App,
    Framework,
    StaticFramework,
    StaticLibrary,
    DynamicLibrary,
    Bundle,
    UnitTests,
    UiTests,
    AppExtension,
    ExtensionKitExtension,
    MessagesExtension,
    AppClip,
    CommandLineTool,
    Macro,
    Xpc,
    SystemExtension,
    /// Builds nothing: it runs scripts, or only groups its dependencies.
    Aggregate,
}

impl Product {
    pub const ALL: [Self; 17] = [
        Self::App,
        Self::Framework,
        Self::StaticFramework,
        Self::StaticLibrary,
        Self::DynamicLibrary,
        Self::Bundle,
        Self::UnitTests,
        Self::UiTests,
        Self::AppExtension,
        Self::ExtensionKitExtension,
        Self::MessagesExtension,
        Self::AppClip,
        Self::CommandLineTool,
        Self::Macro,
        Self::Xpc,
        Self::SystemExtension,
        Self::Aggregate,
    ];

    /// The spelling in manifests.
    pub fn name(self) -> &'static str {
        match self {
            Self::App => "app",
            Self::Framework => "framework",
            Self::StaticFramework => "static-framework",
            Self::StaticLibrary => "static-library",
            Self::DynamicLibrary => "dynamic-library",
            Self::Bundle => "bundle",
            Self::UnitTests => "unit-tests",
            Self::UiTests => "ui-tests",
            Self::AppExtension => "app-extension",
            Self::ExtensionKitExtension => "extensionkit-extension",
            Self::MessagesExtension => "messages-extension",
            Self::AppClip => "app-clip",
            Self::CommandLineTool => "command-line-tool",
            Self::Macro => "macro",
            Self::Xpc => "xpc",
            Self::SystemExtension => "system-extension",
            Self::Aggregate => "aggregate",
        }
    }

    /// The name of the built file or bundle.
    pub fn file_name(self, product_name: &str) -> String {
        let (prefix, suffix) = match self {
            Self::App | Self::AppClip => ("", ".app"),
            Self::Framework | Self::StaticFramework => ("", ".framework"),
            Self::StaticLibrary => ("lib", ".a"),
            Self::DynamicLibrary => ("lib", ".dylib"),
            Self::Bundle => ("", ".bundle"),
            Self::UnitTests | Self::UiTests => ("", ".xctest"),
            Self::AppExtension | Self::ExtensionKitExtension | Self::MessagesExtension => ("", ".appex"),
            Self::Xpc => ("", ".xpc"),
            Self::SystemExtension => ("", ".systemextension"),
            Self::CommandLineTool | Self::Macro | Self::Aggregate => ("", ""),
        };
        [prefix, product_name, suffix].concat()
    }

    pub fn is_static(self) -> bool {
        matches!(self, Self::StaticFramework | Self::StaticLibrary)
    }

    pub fn is_dynamic(self) -> bool {
        matches!(self, Self::Framework | Self::DynamicLibrary)
    }

    pub fn is_framework(self) -> bool {
        matches!(self, Self::Framework | Self::StaticFramework)
    }

    pub fn is_library(self) -> bool {
        matches!(self, Self::StaticLibrary | Self::DynamicLibrary)
    }

    pub fn is_test(self) -> bool {
        matches!(self, Self::UnitTests | Self::UiTests)
    }

    pub fn is_app(self) -> bool {
        matches!(self, Self::App | Self::AppClip)
    }

    pub fn is_app_extension(self) -> bool {
        matches!(self, Self::AppExtension | Self::ExtensionKitExtension | Self::MessagesExtension)
    }

    pub fn is_cacheable(self) -> bool {
        self.is_static() || self.is_dynamic() || matches!(self, Self::Bundle | Self::Macro)
    }

    /// Whether the product is a folder with an Info.plist.
    pub fn is_wrapper(self) -> bool {
        !self.is_library() && !matches!(self, Self::CommandLineTool | Self::Macro | Self::Aggregate)
    }

    /// Whether its resources must travel in a bundle of their own.
    pub fn needs_resource_bundle(self) -> bool {
        self.is_static() || self == Self::DynamicLibrary
    }
}
