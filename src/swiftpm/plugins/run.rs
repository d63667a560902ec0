//! Runs plugins and their prebuild commands, and saves the plans that result.

use std::collections::{BTreeMap, BTreeSet};
use std::{fs, io, process};

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;
use walkdir::WalkDir;

use super::toolchain::{Toolchain, text_of};
use super::{Command, Context, FOLDER, Invocation, Job, Plan, Task, Tool, messages};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::digest::Digest;
use crate::base::kinds::is_opaque_folder;
use crate::base::lock::LockedDir;
use crate::base::state;
use crate::graph::PLUGIN_OUTPUTS;

pub fn run(root: &Utf8Path, jobs: &[Job], on_wait: impl FnOnce(), diagnostics: &mut Diagnostics) {
    let Some(locked) = diagnostics.ok(LockedDir::take(root, FOLDER, on_wait)) else { return };
    let Some(runner) = diagnostics.ok(Runner::prepare(root, &locked.folder, jobs)) else { return };
    let outcomes: Vec<Diagnostics> = (jobs.par_iter())
        .map(|job| {
            let mut found = Diagnostics::default();
            let done = runner.run(job, &mut found);
            found.ok(done);
            found
        })
        .collect();
    for found in outcomes {
        diagnostics.append(found);
    }
}

struct Runner<'a> {
    root: &'a Utf8Path,
    /// `None` if only prebuild commands are to run.
    toolchain: Option<Toolchain>,
    /// Each plugin's executable, by its sources.
    programs: BTreeMap<&'a [Utf8PathBuf], Utf8PathBuf>,
}

impl<'a> Runner<'a> {
    fn prepare(root: &'a Utf8Path, folder: &Utf8Path, jobs: &'a [Job]) -> Result<Self, Diagnostic> {
        let mut used = BTreeMap::new();
        for job in jobs {
            if let Task::Plan { plugins, .. } = &job.task {
                used.extend(plugins.iter().map(|plugin| (plugin.sources.as_slice(), (job, plugin))));
            }
        }
        let Some((job, plugin)) = used.values().next() else {
            return Ok(Self { root, toolchain: None, programs: BTreeMap::new() });
        };
        let toolchain = Toolchain::find(folder).map_err(|why| {
            failed(job, &plugin.name, &why).help("build plugins need Xcode or a Swift toolchain on PATH")
        })?;
        let programs = used.par_iter().map(|(&sources, (job, plugin))| {
            Ok((sources, toolchain.compile(plugin).map_err(|why| failed(job, &plugin.name, &why))?))
        });
        let programs = programs.collect::<Result<_, Diagnostic>>()?;
        Ok(Self { root, toolchain: Some(toolchain), programs })
    }

    fn run(&self, job: &Job, diagnostics: &mut Diagnostics) -> Result<(), Diagnostic> {
        let mut plan = Plan { key: job.key, commands: Vec::new(), written: BTreeMap::new() };
        match &job.task {
            Task::Prebuild(earlier) => {
                plan = earlier.clone();
                for command in &mut plan.commands {
                    self.prebuild(job, command, diagnostics);
                }
            }
            Task::Plan { context, target, plugins } => {
                let cannot_write = |error: io::Error| {
                    Diagnostic::error(format!(
                        "cannot clear what plugins wrote for '{}': {error}",
                        job.target
                    ))
                };
                let kept = self.clear(job).map_err(cannot_write)?;
                for plugin in plugins {
                    let mut commands = (self.invoke(job, context, *target, plugin, &plan, diagnostics))
                        .map_err(|why| failed(job, &plugin.name, &why))?;
                    let written =
                        files_in(&plugin.work_folder, false).into_iter().filter(|it| !kept.contains(it));
                    plan.written.extend(written.map(|path| (path.clone(), self.digest(&path))));
                    for command in &mut commands {
                        self.prebuild(job, command, diagnostics);
                    }
                    plan.commands.append(&mut commands);
                }
            }
        }
        let bytes = serde_json::to_vec(&plan).map_err(|error| Diagnostic::error(error.to_string()))?;
        let file = Plan::file(&job.target);
        if state::load(self.root, &file).as_ref() != Some(&bytes) {
            state::save(self.root, &file, bytes.clone());
        }
        match state::load(self.root, &file) == Some(bytes) {
            true => Ok(()),
            false => Err(Diagnostic::error(format!("cannot write {}/{file}", state::FOLDER))),
        }
    }

