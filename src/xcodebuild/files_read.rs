//! The files that a build read, going by the lists that its tools leave for Xcode.

use std::collections::BTreeMap;
use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;
use walkdir::WalkDir;

/// In the linker's format, each entry is one such byte and a path that ends in a zero.
const INPUT: u8 = 0x10;

/// Each target's folders of intermediate files, which are `<project>.build/<destination>/<target>.build`.
pub fn intermediate_folders(objroot: &Utf8Path) -> BTreeMap<String, Vec<Utf8PathBuf>> {
    let mut folders: BTreeMap<String, Vec<Utf8PathBuf>> = BTreeMap::new();
    for item in WalkDir::new(objroot).min_depth(3).max_depth(3).into_iter().flatten() {
        if let Ok(path) = Utf8PathBuf::try_from(item.into_path())
            && let Some(target) = path.file_name().and_then(|name| name.strip_suffix(".build"))
        {
            folders.entry(target.to_owned()).or_default().push(path.clone());
        }
    }
    folders
}

/// The lists in one such folder.
pub fn lists_in(folder: &Utf8Path) -> io::Result<Vec<Utf8PathBuf>> {
    let mut lists = Vec::new();
    for item in WalkDir::new(folder) {
        let item = item?;
        let is_file = item.file_type().is_file();
        let Ok(path) = Utf8PathBuf::try_from(item.into_path()) else { continue };
        let name = path.file_name().unwrap_or_default();
        let is_metals =
            name.ends_with(".dat") && path.parent().and_then(Utf8Path::file_name) == Some("Metal");
        let is_list = name.ends_with(".d")
            || name.ends_with("_dependency_info.dat")
            || name.starts_with("assetcatalog_dependencies")
            || is_metals;
        if is_file && is_list {
            lists.push(path);
        }
    }
    Ok(lists)
}

/// The paths in these lists, as the tools spelled them. A relative one starts in the project's folder.
pub fn inputs_in(lists: &[Utf8PathBuf]) -> io::Result<Vec<String>> {
    let mut found: FxHashSet<Vec<u8>> = FxHashSet::default();
    let mut add = |path: &[u8]| {
        // The lists of one target are nearly the same, so most paths are known.
        if !path.is_empty() && !found.contains(path) {
            found.insert(path.to_vec());
        }
    };
    for list in lists {
        let bytes =
            fs::read(list).map_err(|error| io::Error::new(error.kind(), format!("'{list}': {error}")))?;
        match bytes.first() {
            Some(0) => linker_inputs(&bytes, &mut add),
            _ => prerequisites(&bytes, &mut add),
        }
    }
    let mut paths: Vec<String> =
        found.iter().map(|path| String::from_utf8_lossy(path).into_owned()).collect();
    paths.sort_unstable();
    Ok(paths)
}

/// The format of `ld`, `libtool` and `actool`, which also names outputs and files that were not found.
fn linker_inputs(mut bytes: &[u8], add: &mut impl FnMut(&[u8])) {
    while let Some((&kind, rest)) = bytes.split_first() {
        let end = rest.iter().position(|&byte| byte == 0).unwrap_or(rest.len());
        if kind == INPUT {
            add(&rest[..end]);
        }
        bytes = rest.get(end + 1..).unwrap_or_default();
    }
}

/// What follows the colon in each rule of a Makefile.
fn prerequisites(text: &[u8], add: &mut impl FnMut(&[u8])) {
    let (mut word, mut is_past_colon) = (Vec::new(), false);
    let mut bytes = text.iter().copied().chain([b'\n']).peekable();
    while let Some(byte) = bytes.next() {
        let next = bytes.peek().copied().unwrap_or(b'\n');
        match (byte, next) {
            (b'\\', b' ' | b'#' | b':' | b'\\') | (b'$', b'$') => word.extend(bytes.next()),
            (b':', _) if !is_past_colon && next.is_ascii_whitespace() => {
                word.clear();
                is_past_colon = true;
            }
            (b'\\', b'\n') | (b' ' | b'\t' | b'\r' | b'\n', _) => {
                if is_past_colon {
                    add(&word);
                }
                word.clear();
                if byte == b'\\' {
                    bytes.next();
                }
                is_past_colon &= byte != b'\n';
            }
            _ => word.push(byte),
        }
    }
}
