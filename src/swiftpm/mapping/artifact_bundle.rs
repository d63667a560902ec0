//! The executables in an `.artifactbundle`.

use std::collections::BTreeMap;
use std::env::consts::{ARCH, OS};

use camino::Utf8Path;
use serde::Deserialize;

use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::text;

#[derive(Deserialize)]
struct Info {
    artifacts: BTreeMap<String, Artifact>,
}

#[derive(Deserialize)]
struct Artifact {
    #[serde(rename = "type")]
    kind: String,
    variants: Vec<Variant>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Variant {
    path: String,
    supported_triples: Option<Vec<String>>,
}

fn read(root: &Utf8Path, bundle: &FilePath) -> Result<Info, Diagnostic> {
    let path = bundle.child("info.json");
    let file = text::read(&path.absolute(root), path.as_str())?;
    serde_json::from_str(&file.text)
        .map_err(|error| Diagnostic::error(format!("cannot read {path}: {error}")))
}

pub fn has_only_executables(root: &Utf8Path, bundle: &FilePath) -> bool {
    read(root, bundle).is_ok_and(|info| info.artifacts.values().all(|artifact| artifact.kind == "executable"))
}

/// Each executable by its name, with the variant that this machine can run, if there is one.
pub fn executables(
    root: &Utf8Path,
    bundle: &FilePath,
) -> Result<Vec<(String, Option<FilePath>)>, Diagnostic> {
    let for_this_machine = |variant: &&Variant| {
        variant.supported_triples.as_ref().is_none_or(|triples| triples.iter().any(|it| is_this_machine(it)))
    };
    let artifacts = read(root, bundle)?.artifacts.into_iter().filter(|(_, it)| it.kind == "executable");
    let chosen =
        |artifact: &Artifact| Some(bundle.join(&artifact.variants.iter().find(for_this_machine)?.path));
    Ok(artifacts.map(|(name, artifact)| (name, chosen(&artifact))).collect())
}

fn is_this_machine(triple: &str) -> bool {
    let (architecture, system) = triple.split_once('-').unwrap_or_default();
    architecture.replace("arm64", "aarch64") == ARCH && system.replace("darwin", "macos").contains(OS)
}
