//! The standard output of `{ script = … }` inputs.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::HashContext;
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::log::Logged;
use crate::base::path::FilePath;
use crate::base::shell;

type Output = Result<String, Diagnostic>;
/// Lets one thread run a script while others that need it wait.
type Slot = Arc<OnceLock<Output>>;

/// A script in a template comes up once for each target, and is run once for each folder.
#[derive(Default)]
pub struct ScriptOutputs(Mutex<FxHashMap<(FilePath, String), Slot>>);

impl ScriptOutputs {
    /// Only the digest: the output may hold what a shared snapshot should not.
    pub fn of(&self, script: &str, folder: &FilePath, context: &HashContext) -> Output {
        let key = (folder.clone(), script.to_owned());
        let slot = Arc::clone(self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default());
        slot.get_or_init(|| run(script, folder, context)).clone()
    }
}

fn run(script: &str, folder: &FilePath, context: &HashContext) -> Output {
    let failed =
        |why: String| Diagnostic::error(format!("the input script `{}` failed: {why}", script.trim()));
    let mut command =
        shell::command(script, &folder.absolute(&context.graph.root), &context.request.configuration.name);
    let output = command.logged().output().map_err(|error| failed(error.to_string()))?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        let said = if said.trim().is_empty() { String::new() } else { format!("it said: {}\n", said.trim()) };
        return Err(failed(output.status.to_string())
            .help(format!("{said}its output is part of a hash, so it must succeed")));
    }
    Ok(Digest::of(&output.stdout).to_string())
}
