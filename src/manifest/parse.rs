//! From a file's text to a [`Document`].

use std::ops::Range;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Document;
use super::read::{Read, Reader};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Location, SourceFile};
use crate::base::text;

pub const FILE_NAME: &str = "forge.toml";
/// The parser's limit.
const MAX_DEPTH: usize = 80;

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
    let mut located: Vec<_> = errors.iter().map(|error| explained(error, &file.text)).collect();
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
        error.help = text::likely_cause(line, "TOML");
        diagnostics.push(error);
        (reported, next_line) = (reported + 1, start + line.len() + 1);
    }
}

/// The parser gives no place for a key with too many parts, and no number for its limit.
fn explained(error: &toml::de::Error, text: &str) -> (Range<usize>, String) {
    if !error.message().contains("recursion") {
        return (error.span().unwrap_or(0..0), error.message().to_owned());
    }
    let is_deep =
        |line: &&str| line.split('=').next().is_some_and(|key| key.matches('.').count() >= MAX_DEPTH);
    let start = text.split_inclusive('\n').take_while(|line| !is_deep(line)).map(str::len).sum();
    (
        error.span().unwrap_or(start..start),
        format!("this is nested deeper than the limit of {MAX_DEPTH} levels"),
    )
}
