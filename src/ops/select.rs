//! Choosing the profile, and with it a binary or the source for each target.

use anyhow::Result;
use camino::Utf8Path;

use super::guard::pinned;
use super::lookup::{Answers, Cache, RemoteAccess};
use super::{Reporter, Workspace};
use crate::base::diagnostic::{Diagnostic, count, short_list};
use crate::cache::profile::{Choice, Origin, Permission, Profile};
use crate::cache::verdict::{Policy, Reason, Verdict, Verdicts};
use crate::graph::export::Status;
use crate::graph::{Configuration, Graph, NodeId, NodeMap, NodeSet, Scheme};
use crate::hash::{Hashes, UnknownPath};
use crate::manifest::ProfileBase;
use crate::mappers;

const PROFILE_VARIABLE: &str = "FORGE_CACHE_PROFILE";

/// What the command line says about the cache.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    pub focus: &'a [String],
    pub cache_profile: Option<&'a str>,
    pub no_binary_cache: bool,
    pub configuration: Option<&'a str>,
}

/// What a profile is chosen for.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Generate,
    /// With the first argument for xcodebuild that changes how targets are compiled, if there is one.
    Test {
        changes_build: Option<&'a str>,
    },
    Warm,
}

/// The one place where a run's profile is chosen.
pub fn choose_profile(
    workspace: &Workspace,
    options: Options,
    purpose: Purpose,
    reporter: &dyn Reporter,
) -> Result<(Profile, Origin), Diagnostic> {
    let variable = std::env::var(PROFILE_VARIABLE).ok().filter(|name| !name.is_empty());
    let mut choice = Choice {
        no_binary_cache: options.no_binary_cache,
        focused: !options.focus.is_empty(),
        flag: options.cache_profile,
        environment: variable.as_deref(),
        command_default: None,
    };
    match purpose {
        Purpose::Generate => {}
        Purpose::Test { .. } => choice.command_default = Some(ProfileBase::AllPossible),
        // The variable says what this machine takes from the cache, not what it gives.
        Purpose::Warm => {
            choice = Choice {
                focused: false,
                environment: None,
                command_default: Some(ProfileBase::AllPossible),
                ..choice
            };
        }
    }
    let (mut profile, mut origin) = workspace.profiles.choose(&choice)?;

    // A pass is filed under the arguments, so it has to come from targets that were built with them.
    if let Purpose::Test { changes_build: Some(argument) } = purpose
        && profile.name != ProfileBase::None.name()
    {
        reporter.report(&Diagnostic::note(format!(
            "building from source, because no binary was built with {argument}"
        )));
        (profile, origin) = workspace.profiles.choose(&Choice { no_binary_cache: true, ..choice })?;
    }
    let source = if choice.flag.is_some() { "--cache-profile" } else { PROFILE_VARIABLE };
    if let Some(name) = choice.flag.or(choice.environment)
        && origin == Origin::Focus
        && name != profile.name
    {
        let note = Diagnostic::note(format!("{source} {name} was ignored: a focus always uses all-possible"));
        reporter.report(&note.help("--no-binary-cache builds the focus and all it needs from source"));
    }
    tracing::debug!("the profile is {} ({origin})", profile.name);
    Ok((profile.clone(), origin))
}

/// What a selection is made from.
pub struct Request {
    pub profile: Profile,
    pub origin: Origin,
    pub configuration: Configuration,
    /// These are built from source.
    pub focused: Vec<NodeId>,
    /// All else is left out.
    pub kept: NodeSet,
}

pub struct Selection {
    pub profile: String,
    pub origin: Origin,
    pub configuration: Configuration,
    /// The focus, as it was typed.
    pub focus: Vec<String>,
    pub permissions: NodeMap<Permission>,
    pub verdicts: Verdicts,
    /// Those of the candidates and their dependencies; `None` if there were no candidates.
    pub hashes: Option<Hashes>,
    cache: Option<Cache>,
}

/// Loads the workspace and says what `generate` would make of it, without changing any of its files.
pub fn preview(
    root: &Utf8Path,
    options: Options,
    access: RemoteAccess,
    reporter: &dyn Reporter,
) -> Result<(Workspace, Selection)> {
    let mut workspace = Workspace::open(root, reporter)?;
    let selection = Selection::for_generate(&mut workspace, options, access, reporter)?;
    Ok((workspace, selection))
}

impl Selection {
    pub fn for_generate(
        workspace: &mut Workspace,
        options: Options,
        access: RemoteAccess,
        reporter: &dyn Reporter,
    ) -> Result<Self> {
        let focused = workspace.graph.query_all(options.focus)?;
        let (profile, origin) = choose_profile(workspace, options, Purpose::Generate, reporter)?;
        let configuration = workspace.configuration(options.configuration)?;
        let kept = mappers::kept_by_focus(&workspace.graph, &focused);
        let request = Request { profile, origin, configuration, focused, kept };
        Ok(Self { focus: options.focus.to_vec(), ..Self::new(workspace, request, access, reporter)? })
    }

    pub fn new(
        workspace: &mut Workspace,
        request: Request,
        access: RemoteAccess,
        reporter: &dyn Reporter,
    ) -> Result<Self> {
        let mut selection = Self::before_lookup(workspace, request);
        let candidates = selection.verdicts.candidates();
        if !candidates.is_empty() {
            let hashes = workspace.hash(&candidates, &selection.configuration)?;
            let mut cache = Cache::new(access)?;
            selection.hold_back_unknown_paths(workspace, &hashes);
            let answers = cache.look_up(workspace, &selection.verdicts.candidates(), &hashes, reporter)?;
            selection.verdicts.after_lookup(&workspace.graph, &workspace.order, answers);
            selection.hold_back_edited_checkouts(workspace);
            (selection.hashes, selection.cache) = (Some(hashes), Some(cache));
            workspace.timings.lap("look up");
        }
        Ok(selection)
    }

