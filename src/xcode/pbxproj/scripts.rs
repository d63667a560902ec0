//! Run Script phases: the user's, a foreign build's, and the one that embeds plain frameworks.

use super::objects::Isa;
use super::printer::Printer;
use super::target::{Phase, Writer};
use crate::base::path::FilePath;
use crate::base::xcode_variables;
use crate::graph::{ForeignBuild, Script, ScriptBody, Target, When};
use crate::xcode::{foreign_stamps, shell};

impl<'a> Writer<'a> {
    pub fn foreign_build(&mut self, build: &ForeignBuild) {
        let context = self.context;
        let name = &context.graph[self.member].name;
        let mut inputs: Vec<String> = build.inputs.files.iter().map(|path| self.spell(path)).collect();
        let always_run = inputs.is_empty() || !build.inputs.scripts.is_empty();
        self.add_script_file(&mut inputs, &build.script);
        let stamp = self.spell(&foreign_stamps(name)) + "/$(CONFIGURATION)$(EFFECTIVE_PLATFORM_NAME).stamp";
        let own = context.graph.commands(context.id, &build.script);
        let commands = [shell::CLAIM_FOREIGN_OUTPUT, &xcode_variables::unset_in_shell(), &own].concat();
        let outputs = vec![stamp, self.spell(&build.output.path)];
        let script = generated(format!("Foreign Build: {name}"), commands, inputs, outputs);
        self.script(&Script { always_run, ..script });
    }

    pub fn embed_precompiled_frameworks(&mut self, target: &Target) {
        let graph = self.context.graph;
        let embeds =
            target.mapped.wiring.embeds.iter().filter(|used| graph.embeds_by_script(target, used.node));
        let embeds = self.sorted(embeds.copied());
        if embeds.is_empty() {
            return;
        }
        let frameworks =
            embeds.iter().filter_map(|used| graph[used.node].binary()).map(|binary| &binary.path);
        let mut inputs: Vec<String> = frameworks.clone().map(|path| self.spell(path)).collect();
        // Xcode does not look inside a folder for changes.
        inputs.extend(frameworks.clone().map(|path| self.spell(&path.child(path.stem()))));
        let copy = |path: &FilePath| ["$(TARGET_BUILD_DIR)/$(FRAMEWORKS_FOLDER_PATH)/", path.name()].concat();
        let mut outputs: Vec<String> = frameworks.map(copy).collect();
        // Builds of one framework for different platforms have one destination.
        outputs.sort_unstable();
        outputs.dedup();
        let commands = shell::embed_frameworks(embeds.iter().map(|used| used.platforms));
        self.script(&generated("Embed Precompiled Frameworks".into(), commands, inputs, outputs));
    }

    pub fn script(&mut self, script: &Script) {
        let name = &script.name;
        let phase =
            Phase { install_only: script.install_only, ..Phase::new(Isa::PBXShellScriptBuildPhase, name) };
        let (interpreter, commands) = shell::invocation(self.context.graph, self.context.id, script);
        let has_outputs = !script.outputs.is_empty() || !script.output_file_lists.is_empty();
        // Without outputs Xcode runs a script every time anyway, and warns unless it is told to.
        let always_run = script.always_run || !has_outputs;
        let mut inputs = script.inputs.clone();
        self.add_script_file(&mut inputs, &script.body);
        let before = |printer: &mut Printer| {
            if always_run {
                printer.text("alwaysOutOfDate", "1");
            }
            phase.print_action_mask(printer);
            if let Some(file) = &script.dependency_file {
                printer.text("dependencyFile", file);
            }
        };
        self.phase(phase, before, &[], |printer| {
            printer.texts("inputFileListPaths", &script.input_file_lists);
            printer.texts("inputPaths", inputs);
            printer.text("name", name);
            printer.texts("outputFileListPaths", &script.output_file_lists);
            printer.texts("outputPaths", &script.outputs);
            phase.print_install_only(printer);
            printer.text("shellPath", interpreter);
            printer.text("shellScript", &commands);
            if !script.show_environment {
                printer.text("showEnvVarsInLog", "0");
            }
        });
    }

    /// Makes an edit to a script's file run it again. It goes last, so no input's number changes.
    fn add_script_file(&self, inputs: &mut Vec<String>, body: &ScriptBody) {
        if let ScriptBody::File(path) = body {
            let file = self.spell(path);
            if !inputs.contains(&file) {
                inputs.push(file);
            }
        }
    }

    fn spell(&self, path: &FilePath) -> String {
        self.context.graph.setting_path(self.context.id, path)
    }
}

fn generated(name: String, commands: String, inputs: Vec<String>, outputs: Vec<String>) -> Script {
    Script {
        inputs,
        outputs,
        show_environment: false,
        ..Script::new(name, When::Post, ScriptBody::Inline(commands))
    }
}
