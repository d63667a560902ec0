//! The one list of a target's files.

use super::{BuildableFolder, ModuleMap, PlatformSet, PlistSource, Target, Visibility, in_build_folder};
use crate::base::path::FilePath;

#[derive(Clone, Copy, Debug)]
pub struct TargetFile<'a> {
    pub path: &'a FilePath,
    pub role: FileRole,
    /// The platforms on which it is part of the target.
    pub platforms: PlatformSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileRole {
    Source,
    Header(Visibility),
    Resource,
    /// A source or resource that a script writes into the checkout. It may not exist.
    Generated,
    EmbeddedInCode,
    /// A file in a buildable folder. One that is no public or private header counts as the project's.
    FolderMember(Visibility),
    /// A file of a Copy Files phase.
    Copied,
    /// The file that a Run Script phase runs. What it reads is named with build settings.
    Script,
    ModuleMap,
    /// The header or folder that a generated module map is made around.
    Umbrella,
    BridgingHeader,
    InfoPlist,
    Entitlements,
    XcConfig,
    /// Shown in the navigator and never built.
    Additional,
    HashInput,
}

impl Target {
    /// Every file and folder that the target names by its path. One with two roles is there twice.
    pub fn files(&self) -> Vec<TargetFile<'_>> {
        // Taken apart without `..`, so that a new field does not compile until it has a role or none.
        let Self {
            project: _,
            product: _,
            product_name: _,
            bundle_id: _,
            platforms: _,
            sources,
            headers,
            resources,
            embedded_in_code,
            buildable_folders,
            copy_files,
            // Read through `all_scripts`.
            scripts: _,
            build_rules: _,
            overrides: _,
            module_map,
            bridging_header,
            info_plist,
            entitlements,
            settings,
            exported_header_folders: _,
            imports_underlying_module: _,
            asset_names: _,
            default_info_plist: _,
            bundle_accessor: _,
            accessors: _,
            privacy_manifest: _,
            default_settings: _,
            resource_bundle: _,
            resource_owner: _,
            additional_files,
            hash_inputs,
            mapped: _,
        } = self;
        let mut list = List(Vec::with_capacity(sources.len() + headers.len() + resources.len() + 4));
        for folder in buildable_folders {
            for path in &folder.files {
                list.add(FileRole::FolderMember(folder.visibility_of(path)), [path]);
            }
        }
        for source in sources {
            list.add_built(source.platforms, FileRole::Source, &source.path, source.is_generated());
        }
        list.add(FileRole::BridgingHeader, bridging_header);
        for header in headers {
            list.add(FileRole::Header(header.visibility), [&header.path]);
        }
        for resource in resources {
            list.add_built(resource.platforms, FileRole::Resource, &resource.path, resource.is_generated());
        }
        for file in copy_files.iter().flat_map(|phase| &phase.files) {
            list.add_built(file.platforms, FileRole::Copied, &file.path, file.is_generated());
        }
        list.add(FileRole::EmbeddedInCode, embedded_in_code);
        list.add(FileRole::Script, self.all_scripts().filter_map(|script| script.body.file()));
        match module_map {
            Some(ModuleMap::Plain(path) | ModuleMap::Framework(path)) => {
                list.add(FileRole::ModuleMap, [path])
            }
            Some(ModuleMap::UmbrellaHeader(path) | ModuleMap::UmbrellaFolder(path)) => {
                list.add(FileRole::Umbrella, [path]);
            }
            None => {}
        }
        list.add(FileRole::InfoPlist, info_plist.as_ref().and_then(PlistSource::file));
        list.add(FileRole::Entitlements, entitlements.as_ref().and_then(PlistSource::file));
        let xcconfigs = settings.configurations.values().flat_map(|layer| &layer.xcconfig);
        list.add(FileRole::XcConfig, xcconfigs.map(|file| &file.path));
        list.add(FileRole::Additional, additional_files);
        list.add(FileRole::HashInput, &hash_inputs.files);
        list.0
    }
}

impl BuildableFolder {
    fn visibility_of(&self, path: &FilePath) -> Visibility {
        if self.public_headers.binary_search(path).is_ok() {
            Visibility::Public
        } else if self.private_headers.binary_search(path).is_ok() {
            Visibility::Private
        } else {
            Visibility::Project
        }
    }
}

impl PlistSource {
    pub fn file(&self) -> Option<&FilePath> {
        match self {
            Self::File(path) => Some(path),
            Self::Keys(_) => None,
        }
    }
}

impl FileRole {
    /// Whether the project's navigator shows the file, and so its header map if it is a header.
    pub fn is_shown(self) -> bool {
        match self {
            Self::Source
            | Self::Header(_)
            | Self::Resource
            | Self::Generated
            | Self::FolderMember(_)
            | Self::Copied
            | Self::Script
            | Self::ModuleMap
            | Self::BridgingHeader
            | Self::InfoPlist
            | Self::Entitlements
            | Self::XcConfig
            | Self::Additional => true,
            Self::EmbeddedInCode | Self::Umbrella | Self::HashInput => false,
        }
    }

    /// Whether a compiler reads the file as part of the target, if it is code or a header.
    pub fn is_compiled(self) -> bool {
        match self {
            Self::Source | Self::Header(_) | Self::FolderMember(_) | Self::BridgingHeader => true,
            Self::Resource
            | Self::Generated
            | Self::EmbeddedInCode
            | Self::Copied
            | Self::Script
            | Self::ModuleMap
            | Self::Umbrella
            | Self::InfoPlist
            | Self::Entitlements
            | Self::XcConfig
            | Self::Additional
            | Self::HashInput => false,
        }
    }

    /// How far a header in this role is seen.
    pub fn visibility(self) -> Visibility {
        if let Self::Header(visibility) | Self::FolderMember(visibility) = self {
            visibility
        } else {
            Visibility::Unlisted
        }
    }
}

struct List<'a>(Vec<TargetFile<'a>>);

impl<'a> List<'a> {
    fn add(&mut self, role: FileRole, paths: impl IntoIterator<Item = &'a FilePath>) {
        for path in paths {
            self.add_on(PlatformSet::ALL, role, path);
        }
    }

    fn add_built(&mut self, platforms: PlatformSet, role: FileRole, path: &'a FilePath, generated: bool) {
        if !generated {
            self.add_on(platforms, role, path);
        } else if in_build_folder(path).is_none() {
            self.add_on(platforms, FileRole::Generated, path);
        }
    }

    fn add_on(&mut self, platforms: PlatformSet, role: FileRole, path: &'a FilePath) {
        self.0.push(TargetFile { path, role, platforms });
    }
}
