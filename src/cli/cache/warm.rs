//! `forge cache warm`.

mod building;

use std::collections::BTreeSet;
use std::time::Instant;

use anyhow::Result;
use rayon::prelude::*;

use crate::base::diagnostic::{Diagnostic, Diagnostics, count, short_list};
use crate::cache::profile::Permission;
use crate::cache::remote::{Patience, Remote};
use crate::cache::store::{Lookup, Store};
use crate::cache::verdict::{Policy, Reason, Verdict, Verdicts};
use crate::cache::warm::{Plan, Standing, Workshop};
use crate::cli::progress::{Transfers, size};
use crate::cli::timings::readable;
use crate::cli::workspace::Workspace;
use crate::cli::{Global, ui};
use crate::graph::{Configuration, NodeId};
use crate::hash::{Digest, Hashes};
use crate::manifest::ProfileBase;
use crate::xcodebuild;

const EXAMPLES: &str = "\
Examples:
  forge cache warm                                  Build all that can be cached and is not
  forge cache warm Checkout tag:stable              Only these, and what they depend on
  forge cache warm --cache-profile only-external    Only packages and foreign builds
  forge cache warm --configuration Release";

/// Build and store what the cache lacks
#[derive(clap::Args, Default, PartialEq)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Warm only these targets and what they depend on
    #[arg(value_name = "TARGET|tag:NAME")]
    targets: Vec<String>,
    /// Which targets to warm: only-external, all-possible, or a custom profile [default: all-possible]
    #[arg(long, value_name = "NAME")]
    cache_profile: Option<String>,
    /// The configuration to build [default: cache.default-configuration, or Debug]
    #[arg(long, short, value_name = "NAME")]
    configuration: Option<String>,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let (root, started) = (global.root()?, Instant::now());
    let mut workshop = Workshop::open(&root, || ui::step("Waiting", "for another warm in this workspace"))?;
    let workspace = Workspace::open(&root)?;
    let mut cache = Cache::of(&workspace)?;
    let mut warming = Warming::plan(workspace, &args, &mut cache)?;
    warming.explain_held_back();
    if warming.run_foreign_builds(&mut cache)? {
        // A script may have generated sources of the targets above it.
        let reloaded = Workspace::load(&root, &mut Diagnostics::default());
        warming = Warming::plan(reloaded.map_or_else(|| Workspace::open(&root), Ok)?, &args, &mut cache)?;
    }
    let has_xcodebuild = xcodebuild::is_installed();
    if has_xcodebuild {
        warming.build_targets(&mut workshop, &mut cache)?;
    }
    drop(workshop);

    warming.summarize(&cache, started);
    let pushed = warming.push(&cache);
    match (warming.shortfall(has_xcodebuild), pushed) {
        (None, pushed) => Ok(pushed?),
        (Some(shortfall), pushed) => {
            pushed.err().iter().for_each(ui::report);
            Err(shortfall.into())
        }
    }
}

/// Where entries are kept, and how this run came by them.
struct Cache {
    store: Store,
    remote: Option<Remote>,
    /// Missing from the store at first, and so asked of the remote.
    missed: BTreeSet<Digest>,
    downloaded: BTreeSet<Digest>,
    built: BTreeSet<Digest>,
}

impl Cache {
    fn of(workspace: &Workspace) -> Result<Self> {
        let [missed, downloaded, built] = Default::default();
        Ok(Self { store: Store::from_environment()?, remote: workspace.remote()?, missed, downloaded, built })
    }
}

/// One reading of the workspace, and what it calls for.
struct Warming {
    workspace: Workspace,
    configuration: Configuration,
    profile: String,
    /// Named on the command line or by the profile.
    asked_for: Vec<NodeId>,
    verdicts: Verdicts,
    hashes: Hashes,
    plan: Plan,
}

impl Warming {
    fn plan(mut workspace: Workspace, args: &Args, cache: &mut Cache) -> Result<Self> {
        let configuration = workspace.configuration(args.configuration.as_deref())?;
        let graph = &workspace.graph;
        let profile = args.cache_profile.as_deref().unwrap_or(ProfileBase::AllPossible.name());
        let permissions = workspace.profiles.named(profile)?.permissions(graph);
        let named = graph.query_all(&args.targets)?;
        let reached = graph.reachable(named.iter().copied());
        let in_scope = |id: &NodeId| graph[*id].is_cacheable() && (named.is_empty() || reached[id.index()]);
        let kept = graph.reachable(graph.ids().filter(in_scope));
        let policy = Policy { permissions: &permissions, focused: &[], kept: &kept };
        let verdicts = Verdicts::before_lookup(graph, &workspace.order, &workspace.linking, &policy);
        let listed = graph.ids().filter(|id| permissions[id.index()] == Permission::Listed);
        let asked_for = listed.chain(named.iter().copied()).collect();
        let plan = Plan::new(&verdicts);
        let hashes = workspace.hash(&plan.wanted(), &configuration, false)?;
        let profile = profile.to_owned();
        let mut warming = Self { workspace, configuration, profile, asked_for, verdicts, hashes, plan };
        warming.look_up(cache);
        warming.download(cache);
        Ok(warming)
    }

