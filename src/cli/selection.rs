//! The options that choose between binaries and sources, and what comes of them.

use anyhow::Result;
use rayon::prelude::*;

use super::progress::Transfers;
use super::ui;
use super::workspace::Workspace;
use crate::base::diagnostic::{Diagnostic, count, short_list};
use crate::cache::profile::{Choice, Origin, Permission, Profile};
use crate::cache::remote::Patience;
use crate::cache::store::{Lookup, Store};
use crate::cache::verdict::{Policy, Reason, Verdict, Verdicts};
use crate::graph::{Configuration, Graph, NodeId};
use crate::hash::{Digest, Hashes};
use crate::mappers;

#[derive(clap::Args, Default)]
pub struct SelectionArgs {
    /// Keep only these targets, their tests and what they need; all else may be a binary
    #[arg(value_name = "TARGET|tag:NAME")]
    pub focus: Vec<String>,
    #[command(flatten)]
    pub cache: CacheArgs,
}

#[derive(clap::Args, Default)]
pub struct CacheArgs {
    /// Which targets may be binaries: only-external, all-possible, none, or a custom profile
    /// [env: FORGE_CACHE_PROFILE]
    #[arg(long, value_name = "NAME")]
    pub cache_profile: Option<String>,
    /// Build everything from source
    #[arg(long)]
    pub no_binary_cache: bool,
    /// Accepted for Tuist's sake; the cache is on anyway
    #[arg(long, hide = true)]
    pub binary_cache: bool,
    /// The configuration that binaries are for [default: cache.default-configuration, or Debug]
    #[arg(long, short, value_name = "NAME")]
    pub configuration: Option<String>,
}

/// How far to look for what the local store lacks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Local,
    /// Asks the remote what it has, and changes nothing.
    AskRemote,
    /// Downloads, and marks the entries as in use.
    Fetch(Patience),
}

pub struct Selection {
    pub profile: String,
    pub origin: Origin,
    pub configuration: Configuration,
    pub permissions: Vec<Permission>,
    pub verdicts: Verdicts,
    /// Those of the candidates and all below them; `None` if there were no candidates.
    pub hashes: Option<Hashes>,
    pub fetched: usize,
    /// Compressed.
    pub fetched_bytes: u64,
    /// While it lives, pruning spares the entries in use.
    _store: Option<Store>,
}

impl Selection {
    pub fn of(workspace: &mut Workspace, args: &SelectionArgs, reach: Reach) -> Result<Self> {
        let graph = &workspace.graph;
        let focused = graph.query_all(&args.focus)?;
        let (profile, origin) = choose_profile(workspace, &args.cache, !focused.is_empty())?;
        let configuration = workspace.configuration(args.cache.configuration.as_deref())?;
        let kept = mappers::kept_by_focus(graph, &focused);
        Self::with(workspace, (&profile, origin), configuration, &focused, &kept, reach)
    }

    /// Like [`Self::of`], for a command that has its own idea of the profile and of what is kept.
    pub fn with(
        workspace: &mut Workspace,
        (profile, origin): (&Profile, Origin),
        configuration: Configuration,
        focused: &[NodeId],
        kept: &[bool],
        reach: Reach,
    ) -> Result<Self> {
        let permissions = profile.permissions(&workspace.graph);
        let policy = Policy { permissions: &permissions, focused, kept };
        let verdicts =
            Verdicts::before_lookup(&workspace.graph, &workspace.order, &workspace.linking, &policy);
        let profile = profile.name.clone();
        let mut selection = Self {
            profile,
            origin,
            configuration,
            permissions,
            verdicts,
            hashes: None,
            fetched: 0,
            fetched_bytes: 0,
            _store: None,
        };
        let candidates = selection.verdicts.candidates();
        if !candidates.is_empty() {
            let hashes = workspace.hash(&candidates, &selection.configuration, false)?;
            let keys: Vec<(NodeId, Digest)> = candidates.into_iter().map(|id| (id, hashes[id])).collect();
            selection.look_up(workspace, &keys, reach)?;
            selection.hashes = Some(hashes);
            workspace.timings.lap("look up");
        }
        Ok(selection)
    }

    fn look_up(&mut self, workspace: &Workspace, keys: &[(NodeId, Digest)], reach: Reach) -> Result<()> {
        let graph = &workspace.graph;
        let store = Store::from_environment()?;
        if matches!(reach, Reach::Fetch(_)) {
            // Before looking, so that a prune cannot take an entry between the look and its use.
            store.mark_used(&keys.iter().map(|(_, key)| *key).collect::<Vec<_>>());
        }
        let found: Vec<Lookup> = keys.par_iter().map(|(_, key)| store.lookup(key)).collect();
        let mut missing = Vec::new();
        for (&(id, key), lookup) in keys.iter().zip(found) {
            missing.extend((!matches!(lookup, Lookup::Hit(_))).then_some((id, key)));
            self.verdicts.0[id.index()] = match lookup {
                Lookup::Hit(entry) => Verdict::Binary(entry),
                Lookup::Miss => Verdict::Source(Reason::Miss),
                Lookup::Damaged(fault) => {
                    let warning = Diagnostic::warning(format!(
                        "the cache entry of {} is damaged: {fault}",
                        graph[id].name
                    ));
                    ui::report(&warning.help("it counts as a miss; `forge cache warm` replaces it"));
                    Verdict::Source(Reason::Damaged(fault))
                }
            };
        }
        if !missing.is_empty() && reach != Reach::Local {
            self.ask_remote(workspace, &store, &missing, reach)?;
        }
        self.verdicts.settle(graph, &workspace.order);
        self._store = Some(store);
        Ok(())
    }

