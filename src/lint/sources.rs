//! Reads the imports of a target's files.

use std::collections::BTreeMap;
use std::sync::Arc;

use camino::Utf8Path;
use rustc_hash::FxHashMap;

use super::condition::{Facts, Truth};
use super::{Form, Import, clang, swift};
use crate::base::diagnostic::{Diagnostic, Diagnostics, SourceFile};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{FileRole, Graph, NodeId, PlatformSet, Source, Target, Visibility};

#[derive(Default)]
pub struct Sources {
    /// By path.
    pub files: Vec<File>,
    /// Whether the target has code, and all that the compiler will see of it was read.
    pub complete: bool,
    pub errors: Diagnostics,
}

pub struct File {
    pub path: FilePath,
    pub platforms: PlatformSet,
    /// Those that may be compiled on one of these platforms, in order.
    pub imports: Vec<Import>,
    /// False for a header that nothing in the target includes.
    pub is_read: bool,
}

impl Sources {
    pub fn imports(&self) -> impl Iterator<Item = (&File, &Import)> {
        self.files.iter().flat_map(|file| file.imports.iter().map(move |import| (file, import)))
    }
}

/// How a file of a target reaches the compiler.
#[derive(Clone, Copy)]
struct Membership {
    platforms: PlatformSet,
    is_public: bool,
    /// Whether the compiler reads it even if no other file includes it.
    is_start: bool,
}

pub fn scan(graph: &Graph, id: NodeId, target: &Target, facts: Facts) -> Sources {
    let mut sources = Sources::default();
    let mut is_any_missing =
        target.sources.iter().any(Source::is_generated) || !target.build_rules.is_empty();
    let generated = graph.script_outputs(id);
    for (path, member) in members(graph, id, target) {
        let kind = FileKind::of(&path);
        let is_code = matches!(kind, FileKind::Swift | FileKind::CFamily);
        if !is_code && kind != FileKind::Header && path.extension() != "pch" {
            continue;
        }
        if !path.absolute(&graph.root).exists()
            && (generated.contains(&path) || crate::graph::is_plugin_output(&path) || !is_code)
        {
            is_any_missing = true;
            continue;
        }
        let Some(file) = sources.errors.ok(read(&graph.root, &path)) else { continue };
        sources.complete |= is_code;
        let platforms = member.platforms & target.platform_set();
        let mut imports = imports_in(&path, &file.text, platforms, facts);
        for import in &mut imports {
            if member.is_public && import.form == Form::Plain {
                import.form = Form::Exported;
            }
        }
        sources.files.push(File { path, platforms, imports, is_read: is_code || member.is_start });
    }
    let includes_other_headers = follow_includes(&mut sources.files);
    sources.complete &= sources.errors.0.is_empty() && !is_any_missing && !includes_other_headers;
    sources
}

/// The imports that may be compiled on one of `platforms`.
pub fn imports_in(path: &FilePath, text: &str, platforms: PlatformSet, facts: Facts) -> Vec<Import> {
    let scan = if FileKind::of(path) == FileKind::Swift { swift::imports } else { clang::imports };
    let mut imports = scan(text, facts);
    for import in &mut imports {
        import.active = import.active & Truth::on(platforms);
    }
    imports.retain(|import| !import.active.possible.is_empty());
    imports
}

fn members(graph: &Graph, id: NodeId, target: &Target) -> BTreeMap<FilePath, Membership> {
    let mut members = BTreeMap::new();
    let mut add = |path: FilePath, new: Membership| {
        let known = members.entry(path).or_insert(new);
        known.is_public |= new.is_public;
        known.is_start |= new.is_start;
    };
    for file in target.files().into_iter().filter(|file| file.role.is_compiled()) {
        let is_public = file.role.visibility() == Visibility::Public;
        let is_start = is_public || file.role == FileRole::BridgingHeader;
        add(file.path.clone(), Membership { platforms: file.platforms, is_public, is_start });
    }
    for settings in graph.settings_in_each(id) {
        for name in ["GCC_PREFIX_HEADER", "SWIFT_OBJC_BRIDGING_HEADER"] {
            for path in settings.paths_in(name) {
                add(path, Membership { platforms: PlatformSet::ALL, is_public: false, is_start: true });
            }
        }
    }
    members
}

/// Marks the headers that the compiler reaches, and says whether a quoted name is none of the target's.
fn follow_includes(files: &mut [File]) -> bool {
    let mut by_name: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (index, file) in files.iter().enumerate() {
        by_name.entry(file.path.name().to_owned()).or_default().push(index);
    }
    let mut includes_other_headers = false;
    let mut pending: Vec<usize> = (0..files.len()).filter(|&index| files[index].is_read).collect();
    while let Some(index) = pending.pop() {
        let mut reached = Vec::new();
        for import in files[index].imports.iter().filter(|import| import.form.is_header()) {
            let name = import.name.rsplit('/').next().unwrap_or_default();
            let beside = files[index].path.parent().join(&import.name);
            match by_name.get(name).map_or(&[][..], Vec::as_slice) {
                [] => includes_other_headers |= import.form == Form::Quoted,
                [only] => reached.push(*only),
                several => reached.extend(several.iter().filter(|&&other| files[other].path == beside)),
            }
        }
        for next in reached {
            if !files[next].is_read {
                files[next].is_read = true;
                pending.push(next);
            }
        }
    }
    includes_other_headers
}

/// Clang accepts comments in legacy encodings, so bytes that are not UTF-8 are no error here.
pub fn read(root: &Utf8Path, path: &FilePath) -> Result<Arc<SourceFile>, Diagnostic> {
    let name = path.as_str();
    let bytes = text::read_bytes(&path.absolute(root), name, text::MAX_TEXT_BYTES)?;
    let text = text::decode(bytes.clone(), name)
        .or_else(|_| text::decode(String::from_utf8_lossy(&bytes).into_owned().into_bytes(), name))?;
    Ok(SourceFile::new(name, text))
}