    fn look_up(&mut self, cache: &Cache) {
        let wanted = self.plan.wanted();
        let keys: Vec<Digest> = wanted.iter().map(|&id| self.hashes[id]).collect();
        cache.store.mark_used(&keys);
        let found: Vec<Lookup> = keys.par_iter().map(|key| cache.store.lookup(key)).collect();
        for (id, lookup) in wanted.into_iter().zip(found) {
            match lookup {
                Lookup::Hit(entry) => self.plan.set(id, Standing::Stored(entry)),
                Lookup::Damaged(fault) if !cache.missed.contains(&self.hashes[id]) => {
                    let name = &self.workspace.graph[id].name;
                    ui::report(&Diagnostic::warning(format!(
                        "replacing the damaged entry of {name}: {fault}"
                    )));
                }
                Lookup::Damaged(_) | Lookup::Miss => {}
            }
        }
    }

    fn download(&mut self, cache: &mut Cache) {
        let mut missing = self.plan.wanted();
        missing.retain(|&id| cache.missed.insert(self.hashes[id]));
        let Some(remote) = &cache.remote else { return };
        let named = |&id: &NodeId| (self.hashes[id], self.workspace.graph[id].name.clone());
        let wanted: Vec<_> = missing.iter().map(named).collect();
        let mut fetched = remote.fetch(&cache.store, &wanted, Patience::Long, &Transfers::new("Fetching"));
        fetched.warning.iter().for_each(ui::report);
        cache.downloaded.extend(fetched.entries.keys());
        for id in missing {
            if let Some(entry) = fetched.entries.remove(&self.hashes[id]) {
                self.plan.set(id, Standing::Stored(entry));
            }
        }
    }

    /// Says why a target is not warmed, where the user would expect it to be.
    fn explain_held_back(&self) {
        let graph = &self.workspace.graph;
        let mut ids: Vec<NodeId> = graph.named().collect();
        graph.sort_by_name(&mut ids);
        let note = |id: NodeId| {
            let Verdict::Source(reason) = &self.verdicts.0[id.index()] else { return None };
            let surprises =
                matches!(reason, Reason::PerPlatform | Reason::WritesOutside | Reason::Unpinned(_));
            let why = reason.describe(graph, id, &self.profile);
            (surprises || self.asked_for.contains(&id))
                .then(|| Diagnostic::note(format!("{} is not warmed: {why}", graph[id].name)))
        };
        const SHOWN: usize = 5;
        let notes: Vec<Diagnostic> = ids.into_iter().filter_map(note).collect();
        notes.iter().take(SHOWN).for_each(ui::report);
        if notes.len() > SHOWN {
            let more = Diagnostic::note(format!("nor are {} more", notes.len() - SHOWN));
            ui::report(&more.help("`forge cache status --cache-profile all-possible` lists them"));
        }
    }

    fn stored_keys(&self) -> Vec<Digest> {
        let stored = self.plan.those(|standing| matches!(standing, Standing::Stored(_)));
        stored.into_iter().map(|id| self.hashes[id]).collect()
    }

    fn summarize(&self, cache: &Cache, started: Instant) {
        let keys = self.stored_keys();
        let among = |set: &BTreeSet<Digest>| keys.iter().filter(|key| set.contains(key)).count();
        let (built, downloaded) = (among(&cache.built), among(&cache.downloaded));
        ui::step(
            "Warmed",
            format_args!(
                "{} for {} in {} ({built} built, {downloaded} downloaded, {} in the cache already)",
                count(keys.len(), "target"),
                self.configuration.name,
                readable(started.elapsed()),
                keys.len() - built - downloaded,
            ),
        );
    }

    fn push(&self, cache: &Cache) -> Result<(), Diagnostic> {
        let Some(remote) = super::remote_to_push_to(&self.workspace, cache.remote.as_ref()) else {
            return Ok(());
        };
        let mut keys = self.stored_keys();
        keys.retain(|key| !cache.downloaded.contains(key));
        let pushed = remote.push(&cache.store, &keys, &Transfers::new("Pushing"))?;
        if let Some((key, fault)) = pushed.damaged.first() {
            let name = cache.store.name_of(key).unwrap_or_else(|| key.short());
            let error = Diagnostic::error(format!("cannot upload the damaged entry of {name}: {fault}"));
            return Err(error.help("run `forge cache verify --remove`, then warm again"));
        }
        let uploaded = count(pushed.uploaded, "entry");
        ui::step("Pushed", format_args!("{uploaded} ({}) to {}", size(pushed.bytes), remote.url()));
        Ok(())
    }

    fn shortfall(&self, has_xcodebuild: bool) -> Option<Diagnostic> {
        let graph = &self.workspace.graph;
        let mut missing = self.plan.those(|standing| matches!(standing, Standing::Wanted | Standing::Failed));
        graph.sort_by_name(&mut missing);
        let names = short_list(missing.iter().map(|&id| &graph[id].name));
        let message = format!("the cache still lacks {}: {names}", count(missing.len(), "target"));
        let error = (!missing.is_empty()).then(|| Diagnostic::error(message))?;
        if !has_xcodebuild && missing.iter().any(|&id| graph[id].target().is_some()) {
            let how = xcodebuild::HOW_TO_INSTALL;
            return Some(
                error.help(format!("building targets takes xcodebuild, which is not on PATH; {how}")),
            );
        }
        Some(error)
    }
}
