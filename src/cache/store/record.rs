//! The file that describes an entry: a line with the BLAKE3 of the rest, then JSON.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::Artifact;
use super::listing::{self, Listing};
use crate::base::digest::Digest;
use crate::graph::{BinaryForm, Linkage};

const VERSION: u32 = 1;
pub const MAX_SIZE: u64 = 64 << 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub key: Digest,
    pub artifact: Artifact,
    pub files: Listing,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Stored<'a> {
    version: u32,
    key: Digest,
    name: String,
    path: String,
    #[serde(with = "StoredForm")]
    form: BinaryForm,
    #[serde(with = "StoredLinkage")]
    linkage: Linkage,
    public_headers: Option<String>,
    module_map: Option<String>,
    files: Cow<'a, Listing>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "BinaryForm", rename_all = "lowercase")]
enum StoredForm {
    XcFramework,
    Framework,
    Library,
    Bundle,
    Executable,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Linkage", rename_all = "lowercase")]
enum StoredLinkage {
    Static,
    Dynamic,
}

impl Record {
    pub fn encode(&self) -> Vec<u8> {
        let Artifact { name, path, form, linkage, public_headers, module_map } = self.artifact.clone();
        let (key, files) = (self.key, Cow::Borrowed(&self.files));
        let stored =
            Stored { version: VERSION, key, name, path, form, linkage, public_headers, module_map, files };
        let json = serde_json::to_string(&stored).expect("a record has only string keys") + "\n";
        format!("{}\n{json}", Digest::of(json.as_bytes())).into_bytes()
    }

    /// Reads the record of the entry for `key`, trusting nothing in it.
    pub fn decode(bytes: &[u8], key: &Digest) -> Result<Self, String> {
        let (_, json) = bytes
            .split_at_checked(65)
            .filter(|(line, json)| *line == format!("{}\n", Digest::of(json)).as_bytes())
            .ok_or("its record has changed")?;
        let stored: Stored =
            serde_json::from_slice(json).map_err(|error| format!("its record cannot be read: {error}"))?;
        let Stored { version, name, path, form, linkage, public_headers, module_map, files, .. } = stored;
        if version != VERSION {
            return Err(format!("its record has the unknown version {version}"));
        }
        if stored.key != *key {
            return Err(format!("it is the binary for another hash, {}", stored.key.short()));
        }
        let artifact = Artifact { name, path, form, linkage, public_headers, module_map };
        let record = Self { key: *key, artifact, files: files.into_owned() };
        record.confine().map(|()| record)
    }

    /// Checks that nothing in the record leads outside the payload.
    pub fn confine(&self) -> Result<(), String> {
        match self.artifact_paths().find(|path| !listing::stays_inside(path, 0)) {
            Some(path) => Err(format!("'{path}' is not inside the binary's folder")),
            None => listing::confine(&self.files),
        }
    }

    pub fn artifact_paths(&self) -> impl Iterator<Item = &String> {
        let Artifact { path, public_headers, module_map, .. } = &self.artifact;
        [Some(path), public_headers.as_ref(), module_map.as_ref()].into_iter().flatten()
    }
}
