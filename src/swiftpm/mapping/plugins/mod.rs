//! Puts what build plugins have asked for into the graph.
//!
//! The commands for a target are the script phases of an aggregate target that it depends on. That one
//! is for macOS, like the tools it runs, so it runs once however many platforms a build has.

mod context;
mod inputs;
mod phases;

use std::collections::BTreeMap;

use self::context::Contexts;
use self::inputs::Subject;
use self::phases::Speller;
use super::catalog::Key;
use super::draft::Drafter;
use super::usage::{Demand, Usage};
use super::{UNSUPPORTED, artifact_bundle, files, names};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Location};
use crate::base::digest::Digest;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::graph::{
    Edge, Graph, Node, NodeId, NodeKind, NodeMap, PLUGIN_OUTPUTS, PackageOrigin, Platform, Product, Project,
    ProjectId, Resource, Source, Target,
};
use crate::swiftpm::installed::RUN_INSTALL;
use crate::swiftpm::manifest::TargetKind;
use crate::swiftpm::plugins::{Invocation, Job, Plan, Plugins, Task, Tool, built_tools, stamp};

/// `own` are the user's targets, each with one of its `external` dependencies.
pub fn apply<'a>(
    graph: &mut Graph,
    drafter: &Drafter,
    usage: &Usage,
    nodes: &BTreeMap<Key, NodeId>,
    own: impl Iterator<Item = (NodeId, &'a Demand<'a>)>,
    diagnostics: &mut Diagnostics,
) -> Plugins {
    let catalog = drafter.catalog;
    let mut uses: Vec<(NodeId, Key, &Location)> = Vec::new();
    for (id, demand) in own {
        let plugins = catalog.targets_of(demand.referent).into_iter();
        uses.extend(
            plugins.filter(|&key| catalog.target(key).is_build_plugin()).map(|key| (id, key, &demand.at)),
        );
    }
    for (key, &id) in nodes {
        uses.extend(usage[key].plugins.iter().map(|&plugin| (id, plugin, &usage[key].at)));
    }
    let mut result = Plugins::default();
    let mut allowed: BTreeMap<NodeId, (Vec<Key>, &Location)> = BTreeMap::new();
    for (id, plugin, at) in uses {
        let identity = catalog.name(plugin.package);
        if catalog.may_run_plugins(plugin.package) {
            allowed.entry(id).or_insert((Vec::new(), at)).0.push(plugin);
        } else if result.not_allowed.insert(identity.to_owned()) {
            diagnostics.push(not_allowed(&graph[id].name, &catalog.target(plugin).name, identity).at(at));
        }
    }
    if allowed.is_empty() {
        return result;
    }
    let keys: BTreeMap<NodeId, Key> = nodes.iter().map(|(&key, &id)| (id, key)).collect();
    let mut applier = Applier {
        drafter,
        nodes,
        contexts: Contexts::new(drafter),
        speller: Speller::new(&graph.root, catalog),
        listings: NodeMap::new(graph, |id| inputs::listing(graph, id)),
    };
    let mut planned = Vec::new();
    for (id, (plugins, at)) in allowed {
        let found = applier.plan(graph, id, keys.get(&id).copied(), &plugins, &mut result.jobs);
        planned.extend(diagnostics.ok(found.map_err(|error| error.at(at))).flatten());
    }
    planned.retain(|it| !it.plan.commands.is_empty());
    if !planned.is_empty() {
        let project = add_project(graph);
        let wanted = planned.iter().map(|it| (it.id, format!("{}-plugins", graph[it.id].name))).collect();
        let taken = graph.named().map(|id| graph[id].name.clone());
        let names = names::unique(&wanted, taken, |_, name| format!("{name}_"));
        for planned in planned {
            applier.add_runner(graph, project, &names[&planned.id], &planned);
            add_outputs(graph, drafter, &planned, diagnostics);
        }
    }
    result
}

fn not_allowed(target: &str, plugin: &str, identity: &str) -> Diagnostic {
    Diagnostic::warning(format!("'{target}' uses the build plugin '{plugin}', which is not allowed to run"))
        .help(format!(
            "it is code from the package '{identity}', and would run with your rights\n\
             if you trust it, add \"{identity}\" to `allow-plugins` under [external]\n\
             until then, whatever it would generate is missing from the build"
        ))
        .code("plugin-not-allowed")
}

