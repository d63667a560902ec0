//! Scripts and copy phases.

use super::files::Files;
use super::members::resources;
use crate::base::diagnostic::{Diagnostic, Located};
use crate::base::sorted;
use crate::graph::{CopyFiles, Graph, ProjectId, Script, Target, When};
use crate::manifest::{CopyFilesSpec, ScriptSpec, Text};

/// The target has its copy phases already.
pub fn script(
    declared: &Located<ScriptSpec>,
    graph: &Graph,
    target: &Target,
    files: &mut Files,
) -> Option<Script> {
    let ScriptSpec {
        name,
        when,
        before,
        script,
        script_path,
        shell,
        inputs,
        outputs,
        input_file_lists,
        output_file_lists,
        dependency_file,
        install_only,
        always_run,
        show_environment,
    } = &declared.value;

    let body = files.script_body(script, script_path, &declared.at)?;
    let when = match before {
        Some(copy) => files.diagnostics.ok(place_before(copy, *when, target))?,
        None => when.unwrap_or(When::Post),
    };
    let mut script = Script::new(name.clone().unwrap_or_else(|| "Run Script".into()), when, body);
    let paths = ScriptPaths { inputs, outputs, input_file_lists, output_file_lists, dependency_file };
    paths.add_to(&mut script, graph, target.project, files);
    Some(Script {
        before: before.as_ref().map(|text| text.value.clone()),
        shell: shell.clone().unwrap_or(script.shell),
        install_only: install_only.unwrap_or(false),
        always_run: always_run.unwrap_or(false),
        show_environment: show_environment.unwrap_or(true),
        ..script
    })
}

/// The place of the one copy phase that a script's `before` names.
fn place_before(name: &Text, when: Option<When>, target: &Target) -> Result<When, Diagnostic> {
    let mut named = target.copy_files.iter().filter(|phase| phase.name == name.value);
    let error = match (named.next(), named.next()) {
        _ if when.is_some() => Diagnostic::error("'when' and 'before' cannot be used together"),
        (Some(only), None) => return Ok(only.when),
        (Some(_), Some(_)) => Diagnostic::error(format!("several copy phases are named '{}'", name.value))
            .help("give them different names"),
        (None, _) => Diagnostic::error(format!("no copy phase is named '{}'", name.value))
            .help("'before' takes the name of one of the target's 'copy-files'")
            .suggest(&name.value, target.copy_files.iter().map(|phase| phase.name.as_str())),
    };
    Err(error.at(&name.at))
}

/// The keys that name files, in a script and in a build rule alike.
pub struct ScriptPaths<'a> {
    pub inputs: &'a [Text],
    pub outputs: &'a [Text],
    pub input_file_lists: &'a [Text],
    pub output_file_lists: &'a [Text],
    pub dependency_file: &'a Option<Text>,
}

impl ScriptPaths<'_> {
    pub fn add_to(&self, script: &mut Script, graph: &Graph, project: ProjectId, files: &mut Files) {
        let is_xcodes = |text: &Text| text.value.starts_with('$');
        let spelled = |text: &Text, files: &Files| match is_xcodes(text) {
            true => text.value.clone(),
            false => graph.setting_path(project, &files.path(text)),
        };
        // A literal input may be another script's output, so it need not exist.
        let exclusions = files.exclusions(self.inputs);
        for text in self.inputs.iter().filter(|text| !text.value.starts_with('!')) {
            if is_xcodes(text) || files.pattern(text).is_none_or(|pattern| pattern.is_literal()) {
                script.inputs.push(spelled(text, files));
            } else {
                let paths = sorted(files.select(text, &exclusions, |_| true));
                script.inputs.extend(paths.iter().map(|path| graph.setting_path(project, path)));
            }
        }
        for list in self
            .input_file_lists
            .iter()
            .chain(self.output_file_lists)
            .filter(|text| !text.value.contains('$'))
        {
            files.file(list);
        }
        let all = |texts: &[Text]| texts.iter().map(|text| spelled(text, files)).collect();
        script.outputs = all(self.outputs);
        script.input_file_lists = all(self.input_file_lists);
        script.output_file_lists = all(self.output_file_lists);
        script.dependency_file = self.dependency_file.as_ref().map(|text| spelled(text, files));
    }
}

/// The products to copy are filled in with the dependencies.
pub fn copy_files(spec: &CopyFilesSpec, files: &mut Files) -> CopyFiles {
    let CopyFilesSpec {
        name,
        when,
        destination,
        subpath,
        files: file_specs,
        products: _,
        code_sign,
        remove_headers,
        install_only,
    } = spec;
    let empty = CopyFiles::new(name.clone().unwrap_or_else(|| "Copy Files".into()), *destination);
    CopyFiles {
        when: when.unwrap_or(empty.when),
        subpath: subpath.clone().unwrap_or_default(),
        files: resources(file_specs, files, |_| true),
        code_sign: code_sign.unwrap_or(false),
        remove_headers: remove_headers.unwrap_or(false),
        install_only: install_only.unwrap_or(false),
        ..empty
    }
}
