//! Changes to generated files, described as values so that they can be checked before they happen.

use super::Pieces;
use crate::base::path::FilePath;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    /// This file has these bytes.
    File { path: FilePath, bytes: Vec<u8> },
    /// The same, for a file that is better not held in memory whole.
    LargeFile { path: FilePath, pieces: Pieces },
    /// This path is a symlink to `target`.
    Symlink { path: FilePath, target: String },
    /// In `folder`, forge owns whatever matches these patterns, in which `*` stands for any part of
    /// one name. The paths that other effects name are live; the rest are stale.
    Owns { folder: FilePath, patterns: &'static [&'static str] },
    /// This `.xcodeproj` or `.xcworkspace` is generated. People and Xcode keep files in it too, so
    /// forge owns only the ones it has a record of writing.
    Bundle { path: FilePath },
}

impl Effect {
    pub fn file(path: FilePath, bytes: impl Into<Vec<u8>>) -> Self {
        Self::File { path, bytes: bytes.into() }
    }
}
