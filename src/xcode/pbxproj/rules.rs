//! Build rules.

use super::Context;
use super::objects::{Isa, Objects};
use super::printer::{Label, Printer};
use crate::graph::{BuildRule, RuleAction, RuleFiles};
use crate::xcode::id::Id;

/// Prints one target's rules, in their order.
pub fn print(
    context: &Context,
    objects: &mut Objects,
    target: Id,
    rules: &[BuildRule],
) -> Vec<Label<'static>> {
    let mut labels = Vec::new();
    for (index, rule) in rules.iter().enumerate() {
        let label = Label::new(target.child(&format!("build rule {index}")), "PBXBuildRule");
        objects.add(Isa::PBXBuildRule, label, |printer| print_fields(context, printer, rule));
        labels.push(label);
    }
    labels
}

fn print_fields(context: &Context, printer: &mut Printer, rule: &BuildRule) {
    let script = rule.script();
    match &rule.action {
        RuleAction::Script(_) => printer.text("compilerSpec", "com.apple.compilers.proxy.script"),
        RuleAction::Compiler(tool) => printer.text("compilerSpec", tool),
    }
    if let Some(file) = script.and_then(|script| script.dependency_file.as_ref()) {
        printer.text("dependencyFile", file);
    }
    match &rule.files {
        RuleFiles::Patterns(patterns, _) => {
            printer.text("filePatterns", patterns);
            printer.text("fileType", "pattern.proxy");
        }
        RuleFiles::Type(name) => printer.text("fileType", name),
    }
    if let Some(script) = script.filter(|script| !script.input_file_lists.is_empty()) {
        printer.texts("inputFileListPaths", &script.input_file_lists);
    }
    // An edit to the script's own file runs it again.
    let own_file = script.and_then(|script| script.body.file());
    let own_file = own_file.map(|path| context.graph.setting_path(context.id, path));
    printer.texts("inputFiles", script.iter().flat_map(|script| &script.inputs).chain(&own_file));
    printer.text("isEditable", "1");
    if let Some(name) = &rule.name {
        printer.text("name", name);
    }
    if let Some(script) = script.filter(|script| !script.output_file_lists.is_empty()) {
        printer.texts("outputFileListPaths", &script.output_file_lists);
    }
    let outputs = script.map_or(&[][..], |script| &script.outputs);
    printer.texts("outputFiles", outputs);
    if !rule.output_flags.is_empty() {
        let flags = (0..outputs.len()).map(|index| rule.output_flags.get(index).map_or("", String::as_str));
        printer.texts("outputFilesCompilerFlags", flags);
    }
    if !rule.per_architecture {
        printer.text("runOncePerArchitecture", "0");
    }
    if let Some(script) = script {
        printer.text("script", &context.graph.commands(context.id, &script.body));
    }
}
