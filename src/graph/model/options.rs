//! What the manifest may say about single sources and resources. Few files have any of it.

use crate::base::path::FilePath;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FileOptions {
    /// Xcode's name for the type to treat it as, whatever its extension.
    pub file_type: Option<String>,
    pub codegen: Option<Codegen>,
    /// The tags of an on-demand resource, sorted.
    pub asset_tags: Vec<String>,
    /// A script writes it, so it may not exist. See also [`in_build_folder`].
    pub generated: bool,
}

impl FileOptions {
    /// As a file holds them.
    pub fn boxed(self) -> Option<Box<Self>> {
        (self != Self::default()).then(|| Box::new(self))
    }
}

/// Takes apart the path of a generated file such as `$(DERIVED_FILE_DIR)/a.swift`, which is the one
/// kind of path that is not relative to the workspace: the setting's name, and the rest.
pub fn in_build_folder(path: &FilePath) -> Option<(&str, &str)> {
    let (setting, rest) = path.as_str().strip_prefix("$(")?.split_once(")/")?;
    setting.chars().all(|c| c.is_ascii_alphanumeric() || c == '_').then_some((setting, rest))
}

/// The code that Xcode generates from a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codegen {
    Public,
    Private,
    Project,
    None,
    /// This and the rest are the sides of a MIG interface.
    Client,
    Server,
    Both,
}

impl Codegen {
    pub const ALL: [Self; 7] =
        [Self::Public, Self::Private, Self::Project, Self::None, Self::Client, Self::Server, Self::Both];

    /// The spelling in manifests.
    pub fn name(self) -> &'static str {
        match self {
            Self::Public => "public",
            Self::Private => "private",
            Self::Project => "project",
            Self::None => "none",
            Self::Client => "client",
            Self::Server => "server",
            Self::Both => "both",
        }
    }
}
