//! From dumps to the tables of forge's manifest.

mod automatic;
mod dependencies;
mod files;
mod index;
pub(super) mod paths;
mod phases;
mod plists;
mod products;
mod project;
mod root;
mod rules;
mod schemes;
mod selection;
mod settings;
mod target;
mod undeclared;

use std::sync::Arc;

use rayon::prelude::*;
use toml::Table;

use self::index::Index;
use self::undeclared::Imports;
use super::dumper::Dump;
use super::{Dumps, NOT_CONVERTED, known};
use crate::base::diagnostic::{Diagnostic, Diagnostics, SourceFile};
use crate::base::path::FilePath;
use crate::scan::Scan;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// For this run only.
    Load,
    /// For this run, with only the dependencies that the manifests declare.
    Lint,
    /// To be kept, so a glob stays though it matches nothing today.
    Import,
}

/// One of forge's manifests.
pub struct Translated {
    pub folder: FilePath,
    /// Its tables, by the Swift file that each comes from. Only the root's has several.
    pub parts: Vec<(Arc<SourceFile>, Table)>,
}

/// The root manifest, then the members'. Notes are about what changes neither a build nor a run.
pub fn translate(
    dumps: &Dumps,
    scan: &Scan,
    purpose: Purpose,
    diagnostics: &mut Diagnostics,
) -> Vec<Translated> {
    let index = Index::new(dumps, scan, purpose, diagnostics);
    let projects: Vec<_> = dumps
        .projects
        .par_iter()
        .map(|dump| {
            let mut translator = Translator::new(&index, dump, dump.folder.clone());
            let table = translator.project().0;
            (
                Translated { folder: dump.folder.clone(), parts: vec![(Arc::clone(&dump.file), table)] },
                translator,
            )
        })
        .collect();
    let mut all = vec![Translated { folder: FilePath::root(), parts: root::parts(&index, diagnostics) }];
    let mut imports = Imports::new();
    for (translated, translator) in projects {
        diagnostics.append(translator.found);
        imports.extend(translator.imports);
        if translated.folder == FilePath::root() {
            all[0].parts.splice(0..0, translated.parts);
        } else {
            all.push(translated);
        }
    }
    undeclared::add_dependencies(&mut all, &imports, &index, diagnostics);
    all
}

/// Translates what one of Tuist's manifests says.
struct Translator<'a> {
    index: &'a Index<'a>,
    scan: &'a Scan,
    dump: &'a Dump,
    /// The folder of the forge manifest that the result belongs to.
    output: FilePath,
    /// The target or scheme at hand, which messages name and point at.
    subject: &'a str,
    found: Diagnostics,
    imports: Imports,
}

impl<'a> Translator<'a> {
    fn new(index: &'a Index<'a>, dump: &'a Dump, output: FilePath) -> Self {
        Self {
            index,
            scan: index.scan,
            dump,
            output,
            subject: "",
            found: Diagnostics::default(),
            imports: Imports::new(),
        }
    }

    /// One for a target or scheme of the same manifest.
    fn about(&self, subject: &'a str) -> Self {
        Self { subject, ..Self::new(self.index, self.dump, self.output.clone()) }
    }

    /// Takes over what the translator of a target or scheme has found.
    fn absorb(&mut self, other: Self) {
        for diagnostic in other.found.0 {
            if !self.found.0.contains(&diagnostic) {
                self.found.push(diagnostic);
            }
        }
        self.imports.extend(other.imports);
    }

    fn report(&mut self, mut diagnostic: Diagnostic) {
        if !self.subject.is_empty() {
            diagnostic.message = format!("'{}': {}", self.subject, diagnostic.message);
        }
        let diagnostic = diagnostic.at(&known::locate(self.dump, self.subject));
        if !self.found.0.contains(&diagnostic) {
            self.found.push(diagnostic);
        }
    }

    fn not_converted(&mut self, what: impl std::fmt::Display) {
        self.report(Diagnostic::warning(format!("{what} is not converted")).code(NOT_CONVERTED));
    }

    /// For what Tuist passes over with a warning.
    fn left_out(&mut self, why: impl std::fmt::Display) {
        self.report(Diagnostic::warning(format!("{why}, so it is left out")).code("tuist-left-out"));
    }
}