/// Its `SRCROOT` is the workspace's, so its scripts can name any file without an absolute path.
fn add_project(graph: &mut Graph) -> ProjectId {
    let taken = graph.projects.iter().map(|project| project.name.clone());
    let wanted = BTreeMap::from([((), "BuildPlugins".to_owned())]);
    let name = names::unique(&wanted, taken, |(), name| format!("{name}_")).remove(&()).unwrap_or_default();
    let mut project = Project::new(name, FilePath::root());
    project.output = FilePath::new("Derived/Packages").child(&project.name);
    project.package = Some(PackageOrigin { identity: "(build plugins)".into(), pin: None });
    graph.add_project(project)
}

/// One target, and what its plugins last asked for.
struct Planned {
    id: NodeId,
    subject: Subject,
    plan: Plan,
    used: Used,
}

/// What a target's plugins are made of.
#[derive(Default)]
struct Used {
    /// Their sources, and their tools from artifact bundles.
    files: Vec<FilePath>,
    /// Their tools from source.
    tools: Vec<NodeId>,
    /// The revisions of the remote packages that have any of these.
    pins: Vec<String>,
}

struct Applier<'a> {
    drafter: &'a Drafter<'a>,
    nodes: &'a BTreeMap<Key, NodeId>,
    contexts: Contexts<'a>,
    speller: Speller,
    listings: NodeMap<Digest>,
}

impl Applier<'_> {
    /// `key` is `None` for a target of the user's. Without a job done first, the plan may be an old one.
    fn plan(
        &mut self,
        graph: &Graph,
        id: NodeId,
        key: Option<Key>,
        plugins: &[Key],
        jobs: &mut Vec<Job>,
    ) -> Result<Option<Planned>, Diagnostic> {
        let (root, name) = (&graph.root, &graph[id].name);
        let subject = Subject::of(self.drafter, graph, id, key)?;
        let mut used = Used::default();
        let invocations = plugins.iter().map(|&plugin| self.invocation(graph, name, plugin, &mut used));
        let invocations = invocations.collect::<Result<Vec<_>, _>>()?;

        let mut state = format!("{:?} {:?}\n", used.pins, graph[id].product().map(Product::name));
        for plugin in &invocations {
            state += &format!("{} {:?}\n", plugin.work_folder, plugin.tools);
        }
        state.extend(subject.files.iter().chain(&used.files).map(|path| stamp(&path.absolute(root))));
        // Plugins can look at the files of dependencies too.
        let listings = sorted(graph.reachable([id]).iter().map(|id| self.listings[id]));
        state.extend(listings.iter().map(Digest::short));
        let current = Digest::of(state.as_bytes());

        let plan = Plan::load(root, name);
        let is_whole =
            |plan: &Plan| plan.written.keys().all(|path| FilePath::new(path).absolute(root).exists());
        let task = match plan.as_ref().filter(|plan| plan.key == current && is_whole(plan)) {
            Some(plan) => plan.needs_prebuild().then(|| Task::Prebuild(plan.clone())),
            None => {
                let (context, target) = self.contexts.around(graph, id, key, &subject)?;
                Some(Task::Plan { context, target, plugins: invocations })
            }
        };
        let (at, folder) = (graph[id].origin.clone(), subject.package.absolute(root));
        jobs.extend(task.map(|task| Job { target: name.clone(), at, key: current, folder, task }));
        Ok(plan.map(|plan| Planned { id, subject, plan, used }))
    }

    fn invocation(
        &self,
        graph: &Graph,
        target: &str,
        plugin: Key,
        used: &mut Used,
    ) -> Result<Invocation, Diagnostic> {
        let (catalog, scan, root) = (self.drafter.catalog, self.drafter.scan, &graph.root);
        let (package, declared) = (&catalog.packages[plugin.package], catalog.target(plugin));
        let mut own = Target::new(ProjectId::ROOT, Product::Aggregate, String::new());
        files::expand(scan, package, declared, &mut own)?;
        used.files.extend(own.member_files().cloned());
        used.pins.extend(package.resolved.pin.clone());
        let mut tools = BTreeMap::new();
        for (name, tool) in catalog.tools_of(plugin) {
            let Some(tool) = tool else {
                let message = format!(
                    "{} depends on '{name}', which no installed package has",
                    catalog.describe(plugin)
                );
                return Err(Diagnostic::error(message).help(RUN_INSTALL));
            };
            if catalog.target(tool).kind == TargetKind::Binary {
                let bundle = self.drafter.artifact(tool).map_err(|error| Diagnostic {
                    message: format!("cannot load {}: {}", catalog.describe(tool), error.message),
                    ..error
                })?;
                for (name, path) in artifact_bundle::executables(root, &bundle)? {
                    tools.insert(
                        name,
                        path.map_or(Tool::ForOtherMachines, |it| Tool::Binary(it.absolute(root))),
                    );
                }
                // A pin covers a bundle's checksum, and saves reading the programs for every system.
                match catalog.packages[tool.package].resolved.pin.clone() {
                    Some(pin) => used.pins.push(pin),
                    None => used.files.extend(scan.below(&bundle)?.into_iter().map(|entry| entry.path)),
                }
            } else if let Some(&id) = self.nodes.get(&tool)
                && let Some(built) = graph[id].target()
            {
                tools.insert(name.to_owned(), Tool::Built(built_tools(root).join(built.file_name())));
                used.tools.push(id);
            }
        }
        let mut siblings = catalog.packages.iter().filter(|other| !std::ptr::eq(*other, package));
        let is_shared =
            siblings.any(|other| other.manifest.targets.iter().any(|it| it.name == declared.name));
        let folder = if is_shared {
            format!("{}-{}", package.manifest.name, declared.name)
        } else {
            declared.name.clone()
        };
        Ok(Invocation {
            name: declared.name.clone(),
            sources: own.member_files().map(|path| path.absolute(root)).collect(),
            tools_version: package.manifest.tools(),
            work_folder: root.join(PLUGIN_OUTPUTS).join(target).join(names::sanitised(&folder)),
            tools,
        })
    }

    fn add_runner(&self, graph: &mut Graph, project: ProjectId, name: &str, planned: &Planned) {
        let Planned { id, subject, plan, used } = planned;
        let mut runner = Target::new(project, Product::Aggregate, name.to_owned());
        runner.platforms.insert(Platform::MacOs, String::new());
        let tools: Vec<String> =
            used.tools.iter().filter_map(|&id| Some(graph[id].target()?.file_name())).collect();
        let folder = subject.package.absolute(&graph.root);
        runner.scripts = self.speller.phases(&plan.commands, folder.as_str(), &tools);
        let named = inputs::named_by(self.drafter.scan, &plan.commands);
        runner.hash_inputs.files = sorted(subject.files.iter().chain(&used.files).cloned().chain(named));

        // What exists before the build, and is in no other way part of a hash.
        let prebuilt = plan.commands.iter().flat_map(|it| &it.prebuild).flat_map(|it| &it.files);
        let files = plan.written.iter().chain(prebuilt);
        let mut state = used.pins.join(" ");
        state.extend(files.map(|(path, digest)| format!(" {} {digest}", self.speller.setting(path))));
        runner
            .settings
            .base
            .insert("FORGE_PLUGIN_STATE".into(), Digest::of(state.as_bytes()).to_string().into());

        let dependencies = sorted(used.tools.iter().copied()).into_iter().map(Edge::to).collect();
        let node = Node::new(name, NodeKind::Target(Box::new(runner)));
        let runner = graph.add(Node { origin: graph[*id].origin.clone(), dependencies, ..node });
        graph[*id].dependencies.push(Edge::to(runner));
    }
}

