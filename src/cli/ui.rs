//! The two output streams: data on stdout, everything else on stderr.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anyhow::{Context, Result};

use super::progress::{Spinner, Transfers};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Label, Severity, count};
use crate::cache::remote::Progress;
use crate::ops::{Activity, Reporter};

/// Problems of one kind beyond this many are only counted.
const SHOWN_PER_CODE: usize = 5;
const SHOWN_IN_ALL: usize = 50;

/// The failure of a command that has said all there is to say already.
#[derive(Debug, thiserror::Error)]
#[error("failed")]
pub struct Reported;

/// Writes to stdout. A reader that has gone away, like `head`, is not a failure.
pub fn data(text: &str) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

pub fn json(value: &impl serde::Serialize) -> Result<()> {
    data(&(serde_json::to_string_pretty(value)? + "\n"))
}

static QUIET: AtomicBool = AtomicBool::new(false);

/// From now on, leaves out all but data, warnings and errors.
pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
}

pub fn is_quiet() -> bool {
    QUIET.load(Ordering::Relaxed)
}

/// A line of progress or of a summary.
pub fn say(line: impl Display) {
    if !is_quiet() {
        detail(line);
    }
}

/// Writes part of a warning or an error to stderr, dropping its colours for pipes and under `NO_COLOR`.
pub fn detail(line: impl Display) {
    // With stderr closed there is nowhere left to complain.
    let _ = anstream::stderr().write_all(format!("{line}\n").as_bytes());
}

/// A line of progress, such as `Generated Shop.xcworkspace`, with its verb in colour.
pub fn step(verb: &str, rest: impl Display) {
    let style = anstyle::AnsiColor::Green.on_default().bold();
    say(format_args!("{style}{verb}{style:#} {rest}"));
}

pub fn report(diagnostic: &Diagnostic) {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note if is_quiet() => return,
        Severity::Note => Level::NOTE,
    };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message));
    let mut first = true;
    for labels in diagnostic.labels.chunk_by(|a, b| a.at.file.name == b.at.file.name) {
        group = group.element(snippet(labels, std::mem::take(&mut first)));
    }
    let mut text = Renderer::styled().render(&[group]);
    if let Some(help) = &diagnostic.help {
        let style = anstyle::AnsiColor::Cyan.on_default().bold();
        text += &format!("\n{style}help{style:#}: {}", help.replace('\n', "\n      "));
    }
    detail(if diagnostic.labels.is_empty() { text } else { text + "\n" });
}

fn snippet(labels: &[Label], primary: bool) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    let file = &labels[0].at.file;
    let annotations = labels.iter().enumerate().map(|(index, label)| {
        let kind = if primary && index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        let start = file.text.floor_char_boundary(label.at.span.start);
        let end = file.text.ceil_char_boundary(label.at.span.end).max(start);
        kind.span(start..end).label((!label.text.is_empty()).then_some(label.text.as_str()))
    });
    Snippet::source(&file.text).path(&file.name).annotations(annotations)
}

/// Prints the diagnostics, and fails if any is an error.
pub fn report_all(diagnostics: &Diagnostics) -> Result<()> {
    print_all(diagnostics);
    if diagnostics.has_errors() { Err(Reported.into()) } else { Ok(()) }
}

/// Errors come last, and floods of one kind are cut short.
fn print_all(diagnostics: &Diagnostics) {
    for errors in [false, true] {
        let chosen =
            diagnostics.0.iter().filter(|diagnostic| (diagnostic.severity == Severity::Error) == errors);
        report_some(chosen, if errors { "more error" } else { "more warning" });
    }
}

fn report_some<'a>(found: impl Iterator<Item = &'a Diagnostic>, noun: &str) {
    let mut shown: Vec<&Diagnostic> = Vec::new();
    let mut hidden: BTreeMap<Option<&str>, usize> = BTreeMap::new();
    for diagnostic in found {
        // A mistake in a template comes up once for each target that uses it.
        if shown.contains(&diagnostic) {
            continue;
        }
        let alike =
            shown.iter().filter(|other| other.code.is_some() && other.code == diagnostic.code).count();
        if alike < SHOWN_PER_CODE && shown.len() < SHOWN_IN_ALL {
            report(diagnostic);
            shown.push(diagnostic);
        } else {
            *hidden.entry(diagnostic.code).or_default() += 1;
        }
    }
    for (code, number) in hidden {
        let kind = code.map(|code| format!(" of the kind '{code}'; `forge lint --json` lists all"));
        report(&Diagnostic::note(format!("{}{}", count(number, noun), kind.unwrap_or_default())));
    }
}

pub fn report_failure(error: &anyhow::Error) {
    if let Some(diagnostics) = error.downcast_ref::<Diagnostics>() {
        print_all(diagnostics);
    } else if let Some(diagnostic) = error.downcast_ref::<Diagnostic>() {
        report(diagnostic);
    } else if !error.is::<Reported>() {
        report(&Diagnostic::error(format!("{error:#}")));
    }
}

/// Where operations report to.
pub struct Terminal;

impl Reporter for Terminal {
    fn step(&self, verb: &str, rest: &str) {
        step(verb, rest);
    }

    fn report(&self, diagnostic: &Diagnostic) {
        report(diagnostic);
    }

    fn report_all(&self, diagnostics: &Diagnostics) {
        print_all(diagnostics);
    }

    fn transfers(&self, verb: &'static str) -> Box<dyn Progress> {
        Box::new(Transfers::new(verb))
    }

    fn activity(&self) -> Box<dyn Activity> {
        Box::new(Spinner::new())
    }
}
