//! Which architectures a binary has.

use std::fs::File;

use camino::Utf8Path;
use object::read::archive::ArchiveFile;
use object::read::macho::{FatArch, MachHeader, MachOFatFile};
use object::{Endianness, FileKind, ReadCache, ReadRef, macho};

use crate::graph::{Binary, BinaryForm, Platform};
use crate::scan::{self, XcFramework};

/// Those that Xcode builds for a device or a simulator unless a setting says otherwise.
pub fn standard_architectures(platform: Platform, simulator: bool) -> &'static [&'static str] {
    match platform {
        _ if simulator => &["arm64", "x86_64"],
        Platform::MacOs | Platform::MacCatalyst => &["arm64", "x86_64"],
        Platform::WatchOs => &["arm64", "arm64_32", "armv7k"],
        Platform::Ios | Platform::TvOs | Platform::VisionOs => &["arm64"],
    }
}

/// The standard architectures that a binary lacks. None, if it has no such slice or does not say.
pub fn lacking(root: &Utf8Path, binary: &Binary, platform: Platform, simulator: bool) -> Vec<&'static str> {
    let present = match binary.form {
        BinaryForm::XcFramework => in_slice(root, binary, platform, simulator),
        BinaryForm::Framework => in_file(&binary.path.child(binary.path.stem()).absolute(root)),
        BinaryForm::Library => in_file(&binary.path.absolute(root)),
        BinaryForm::Bundle | BinaryForm::Executable => None,
    };
    let Some(present) = present.filter(|present| !present.is_empty()) else { return Vec::new() };
    let standard = standard_architectures(platform, simulator).iter().copied();
    standard.filter(|name| !present.iter().any(|other| other == name)).collect()
}

fn in_slice(root: &Utf8Path, binary: &Binary, platform: Platform, simulator: bool) -> Option<Vec<String>> {
    let slices = XcFramework::read(root, &binary.path).ok()?.slices;
    let index = slices.iter().position(|it| (it.platform, it.simulator) == (Some(platform), simulator))?;
    let info = scan::read_plist(root, &binary.path.child("Info.plist")).ok()?;
    let slice = info.get("AvailableLibraries")?.as_array()?.get(index)?.as_dictionary()?;
    let names = slice.get("SupportedArchitectures")?.as_array()?;
    Some(names.iter().filter_map(plist::Value::as_string).map(str::to_owned).collect())
}

fn in_file(path: &Utf8Path) -> Option<Vec<String>> {
    let data = &ReadCache::new(File::open(path).ok()?);
    let names = match FileKind::parse(data).ok()? {
        FileKind::MachOFat32 => in_fat::<macho::FatArch32>(data)?,
        FileKind::MachOFat64 => in_fat::<macho::FatArch64>(data)?,
        FileKind::Archive => {
            let mut members = ArchiveFile::parse(data).ok()?.members().map_while(Result::ok);
            vec![members.find_map(|member| in_thin(data, member.file_range().0))?]
        }
        _ => vec![in_thin(data, 0)?],
    };
    Some(names.into_iter().map(str::to_owned).collect())
}

fn in_fat<'a, Arch: FatArch>(data: impl ReadRef<'a>) -> Option<Vec<&'static str>> {
    let file = MachOFatFile::<Arch>::parse(data).ok()?;
    Some(file.arches().iter().filter_map(|arch| name_of(arch.cputype())).collect())
}

fn in_thin<'a>(data: impl ReadRef<'a>, offset: u64) -> Option<&'static str> {
    fn read<'a, Header: MachHeader>(data: impl ReadRef<'a>, offset: u64) -> Option<&'static str> {
        let header = Header::parse(data, offset).ok()?;
        name_of(header.cputype(header.endian().ok()?))
    }
    read::<macho::MachHeader64<Endianness>>(data, offset)
        .or_else(|| read::<macho::MachHeader32<Endianness>>(data, offset))
}

fn name_of(cpu_type: macho::CpuType) -> Option<&'static str> {
    match cpu_type {
        macho::CPU_TYPE_ARM64 => Some("arm64"),
        macho::CPU_TYPE_ARM64_32 => Some("arm64_32"),
        macho::CPU_TYPE_ARM => Some("armv7k"),
        macho::CPU_TYPE_X86_64 => Some("x86_64"),
        _ => None,
    }
}

pub fn is_mach_o(path: &Utf8Path) -> bool {
    in_file(path).is_some()
}