    /// Plugins start from empty folders, so that what they write is the same on every machine. Only
    /// the outputs of build commands stay, which are given: Xcode knows whether they are up to date.
    fn clear(&self, job: &Job) -> io::Result<BTreeSet<String>> {
        let earlier = Plan::load(self.root, &job.target).map(|plan| plan.commands).unwrap_or_default();
        let outputs: BTreeSet<&Utf8Path> = earlier
            .iter()
            .filter(|it| it.prebuild.is_none())
            .flat_map(|it| &it.outputs)
            .map(Utf8Path::new)
            .collect();
        let mut kept = BTreeSet::new();
        for path in files_in(&self.root.join(PLUGIN_OUTPUTS).join(&job.target), false) {
            if Utf8Path::new(&path).ancestors().any(|place| outputs.contains(place)) {
                kept.insert(path);
            } else {
                fs::remove_file(path)?;
            }
        }
        Ok(kept)
    }

    fn invoke(
        &self,
        job: &Job,
        context: &Context,
        target: usize,
        plugin: &Invocation,
        so_far: &Plan,
        diagnostics: &mut Diagnostics,
    ) -> Result<Vec<Command>, String> {
        let toolchain = self.toolchain.as_ref().ok_or("there is no toolchain")?;
        let generated: Vec<&str> =
            so_far.commands.iter().flat_map(|it| &it.outputs).map(String::as_str).collect();
        let request = messages::request(context, target, plugin, &generated);
        let output = fs::create_dir_all(&plugin.work_folder)
            .and_then(|()| toolchain.invoke(&self.programs[plugin.sources.as_slice()], &job.folder, &request))
            .map_err(|error| error.to_string())?;
        let mut answer = messages::answer(&plugin.name, &output.stdout)?;
        if !output.status.success() || !answer.errors.is_empty() {
            let printed = String::from_utf8_lossy(&output.stderr);
            let cause =
                if answer.errors.is_empty() { output.status.to_string() } else { answer.errors.join("\n") };
            return Err(format!("{cause}\n{printed}").trim_end().to_owned());
        }
        for warning in answer.warnings {
            let message = format!("the plugin '{}' warns about '{}': {warning}", plugin.name, job.target);
            diagnostics.push(Diagnostic::warning(message).at(&job.at));
        }
        for command in &mut answer.commands {
            // Some plugins pass on their whole environment, whose secrets belong in no project or hash.
            command.environment.retain(|name, value| !toolchain.is_inherited(name, value));
            let is_it = |tool: &Tool| matches!(tool, Tool::Built(path) if *path == command.executable);
            if command.prebuild.is_some() && plugin.tools.values().any(is_it) {
                return Err(
                    "as under SwiftPM, a prebuild command cannot use a tool that is built from source".into(),
                );
            }
        }
        Ok(answer.commands)
    }

    /// Only running a prebuild command shows which files it adds to the target. If it fails, as a
    /// linter may, the build says so too.
    fn prebuild(&self, job: &Job, command: &mut Command, diagnostics: &mut Diagnostics) {
        let Some(prebuild) = &mut command.prebuild else { return };
        let mut process = process::Command::new(&command.executable);
        process.args(&command.arguments).envs(&command.environment).current_dir(&job.folder);
        let made = fs::create_dir_all(&prebuild.folder).map_err(|error| error.to_string());
        let outcome = made.and_then(|()| text_of(&mut process));
        prebuild.failed = outcome.is_err();
        if let Err(why) = outcome {
            let message =
                format!("a command of the plugin '{}' failed for '{}': {why}", command.plugin, job.target);
            diagnostics
                .push(Diagnostic::warning(message).at(&job.at).help("the build runs it too, and will fail"));
        }
        let folder = Utf8Path::new(&prebuild.folder);
        let is_shown = |path: &String| !path[prebuild.folder.len()..].contains("/.");
        let files = files_in(folder, false).into_iter().filter(is_shown);
        prebuild.files = files.map(|path| (path.clone(), self.digest(&path))).collect();
        command.outputs = files_in(folder, true).into_iter().filter(is_shown).collect();
    }

    /// Of a file's bytes, wherever the checkout is.
    fn digest(&self, path: &str) -> Digest {
        let bytes = fs::read(path).unwrap_or_default();
        match str::from_utf8(&bytes) {
            Ok(text) => Digest::of(text.replace(self.root.as_str(), "").as_bytes()),
            Err(_) => Digest::of(&bytes),
        }
    }
}

fn failed(job: &Job, plugin: &str, why: &str) -> Diagnostic {
    Diagnostic::error(format!("the plugin '{plugin}' failed for '{}': {why}", job.target)).at(&job.at)
}

/// Sorted. With `as_xcode`, a folder such as an asset catalog counts as one file.
fn files_in(folder: &Utf8Path, as_xcode: bool) -> Vec<String> {
    let mut files = Vec::new();
    let mut walk = WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter();
    while let Some(entry) = walk.next() {
        let Ok(entry) = entry else { continue };
        let is_folder = entry.file_type().is_dir();
        if is_folder && !(as_xcode && is_opaque_folder(&entry.file_name().to_string_lossy())) {
            continue;
        }
        if is_folder {
            walk.skip_current_dir();
        }
        files.extend(entry.path().to_str().map(str::to_owned));
    }
    files
}
