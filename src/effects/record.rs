//! What forge wrote in and around a bundle. It is kept inside the bundle, so that it is copied,
//! ignored and deleted together with what it describes.

use std::collections::{BTreeMap, BTreeSet};

use camino::Utf8Path;
use serde::{Deserialize, Serialize};

use crate::base::path::FilePath;
use crate::base::text;

const FILE: &str = "forge-record.json";
const VERSION: u32 = 1;

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Record {
    version: u32,
    /// The bundle's name. A copy that someone made has another, and is not forge's to delete.
    pub bundle: String,
    /// The way from the bundle's folder to the folder of the workspace that it was written for.
    pub workspace: String,
    /// Relative to the bundle.
    pub files: BTreeSet<String>,
    /// Patterns by folder, relative to the bundle's folder.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub owns: BTreeMap<String, BTreeSet<String>>,
    /// A workspace's projects, relative to its folder.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub projects: BTreeSet<String>,
    /// The files that a workspace has in `Derived` folders, relative to the root.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub derived: Option<BTreeSet<String>>,
    /// The id that tells a generated project from any other.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub root_object: Option<String>,
}

impl Record {
    pub fn new(bundle: &FilePath, workspace: String) -> Self {
        Self {
            version: VERSION,
            bundle: bundle.name().to_owned(),
            workspace,
            files: BTreeSet::new(),
            owns: BTreeMap::new(),
            projects: BTreeSet::new(),
            derived: None,
            root_object: None,
        }
    }

    pub fn is_at(path: &FilePath) -> bool {
        *path == Self::path(&path.parent())
    }

    pub fn path(bundle: &FilePath) -> FilePath {
        bundle.child(FILE)
    }

    /// A record that is damaged or of another version counts as none: forge then owns nothing.
    pub fn read(root: &Utf8Path, bundle: &FilePath) -> Option<Self> {
        let bytes = text::read_bytes(&Self::path(bundle).absolute(root), FILE, text::MAX_TEXT_BYTES).ok()?;
        let record: Self = serde_json::from_slice(&bytes).ok()?;
        let stays_inside = |path: &String| !path.starts_with('/') && path.split('/').all(|name| name != "..");
        let confined = record.files.iter().chain(record.owns.keys()).all(stays_inside);
        (record.version == VERSION && confined).then_some(record)
    }

    /// This record with everything that `other` lists too.
    pub fn union(&self, other: &Self) -> Self {
        let mut union = self.clone();
        union.files.extend(other.files.iter().cloned());
        union.projects.extend(other.projects.iter().cloned());
        match (&mut union.derived, &other.derived) {
            (Some(paths), Some(others)) => paths.extend(others.iter().cloned()),
            _ => union.derived = None,
        }
        for (folder, patterns) in &other.owns {
            union.owns.entry(folder.clone()).or_default().extend(patterns.iter().cloned());
        }
        union
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = serde_json::to_vec_pretty(self).expect("a record holds only strings and numbers");
        bytes.push(b'\n');
        bytes
    }
}
