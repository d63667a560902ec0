//! Scripts whose inputs and outputs Xcode cannot fit into the order of a target's phases.

use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::graph::{Evaluator, Graph, NodeId, Script, Target, When};

const PRODUCT_FOLDERS: [&str; 2] = ["$(TARGET_BUILD_DIR)/", "$(BUILT_PRODUCTS_DIR)/"];

/// A script, with the paths in the checkout that it reads and writes.
struct Step<'a> {
    script: &'a Script,
    inputs: Vec<FilePath>,
    outputs: Vec<FilePath>,
}

pub fn lint(graph: &Graph, id: NodeId, target: &Target) -> Vec<Diagnostic> {
    let node = &graph[id];
    let settings = graph.settings(id, &graph.configurations[0].name);
    let has_outputs = target.scripts.iter().any(|script| !script.outputs.is_empty());
    let mut steps: Vec<Step> =
        target.scripts.iter().map(|script| Step::new(script, &settings, has_outputs)).collect();
    steps.sort_by_key(|step| (step.script.when, step.script.before.is_none()));
    // Otherwise `when` does not place the scripts, Xcode orders them by their files alone, or it leaves files out.
    let keeps_order = || {
        target.overrides.phase_order.is_empty()
            && !settings.is_set("FUSE_BUILD_SCRIPT_PHASES")
            && !settings.is_set("EXCLUDED_SOURCE_FILE_NAMES")
    };
    let mut found = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        let (earlier, later) = (&steps[..index], &steps[index + 1..]);
        let duplicate = step.duplicate_output(target, earlier).map(|fault| (fault, "duplicate-output"));
        let cycle =
            || step.cycle(target, later).filter(|_| keeps_order()).map(|fault| (fault, "script-order"));
        if let Some(((fault, help), code)) = duplicate.or_else(cycle) {
            let message = format!("the script '{}' of '{}' {fault}", step.script.name, node.name);
            found.push(Diagnostic::warning(message).at(&node.origin).help(help).code(code));
        }
    }
    found
}

impl<'a> Step<'a> {
    fn new(script: &'a Script, settings: &Evaluator, needs_inputs: bool) -> Self {
        let paths = |texts: &[String]| sorted(texts.iter().flat_map(|text| settings.paths(text)));
        // A glob may give thousands of inputs.
        let inputs = if needs_inputs { paths(&script.inputs) } else { Vec::new() };
        Self { script, inputs, outputs: paths(&script.outputs) }
    }

    fn duplicate_output(&self, target: &Target, earlier: &[Step]) -> Option<(String, &'static str)> {
        let outputs = &self.script.outputs;
        if let Some(output) =
            outputs.iter().find(|it| earlier.iter().any(|step| step.script.outputs.contains(it)))
        {
            return Some((
                format!("has the output '{output}', as another script has"),
                "Xcode lets only one script write a file; join them",
            ));
        }
        if let Some(path) = self.outputs.iter().find(|path| self.inputs.contains(path)) {
            return Some((
                format!("has '{path}' as both an input and an output"),
                "Xcode refuses that; list it as only one",
            ));
        }
        let output = outputs
            .iter()
            .find(|text| names_in_product(text, "INFOPLIST_PATH") && target.product.is_wrapper())?;
        let help = "to change the file after Xcode has written it, list it among the inputs instead";
        (!self.script.inputs.contains(output))
            .then(|| ("has the product's Info.plist as an output".to_owned(), help))
    }

    fn cycle(&self, target: &Target, later: &[Step]) -> Option<(String, &'static str)> {
        const RUN_FIRST: &str = "Xcode stops at the cycle; give the script when = \"pre\"";
        const RUN_LATER: &str = "Xcode stops at the cycle; run the script later";
        let when = self.script.when;
        for path in &self.outputs {
            if when >= When::AfterSources && target.sources.iter().any(|source| source.path == *path) {
                return Some((format!("writes '{path}' after it is compiled"), RUN_FIRST));
            }
            if when >= When::AfterResources && target.resources.iter().any(|resource| resource.path == *path)
            {
                return Some((format!("writes '{path}' after it is copied"), RUN_FIRST));
            }
        }
        if let Some(path) =
            later.iter().flat_map(|step| &step.outputs).find(|path| self.inputs.contains(path))
        {
            return Some((format!("reads '{path}', which a later script writes"), RUN_LATER));
        }
        let reads_binary = self.script.inputs.iter().any(|text| names_in_product(text, "EXECUTABLE_PATH"));
        (reads_binary && when < When::AfterSources && target.has_code())
            .then(|| ("reads the product's binary before it is linked".to_owned(), RUN_LATER))
    }
}

/// Whether the text is the path that a setting gives inside the products folder.
fn names_in_product(text: &str, setting: &str) -> bool {
    let text = text.replace('{', "(").replace('}', ")");
    PRODUCT_FOLDERS.iter().any(|folder| text == format!("{folder}$({setting})"))
}
