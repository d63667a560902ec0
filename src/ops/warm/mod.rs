//! `cache warm`: building what the cache lacks, in a workspace that the user never sees.

mod architectures;
mod audit;
mod building;
mod findings;
mod folder;
mod namesakes;
mod plan;
mod products;
mod runs;
pub mod schedule;
mod settings;

use std::collections::BTreeSet;
use std::time::Instant;

use anyhow::Result;
use camino::Utf8Path;
use indicatif::DecimalBytes;

use self::folder::WarmDir;
use self::plan::{Plan, WarmState};
use super::lookup::Cache;
use super::select::{self, Options, Purpose, Request, Selection};
use super::timings::readable;
use super::{RemoteAccess, Reporter, Workspace};
use crate::base::diagnostic::{Diagnostic, Diagnostics, count, short_list};
use crate::base::digest::Digest;
use crate::cache::profile::Permission;
use crate::cache::remote::StallTimeout;
use crate::cache::verdict::{Reason, Verdict};
use crate::graph::NodeId;
use crate::hash::Hashes;
use crate::xcodebuild;

/// The focus of `options` names the targets to warm, with their dependencies.
pub fn warm(root: &Utf8Path, options: Options, reporter: &dyn Reporter) -> Result<()> {
    let started = Instant::now();
    let mut warm_dir =
        WarmDir::open(root, || reporter.step("Waiting", "for another warm in this workspace"))?;
    let workspace = Workspace::open(root, reporter)?;
    let mut cache = Cache::new(RemoteAccess::Fetch(StallTimeout::Long))?;
    cache.remote = workspace.remote()?;
    let mut warming = Warming::plan(workspace, options, cache, reporter)?;
    warming.explain_held_back();

    if warming.run_foreign_builds()? {
        // A script may have generated sources of the targets that depend on it.
        let reloaded = match Workspace::load(root, &mut Diagnostics::default()) {
            Some(workspace) => workspace,
            None => Workspace::open(root, reporter)?,
        };
        let Warming { cache, built, .. } = warming;
        warming = Warming { built, ..Warming::plan(reloaded, options, cache, reporter)? };
    }
    let has_xcodebuild = xcodebuild::is_installed();
    if has_xcodebuild {
        warming.build_targets(&mut warm_dir)?;
    }
    drop(warm_dir);

    warming.summarize(started);
    let pushed = warming.push();
    let Some(shortfall) = warming.shortfall(has_xcodebuild) else { return Ok(pushed?) };
    if let Err(error) = pushed {
        reporter.report(&error);
    }
    Err(shortfall.into())
}

/// One reading of the workspace, and what it calls for.
struct Warming<'a> {
    workspace: Workspace,
    /// As it was before the cache was asked.
    selection: Selection,
    /// Named on the command line or by the profile.
    asked_for: Vec<NodeId>,
    hashes: Hashes,
    plan: Plan,
    cache: Cache,
    built: BTreeSet<Digest>,
    reporter: &'a dyn Reporter,
}

impl<'a> Warming<'a> {
    fn plan(
        mut workspace: Workspace,
        options: Options,
        mut cache: Cache,
        reporter: &'a dyn Reporter,
    ) -> Result<Self> {
        let configuration = workspace.configuration(options.configuration)?;
        let (profile, origin) = select::choose_profile(&workspace, options, Purpose::Warm, reporter)?;
        let graph = &workspace.graph;
        let mut asked_for = graph.query_all(options.focus)?;
        let reached = graph.reachable(asked_for.iter().copied());
        let in_scope =
            |&id: &NodeId| graph[id].is_cacheable() && (asked_for.is_empty() || reached.contains(id));
        let kept = graph.reachable(graph.ids().filter(in_scope));
        let request = Request { profile, origin, configuration, focused: Vec::new(), kept };
        let mut selection = Selection::before_lookup(&workspace, request);
        asked_for.extend(selection.permissions.ids_where(|permission| *permission == Permission::Listed));

        let hashes = workspace.hash(&selection.verdicts.candidates(), &selection.configuration)?;
        selection.hold_back_unknown_paths(&workspace, &hashes);
        let mut plan = Plan::new(&workspace.graph, &selection.verdicts);
        for (id, verdict) in cache.look_up(&workspace, &plan.wanted(), &hashes, reporter)? {
            if let Verdict::Binary(entry) = verdict {
                plan.set(id, WarmState::Stored(entry));
            }
        }
        Ok(Self { workspace, selection, asked_for, hashes, plan, cache, built: BTreeSet::new(), reporter })
    }

