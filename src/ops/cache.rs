//! Operations on the store as a whole, and storing what was built elsewhere.

use anyhow::{Context, Result};
use camino::Utf8Path;
use rayon::prelude::*;

use super::checkouts::Edits;
use super::{Reporter, Workspace};
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::cache::artifact::{self, slices};
use crate::cache::remote::{Pushed, Remote};
use crate::cache::store::{Lookup, Store};
use crate::graph::{Binary, BinaryForm, Graph, NodeId, Target};
use crate::load;
use crate::scan::XcFramework;
use crate::xcodebuild::Destination;

pub struct Stored {
    pub key: Digest,
    pub configuration: String,
}

/// Stores the artifact at `path` under the target's current hash.
pub fn store(
    root: &Utf8Path,
    target: &str,
    path: &Utf8Path,
    configuration: Option<&str>,
    reporter: &dyn Reporter,
) -> Result<Stored> {
    let mut workspace = Workspace::open(root, reporter)?;
    let id = workspace.graph.find(target)?;
    let configuration = workspace.configuration(configuration)?;
    // The last name is kept, since a product may be a link to a file with another.
    let built = path.metadata().and_then(|_| camino::absolute_utf8(path));
    let built = built.with_context(|| format!("cannot read '{path}'"))?;

    let key = workspace.hash(&[id], &configuration)?[id];
    let graph = &workspace.graph;
    let closure = graph.reachable([id]);
    let edits = Edits::find(graph, &closure);
    if let Some(edit) = closure.iter().find_map(|other| edits.of_target(graph, other)) {
        return Err(edit.refusal(graph, &[id]).into());
    }
    let store = Store::from_environment()?;
    let staging = store.stage()?;
    let artifact = artifact::package(&workspace.graph, id, &built, staging.folder())?;
    if let Some(target) = workspace.graph[id].target() {
        let path = FilePath::new(staging.folder().as_str()).join(&artifact.path);
        check_slices(
            &workspace.graph,
            id,
            target,
            &Binary::new(path, artifact.form, artifact.linkage),
            reporter,
        )?;
    }
    store.replace(staging, &key, artifact)?;
    Ok(Stored { key, configuration: configuration.name })
}

/// An entry may serve only the simulator, or only one kind of Mac, if that is all that a team builds for.
/// One that serves a platform in no way is a mistake.
fn check_slices(
    graph: &Graph,
    id: NodeId,
    target: &Target,
    binary: &Binary,
    reporter: &dyn Reporter,
) -> Result<(), Diagnostic> {
    let mut gaps = Vec::new();
    let mut xcframework = None;
    if binary.form == BinaryForm::XcFramework {
        let found = XcFramework::read(&graph.root, &binary.path)?;
        let missing = target.platform_set() - found.platforms();
        if !missing.is_empty() {
            let message =
                format!("the xcframework has no slice for {missing}, which '{}' is for", graph[id].name);
            let help = "give `xcodebuild -create-xcframework` a build for each of the target's platforms";
            return Err(Diagnostic::error(message).at(&graph[id].origin).help(help));
        }
        xcframework = Some(found);
    }
    for destination in target.platform_set().iter().flat_map(Destination::all_of) {
        let Destination { platform, simulator } = destination;
        let has_slice = xcframework.as_ref().is_none_or(|found| {
            found.slices.iter().any(|slice| (slice.platform, slice.simulator) == (Some(platform), simulator))
        });
        if has_slice {
            let lacking = slices::lacking(&graph.root, binary, platform, simulator);
            gaps.extend(lacking.iter().map(|architecture| format!("{destination} on {architecture}")));
        } else {
            gaps.push(destination.to_string());
        }
    }
    if !gaps.is_empty() {
        let warning = Diagnostic::warning(format!("the binary has no code for {}", gaps.join(", ")));
        reporter.report(&warning.help("such builds will fail while the target is replaced"));
    }
    Ok(())
}

pub struct Uploaded {
    pub url: String,
    pub entries: Pushed,
    pub passes: Pushed,
}

/// Uploads the whole store. `start` leads to the manifest, which is not needed if the environment names the remote.
pub fn push(start: &Utf8Path, force: bool, reporter: &dyn Reporter) -> Result<Uploaded> {
    anyhow::ensure!(!super::install::limits().offline, "cannot push to the remote cache with --offline");
    let manifest = match load::root_manifest(start) {
        Ok((_, manifest)) => Some(manifest),
        Err(_) if std::env::var_os("FORGE_REMOTE_CACHE").is_some() => None,
        Err(problems) => return Err(problems.into()),
    };
    let spec = manifest.and_then(|manifest| manifest.cache?.value.remote);
    let Some(remote) = Remote::configured(spec.as_ref())? else {
        let error = Diagnostic::error("there is no remote cache to push to");
        return Err(error
            .help("set `url` under [cache.remote] in forge.toml, or FORGE_REMOTE_CACHE to a URL")
            .into());
    };
    let remote = remote.overwriting(force);
    let store = Store::from_environment()?;
    let keys = store.keys()?;
    let passes: Vec<_> = store.passes()?.into_iter().map(|(key, _)| key).collect();

    let entries = remote.push(&store, &keys, &*reporter.transfers("Pushing"))?;
    for (key, problem) in &entries.damaged {
        let name = store.name_of(key).unwrap_or_else(|| key.short());
        let warning = Diagnostic::warning(format!("left out the damaged binary for '{name}': {problem}"));
        reporter.report(&warning.help("`forge cache verify --remove` deletes it"));
    }
    Ok(Uploaded { url: remote.url().to_owned(), entries, passes: remote.push_passes(&passes)? })
}

#[derive(Default)]
pub struct Verified {
    pub intact: usize,
    pub damaged: Vec<Damaged>,
}

pub struct Damaged {
    pub key: Digest,
    pub name: Option<String>,
    pub problem: String,
}

/// Reads every byte of the store. With `remove`, it deletes what is damaged.
pub fn verify(store: &Store, remove: bool) -> Result<Verified> {
    let checked: Vec<_> = store.keys()?.into_par_iter().map(|key| (key, store.verify(&key))).collect();
    let mut verified = Verified::default();
    for (key, lookup) in checked {
        match lookup {
            Lookup::Hit(_) => verified.intact += 1,
            Lookup::Miss => {}
            Lookup::Damaged(problem) => {
                verified.damaged.push(Damaged { key, name: store.name_of(&key), problem });
                if remove {
                    store.remove_damaged(&key)?;
                }
            }
        }
    }
    Ok(verified)
}
