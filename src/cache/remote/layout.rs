//! Where things are on a remote: Bazel's layout, which bazel-remote insists on and others accept.
//!
//! `cas/<SHA-256>` is a blob. `ac/<key>` is a Bazel `ActionResult`, as JSON, that points to one.

use std::fs::File;
use std::io::{self, Seek};

use serde_json::{Value, json};
use sha2::{Digest as _, Sha256};

use crate::base::digest::Digest;

pub const MAX_POINTER_SIZE: u64 = 64 << 10;

/// What a key stands for. Each has keys of its own on the remote, as has each format version.
#[derive(Clone, Copy)]
pub enum ObjectKind {
    Artifacts,
    Passes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blob {
    sha256: Digest,
    pub size: u64,
}

impl Blob {
    pub fn of(bytes: &[u8]) -> Self {
        Self { sha256: Digest(Sha256::digest(bytes).into()), size: bytes.len() as u64 }
    }

    /// Reads the whole file, and rewinds it.
    pub fn of_file(mut file: &File) -> io::Result<Self> {
        file.rewind()?;
        let (sha256, size) = Digest::sha256(file)?;
        file.rewind()?;
        Ok(Self { sha256, size })
    }

    pub fn name(&self) -> String {
        format!("cas/{}", self.sha256)
    }
}

impl ObjectKind {
    /// Says what a key's blob is. It is the output's path in the pointer, and all of a pass's blob.
    pub fn label(self, key: &Digest) -> String {
        match self {
            Self::Artifacts => format!("forge-artifact-v1-{key}.tar.zst"),
            Self::Passes => format!("forge-pass-v1-{key}"),
        }
    }

    pub fn pointer_name(self, key: &Digest) -> String {
        format!("ac/{}", Blob::of(self.label(key).as_bytes()).sha256)
    }

    pub fn write_pointer(self, key: &Digest, blob: Blob) -> Vec<u8> {
        let digest = json!({ "hash": blob.sha256, "sizeBytes": blob.size.to_string() });
        json!({ "outputFiles": [{ "path": self.label(key), "digest": digest }] }).to_string().into_bytes()
    }

    /// Takes either of protobuf's spellings of names and numbers, since servers encode it anew.
    pub fn read_pointer(self, key: &Digest, bytes: &[u8]) -> Option<Blob> {
        let result: Value = serde_json::from_slice(bytes).ok()?;
        let file = result.get("outputFiles").or(result.get("output_files"))?.get(0)?;
        let size = file["digest"].get("sizeBytes").or(file["digest"].get("size_bytes"))?;
        let size = size.as_u64().or_else(|| size.as_str()?.parse().ok())?;
        let sha256 = file["digest"]["hash"].as_str()?.parse().ok()?;
        (file["path"] == self.label(key)).then_some(Blob { sha256, size })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pointer_is_good_for_one_key_on_one_shelf() {
        let (key, blob) = (Digest::of(b"key"), Blob::of(b"abc"));
        assert_eq!(blob.name(), "cas/ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
        let pointer = ObjectKind::Artifacts.write_pointer(&key, blob);
        assert_eq!(ObjectKind::Artifacts.read_pointer(&key, &pointer), Some(blob));
        assert_eq!(ObjectKind::Artifacts.read_pointer(&Digest::of(b"other"), &pointer), None);
        assert_eq!(ObjectKind::Passes.read_pointer(&key, &pointer), None);
        assert_ne!(ObjectKind::Passes.pointer_name(&key), ObjectKind::Artifacts.pointer_name(&key));
    }

    #[test]
    fn a_pointer_may_be_spelt_either_way_but_names_only_a_blob() {
        let (key, blob) = (Digest::of(b"key"), Blob::of(b"abc"));
        let read = |hash: &str| {
            let file = json!({ "path": ObjectKind::Passes.label(&key), "digest": { "hash": hash, "size_bytes": 3 } });
            ObjectKind::Passes.read_pointer(&key, json!({ "output_files": [file] }).to_string().as_bytes())
        };
        assert_eq!(read(&blob.sha256.to_string()), Some(blob));
        assert_eq!(read("../secret"), None);
    }
}