/// As in SwiftPM, Swift is compiled, other code is refused, and the rest are resources.
fn add_outputs(graph: &mut Graph, drafter: &Drafter, planned: &Planned, diagnostics: &mut Diagnostics) {
    let outputs = planned.plan.commands.iter().flat_map(|command| &command.outputs);
    let outputs = sorted(outputs.map(|path| FilePath::from_absolute(path.as_str().into(), &graph.root)));
    let node = &mut graph[planned.id];
    let (name, origin) = (node.name.clone(), node.origin.clone());
    let Some(target) = node.target_mut() else { return };
    for path in outputs {
        match FileKind::of(&path) {
            FileKind::Swift => target.sources.push(Source::new(path)),
            FileKind::CFamily | FileKind::Header => {
                let message =
                    format!("a plugin generates '{}' for '{name}', and only Swift is compiled", path.name());
                let help = "SwiftPM 6.2 does not compile other generated code either";
                diagnostics.push(Diagnostic::warning(message).at(&origin).help(help).code(UNSUPPORTED));
            }
            // A Core Data model that is not there yet has no versions to read.
            _ if files::add_processed(drafter.scan, &path, target).is_ok() => {}
            _ => target.resources.push(Resource::new(path)),
        }
    }
    target.sources.sort_by(|a, b| a.path.cmp(&b.path));
    target.sources.dedup_by(|a, b| a.path == b.path);
    target.resources.sort_by(|a, b| a.path.cmp(&b.path));
    target.resources.dedup_by(|a, b| a.path == b.path);
}
