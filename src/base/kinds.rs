//! What a file is for, going by its name.

use crate::base::path::{FilePath, split_extension};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Swift,
    /// C, C++, Objective-C and assembly: whatever can include a header.
    CFamily,
    /// Anything else that belongs in a Sources phase.
    OtherSource,
    Header,
    Other,
}

impl FileKind {
    pub fn of(path: &FilePath) -> Self {
        match path.extension() {
            "swift" => Self::Swift,
            "c" | "m" | "mm" | "M" | "cc" | "cpp" | "cxx" | "c++" | "C" | "s" | "S" => Self::CFamily,
            "metal" | "mlmodel" | "mlpackage" | "intentdefinition" | "xcdatamodeld" | "xcdatamodel"
            | "xcmappingmodel" | "docc" | "rcproject" | "clp" | "d" | "iig" => Self::OtherSource,
            "h" | "hh" | "hpp" | "hxx" | "h++" | "pch" | "inc" | "inl" | "ipp" | "tpp" | "def"
            | "apinotes" => Self::Header,
            _ => Self::Other,
        }
    }

    pub fn compiles(self) -> bool {
        matches!(self, Self::Swift | Self::CFamily | Self::OtherSource)
    }
}

/// Whether Xcode treats a folder of this name as a single file.
pub fn is_opaque_folder(name: &str) -> bool {
    matches!(
        split_extension(name).1,
        "xcassets"
            | "scnassets"
            | "xcstickers"
            | "xcdatamodel"
            | "xcdatamodeld"
            | "xcmappingmodel"
            | "docc"
            | "playground"
            | "bundle"
            | "mlmodelc"
            | "mlpackage"
            | "icon"
            | "iconset"
            | "help"
            | "nib"
            | "atlas"
            | "rtfd"
            | "rcproject"
            | "rkassets"
            | "framework"
            | "xcframework"
            | "app"
    )
}

/// Files that steer a build and belong in no product, as far as their names tell.
pub fn steers_builds(path: &FilePath) -> bool {
    matches!(path.name(), "forge.toml" | "Info.plist")
        || matches!(path.extension(), "entitlements" | "xcconfig" | "modulemap" | "xctestplan")
}

/// Files that the Finder and archivers scatter, which belong to no product.
pub fn is_junk(name: &str) -> bool {
    name.starts_with("._")
        || name.eq_ignore_ascii_case(".DS_Store")
        || matches!(name, "Icon\r" | "Thumbs.db" | "__MACOSX" | ".git")
}
