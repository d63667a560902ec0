//! The versions inside a Core Data model.

use super::{Scan, read_plist};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::{FilePath, composed};
use crate::graph::ModelVersions;

/// `None` for anything but a `.xcdatamodeld`.
pub fn model_versions(scan: &Scan, model: &FilePath) -> Result<Option<Box<ModelVersions>>, Diagnostic> {
    if model.extension() != "xcdatamodeld" {
        return Ok(None);
    }
    let listing = scan.list(model).map_err(|error| error.diagnostic(None))?;
    let versions = listing.iter().filter(|entry| entry.path.extension() == "xcdatamodel");
    let all: Vec<String> = versions.map(|entry| entry.path.name().to_owned()).collect();
    let marker = model.child(".xccurrentversion");
    let chosen = match listing.iter().any(|entry| entry.path == marker) {
        true => read_plist(scan.root(), &marker)?
            .remove("_XCCurrentVersionName")
            .and_then(|name| name.into_string()),
        false => None,
    };
    let choose = "open the model in Xcode and choose its current version";
    let current = match (chosen, all.as_slice()) {
        (Some(name), _) => all.iter().find(|known| composed(known) == composed(&name)).ok_or_else(|| {
            Diagnostic::error(format!("'{marker}' names the version '{name}', which does not exist"))
                .help(choose)
        })?,
        (None, [only]) => only,
        (None, []) => return Err(Diagnostic::error(format!("'{model}' holds no .xcdatamodel"))),
        (None, _) => return Err(Diagnostic::error(format!("'{model}' has no current version")).help(choose)),
    };
    Ok(Some(Box::new(ModelVersions { current: current.clone(), all })))
}
