//! How the workspace was generated: by which command, and in which environment. Xcode's environment
//! is another, and what forge reads or runs there must not come out differently for that reason.

use std::collections::BTreeMap;
use std::os::unix::process::CommandExt;
use std::process::Command;

use camino::{Utf8Path, Utf8PathBuf};
use serde::{Deserialize, Serialize};

use super::record::{InputScript, Record};
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::log::{Logged, OrLog};
use crate::base::path::FilePath;
use crate::base::saved_environment::{RESTORED, is_kept, is_restored};
use crate::base::{shell, state, write};
use crate::cache::profile;
use crate::mappers::guard::PROGRAM_FILE;
use crate::ops::select::Selection;
use crate::ops::{Reporter, Workspace};

const FILE_NAME: &str = "guard-origin-v1";

#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    /// The digest of the record that this goes with.
    pub record: Digest,
    /// Those of `generate`, without the configuration.
    arguments: Vec<String>,
    default_configuration: String,
    environment: BTreeMap<String, String>,
    /// With what each printed in `environment`, if it succeeded there.
    scripts: Vec<(InputScript, Option<Digest>)>,
}

impl Origin {
    pub fn saved(root: &Utf8Path) -> Option<Self> {
        serde_json::from_slice(&state::load(root, FILE_NAME)?).ok()
    }

    /// If the state folder has been deleted, scripts are run in the environment that there is.
    pub fn load(root: &Utf8Path, record: &Record, digest: &Digest) -> Self {
        let saved = Self::saved(root).filter(|origin| origin.record == *digest);
        saved.unwrap_or_else(|| Self {
            scripts: record.scripts.iter().map(|script| (script.clone(), Some(script.output))).collect(),
            ..Self::default()
        })
    }

    pub fn save(
        workspace: &Workspace,
        selection: &Selection,
        record: &Record,
        digest: Digest,
        earlier: Option<Self>,
        reporter: &dyn Reporter,
    ) {
        let root = &workspace.graph.root;
        let arguments = match selection.origin {
            profile::Origin::Focus => selection.focus.clone(),
            profile::Origin::Manifest | profile::Origin::Default
                if is_default(workspace, &selection.profile) =>
            {
                Vec::new()
            }
            _ => vec!["--cache-profile".into(), selection.profile.clone()],
        };
        let variables = std::env::vars_os()
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
        let mut origin = Self {
            record: digest,
            arguments,
            default_configuration: workspace.configuration(None).map(|it| it.name).unwrap_or_default(),
            environment: variables.filter(|(name, _)| is_kept(name)).collect(),
            scripts: Vec::new(),
        };
        let known = earlier
            .as_ref()
            .filter(|it| it.environment == origin.environment)
            .map_or(&[][..], |it| &it.scripts);
        for script in &record.scripts {
            // The guard has only the saved variables, so it compares with what the script prints given those.
            let printed = match known.iter().find(|(other, _)| other == script) {
                Some((_, printed)) if *printed == Some(script.output) => *printed,
                _ => origin.run(script, root, &record.configuration),
            };
            if printed != Some(script.output) {
                let message = format!("builds cannot check all of the input script `{}`", script.text.trim());
                reporter.report(&Diagnostic::note(message).help("its output depends on variables that Xcode does not have; generate again when they change"));
            }
            origin.scripts.push((script.clone(), printed));
        }
        if earlier.as_ref() != Some(&origin)
            && let Ok(bytes) = serde_json::to_vec(&origin)
        {
            state::save(root, FILE_NAME, bytes);
        }
        save_program(root).or_log("note where forge is");
    }

    /// The command that generates the workspace as before, for this configuration.
    pub fn command(&self, configuration: &str) -> String {
        let mut words: Vec<&str> = self.arguments.iter().map(String::as_str).collect();
        if configuration != self.default_configuration {
            words.extend(["--configuration", configuration]);
        }
        words
            .into_iter()
            .fold("forge generate".to_owned(), |command, word| format!("{command} {}", quoted(word)))
    }

    /// The text of the first input script that prints something else now.
    pub fn changed_script(&self, root: &Utf8Path, configuration: &str) -> Option<&str> {
        let changed =
            self.scripts.iter().find(|(script, printed)| self.run(script, root, configuration) != *printed);
        changed.map(|(script, _)| script.text.as_str())
    }

    fn run(&self, script: &InputScript, root: &Utf8Path, configuration: &str) -> Option<Digest> {
        let mut command =
            shell::command(&script.text, &FilePath::new(&script.folder).absolute(root), configuration);
        if !self.environment.is_empty() {
            let own: Vec<_> = command
                .get_envs()
                .filter_map(|(name, value)| Some((name.to_owned(), value?.to_owned())))
                .collect();
            command.env_clear().envs(&self.environment).envs(own);
        }
        let output = command.logged().output().or_log("run an input script")?;
        output.status.success().then(|| Digest::of(&output.stdout))
    }

    /// Starts this command again in the environment of `generate`. Returns if it runs there already, or cannot.
    pub fn restore_environment(&self) {
        if is_restored() || self.environment.is_empty() {
            return;
        }
        let Some(program) = std::env::current_exe().or_log("find this program") else { return };
        let mut command = Command::new(program);
        command.args(std::env::args_os().skip(1)).env_clear().envs(&self.environment).env(RESTORED, "1");
        command.envs(std::env::var_os("FORGE_LOG").map(|level| ("FORGE_LOG", level)));
        let error = command.logged().exec();
        tracing::debug!("cannot start again: {error}");
    }
}

/// What `generate` keeps up to date for the guard, beside the generated files.
pub fn state_files(root: &Utf8Path) -> [Utf8PathBuf; 2] {
    [FILE_NAME, PROGRAM_FILE].map(|name| state::folder(root).join(name))
}

/// One word of a shell command.
pub fn quoted(word: &str) -> String {
    shlex::try_quote(word).map_or_else(|_| word.to_owned(), Into::into)
}

/// `forge test` has a default of its own, which `generate` has to be told.
fn is_default(workspace: &Workspace, profile: &str) -> bool {
    workspace.profiles.choose(&profile::Choice::default()).is_ok_and(|(default, _)| default.name == profile)
}

/// As plain text, which the guard's shell script reads.
fn save_program(root: &Utf8Path) -> std::io::Result<()> {
    let program = std::env::current_exe()?.into_os_string().into_encoded_bytes();
    let file = state::create(root)?.join(PROGRAM_FILE);
    if std::fs::read(&file).is_ok_and(|saved| saved == program) {
        Ok(())
    } else {
        write::replace(&file, &program)
    }
}