    /// Decides all that needs no hash, which leaves the candidates.
    pub fn before_lookup(workspace: &Workspace, request: Request) -> Self {
        let Request { profile, origin, configuration, focused, kept } = request;
        let permissions = profile.permissions(&workspace.graph);
        let policy = Policy { permissions: &permissions, focused: &focused, kept: &kept };
        let verdicts =
            Verdicts::before_lookup(&workspace.graph, &workspace.order, &workspace.linking, &policy);
        Self {
            profile: profile.name,
            origin,
            configuration,
            focus: Vec::new(),
            permissions,
            verdicts,
            hashes: None,
            cache: None,
        }
    }

    /// Keeps as source the candidates whose hashes cannot cover all that they read.
    pub fn hold_back_unknown_paths(&mut self, workspace: &Workspace, hashes: &Hashes) {
        let mut reasons = Vec::new();
        for id in self.verdicts.candidates() {
            if let Some(UnknownPath { source, reference }) = hashes.unknown_path(id).cloned() {
                reasons.push((id, Reason::UnknownPath { source, reference }));
            }
        }
        self.verdicts.hold_back_all(&workspace.graph, &workspace.order, reasons);
    }

    fn hold_back_edited_checkouts(&mut self, workspace: &Workspace) {
        let graph = &workspace.graph;
        let hits: Vec<NodeId> =
            graph.ids().filter(|&id| self.verdicts[id].status() == Some(Status::Binary)).collect();
        let edited = pinned::edited(graph, &hits, workspace.saves_state);
        let reasons = edited.into_iter().map(|(id, path)| (id, Reason::EditedCheckout(path))).collect();
        self.verdicts.hold_back_all(graph, &workspace.order, reasons);
    }

    pub fn answers(&self) -> Answers {
        self.cache.as_ref().map(|cache| cache.answers.clone()).unwrap_or_default()
    }

    /// How many entries were downloaded, and their compressed size.
    pub fn downloads(&self) -> (usize, u64) {
        self.cache.as_ref().map_or((0, 0), |cache| (cache.downloaded.len(), cache.downloaded_bytes))
    }

    /// The names of the targets and foreign builds with such a verdict, sorted.
    pub fn names<'g>(&self, graph: &'g Graph, wanted: impl Fn(&Verdict) -> bool) -> Vec<&'g str> {
        let mut names: Vec<&str> = graph
            .named()
            .filter(|&id| wanted(&self.verdicts[id]))
            .map(|id| graph[id].name.as_str())
            .collect();
        names.sort_unstable();
        names
    }

    pub fn names_with<'g>(&self, graph: &'g Graph, status: Status) -> Vec<&'g str> {
        self.names(graph, |verdict| verdict.status() == Some(status))
    }

    /// Binaries are built without sanitizers, whatever a scheme says.
    fn note_sanitizers(&self, graph: &Graph, reporter: &dyn Reporter) {
        let sanitizes =
            |it: &&Scheme| !it.run.checks.sanitizers.is_empty() || !it.test.checks.sanitizers.is_empty();
        let schemes = short_list(graph.schemes.iter().filter(sanitizes).map(|scheme| &scheme.name));
        if !schemes.is_empty() && !self.names_with(graph, Status::Binary).is_empty() {
            let note = Diagnostic::note(format!(
                "the sanitizers of {schemes} do not see into binaries from the cache"
            ));
            reporter.report(&note.help("generate with --no-binary-cache to check all the code"));
        }
    }

    /// Says where the cache did less than the user is likely to expect.
    pub fn explain_surprises(&self, graph: &Graph, reporter: &dyn Reporter) {
        let mut held_back = Vec::new();
        for id in graph.named().filter(|&id| self.permissions[id] == Permission::Listed) {
            if let Verdict::Source(Reason::Dependency(other) | Reason::Unpinned(other)) = self.verdicts[id] {
                held_back.push(format!("{} (by {})", graph[id].name, graph[other].name));
            }
        }
        held_back.sort();
        if !held_back.is_empty() {
            let message = format!(
                "the profile '{}' lists targets that a source dependency holds back: {}",
                self.profile,
                short_list(held_back)
            );
            let help = "a binary needs all its dependencies to be binaries; `forge cache status` says why they are not";
            reporter.report(&Diagnostic::note(message).help(help));
        }
        for id in graph.named() {
            // The profile asked for a binary, and only something on this machine stands in the way.
            if let Verdict::Source(reason @ Reason::EditedCheckout(_)) = &self.verdicts[id] {
                let why = reason.describe(graph, id, &self.profile);
                reporter.report(&Diagnostic::note(format!("{} is built from source: {why}", graph[id].name)));
            }
        }
        self.note_sanitizers(graph, reporter);
        let misses = self.names(graph, |verdict| *verdict == Verdict::Source(Reason::Miss)).len();
        if misses > 0 && self.names_with(graph, Status::Binary).is_empty() {
            let message = format!(
                "nothing came from the cache: {} missed for {}",
                count(misses, "lookup"),
                self.configuration.name
            );
            let help = "run `forge cache warm`; if another machine has, `forge hash diff` shows what differs from it";
            reporter.report(&Diagnostic::note(message).help(help));
        }
    }
}
