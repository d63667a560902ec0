//! What lets a command line that was written for Tuist work, or get a useful answer.

pub mod import;
mod variables;

use std::ffi::OsString;

use clap::Parser;
use clap::error::{ContextKind, ErrorKind};

const NO_SERVER: &str =
    "forge has no account or server; a shared cache is set with FORGE_REMOTE_CACHE or [cache.remote]";

/// Tuist's commands that forge leaves out, and what to use.
const LEFT_OUT: [(&[&str], &str); 10] = [
    (&["account", "auth", "bundle", "login", "logout", "organization", "project", "setup"], NO_SERVER),
    (&["dump"], "`forge import --stdout` prints the manifests as forge reads them"),
    (
        &["edit"],
        "use `tuist edit` for Tuist's manifests; for forge.toml, `forge schema` gives editors completion",
    ),
    (&["fetch"], "use `forge install`"),
    (&["migration"], "`forge import` converts an Xcode project"),
    (&["plugin", "scaffold"], "go on using Tuist for plugins and templates"),
    (&["registry"], "use `swift package-registry`"),
    (&["run"], "run `forge build SCHEME`, then start the product with `xcrun simctl` or from Xcode"),
    (&["share"], "run `forge build SCHEME`, and hand on the product yourself"),
    (&["xcodebuild"], "use `forge build` or `forge test`, or run xcodebuild itself after `forge generate`"),
];

/// Parses the command line, with what Tuist's variables add to it. Exits if the usage is wrong.
pub fn parse<T: Parser>() -> T {
    let words: Vec<OsString> = std::env::args_os().collect();
    let parsed = T::command().try_get_matches_from(&words).and_then(|matches| {
        match variables::completed(&T::command(), &matches, &words) {
            Some(words) => T::try_parse_from(words),
            None => T::from_arg_matches(&matches),
        }
    });
    parsed.unwrap_or_else(|error| {
        let typed = error.get(ContextKind::InvalidSubcommand).map(ToString::to_string).unwrap_or_default();
        match LEFT_OUT.iter().find(|(names, _)| names.contains(&typed.as_str())) {
            Some((_, instead)) => refuse(&format!("forge has no command '{typed}': {instead}")),
            None => error.exit(),
        }
    })
}

/// Exits as for wrong usage.
pub fn refuse(message: &str) -> ! {
    clap::Error::raw(ErrorKind::InvalidValue, format!("{message}\n")).exit()
}
