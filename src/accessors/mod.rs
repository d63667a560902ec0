//! Typed accessors: Swift that names a target's assets, strings, fonts and plists, with the names and signatures
//! that Tuist gives them.

mod assets;
mod font_names;
mod fonts;
mod names;
mod placeholders;
mod plists;
mod strings;
mod strings_file;
mod swift;

use std::collections::BTreeSet;

use crate::base::diagnostic::{Diagnostic, Diagnostics, Location};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::graph::{AccessorKind, Accessors, Product, Target};
use crate::manifest::AccessorsSpec;
use crate::scan::Scan;

const BUNDLE_CLASS: &str = include_str!("templates/bundle_class.swift.in");

/// What every kind is made from.
struct Reader<'a> {
    scan: &'a Scan,
    /// What the names of the types start with.
    prefix: String,
    /// The target's resources, sorted.
    files: Vec<&'a FilePath>,
    /// Where the target is declared.
    at: &'a Location,
    diagnostics: &'a mut Diagnostics,
}

/// The kinds that `spec` asks for and the target has resources of.
pub fn generate(
    spec: &AccessorsSpec,
    target: &Target,
    development_region: &str,
    scan: &Scan,
    at: &Location,
    diagnostics: &mut Diagnostics,
) -> Vec<Accessors> {
    // Without a bundle there is nothing to look in, and a bundle of resources has no module.
    let has_bundle = target.product.is_wrapper() || target.product.needs_resource_bundle();
    if !has_bundle || (target.product == Product::Bundle && !target.has_swift()) {
        return Vec::new();
    }
    let listed = target.resources.iter().filter(|resource| !resource.folder).map(|resource| &resource.path);
    let members = target.buildable_folders.iter().flat_map(|folder| &folder.files);
    let files = sorted(listed.chain(members.filter(|path| FileKind::of(path) == FileKind::Other)));
    let mut reader = Reader { scan, prefix: names::prefix(&target.product_name), files, at, diagnostics };
    let mut all = Vec::new();
    for kind in sorted(spec.kinds.iter().copied()) {
        let code = match kind {
            AccessorKind::Assets => reader.assets(),
            AccessorKind::Fonts => reader.fonts(),
            AccessorKind::Plists => reader.plists(),
            AccessorKind::Strings => {
                let separator = spec.separator.as_deref().filter(|it| !it.is_empty()).unwrap_or(".");
                reader.strings(spec.language.as_deref().unwrap_or(development_region), separator)
            }
            AccessorKind::Bundle => None,
        };
        all.extend(code.map(|code| Accessors { kind, code }));
    }
    let own_class = format!("{}Resources.swift", reader.prefix);
    if spec.kinds.contains(&AccessorKind::Bundle)
        && target.bundle_accessor
        && (!target.resources.is_empty() || !reader.files.is_empty())
        && (target.has_swift() || !all.is_empty())
        && !target.member_files().any(|path| path.name().eq_ignore_ascii_case(&own_class))
    {
        let code = swift::HEADER.to_owned() + &swift::import("Foundation") + &reader.filled(BUNDLE_CLASS);
        all.push(Accessors { kind: AccessorKind::Bundle, code });
    }
    all
}

impl<'a> Reader<'a> {
    fn with_extensions(&self, extensions: &[&str]) -> Vec<&'a FilePath> {
        self.files.iter().copied().filter(|path| extensions.contains(&path.extension())).collect()
    }

    /// Files land side by side in a bundle, so only the first of a name counts. Empty ones have nothing to name.
    fn distinct(&self, mut paths: Vec<&'a FilePath>) -> Vec<&'a FilePath> {
        let mut seen = BTreeSet::new();
        paths.retain(|path| {
            seen.insert(path.name())
                && path.absolute(self.scan.root()).metadata().is_ok_and(|it| it.is_dir() || it.len() > 0)
        });
        paths
    }

    fn filled(&self, template: &str) -> String {
        template.replace("{N}", &self.prefix)
    }

    /// The file is still a resource, so this stops nothing.
    fn cannot_read(&mut self, path: &FilePath, problem: Diagnostic) {
        let warning = Diagnostic::warning(format!("'{path}' gets no accessors: {}", problem.message));
        let at = problem.labels.first().map_or(self.at, |label| &label.at);
        self.diagnostics.push(warning.at(at).code("resource-accessors"));
    }
}