    /// Says why a target is not warmed, where the user would expect it to be.
    fn explain_held_back(&self) {
        const SHOWN: usize = 5;
        let graph = &self.workspace.graph;
        let mut ids: Vec<NodeId> = graph.named().collect();
        graph.sort_by_name(&mut ids);
        let mut notes = Vec::new();
        for id in ids {
            let Verdict::Source(reason) = &self.selection.verdicts[id] else { continue };
            let surprises = matches!(
                reason,
                Reason::PerPlatform
                    | Reason::WritesOutside
                    | Reason::Unpinned(_)
                    | Reason::UnknownPath { .. }
                    | Reason::EmbedsCode
            );
            if surprises || self.asked_for.contains(&id) {
                let why = reason.describe(graph, id, &self.selection.profile);
                notes.push(Diagnostic::note(format!("{} is not warmed: {why}", graph[id].name)));
            }
        }
        for note in notes.iter().take(SHOWN) {
            self.reporter.report(note);
        }
        if notes.len() > SHOWN {
            let more = Diagnostic::note(format!("nor are {} more", notes.len() - SHOWN));
            self.reporter.report(&more.help("`forge cache status --cache-profile all-possible` lists them"));
        }
    }

    fn stored_keys(&self) -> Vec<Digest> {
        let stored = self.plan.those(|state| matches!(state, WarmState::Stored(_)));
        stored.into_iter().map(|id| self.hashes[id]).collect()
    }

    fn summarize(&self, started: Instant) {
        let keys = self.stored_keys();
        let among = |set: &BTreeSet<Digest>| keys.iter().filter(|key| set.contains(key)).count();
        let (built, downloaded) = (among(&self.built), among(&self.cache.downloaded));
        let summary = format!(
            "{} for {} in {} ({built} built, {downloaded} downloaded, {} in the cache already)",
            count(keys.len(), "target"),
            self.selection.configuration.name,
            readable(started.elapsed()),
            keys.len() - built - downloaded,
        );
        self.reporter.step("Warmed", &summary);
    }

    fn push(&self) -> Result<(), Diagnostic> {
        let Self { cache, reporter, .. } = self;
        let Some(remote) = self.workspace.remote_to_push_to(cache.remote.as_ref(), *reporter) else {
            return Ok(());
        };
        let mut keys = self.stored_keys();
        keys.retain(|key| !cache.downloaded.contains(key));
        let pushed = remote.push(&cache.store, &keys, &*reporter.transfers("Pushing"))?;
        if let Some((key, fault)) = pushed.damaged.first() {
            let name = cache.store.name_of(key).unwrap_or_else(|| key.short());
            let error = Diagnostic::error(format!("cannot upload the damaged binary of {name}: {fault}"));
            return Err(error.help("run `forge cache verify --remove`, then warm again"));
        }
        let uploaded = count(pushed.uploaded, "binary");
        reporter.step("Pushed", &format!("{uploaded} ({}) to {}", DecimalBytes(pushed.bytes), remote.url()));
        Ok(())
    }

    fn shortfall(&self, has_xcodebuild: bool) -> Option<Diagnostic> {
        let graph = &self.workspace.graph;
        let mut missing = self.plan.those(|state| matches!(state, WarmState::Wanted | WarmState::Failed));
        if missing.is_empty() {
            return None;
        }
        graph.sort_by_name(&mut missing);
        let names = short_list(missing.iter().map(|&id| &graph[id].name));
        let error =
            Diagnostic::error(format!("the cache still lacks {}: {names}", count(missing.len(), "target")));
        if !has_xcodebuild && missing.iter().any(|&id| graph[id].target().is_some()) {
            let how = xcodebuild::HOW_TO_INSTALL;
            return Some(
                error.help(format!("building targets takes xcodebuild, which is not on PATH; {how}")),
            );
        }
        Some(error)
    }
}
