//! What a prebuilt binary is, read from its first bytes and from an xcframework's Info.plist.

use std::fs::File;
use std::io::Cursor;

use camino::Utf8Path;
use object::read::elf::FileHeader;
use object::read::macho::{FatArch, MachHeader, MachOFatFile};
use object::{Endianness, FileKind, ReadCache, ReadRef, elf, macho};

use crate::base::diagnostic::Diagnostic;
use crate::base::kinds::is_junk;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{Binary, BinaryForm, Linkage, Platform, PlatformSet, StaticResources};

pub struct XcFramework {
    pub slices: Vec<Slice>,
}

pub struct Slice {
    /// The framework or library, inside the slice's folder.
    pub library: FilePath,
    pub platform: Option<Platform>,
    pub simulator: bool,
}

impl XcFramework {
    pub fn read(root: &Utf8Path, path: &FilePath) -> Result<Self, Diagnostic> {
        let info = read_plist(root, &path.child("Info.plist"))?;
        let slice = |entry: &plist::Value| {
            let text = |key: &str| entry.as_dictionary()?.get(key)?.as_string();
            let variant = text("SupportedPlatformVariant");
            let platform = match (text("SupportedPlatform")?, variant) {
                (_, Some("maccatalyst")) => Some(Platform::MacCatalyst),
                ("xros", _) => Some(Platform::VisionOs),
                (name, _) => Platform::from_name(name),
            };
            let library = path.join(text("LibraryIdentifier")?).join(text("LibraryPath")?);
            library.below(path)?;
            Some(Slice { library, platform, simulator: variant == Some("simulator") })
        };
        let listed = info.get("AvailableLibraries").and_then(plist::Value::as_array);
        match listed.and_then(|entries| entries.iter().map(slice).collect::<Option<Vec<_>>>()) {
            Some(slices) if !slices.is_empty() => Ok(Self { slices }),
            _ => {
                Err(Diagnostic::error(format!("the Info.plist of '{path}' does not describe its libraries"))
                    .help("make the xcframework with `xcodebuild -create-xcframework`"))
            }
        }
    }

    /// The platforms with a slice for the device or for the simulator.
    pub fn platforms(&self) -> PlatformSet {
        self.slices.iter().filter_map(|slice| slice.platform).collect()
    }
}

/// Reads a property list, binary or XML, whose root is a dictionary.
pub fn read_plist(root: &Utf8Path, path: &FilePath) -> Result<plist::Dictionary, Diagnostic> {
    const LIMIT: u64 = 1 << 20;
    const DEEPEST: usize = 1000;
    let mut bytes = text::read_bytes(&path.absolute(root), path.as_str(), LIMIT)?;
    let invalid = |why: String| Diagnostic::error(format!("'{path}' is not a valid property list: {why}"));
    if !bytes.starts_with(b"bplist") {
        let decoded = text::decode(bytes, path.as_str())?;
        // Dropping a value recurses as deep as it nests.
        if decoded.matches("<array").count() + decoded.matches("<dict").count() > DEEPEST {
            return Err(invalid(format!("it has more than {DEEPEST} arrays and dictionaries")));
        }
        bytes = decoded.into_bytes();
    }
    let value = plist::Value::from_reader(Cursor::new(bytes)).map_err(|error| invalid(error.to_string()))?;
    value.into_dictionary().ok_or_else(|| invalid("its root is not a dictionary".into()))
}

pub fn read_binary(root: &Utf8Path, path: FilePath, form: BinaryForm) -> Result<Binary, Diagnostic> {
    let mut libraries = vec![path.clone()];
    let (linkage, inner_name) = match form {
        BinaryForm::XcFramework => {
            let slices = XcFramework::read(root, &path)?.slices;
            libraries = slices.iter().map(|slice| slice.library.clone()).collect();
            // Vendors drop slices without editing the Info.plist.
            let present = slices.iter().find(|slice| slice.library.absolute(root).exists());
            let library = &present.unwrap_or(&slices[0]).library;
            (library_linkage(root, library)?, Some(library.name().to_owned()))
        }
        BinaryForm::Framework | BinaryForm::Library => (library_linkage(root, &path)?, None),
        BinaryForm::Bundle | BinaryForm::Executable => (Linkage::Static, None),
    };
    libraries.retain(|library| linkage == Linkage::Static && library.extension() == "framework");
    let resources = libraries.iter().map(|framework| static_resources(root, framework)).max();
    Ok(Binary {
        inner_name,
        resources: resources.unwrap_or(StaticResources::None),
        ..Binary::new(path, form, linkage)
    })
}

