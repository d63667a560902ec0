//! Scripts, copy phases and buildable folders.

use std::collections::BTreeMap;

use super::files::{Files, last_of_each};
use super::target::{is_build_input, resources};
use crate::base::diagnostic::{Diagnostic, Located};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::graph::{BuildableFolder, CopyFiles, Graph, ProjectId, Script, Target, When};
use crate::manifest::{BuildableFolderSpec, CopyFilesSpec, ScriptSpec, Text};
use crate::scan::Pattern;

pub fn script(
    declared: &Located<ScriptSpec>,
    graph: &Graph,
    project: ProjectId,
    files: &mut Files,
) -> Option<Script> {
    let ScriptSpec {
        name,
        when,
        script,
        script_path,
        shell,
        inputs: input_texts,
        outputs,
        input_file_lists,
        output_file_lists,
        dependency_file,
        install_only,
        always_run,
        show_environment,
    } = &declared.value;

    let is_xcodes = |text: &Text| text.value.starts_with('$');
    let spelled = |text: &Text, files: &Files| match is_xcodes(text) {
        true => text.value.clone(),
        false => graph.setting_path(project, &files.path(text)),
    };
    // A literal input may be another script's output, so it need not exist.
    let exclusions = files.exclusions(input_texts);
    let mut inputs = Vec::new();
    for text in input_texts.iter().filter(|text| !text.value.starts_with('!')) {
        if is_xcodes(text) || files.pattern(text).is_none_or(|pattern| pattern.is_literal()) {
            inputs.push(spelled(text, files));
        } else {
            let paths = sorted(files.select(text, &exclusions, |_| true));
            inputs.extend(paths.iter().map(|path| graph.setting_path(project, path)));
        }
    }
    for list in input_file_lists.iter().chain(output_file_lists).filter(|text| !text.value.contains('$')) {
        files.file(list);
    }
    let body = files.script_body(script, script_path, &declared.at)?;
    let all = |texts: &[Text]| texts.iter().map(|text| spelled(text, files)).collect();
    Some(Script {
        name: name.clone().unwrap_or_else(|| "Run Script".into()),
        when: when.unwrap_or(When::Post),
        body,
        shell: shell.clone().unwrap_or_else(|| "/bin/sh".into()),
        inputs,
        outputs: all(outputs),
        input_file_lists: all(input_file_lists),
        output_file_lists: all(output_file_lists),
        dependency_file: dependency_file.as_ref().map(|text| spelled(text, files)),
        install_only: install_only.unwrap_or(false),
        always_run: always_run.unwrap_or(false),
        show_environment: show_environment.unwrap_or(true),
    })
}

/// The products to copy are filled in with the dependencies.
pub fn copy_files(spec: &CopyFilesSpec, files: &mut Files) -> CopyFiles {
    let CopyFilesSpec { name, destination, subpath, files: file_specs, products: _, code_sign, install_only } =
        spec;
    CopyFiles {
        name: name.clone().unwrap_or_else(|| "Copy Files".into()),
        destination: *destination,
        subpath: subpath.clone().unwrap_or_default(),
        files: resources(file_specs, files, |_| true),
        products: Vec::new(),
        code_sign: code_sign.unwrap_or(false),
        install_only: install_only.unwrap_or(false),
    }
}

pub fn buildable_folders(
    specs: &[BuildableFolderSpec],
    target: &Target,
    files: &mut Files,
) -> Vec<BuildableFolder> {
    let folders = specs.iter().filter_map(|spec| buildable_folder(spec, target, files)).collect();
    last_of_each(folders, |folder: &BuildableFolder| &folder.path)
}

fn buildable_folder(
    spec: &BuildableFolderSpec,
    target: &Target,
    outer: &mut Files,
) -> Option<BuildableFolder> {
    let BuildableFolderSpec {
        path: path_text,
        exclude,
        public_headers,
        private_headers,
        flags: flags_by_glob,
    } = spec;
    let path = outer.directory(path_text)?;
    let mut files = Files::new(outer.scan, &path, outer.diagnostics);
    let found = files.check(path_text, files.scan.glob(&Pattern::literal(path.clone())))?;
    let exclusions: Vec<Pattern> = exclude.iter().filter_map(|text| files.exclusion(text)).collect();
    let is_excluded =
        |file: &FilePath| is_build_input(target, file) || exclusions.iter().any(|out| out.covers(file));
    let (excluded, members): (Vec<_>, Vec<_>) =
        sorted(found.into_iter().map(|entry| entry.path)).into_iter().partition(is_excluded);

    let listed = target.sources.iter().map(|it| &it.path).chain(target.resources.iter().map(|it| &it.path));
    if let Some(twice) = listed.into_iter().find(|file| members.binary_search(file).is_ok()) {
        let error =
            Diagnostic::error(format!("'{twice}' is in this buildable folder and is listed on its own too"));
        files.report(
            error.at(&path_text.at).help("Xcode would build it twice; drop it from 'sources' or 'resources'"),
        );
    }
    let is_member = |file: &FilePath| members.binary_search(file).is_ok();
    let is_header = |file: &FilePath| FileKind::of(file) == FileKind::Header && is_member(file);
    let public_headers = files.list(public_headers, is_header);
    let mut private_headers = files.list(private_headers, is_header);
    private_headers.retain(|header| !public_headers.contains(header));
    let mut flags = BTreeMap::new();
    for (glob, value) in flags_by_glob {
        let text = Text { value: glob.clone(), at: value.at.clone() };
        let selected = files.select(&text, &exclusions, |file| FileKind::of(file).compiles());
        flags.extend(selected.into_iter().filter(is_member).map(|file| (file, value.value.clone())));
    }
    Some(BuildableFolder {
        path: path.clone(),
        files: members,
        excluded,
        public_headers,
        private_headers,
        flags,
    })
}
