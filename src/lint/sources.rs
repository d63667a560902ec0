//! Reads the imports of a target's files.

use std::collections::BTreeMap;
use std::sync::Arc;

use camino::Utf8Path;

use super::condition::{Declared, Truth};
use super::{Form, Import, clang, swift};
use crate::base::diagnostic::{Diagnostic, Diagnostics, SourceFile};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{PlatformSet, Target, Visibility};

#[derive(Default)]
pub struct Sources<'a> {
    /// Those that may be compiled on one of the target's platforms, by path and then position.
    pub imports: Vec<(&'a FilePath, Import)>,
    /// Whether the target has code, and all of it was read.
    pub complete: bool,
    pub errors: Diagnostics,
}

pub fn scan<'a>(root: &Utf8Path, target: &'a Target, declared: Declared) -> Sources<'a> {
    let mut sources = Sources::default();
    for (path, (platforms, public)) in files(target) {
        let kind = FileKind::of(path);
        if !matches!(kind, FileKind::Swift | FileKind::CFamily | FileKind::Header) {
            continue;
        }
        let Some(file) = sources.errors.ok(read(root, path)) else { continue };
        sources.complete |= kind != FileKind::Header;
        let scan = if kind == FileKind::Swift { swift::imports } else { clang::imports };
        for mut import in scan(&file.text, declared) {
            import.active = import.active & Truth::on(platforms & target.platform_set());
            if public && import.form == Form::Plain {
                import.form = Form::Exported;
            }
            if !import.active.possible.is_empty() {
                sources.imports.push((path, import));
            }
        }
    }
    sources.complete &= sources.errors.0.is_empty();
    sources
}

/// Each file with the platforms it is built for, and whether it is a public header.
fn files(target: &Target) -> BTreeMap<&FilePath, (PlatformSet, bool)> {
    let compiled = target.files().into_iter().filter(|file| file.role.is_compiled());
    compiled.map(|file| (file.path, (file.platforms, file.role.visibility() == Visibility::Public))).collect()
}

/// Clang accepts comments in legacy encodings, so bytes that are not UTF-8 are no error here.
pub fn read(root: &Utf8Path, path: &FilePath) -> Result<Arc<SourceFile>, Diagnostic> {
    let name = path.as_str();
    let bytes = text::read_bytes(&path.absolute(root), name, text::MAX_TEXT_BYTES)?;
    let text = text::decode(bytes.clone(), name)
        .or_else(|_| text::decode(String::from_utf8_lossy(&bytes).into_owned().into_bytes(), name))?;
    Ok(SourceFile::new(name, text))
}