    fn ask_remote(
        &mut self,
        workspace: &Workspace,
        store: &Store,
        missing: &[(NodeId, Digest)],
        reach: Reach,
    ) -> Result<()> {
        let Some(remote) = workspace.remote()? else { return Ok(()) };
        let warning = if let Reach::Fetch(patience) = reach {
            let wanted: Vec<_> =
                missing.iter().map(|&(id, key)| (key, workspace.graph[id].name.clone())).collect();
            let fetched = remote.fetch(store, &wanted, patience, &Transfers::new("Fetching"));
            (self.fetched, self.fetched_bytes) = (fetched.entries.len(), fetched.bytes);
            for (id, entry) in missing.iter().filter_map(|(id, key)| Some((id, fetched.entries.get(key)?))) {
                self.verdicts.0[id.index()] = Verdict::Binary(entry.clone());
            }
            fetched.warning
        } else {
            let found = remote.contains(&missing.iter().map(|(_, key)| *key).collect::<Vec<_>>());
            for (id, _) in missing.iter().filter(|(_, key)| found.keys.contains(key)) {
                self.verdicts.0[id.index()] = Verdict::Remote;
            }
            found.warning
        };
        warning.iter().for_each(ui::report);
        Ok(())
    }

    pub fn verdict(&self, id: NodeId) -> &Verdict {
        &self.verdicts.0[id.index()]
    }

    /// The names of the targets and foreign builds with such a verdict, sorted.
    pub fn names<'g>(&self, graph: &'g Graph, wanted: impl Fn(&Verdict) -> bool) -> Vec<&'g str> {
        let mut names: Vec<&str> =
            graph.named().filter(|&id| wanted(self.verdict(id))).map(|id| graph[id].name.as_str()).collect();
        names.sort_unstable();
        names
    }

    /// Says where the cache did less than the user is likely to expect.
    pub fn explain_surprises(&self, graph: &Graph) {
        let mut held_back: Vec<String> = graph
            .named()
            .filter(|id| self.permissions[id.index()] == Permission::Listed)
            .filter_map(|id| match self.verdict(id) {
                Verdict::Source(Reason::Dependency(other) | Reason::Unpinned(other)) => {
                    Some(format!("{} (by {})", graph[id].name, graph[*other].name))
                }
                _ => None,
            })
            .collect();
        held_back.sort();
        if !held_back.is_empty() {
            let message = format!(
                "the profile '{}' lists targets that a source dependency holds back: {}",
                self.profile,
                short_list(held_back)
            );
            let help = "a binary needs all its dependencies to be binaries; `forge cache status` says why they are not";
            ui::report(&Diagnostic::note(message).help(help));
        }
        let misses = self.names(graph, |verdict| *verdict == Verdict::Source(Reason::Miss)).len();
        if misses > 0
            && self.names(graph, |verdict| matches!(verdict, Verdict::Binary(_) | Verdict::Remote)).is_empty()
        {
            let message = format!(
                "nothing came from the cache: {} for {}",
                count(misses, "lookup") + " missed",
                self.configuration.name
            );
            let help = "run `forge cache warm`; if another machine has, `forge hash diff` shows what differs from it";
            ui::report(&Diagnostic::note(message).help(help));
        }
    }
}

fn choose_profile(workspace: &Workspace, args: &CacheArgs, focused: bool) -> Result<(Profile, Origin)> {
    let environment = profile_in_environment();
    let flag = args.cache_profile.as_deref();
    let choice =
        Choice { no_binary_cache: args.no_binary_cache, focused, flag, environment: environment.as_deref() };
    let (profile, origin) = workspace.profiles.choose(&choice)?;
    let given = flag
        .map(|name| ("--cache-profile", name))
        .or(choice.environment.map(|name| ("FORGE_CACHE_PROFILE", name)));
    if let Some((source, name)) = given.filter(|(_, name)| origin == Origin::Focus && *name != profile.name) {
        let note = Diagnostic::note(format!("{source} {name} was ignored: a focus always uses all-possible"));
        ui::report(&note.help("--no-binary-cache builds the focus and all it needs from source"));
    }
    Ok((profile.clone(), origin))
}

pub fn profile_in_environment() -> Option<String> {
    std::env::var("FORGE_CACHE_PROFILE").ok().filter(|name| !name.is_empty())
}