/// Looks for anything that is needed at run time, such as a privacy manifest or a bundle.
fn static_resources(root: &Utf8Path, framework: &FilePath) -> StaticResources {
    const FOR_BUILDING: [&str; 7] =
        ["Headers", "Info.plist", "Modules", "PrivateHeaders", "Resources", "Versions", "_CodeSignature"];
    // A Mac's framework keeps them in `Resources`.
    let folders = [framework.clone(), framework.child("Resources")];
    let is_resource = |name: &str| {
        !(FOR_BUILDING.contains(&name) || name == framework.stem() || name.starts_with('.') || is_junk(name))
    };
    // A slice that its vendor dropped has no folder to list.
    let mut entries =
        folders.iter().flat_map(|folder| folder.absolute(root).read_dir_utf8()).flatten().flatten();
    if !entries.any(|entry| is_resource(entry.file_name())) {
        return StaticResources::None;
    }
    let mut plists = folders.iter().flat_map(|folder| read_plist(root, &folder.child("Info.plist")));
    if plists.any(|info| info.contains_key("CFBundleIdentifier")) {
        StaticResources::Embedded
    } else {
        StaticResources::Unshipped
    }
}

pub fn linkage(root: &Utf8Path, path: &FilePath, form: BinaryForm) -> Result<Linkage, Diagnostic> {
    Ok(read_binary(root, path.clone(), form)?.linkage)
}

fn library_linkage(root: &Utf8Path, library: &FilePath) -> Result<Linkage, Diagnostic> {
    let binary =
        if library.extension() == "framework" { library.child(library.stem()) } else { library.clone() };
    let absolute = binary.absolute(root);
    if !absolute.is_file() {
        return Err(Diagnostic::error(format!("there is no binary at '{binary}'")));
    }
    let file = File::open(absolute)
        .map_err(|error| Diagnostic::error(format!("cannot read '{binary}': {error}")))?;
    let data = &ReadCache::new(file);
    let slices = match FileKind::parse(data) {
        Ok(FileKind::MachOFat32) => fat_offsets::<macho::FatArch32>(data),
        Ok(FileKind::MachOFat64) => fat_offsets::<macho::FatArch64>(data),
        _ => vec![0],
    };
    match slices.iter().map(|&offset| thin_linkage(data, offset)).collect::<Option<Vec<_>>>().as_deref() {
        Some([first, rest @ ..]) if rest.iter().all(|other| other == first) => Ok(*first),
        Some([_, ..]) => Err(Diagnostic::error(format!("'{binary}' mixes static and dynamic architectures"))
            .help("Xcode cannot link it; ask its vendor for a build of one kind")),
        _ if data.read_bytes_at(0, 23) == Ok(b"version https://git-lfs") => {
            Err(Diagnostic::error(format!("'{binary}' is a Git LFS pointer, not a binary"))
                .help("run `git lfs pull`"))
        }
        _ => Err(Diagnostic::error(format!("'{binary}' is neither an archive nor a Mach-O library"))),
    }
}

fn fat_offsets<'a, Arch: FatArch>(data: impl ReadRef<'a>) -> Vec<u64> {
    let file = MachOFatFile::<Arch>::parse(data);
    file.map(|file| file.arches().iter().map(|arch| arch.file_range().0).collect()).unwrap_or_default()
}

/// ELF is here for the libraries that foreign builds make on Linux.
fn thin_linkage<'a>(data: impl ReadRef<'a>, offset: u64) -> Option<Linkage> {
    fn is_dylib<'a, Header: MachHeader>(data: impl ReadRef<'a>, offset: u64) -> Option<bool> {
        let header = Header::parse(data, offset).ok()?;
        Some(matches!(header.filetype(header.endian().ok()?), macho::MH_DYLIB | macho::MH_DYLIB_STUB))
    }
    if data.read_bytes_at(offset, 8) == Ok(&object::archive::MAGIC) {
        return Some(Linkage::Static);
    }
    let dynamic = match FileKind::parse_at(data, offset).ok()? {
        FileKind::MachO32 => is_dylib::<macho::MachHeader32<Endianness>>(data, offset)?,
        FileKind::MachO64 => is_dylib::<macho::MachHeader64<Endianness>>(data, offset)?,
        FileKind::Elf64 => {
            let header = elf::FileHeader64::<Endianness>::parse(data).ok()?;
            header.e_type(header.endian().ok()?) == elf::ET_DYN
        }
        _ => return None,
    };
    Some(if dynamic { Linkage::Dynamic } else { Linkage::Static })
}
