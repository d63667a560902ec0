//! What `--verbose` shows beyond the usual messages. Nothing that is logged may hold a secret.

use std::fmt::Display;
use std::process::Command;

use tracing::Level;

pub trait OrLog<T> {
    /// Passes over a failure that does no harm, and logs that forge could not do `what`.
    fn or_log(self, what: impl Display) -> Option<T>;
}

impl<T, E: Display> OrLog<T> for Result<T, E> {
    fn or_log(self, what: impl Display) -> Option<T> {
        self.inspect_err(|error| tracing::debug!("could not {what}: {error}")).ok()
    }
}

pub trait Logged {
    /// Logs the command line, and sees to it that the process is stopped if forge is. Call it on
    /// every command, just before it starts.
    fn logged(&mut self) -> &mut Self;
}

impl Logged for Command {
    fn logged(&mut self) -> &mut Self {
        super::interrupt::watch();
        super::reads::asked_a_question();
        if tracing::enabled!(Level::DEBUG) {
            tracing::debug!("running {}", command_line(self));
        }
        self
    }
}

fn command_line(command: &Command) -> String {
    let mut line = command.get_program().to_string_lossy().into_owned();
    let mut follows_secret_option = false;
    for argument in command.get_args() {
        let argument = argument.to_string_lossy();
        let shown = if follows_secret_option { "***".to_owned() } else { without_secrets(&argument) };
        follows_secret_option = is_secret_option(&argument) && !argument.contains('=');
        line.push(' ');
        line += &if shown.contains(char::is_whitespace) { format!("{shown:?}") } else { shown };
    }
    line
}

fn is_secret_option(word: &str) -> bool {
    let name = word.split('=').next().unwrap_or(word).to_lowercase();
    name.starts_with('-') && ["key", "password", "secret", "token"].iter().any(|part| name.contains(part))
}

/// Users pass settings and URLs through forge, and forge cannot know which of them are secrets.
fn without_secrets(word: &str) -> String {
    if let Some((name, value)) = word.split_once('=') {
        let is_setting = name.chars().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_');
        let is_harmless = matches!(value, "" | "YES" | "NO") || name.ends_with("ROOT");
        if (is_setting || is_secret_option(word)) && !is_harmless {
            return format!("{name}=***");
        }
    }
    match word.split_once("://").and_then(|(scheme, rest)| Some((scheme, rest.rsplit_once('@')?.1))) {
        Some((scheme, host)) => format!("{scheme}://***@{host}"),
        None => word.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_line_shows_no_secret() {
        let mut command = Command::new("tool");
        command.args(["-scheme", "My App", "API=hush", "SIGN=NO", "--token", "hush", "--password=hush"]);
        command.args(["https://me:hush@example.com/a.git", "platform=iOS"]);
        let expected = r#"tool -scheme "My App" API=*** SIGN=NO --token *** --password=*** https://***@example.com/a.git platform=iOS"#;
        assert_eq!(command_line(&command), expected);
    }
}
