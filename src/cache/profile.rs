//! Cache profiles: which targets a run is allowed to replace.

use std::fmt;

use crate::base::diagnostic::{Diagnostic, Diagnostics, Location, Severity};
use crate::graph::{Graph, NodeId, NodeMap};
use crate::manifest::{CacheSpec, ProfileBase, ProfileSpec};

#[derive(Clone, Debug)]
pub struct Profile {
    pub name: String,
    base: ProfileBase,
    listed: Vec<NodeId>,
    excepted: Vec<NodeId>,
    include_dependencies: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permission {
    /// Named by the profile, by name or by tag.
    Listed,
    Allowed,
    Excepted,
    NotAllowed,
}

impl Profile {
    pub fn built_in(base: ProfileBase) -> Self {
        Self {
            name: base.name().into(),
            base,
            listed: Vec::new(),
            excepted: Vec::new(),
            include_dependencies: false,
        }
    }

    fn custom(name: &str, spec: &ProfileSpec, graph: &Graph, diagnostics: &mut Diagnostics) -> Self {
        let mut resolve = |query: &str, at: &Location| {
            let found = graph.query(query).map_err(|mut problem| {
                // A tag may be unused for now, but a target's name has to mean something.
                if query.starts_with("tag:") {
                    problem.severity = Severity::Warning;
                }
                problem.message = format!("in the cache profile '{name}': {}", problem.message);
                problem.at(at)
            });
            diagnostics.ok(found).unwrap_or_default()
        };
        let mut listed: Vec<NodeId> =
            spec.targets.iter().flat_map(|text| resolve(&text.value, &text.at)).collect();
        listed.extend(spec.tags.iter().flat_map(|tag| resolve(&format!("tag:{}", tag.value), &tag.at)));
        Self {
            name: name.to_owned(),
            base: spec.base.unwrap_or(ProfileBase::OnlyExternal),
            listed,
            excepted: spec.except.iter().flat_map(|text| resolve(&text.value, &text.at)).collect(),
            include_dependencies: spec.include_dependencies.unwrap_or(false),
        }
    }

    pub fn permissions(&self, graph: &Graph) -> NodeMap<Permission> {
        let below_listed = graph.reachable(self.listed.iter().copied().filter(|_| self.include_dependencies));
        let by_base = |id: NodeId| match self.base {
            ProfileBase::OnlyExternal => is_external(graph, id),
            ProfileBase::AllPossible => true,
            ProfileBase::None => false,
        };
        let of = |id: NodeId| {
            if by_base(id) || below_listed.contains(id) {
                Permission::Allowed
            } else {
                Permission::NotAllowed
            }
        };
        let mut permissions = NodeMap::new(graph, of);
        for &id in &self.listed {
            permissions[id] = Permission::Listed;
        }
        for &id in &self.excepted {
            permissions[id] = Permission::Excepted;
        }
        // A generated bundle goes with the target whose resources it holds.
        for (id, owner) in graph.targets().filter_map(|(id, target)| Some((id, target.resource_owner?))) {
            permissions[id] = match permissions[owner] {
                _ if permissions[id] == Permission::Excepted => Permission::Excepted,
                Permission::Listed => Permission::Allowed,
                same => same,
            };
        }
        permissions
    }
}

/// Remote packages and foreign builds.
fn is_external(graph: &Graph, id: NodeId) -> bool {
    graph[id].foreign().is_some() || graph[id].project().is_some_and(|project| graph[project].is_pinned())
}

/// Why a profile is the one in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Origin {
    NoBinaryCache,
    Focus,
    Flag,
    Environment,
    Manifest,
    Default,
}

impl Origin {
    /// The spelling in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::NoBinaryCache => "no-binary-cache",
            Self::Focus => "focus",
            Self::Flag => "flag",
            Self::Environment => "environment",
            Self::Manifest => "manifest",
            Self::Default => "default",
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoBinaryCache => "from --no-binary-cache",
            Self::Focus => "because of the focus",
            Self::Flag => "from --cache-profile",
            Self::Environment => "from FORGE_CACHE_PROFILE",
            Self::Manifest => "from cache.default-profile",
            Self::Default => "the default",
        })
    }
}

/// What the user said for one run.
#[derive(Default)]
pub struct Choice<'a> {
    pub no_binary_cache: bool,
    pub focused: bool,
    pub flag: Option<&'a str>,
    pub environment: Option<&'a str>,
    /// A command's own default, which takes the place of the manifest's.
    pub command_default: Option<ProfileBase>,
}

pub struct Profiles {
    /// The built-in ones, then the custom ones by name.
    all: Vec<Profile>,
    default: Option<String>,
}

impl Profiles {
    /// Checks every profile and the default, whether or not this run uses them.
    pub fn new(spec: Option<&CacheSpec>, graph: &Graph, diagnostics: &mut Diagnostics) -> Self {
        let mut profiles = Self { all: ProfileBase::ALL.map(Profile::built_in).into(), default: None };
        let Some(spec) = spec else { return profiles };
        for (name, own) in &spec.profiles {
            if ProfileBase::ALL.iter().any(|base| base.name() == name) {
                let error = Diagnostic::error(format!("'{name}' is the name of a built-in cache profile"))
                    .at(&own.at);
                diagnostics
                    .push(error.help(format!("choose another name, and build on it with base = \"{name}\"")));
            } else {
                profiles.all.push(Profile::custom(name, &own.value, graph, diagnostics));
            }
        }
        if let Some(name) = &spec.default_profile {
            diagnostics.ok(profiles.named(&name.value).map_err(|error| error.at(&name.at)));
            profiles.default = Some(name.value.clone());
        }
        profiles
    }

    pub fn named(&self, name: &str) -> Result<&Profile, Diagnostic> {
        self.all.iter().find(|profile| profile.name == name).ok_or_else(|| {
            let names: Vec<&str> = self.all.iter().map(|profile| profile.name.as_str()).collect();
            Diagnostic::error(format!(
                "Cache profile '{name}' not found. Available profiles: {}",
                names.join(", ")
            ))
            .suggest(name, names)
        })
    }

    /// The first match wins. A flag that names no profile is a mistake even where it is outranked.
    pub fn choose(&self, choice: &Choice) -> Result<(&Profile, Origin), Diagnostic> {
        choice.flag.map(|name| self.named(name)).transpose()?;
        let ranked = [
            (choice.no_binary_cache.then_some(ProfileBase::None.name()), Origin::NoBinaryCache),
            (choice.focused.then_some(ProfileBase::AllPossible.name()), Origin::Focus),
            (choice.flag, Origin::Flag),
            (choice.environment, Origin::Environment),
            (choice.command_default.map(ProfileBase::name), Origin::Default),
            (self.default.as_deref(), Origin::Manifest),
        ];
        let first = ranked.into_iter().find_map(|(name, origin)| Some((name?, origin)));
        let (name, origin) = first.unwrap_or((ProfileBase::OnlyExternal.name(), Origin::Default));
        Ok((self.named(name)?, origin))
    }
}
