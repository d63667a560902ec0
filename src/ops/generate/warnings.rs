//! The warnings and notes of a run, kept so that a run that takes the shortcut gives them too.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{Diagnostic, Diagnostics, Label, Location, Severity, SourceFile};
use crate::cache::remote::Progress;
use crate::ops::{Activity, Reporter};

/// Passes everything on, and keeps a copy of the diagnostics.
pub struct Listener<'a> {
    inner: &'a dyn Reporter,
    heard: RefCell<Vec<Vec<Diagnostic>>>,
}

impl<'a> Listener<'a> {
    pub fn new(inner: &'a dyn Reporter) -> Self {
        Self { inner, heard: RefCell::default() }
    }

    pub fn into_warnings(self) -> Warnings {
        let mut files: Vec<Arc<SourceFile>> = Vec::new();
        let mut save_label = |Label { at, text }: Label| {
            let file = files.iter().position(|file| Arc::ptr_eq(file, &at.file)).unwrap_or_else(|| {
                files.push(at.file);
                files.len() - 1
            });
            (file, at.span, text)
        };
        let mut groups = Vec::new();
        for group in self.heard.into_inner() {
            let mut saved = Vec::new();
            for Diagnostic { severity, message, labels, help, code } in group {
                let labels = labels.into_iter().map(&mut save_label).collect();
                saved.push(Saved { severity, message, labels, help, code: code.map(str::to_owned) });
            }
            groups.push(saved);
        }
        Warnings { files: files.iter().map(|file| (file.name.clone(), file.text.clone())).collect(), groups }
    }
}

impl Reporter for Listener<'_> {
    fn step(&self, verb: &str, rest: &str) {
        self.inner.step(verb, rest);
    }

    fn report(&self, diagnostic: &Diagnostic) {
        self.heard.borrow_mut().push(vec![diagnostic.clone()]);
        self.inner.report(diagnostic);
    }

    fn report_all(&self, diagnostics: &Diagnostics) {
        self.heard.borrow_mut().push(diagnostics.0.clone());
        self.inner.report_all(diagnostics);
    }

    fn transfers(&self, verb: &'static str) -> Box<dyn Progress> {
        self.inner.transfers(verb)
    }

    fn activity(&self) -> Box<dyn Activity> {
        self.inner.activity()
    }
}

#[derive(Serialize, Deserialize)]
pub struct Warnings {
    /// Names and texts.
    files: Vec<(String, String)>,
    groups: Vec<Vec<Saved>>,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    severity: Severity,
    message: String,
    /// The position of the file, the span in it, and the text.
    labels: Vec<(usize, Range<usize>, String)>,
    help: Option<String>,
    code: Option<String>,
}

impl Warnings {
    pub fn repeat(&self, reporter: &dyn Reporter) {
        let files: Vec<_> = self.files.iter().map(|(name, text)| SourceFile::new(name, text)).collect();
        let label = |(file, span, text): &(usize, Range<usize>, String)| {
            Some(Label { at: Location::new(files.get(*file)?, span.clone()), text: text.clone() })
        };
        let diagnostic = |saved: &Saved| Diagnostic {
            severity: saved.severity,
            message: saved.message.clone(),
            labels: saved.labels.iter().filter_map(label).collect(),
            help: saved.help.clone(),
            // The process is about to end.
            code: saved.code.clone().map(|code| &*code.leak()),
        };
        for group in &self.groups {
            reporter.report_all(&Diagnostics(group.iter().map(diagnostic).collect()));
        }
    }
}
