//! The sink of the traversal. It hashes each field and, when asked, keeps it for people to read,
//! so a hash and its explanation cannot disagree.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::graph::referenced_names;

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

/// The key, in that section, of the version of forge's rules.
pub const VERSION_KEY: &str = "cache version";

pub struct Record {
    bytes: Vec<u8>,
    fields: Option<Vec<Field>>,
    files: Grouped<(FilePath, Digest)>,
    /// The settings that the texts refer to, with `*` for a part of a name that another setting supplies.
    references: Grouped<String>,
    /// Fields that are not hashed unless someone takes them back.
    set_aside: Grouped<Field>,
}

/// A record's own items, and the lists of the blocks that it includes, which are shared rather than copied.
struct Grouped<T> {
    own: Vec<T>,
    included: Vec<Arc<[T]>>,
}

impl<T> Default for Grouped<T> {
    fn default() -> Self {
        Self { own: Vec::new(), included: Vec::new() }
    }
}

impl<T> Grouped<T> {
    fn finish(mut self) -> Vec<Arc<[T]>> {
        if !self.own.is_empty() {
            self.included.push(self.own.into());
        }
        self.included
    }
}

/// A finished record, which others can include without hashing its fields again.
#[derive(Default)]
pub struct Block {
    pub digest: Digest,
    pub fields: Vec<Field>,
    pub files: Vec<FileGroup>,
    references: Vec<Arc<[String]>>,
    set_aside: Vec<Arc<[Field]>>,
}

impl Record {
    pub fn new(explain: bool) -> Self {
        let (files, references, set_aside) = Default::default();
        Self { bytes: Vec::new(), fields: explain.then(Vec::new), files, references, set_aside }
    }

    /// Notes where fields came from. It adds nothing to the hash.
    pub fn covers(&mut self, path: &FilePath, digest: Digest) {
        self.files.own.push((path.clone(), digest));
    }

    pub fn set_aside(&mut self, section: &str, key: &str, value: &str) {
        self.set_aside.own.push(Field { section: section.into(), key: key.into(), value: value.into() });
    }

    pub fn take_set_aside(&mut self) -> Vec<Arc<[Field]>> {
        std::mem::take(&mut self.set_aside).finish()
    }

    pub fn references(&self) -> impl Iterator<Item = &String> {
        self.references.included.iter().flat_map(|group| group.iter()).chain(&self.references.own)
    }

    pub fn text(&mut self, section: &str, key: &str, value: &str) {
        self.push(b't', [section.as_bytes(), key.as_bytes(), value.as_bytes()]);
        self.keep(section, key, || value.to_owned());
        if value.contains('$') {
            self.references.own.extend(referenced_names(value));
        }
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
        self.files.included.extend_from_slice(&block.files);
        self.references.included.extend_from_slice(&block.references);
        self.set_aside.included.extend_from_slice(&block.set_aside);
    }

    pub fn finish(mut self) -> Block {
        self.references.own.sort_unstable();
        self.references.own.dedup();
        Block {
            digest: Digest::of(&self.bytes),
            fields: self.fields.unwrap_or_default(),
            files: self.files.finish(),
            references: self.references.finish(),
            set_aside: self.set_aside.finish(),
        }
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
