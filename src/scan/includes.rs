//! The files that a C source, header or module map names in quotes, remembered by its digest.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashMap;

use crate::base::state;
use crate::hash::Digest;

const FILE_NAME: &str = "includes-v1";

type Table = FxHashMap<Digest, Arc<[String]>>;

pub struct Includes {
    root: Utf8PathBuf,
    /// Loaded on first use, so a workspace without C pays nothing.
    saved: OnceLock<Table>,
    learned: Mutex<Table>,
}

impl Includes {
    pub fn new(root: &Utf8Path) -> Self {
        Self { root: root.to_owned(), saved: OnceLock::new(), learned: Mutex::default() }
    }

    pub fn of(&self, path: &Utf8Path, digest: Digest) -> std::io::Result<Arc<[String]>> {
        let saved = self.saved.get_or_init(|| {
            let bytes = state::load(&self.root, FILE_NAME).unwrap_or_default();
            let entries: Vec<(Digest, Vec<String>)> = serde_json::from_slice(&bytes).unwrap_or_default();
            entries.into_iter().map(|(digest, names)| (digest, names.into())).collect()
        });
        if let Some(known) = saved.get(&digest) {
            return Ok(Arc::clone(known));
        }
        let bytes = std::fs::read(path)?;
        let names: Arc<[String]> = quoted_names(&String::from_utf8_lossy(&bytes)).into();
        // Filed under the bytes just read, in case the file has changed since it was hashed.
        self.learned
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(Digest::of(&bytes), Arc::clone(&names));
        Ok(names)
    }

    /// Old versions of files pile up, so a table of more than `limit` entries starts afresh.
    pub fn save(self, limit: usize) {
        let learned = self.learned.into_inner().unwrap_or_else(PoisonError::into_inner);
        if learned.is_empty() {
            return;
        }
        let saved = self.saved.into_inner().filter(|saved| saved.len() <= limit).unwrap_or_default();
        let entries: Vec<(&Digest, &[String])> =
            saved.iter().chain(&learned).map(|(key, names)| (key, &**names)).collect();
        if let Ok(bytes) = serde_json::to_vec(&entries) {
            state::save(&self.root, FILE_NAME, bytes);
        }
    }
}

/// Conditions and comments are ignored: naming a file too many costs at most a cache miss.
pub fn quoted_names(text: &str) -> Vec<String> {
    const DIRECTIVES: [&str; 8] =
        ["include", "include_next", "import", "embed", ".include", ".incbin", "header", "umbrella"];
    let mut names = Vec::new();
    for line in text.split(['\n', '\r']) {
        let mut pieces = line.split('"');
        while let (Some(before), Some(name)) = (pieces.next(), pieces.next()) {
            let mut words =
                before.split(|c: char| c.is_whitespace() || matches!(c, '#' | '{')).filter(|w| !w.is_empty());
            let last = words.next_back().unwrap_or_default();
            if !name.is_empty() && (DIRECTIVES.contains(&last) || before.contains("extern module")) {
                names.push(name.to_owned());
            }
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_what_c_and_module_maps_name() {
        let text = "\u{FEFF}#include \"a.h\"\r\n # import\"../b.h\" // why\n#include <c.h>\nputs(\"d.h\");\n\
                    module M { umbrella header \"M.h\" private header \"P.h\" umbrella \"More\" }";
        assert_eq!(quoted_names(text), ["a.h", "../b.h", "M.h", "P.h", "More"]);
    }
}
