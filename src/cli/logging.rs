//! Sends the log to stderr when `--verbose` or `FORGE_LOG` asks for it.

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::{Targets, filter_fn};
use tracing_subscriber::fmt::time::Uptime;
use tracing_subscriber::prelude::*;

use super::ui;
use crate::base::diagnostic::Diagnostic;

const VARIABLE: &str = "FORGE_LOG";

pub fn start(verbosity: u8) {
    let level = match verbosity {
        0 => LevelFilter::OFF,
        1 => LevelFilter::DEBUG,
        _ => LevelFilter::TRACE,
    };
    let mut targets = Targets::new();
    let directives = std::env::var(VARIABLE).unwrap_or_default();
    if !directives.trim().is_empty() {
        match directives.trim().parse() {
            Ok(parsed) => targets = parsed,
            Err(error) => {
                let warning = Diagnostic::warning(format!("{VARIABLE} is ignored: {error}"));
                ui::report(&warning.help("set it to a level such as debug, or to forge::cache=debug"));
            }
        }
    } else if verbosity == 0 {
        return;
    }
    if verbosity > 0 {
        targets = targets.with_default(level);
    }
    // Libraries log whole URLs and headers, which can hold secrets.
    let only_forge = filter_fn(|event| event.target().starts_with(env!("CARGO_CRATE_NAME")));
    let output = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_timer(Uptime::default());
    tracing_subscriber::registry().with(targets).with(only_forge).with(output).init();
}
