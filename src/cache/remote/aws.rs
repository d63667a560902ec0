//! Keys and settings from where AWS's own tools keep them: variables, then a profile in `~/.aws`.
//! No metadata service is asked.

use std::collections::BTreeMap;
use std::process::{Command, Stdio};

use camino::Utf8PathBuf;
use rusty_s3::Credentials;
use serde::Deserialize;

use super::config::{Environment, setting};
use crate::base::log::Logged;
use crate::base::{shell, text};

const DEFAULT: &str = "default";
/// A profile with one of these has no keys of its own, and takes AWS's command line to get some.
const INDIRECT: [&str; 4] = ["sso_session", "sso_start_url", "role_arn", "login_session"];

/// One profile, with the credentials file laid over the config file.
pub struct Profile {
    name: String,
    /// Whether a variable chose it.
    is_chosen: bool,
    settings: BTreeMap<String, String>,
}

/// Where the keys come from. Running a program for them is put off until there is a request to sign.
pub enum Keys {
    /// Requests go unsigned, which a public bucket accepts.
    None,
    Given(Credentials),
    FromProgram {
        profile: String,
        words: Vec<String>,
    },
    /// Says why there are none.
    Missing(String),
}

impl Profile {
    pub fn read(environment: Environment) -> Self {
        let chosen =
            setting(environment, "AWS_PROFILE").or_else(|| setting(environment, "AWS_DEFAULT_PROFILE"));
        let name = chosen.clone().unwrap_or_else(|| DEFAULT.to_owned());
        let mut settings = BTreeMap::new();
        for (variable, file) in
            [("AWS_CONFIG_FILE", "config"), ("AWS_SHARED_CREDENTIALS_FILE", "credentials")]
        {
            let home = setting(environment, "HOME").map(Utf8PathBuf::from);
            let path = match (setting(environment, variable), home) {
                (Some(path), Some(home)) if path.starts_with("~/") => home.join(&path[2..]),
                (Some(path), _) => path.into(),
                (None, Some(home)) => home.join(".aws").join(file),
                (None, None) => continue,
            };
            if let Ok(file) = text::read(&path, path.as_str()) {
                settings.extend(section(&file.text, &name));
            }
        }
        Self { name, is_chosen: chosen.is_some(), settings }
    }

    pub fn get(&self, key: &str) -> Option<String> {
        self.settings.get(key).filter(|value| !value.is_empty()).cloned()
    }

    pub fn keys(&self, environment: Environment) -> Result<Keys, String> {
        let names = ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"];
        match names.map(|name| setting(environment, name)) {
            [Some(key), Some(secret), token] => return Ok(Keys::Given(credentials(key, secret, token))),
            [None, None, _] => {}
            _ => return Err("only one of AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY is set".into()),
        }
        let profile = self.name.clone();
        if INDIRECT.iter().any(|key| self.settings.contains_key(*key)) {
            let words =
                ["aws", "configure", "export-credentials", "--format", "process", "--profile", &profile];
            return Ok(Keys::FromProgram { words: words.map(str::to_owned).into(), profile });
        }
        if let [Some(key), Some(secret), token] = names.map(|name| self.get(&name.to_lowercase())) {
            return Ok(Keys::Given(credentials(key, secret, token)));
        }
        Ok(match self.get("credential_process").and_then(|line| shlex::split(&line)) {
            Some(words) if !words.is_empty() => Keys::FromProgram { profile, words },
            _ if self.is_chosen => {
                Keys::Missing(format!("the AWS profile '{profile}' does not exist, or has no keys"))
            }
            _ => Keys::None,
        })
    }
}

impl Keys {
    pub fn obtain(&self) -> Result<Option<Credentials>, String> {
        match self {
            Self::None => Ok(None),
            Self::Given(credentials) => Ok(Some(credentials.clone())),
            Self::Missing(reason) => Err(reason.clone()),
            Self::FromProgram { profile, words } => match ask_program(words) {
                Ok(credentials) => Ok(Some(credentials)),
                // Nobody asked for this profile, and the bucket may be public.
                Err(reason) if profile == DEFAULT => {
                    tracing::debug!("going on without keys: {reason}");
                    Ok(None)
                }
                Err(reason) => Err(format!("cannot get the keys of the AWS profile '{profile}': {reason}")),
            },
        }
    }
}

/// What the program prints is secret, so no message quotes it.
fn ask_program(words: &[String]) -> Result<Credentials, String> {
    #[derive(Deserialize)]
    #[serde(rename_all = "PascalCase")]
    struct Answer {
        access_key_id: String,
        secret_access_key: String,
        session_token: Option<String>,
    }
    let program = &words[0];
    if !program.contains('/') && shell::on_path(program).is_none() {
        return Err(format!("`{program}` is not on PATH"));
    }
    let mut command = Command::new(program);
    // Logged before the arguments are added, since a user's own command may hold a secret.
    command.logged().args(&words[1..]).stdin(Stdio::null()).env("AWS_EC2_METADATA_DISABLED", "true");
    let output = command.output().map_err(|error| format!("cannot start `{program}`: {error}"))?;
    if !output.status.success() {
        return Err(format!("`{program}` failed ({}); you may have to sign in again", output.status));
    }
    let answer: Answer = serde_json::from_slice(&output.stdout)
        .map_err(|_| format!("`{program}` did not print keys as JSON"))?;
    Ok(credentials(answer.access_key_id, answer.secret_access_key, answer.session_token))
}

fn credentials(key: String, secret: String, token: Option<String>) -> Credentials {
    match token {
        Some(token) => Credentials::new_with_token(key, secret, token),
        None => Credentials::new(key, secret),
    }
}

/// The keys of `[NAME]` or `[profile NAME]`. AWS's files differ from plain INI in that a key without
/// a value starts a block of indented keys for one service, which are left out.
fn section(text: &str, profile: &str) -> Vec<(String, String)> {
    let (mut pairs, mut is_inside, mut is_in_block) = (Vec::new(), false, false);
    for line in text.lines().filter(|line| !line.trim_start().starts_with(['#', ';'])) {
        if let Some((heading, _)) = line.trim_start().strip_prefix('[').and_then(|rest| rest.split_once(']'))
        {
            let heading = heading.trim();
            is_inside =
                heading.strip_prefix("profile ").unwrap_or(heading).trim().trim_matches('"') == profile;
            is_in_block = false;
        } else if let Some((key, value)) = line.split_once('=')
            && is_inside
            && !(is_in_block && line.starts_with([' ', '\t']))
        {
            is_in_block = value.trim().is_empty();
            pairs.push((key.trim().to_lowercase(), value.trim().to_owned()));
        }
    }
    pairs
}
