//! Generated Swift that names a target's resources.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum AccessorKind {
    Assets,
    /// The class `<N>Resources`.
    Bundle,
    Fonts,
    Plists,
    Strings,
}

impl AccessorKind {
    pub const ALL: [Self; 5] = [Self::Assets, Self::Bundle, Self::Fonts, Self::Plists, Self::Strings];

    /// The spelling in manifests.
    pub fn name(self) -> &'static str {
        match self {
            Self::Assets => "assets",
            Self::Bundle => "bundle",
            Self::Fonts => "fonts",
            Self::Plists => "plists",
            Self::Strings => "strings",
        }
    }
}

/// The text of one file. It is made at load, since that takes reading the resources, and a mapper writes it.
#[derive(Clone, Debug)]
pub struct Accessors {
    pub kind: AccessorKind,
    pub code: String,
}
