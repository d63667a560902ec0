//! From a file's text to a [`Document`].

use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Document;
use super::read::{Read, Reader};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Location, SourceFile};

pub const FILE_NAME: &str = "forge.toml";

/// Gives whatever could be read, so that later stages can report their problems in the same run.
/// After a syntax error nothing can be trusted, and the result is `None`.
pub fn parse(file: &Arc<SourceFile>, diagnostics: &mut Diagnostics) -> Option<Document> {
    let (table, errors) = DeTable::parse_recoverable(&file.text);
    if errors.is_empty() {
        let document = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
        return Document::read(&document, &mut Reader { file, diagnostics });
    }
    report_syntax(file, &errors, diagnostics);
    None
}

/// One slip trips the parser several times, so each line is reported once.
fn report_syntax(file: &Arc<SourceFile>, errors: &[toml::de::Error], diagnostics: &mut Diagnostics) {
    const MOST: usize = 10;
    let mut located: Vec<_> =
        errors.iter().map(|error| (error.span().unwrap_or(0..0), error.message())).collect();
    located.sort_by_key(|(span, _)| span.start);
    let (mut reported, mut next_line) = (0, 0);
    for (span, message) in located {
        let at = file.text.floor_char_boundary(span.start);
        if at < next_line || reported == MOST {
            continue;
        }
        let start = file.text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        let line = file.text[start..].lines().next().unwrap_or_default();
        let mut error = Diagnostic::error(format!("invalid TOML: {message}")).at(&Location::new(file, span));
        error.help = likely_cause(line).map(str::to_owned);
        diagnostics.push(error);
        (reported, next_line) = (reported + 1, start + line.len() + 1);
    }
}

fn likely_cause(line: &str) -> Option<&'static str> {
    if line.contains(['“', '”', '‘', '’', '„']) {
        Some("this line has curly quotes; TOML needs straight ones (\")")
    } else if line.contains(['\u{A0}', '\u{200B}', '\u{202F}', '\u{FEFF}', '\u{3000}']) {
        Some("this line has a non-breaking or invisible space; replace it with a plain one")
    } else if line.starts_with("<<<<<<<") || line.starts_with(">>>>>>>") || line.starts_with("=======") {
        Some("this is a merge conflict marker; resolve the conflict")
    } else if line.trim_start().starts_with("//") {
        Some("comments start with '#'")
    } else {
        None
    }
}
