//! `required-version`, which keeps a team on versions of forge that hash alike.

use semver::{Version, VersionReq};

use crate::base::diagnostic::Diagnostic;
use crate::manifest::Text;

const RUNNING: &str = env!("CARGO_PKG_VERSION");

pub fn check(required: &Text) -> Result<(), Diagnostic> {
    let text = required.value.trim();
    // To the crate, a bare version would allow later ones too.
    let exact = if text.starts_with(|first: char| first.is_ascii_digit()) { "=" } else { "" };
    let Ok(requirement) = VersionReq::parse(&format!("{exact}{text}")) else {
        let error = Diagnostic::error(format!("'{text}' is no requirement of a version")).at(&required.at);
        return Err(error.help(format!("write \"{RUNNING}\" for this version alone, or \">={RUNNING}\"")));
    };
    if Version::parse(RUNNING).is_ok_and(|running| requirement.matches(&running)) {
        return Ok(());
    }
    Err(Diagnostic::error(format!("this workspace requires forge {text}, and this is forge {RUNNING}"))
        .at(&required.at)
        .help("install that version, or change `required-version` for the whole team"))
}
