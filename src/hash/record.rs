//! The sink of the traversal. It hashes each field and, when asked, keeps it for people to read,
//! so a hash and its explanation cannot disagree.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::digest::Digest;
use crate::base::path::FilePath;

/// One input of a hash.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Field {
    pub section: String,
    /// Unique within its section, as a rule.
    pub key: String,
    pub value: String,
}

/// The section whose keys are the names of other nodes, and whose values are their hashes.
pub const DEPENDENCY: &str = "dependency";
/// The section of what is the same for every target: the configuration and the tools.
pub const ENVIRONMENT: &str = "environment";

/// Files that went into a hash, with their digests. Many nodes may share one list.
pub type FileGroup = Arc<[(FilePath, Digest)]>;

pub struct Record {
    bytes: Vec<u8>,
    fields: Option<Vec<Field>>,
    files: Vec<(FilePath, Digest)>,
    included: Vec<FileGroup>,
}

/// A finished record, which others can include without hashing its fields again.
#[derive(Default)]
pub struct Block {
    pub digest: Digest,
    pub fields: Vec<Field>,
    pub files: Vec<FileGroup>,
}

impl Record {
    pub fn new(explain: bool) -> Self {
        Self { bytes: Vec::new(), fields: explain.then(Vec::new), files: Vec::new(), included: Vec::new() }
    }

    /// Notes where fields came from. It adds nothing to the hash.
    pub fn covers(&mut self, path: &FilePath, digest: Digest) {
        self.files.push((path.clone(), digest));
    }

    pub fn text(&mut self, section: &str, key: &str, value: &str) {
        self.push(b't', [section.as_bytes(), key.as_bytes(), value.as_bytes()]);
        self.keep(section, key, || value.to_owned());
    }

    pub fn digest(&mut self, section: &str, key: &str, value: &Digest) {
        self.push(b'd', [section.as_bytes(), key.as_bytes(), &value.0]);
        self.keep(section, key, || value.to_string());
    }

    /// Leaves out what is empty, which keeps explanations short.
    pub fn optional(&mut self, section: &str, key: &str, value: &str) {
        if !value.is_empty() {
            self.text(section, key, value);
        }
    }

    pub fn flag(&mut self, section: &str, key: &str, set: bool) {
        self.optional(section, key, if set { "true" } else { "" });
    }

    pub fn include(&mut self, block: &Block) {
        self.push(b'b', [&block.digest.0]);
        self.fields.iter_mut().for_each(|fields| fields.extend_from_slice(&block.fields));
        self.included.extend_from_slice(&block.files);
    }

    pub fn finish(self) -> Block {
        let mut files = self.included;
        if !self.files.is_empty() {
            files.push(self.files.into());
        }
        Block { digest: Digest::of(&self.bytes), fields: self.fields.unwrap_or_default(), files }
    }

    fn push<const N: usize>(&mut self, kind: u8, parts: [&[u8]; N]) {
        self.bytes.push(kind);
        for part in parts {
            self.bytes.extend_from_slice(&(part.len() as u32).to_le_bytes());
            self.bytes.extend_from_slice(part);
        }
    }

    fn keep(&mut self, section: &str, key: &str, value: impl FnOnce() -> String) {
        if let Some(fields) = &mut self.fields {
            fields.push(Field { section: section.to_owned(), key: key.to_owned(), value: value() });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moving_a_boundary_changes_the_hash() {
        let digest = |key: &str, value: &str, explain| {
            let mut record = Record::new(explain);
            record.text("setting", key, value);
            record.finish().digest
        };
        assert_ne!(digest("AB", "C", false), digest("A", "BC", false));
        assert_eq!(digest("A", "B", false), digest("A", "B", true));
    }
}
