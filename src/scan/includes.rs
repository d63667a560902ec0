//! The files that a C source, header or module map names, remembered by its digest.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::base::state;

const FILE_NAME: &str = "includes-v1";

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Include {
    pub name: String,
    /// In quotes rather than angle brackets, so that the including file's folder is searched too.
    pub quoted: bool,
}

type Table = FxHashMap<Digest, Arc<[Include]>>;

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

    pub fn of(&self, path: &FilePath, digest: Digest) -> std::io::Result<Arc<[Include]>> {
        let saved = self.saved.get_or_init(|| {
            let bytes = state::load(&self.root, FILE_NAME).unwrap_or_default();
            let entries: Vec<(Digest, Vec<Include>)> = serde_json::from_slice(&bytes).unwrap_or_default();
            entries.into_iter().map(|(digest, names)| (digest, names.into())).collect()
        });
        if let Some(known) = saved.get(&digest) {
            return Ok(Arc::clone(known));
        }
        let learned = || self.learned.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = learned().get(&digest) {
            return Ok(Arc::clone(known));
        }
        let bytes = std::fs::read(path.absolute_unnoted(&self.root))?;
        let names: Arc<[Include]> = includes_in(&String::from_utf8_lossy(&bytes)).into();
        // Filed under the bytes just read, in case the file has changed since it was hashed.
        let digest = Digest::of(&bytes);
        learned().insert(digest, Arc::clone(&names));
        Ok(names)
    }

    /// Old versions of files pile up, so a table of more than `limit` entries starts afresh.
    pub fn save(self, limit: usize) {
        let learned = self.learned.into_inner().unwrap_or_else(PoisonError::into_inner);
        if learned.is_empty() {
            return;
        }
        let saved = self.saved.into_inner().filter(|saved| saved.len() <= limit).unwrap_or_default();
        let entries: Vec<(&Digest, &[Include])> =
            saved.iter().chain(&learned).map(|(key, names)| (key, &**names)).collect();
        if let Ok(bytes) = serde_json::to_vec(&entries) {
            state::save(&self.root, FILE_NAME, bytes);
        }
    }
}

/// Conditions and comments are ignored: naming a file too many costs at most a cache miss.
pub fn includes_in(text: &str) -> Vec<Include> {
    const DIRECTIVES: [&str; 9] = [
        "include",
        "include_next",
        "import",
        "embed",
        "__has_include",
        ".include",
        ".incbin",
        "header",
        "umbrella",
    ];
    let is_directive = |before: &str| {
        let mut words = before.split(|c: char| c.is_whitespace() || "#{(!".contains(c));
        words.rfind(|word| !word.is_empty()).is_some_and(|last| DIRECTIVES.contains(&last))
            || before.contains("extern module")
    };
    let mut includes = Vec::new();
    for mut line in text.split(['\n', '\r']) {
        while let Some(start) = line.find(['"', '<']) {
            let quoted = line[start..].starts_with('"');
            let Some((name, rest)) = line[start + 1..].split_once(if quoted { '"' } else { '>' }) else {
                break;
            };
            if !name.is_empty() && is_directive(&line[..start]) {
                // `#include_next` looks past the folder that it stands in.
                let quoted = quoted && !line[..start].contains("include_next");
                includes.push(Include { name: name.to_owned(), quoted });
            }
            line = rest;
        }
    }
    includes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_what_c_and_module_maps_name() {
        let text = "\u{FEFF}#include \"a.h\"\r\n # import\"../b.h\" // why\n#include <c>\nputs(\"d.h\"); list<int> e;\n\
                    #if !__has_include(<f/f.h>)\n\
                    module M { umbrella header \"M.h\" private header \"P.h\" umbrella \"More\" }";
        let spelled =
            |include: Include| if include.quoted { include.name } else { format!("<{}>", include.name) };
        let found: Vec<String> = includes_in(text).into_iter().map(spelled).collect();
        assert_eq!(found, ["a.h", "../b.h", "<c>", "<f/f.h>", "M.h", "P.h", "More"]);
    }
}
