//! Build rules.

use globset::{Glob, GlobSet, GlobSetBuilder};

use super::exactly_one;
use super::files::Files;
use super::members::xcode_file_type;
use super::phases::ScriptPaths;
use crate::base::diagnostic::{Diagnostic, Located};
use crate::graph::{BuildRule, Graph, ProjectId, RuleAction, RuleFiles, Script, When};
use crate::manifest::{BuildRuleSpec, Text};

pub fn build_rule(
    declared: &Located<BuildRuleSpec>,
    graph: &Graph,
    project: ProjectId,
    files: &mut Files,
) -> Option<BuildRule> {
    let Located { value: spec, at } = declared;
    let BuildRuleSpec {
        name,
        patterns,
        file_type,
        script,
        script_path,
        compiler,
        inputs,
        outputs,
        input_file_lists,
        output_file_lists,
        output_flags,
        dependency_file,
        per_architecture,
    } = spec;
    let matched = match files
        .diagnostics
        .ok(exactly_one([("patterns", patterns), ("file-type", file_type)], at))?
    {
        ("patterns", text) => RuleFiles::Patterns(text.value.clone(), files.diagnostics.ok(matcher(text))?),
        (_, text) => RuleFiles::Type(files.diagnostics.ok(xcode_file_type(text))?),
    };
    let keys = [("script", script), ("script-path", script_path), ("compiler", compiler)];
    let action = match files.diagnostics.ok(exactly_one(keys, at))? {
        ("compiler", text) => {
            let mut paths = [inputs, outputs, input_file_lists, output_file_lists]
                .into_iter()
                .flatten()
                .chain(dependency_file);
            if let Some(stray) = paths.next() {
                files.report(
                    Diagnostic::error("only a rule with a script has inputs and outputs").at(&stray.at),
                );
            }
            RuleAction::Compiler(text.value.clone())
        }
        _ => {
            if outputs.is_empty() && output_file_lists.is_empty() {
                let error = Diagnostic::error("this build rule has no 'outputs', which Xcode refuses").at(at);
                files.report(error.help("add one such as \"$(DERIVED_FILE_DIR)/$(INPUT_FILE_BASE).swift\""));
            }
            let body = files.script_body(script, script_path, at)?;
            let mut script =
                Script::new(name.clone().unwrap_or_else(|| "Build Rule".into()), When::Pre, body);
            let paths = ScriptPaths { inputs, outputs, input_file_lists, output_file_lists, dependency_file };
            paths.add_to(&mut script, graph, project, files);
            RuleAction::Script(Box::new(script))
        }
    };
    if output_flags.len() > outputs.len() {
        files.report(Diagnostic::error("this build rule has more 'output-flags' than 'outputs'").at(at));
    }
    Some(BuildRule {
        name: name.clone(),
        files: matched,
        action,
        output_flags: output_flags.clone(),
        per_architecture: per_architecture.unwrap_or(false),
    })
}

fn matcher(text: &Text) -> Result<GlobSet, Diagnostic> {
    let invalid = |why: String| {
        Diagnostic::error(format!("'{}' is not a list of patterns: {why}", text.value)).at(&text.at)
    };
    if text.value.trim().is_empty() {
        return Err(invalid("it is empty".into()));
    }
    let mut patterns = GlobSetBuilder::new();
    for pattern in text.value.split_whitespace() {
        // To Xcode braces are plain characters.
        let pattern = pattern.replace('{', "[{]").replace('}', "[}]");
        patterns.add(Glob::new(&pattern).map_err(|error| invalid(error.kind().to_string()))?);
    }
    patterns.build().map_err(|error| invalid(error.kind().to_string()))
}
