//! The manifests of a checkout that has Tuist's and no forge.toml.

use std::sync::Arc;

use camino::Utf8Path;
use rayon::prelude::*;

use super::Loaded;
use super::manifests::Manifest;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Location, Severity};
use crate::base::path::FilePath;
use crate::base::text;
use crate::manifest::{self, FILE_NAME};
use crate::scan::Scan;
use crate::tuist::{self, Dumps, Purpose};

/// For a folder that [`super::find_root`] gave.
pub fn is_tuist_checkout(root: &Utf8Path) -> bool {
    !root.join(FILE_NAME).exists()
}

/// A Tuist checkout without the dependencies that forge adds for undeclared imports.
pub fn load_as_declared(scan: &Scan, diagnostics: &mut Diagnostics) -> Option<Loaded> {
    super::assemble(scan, read_all(scan, Purpose::Lint, diagnostics), diagnostics)
}

/// The root manifest, then the members'. `None` if there are errors.
pub fn read_all(scan: &Scan, purpose: Purpose, diagnostics: &mut Diagnostics) -> Option<Vec<Manifest>> {
    let mut found = Diagnostics::default();
    let dumps = Dumps::evaluate(scan, &FilePath::root(), &mut found);
    let translated = dumps.map(|dumps| tuist::translate(&dumps, scan, purpose, &mut found));
    // Notes are for `import`, which is run once.
    for note in found.0.extract_if(.., |it| it.severity == Severity::Note) {
        tracing::debug!("{note} ({:?})", note.labels.first().map(|label| &label.at));
    }
    let failed = found.has_errors();
    diagnostics.append(found);
    let read: Vec<_> = translated
        .filter(|_| !failed)?
        .into_par_iter()
        .map(|tuist::Translated { folder, parts }| {
            let mut found = Diagnostics::default();
            let document = manifest::from_tables(&parts, &mut found);
            (document.map(|document| Manifest { folder, file: Arc::clone(&parts[0].0), document }), found)
        })
        .collect();
    let mut manifests = Vec::new();
    for (manifest, found) in read {
        diagnostics.append(found);
        manifests.push(manifest);
    }
    manifests.into_iter().collect()
}

/// A warning if Package.swift has `PackageSettings`, which only Tuist can evaluate, and `[external]` says nothing in
/// their place. A package that they make dynamic would silently be static.
pub fn ignored_package_settings(root: &Manifest, scan: &Scan) -> Option<Diagnostic> {
    let external = &root.document.external.as_ref()?.value;
    if external.product.is_some() || !external.products.is_empty() {
        return None;
    }
    let folder = FilePath::new(external.path.as_ref().map_or("", |path| path.value.trim_start_matches("//")));
    let path = if folder.name() == "Package.swift" { folder } else { folder.child("Package.swift") };
    let file = text::read(&path.absolute(scan.root()), path.as_str()).ok()?;
    let start = file.text.rfind("PackageSettings").filter(|_| file.text.contains("TUIST"))?;
    let warning =
        Diagnostic::warning("these PackageSettings are Tuist's, and do not apply beside a forge.toml");
    let help = "put them under [external] as `products`, `settings` and `target-settings`\n\
                setting `product` or `products` there ends this warning";
    Some(
        warning
            .at(&Location::new(&file, start..start + "PackageSettings".len()))
            .help(help)
            .code("package-settings"),
    )
}
