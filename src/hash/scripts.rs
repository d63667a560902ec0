//! The standard output of `{ script = … }` inputs.

use std::collections::BTreeMap;

use super::HashContext;
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::log::Logged;
use crate::base::path::FilePath;
use crate::base::shell;

/// The digest of what each script printed, by its folder and its text. The output itself may hold
/// what a shared snapshot should not.
pub type ScriptOutputs = BTreeMap<(FilePath, String), Digest>;

type Output = Result<Digest, Diagnostic>;

/// A script in a template comes up once for each target, and is run once for each folder.
pub fn output_of(script: &str, folder: &FilePath, context: &HashContext) -> Output {
    let key = (folder.clone(), script.to_owned());
    match context.replay {
        Some(replay) => Ok(replay.script_outputs.get(&key).copied().unwrap_or_default()),
        None => context.script_outputs.get_or_make(&key, || run(script, folder, context)),
    }
}

fn run(script: &str, folder: &FilePath, context: &HashContext) -> Output {
    let failed =
        |why: String| Diagnostic::error(format!("the input script `{}` failed: {why}", script.trim()));
    let mut command =
        shell::command(script, &folder.absolute(&context.graph.root), &context.request.configuration.name);
    let output = command.logged().output().map_err(|error| failed(error.to_string()))?;
    context.contents.script_has_ended();
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        let said = if said.trim().is_empty() { String::new() } else { format!("it said: {}\n", said.trim()) };
        return Err(failed(output.status.to_string())
            .help(format!("{said}its output is part of a hash, so it must succeed")));
    }
    Ok(Digest::of(&output.stdout))
}
