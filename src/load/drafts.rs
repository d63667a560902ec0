//! Loads manifests that are not on disk, so that `import` can try them.

use super::Loaded;
use super::manifests::Manifest;
use crate::base::diagnostic::{Diagnostics, SourceFile};
use crate::base::path::FilePath;
use crate::manifest::{self, FILE_NAME};
use crate::scan::Scan;

/// `drafts` has each manifest's folder and text: the root's, then the members' by folder.
pub fn load_drafts(
    scan: &Scan,
    drafts: &[(FilePath, String)],
    diagnostics: &mut Diagnostics,
) -> Option<Loaded> {
    let parse = |(folder, text): &(FilePath, String)| {
        let file = SourceFile::new(folder.child(FILE_NAME).as_str(), text);
        Some(Manifest { document: manifest::parse(&file, diagnostics)?, folder: folder.clone(), file })
    };
    super::assemble(scan, drafts.iter().map(parse).collect(), diagnostics)
}
