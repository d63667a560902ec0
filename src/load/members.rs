//! The entries of `sources` and `resources`.

use super::files::{Files, last_of_each};
use super::target::is_build_input;
use super::{condition, exactly_one};
use crate::base::diagnostic::{Diagnostic, Located};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::graph::{
    FileOptions, Header, ModelVersions, PlatformSet, Resource, Source, Target, Visibility, in_build_folder,
};
use crate::manifest::{ResourceSpec, SourceSpec, Text};
use crate::scan;

/// Fills in the sources, and gives the headers that lie among them.
pub fn sources(target: &mut Target, specs: &[Located<SourceSpec>], files: &mut Files) -> Vec<Header> {
    let exclusions = files.exclusions(specs.iter().filter_map(|spec| spec.value.glob.as_ref()));
    let (mut sources, mut headers) = (Vec::new(), Vec::new());
    for Located { value: SourceSpec { glob, generated, file_type, codegen, flags, platforms }, at } in specs {
        let platforms = condition(platforms.as_ref(), files.diagnostics);
        let Some((_, text)) =
            files.diagnostics.ok(exactly_one([("glob", glob), ("generated", generated)], at))
        else {
            continue;
        };
        let options = FileOptions { codegen: *codegen, ..options(file_type, generated, files) }.boxed();
        let is_source = |path: &FilePath| {
            FileKind::of(path) != FileKind::Other || file_type.is_some() || target.rule_for(path).is_some()
        };
        let selected = match generated {
            Some(text) => generated_path(text, files).into_iter().collect(),
            None => files.select(text, &exclusions, is_source),
        };
        sources.reserve(selected.len());
        for path in selected {
            if FileKind::of(&path) != FileKind::Header {
                let model = if generated.is_some() { None } else { model(&path, text, files) };
                let flags = flags.as_deref().map(Into::into);
                sources.push(Source { path, flags, platforms, model, options: options.clone() });
            } else if generated.is_none() {
                headers.push(Header { path, visibility: Visibility::Unlisted });
            }
        }
    }
    // `["App/**", { glob = "App/Old/*.m", flags = … }]` means the flags to hold in either order.
    sources.sort_by_key(|it| {
        (it.is_generated(), it.flags.is_some() || it.options.is_some() || it.platforms != PlatformSet::ALL)
    });
    target.sources = last_of_each(sources, |source| &source.path);
    headers
}

pub fn resources(
    specs: &[Located<ResourceSpec>],
    files: &mut Files,
    wanted: impl Fn(&FilePath) -> bool,
) -> Vec<Resource> {
    let exclusions = files.exclusions(specs.iter().filter_map(|spec| spec.value.glob.as_ref()));
    let mut resources = Vec::new();
    for Located { value: ResourceSpec { glob, folder, generated, file_type, on_demand, platforms }, at } in
        specs
    {
        let platforms = condition(platforms.as_ref(), files.diagnostics);
        let asset_tags = sorted(on_demand.iter().map(|tag| tag.value.clone()));
        let options = FileOptions { asset_tags, ..options(file_type, generated, files) }.boxed();
        let resource = |path| Resource { platforms, options: options.clone(), ..Resource::new(path) };
        let keys = [("glob", glob), ("folder", folder), ("generated", generated)];
        match files.diagnostics.ok(exactly_one(keys, at)) {
            Some(("folder", text)) => {
                resources
                    .extend(files.directory(text).map(|path| Resource { folder: true, ..resource(path) }));
            }
            Some(("generated", text)) => resources.extend(generated_path(text, files).map(resource)),
            Some((_, text)) => {
                for path in files.select(text, &exclusions, &wanted) {
                    resources.push(Resource { model: model(&path, text, files), ..resource(path) });
                }
            }
            None => {}
        }
    }
    // What a folder reference holds is not copied a second time.
    let folders: Vec<FilePath> = resources.iter().filter(|it| it.folder).map(|it| it.path.clone()).collect();
    resources.retain(|it| it.folder || !folders.iter().any(|folder| it.path.below(folder).is_some()));
    resources.sort_by_key(|it| (it.is_generated(), it.options.is_some() || it.platforms != PlatformSet::ALL));
    last_of_each(resources, |resource| &resource.path)
}

/// Whether a wildcard in `resources` takes this file.
pub fn is_resource(target: &Target, path: &FilePath) -> bool {
    let compiled = || target.sources.binary_search_by(|source| source.path.cmp(path)).is_ok();
    match FileKind::of(path) {
        FileKind::Swift | FileKind::CFamily | FileKind::Header => false,
        FileKind::OtherSource => !compiled(),
        FileKind::Other => !(is_build_input(target, path) || (target.rule_for(path).is_some() && compiled())),
    }
}

fn options(file_type: &Option<Text>, generated: &Option<Text>, files: &mut Files) -> FileOptions {
    FileOptions {
        file_type: file_type.as_ref().and_then(|text| files.diagnostics.ok(xcode_file_type(text))),
        generated: generated.is_some(),
        ..FileOptions::default()
    }
}

/// Plug-ins and later versions of Xcode add types, so only the form is checked.
pub fn xcode_file_type(text: &Text) -> Result<String, Diagnostic> {
    let name = &text.value;
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || ".-_+".contains(c));
    let has_family =
        name.contains('.') || matches!(&**name, "text" | "file" | "folder" | "sourcecode" | "wrapper");
    if is_plain && has_family && !name.starts_with('.') {
        return Ok(name.clone());
    }
    Err(Diagnostic::error(format!("'{name}' is not Xcode's name for a type of file"))
        .at(&text.at)
        .help("write it like \"sourcecode.c.objc\" or \"text.xml\""))
}

fn generated_path(text: &Text, files: &mut Files) -> Option<FilePath> {
    // Not normalised, since a `..` after a build setting must stay.
    let typed = FilePath::root().child(&text.value);
    let path = match in_build_folder(&typed) {
        Some(("SRCROOT" | "SOURCE_ROOT" | "PROJECT_DIR", rest)) => files.folder.join(rest),
        Some(_) => typed.clone(),
        None => files.path(text),
    };
    let rest = in_build_folder(&typed).map_or(&*text.value, |(_, rest)| rest);
    if rest.is_empty() || rest.starts_with(['!', '~']) || rest.contains(['*', '$']) {
        let error = Diagnostic::error(format!("'{}' is not the path of one file", text.value)).at(&text.at);
        files.report(
            error.help("write it like \"App/Secrets.swift\" or \"$(DERIVED_FILE_DIR)/Secrets.swift\""),
        );
        return None;
    }
    Some(path)
}

fn model(path: &FilePath, text: &Text, files: &mut Files) -> Option<Box<ModelVersions>> {
    files.diagnostics.ok(scan::model_versions(files.scan, path).map_err(|error| error.at(&text.at)))?
}
