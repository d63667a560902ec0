//! Compares schemes, key by key as a manifest would have them.

use std::collections::{BTreeMap, BTreeSet};

use toml::Value;

use crate::base::diagnostic::{Diagnostic, SourceFile};
use crate::base::path::FilePath;
use crate::import::description::{Project, Scheme, Workspace};
use crate::import::layout::inline;
use crate::import::notes::{Notes, listed};
use crate::import::tidy::schemes::keys;
use crate::import::xcodeproj::schemes::SchemeReader;
use crate::scan::Scan;

pub fn compare(
    workspace: &Workspace,
    projects: &[Project],
    files: &BTreeMap<FilePath, String>,
    scan: &Scan,
    notes: &mut Notes,
) -> Result<(), Diagnostic> {
    let written: BTreeMap<&str, _> = files
        .iter()
        .filter(|(path, _)| path.extension() == "xcscheme")
        .map(|file| (file.0.stem(), file))
        .collect();
    for (name, old) in &workspace.schemes {
        let Some((path, text)) = written.get(name.as_str()) else {
            notes.scheme(name, "is not written");
            continue;
        };
        let reader = SchemeReader { holder: &path.join("../../.."), projects, scan };
        let file = SourceFile::new(format!("the generated {path}"), *text);
        let mut new = reader.read(name, &file, &mut Notes::default())?;
        let unbuilt: Vec<&String> =
            old.build.targets.iter().filter(|it| !new.build.targets.contains(it)).collect();
        if !unbuilt.is_empty() {
            notes.scheme(name, format!("no longer builds {}", listed(unbuilt)));
        }
        if let (false, [], [launched]) = (workspace.is_spec, &old.run.targets[..], &new.run.targets[..]) {
            notes.scheme(name, format!("ran nothing, and now runs {launched}"));
        }
        overlook_additions(old, &mut new);
        let (before, after) = (facts(old), facts(&new));
        for key in before.keys().chain(after.keys()).collect::<BTreeSet<_>>() {
            let [was, now] = [&before, &after].map(|facts| facts.get(key).map_or("unset", String::as_str));
            if was != now {
                notes.scheme(name, format!("{key} was {was}, and is now {now}"));
            }
        }
    }
    Ok(())
}

/// Takes out what forge says where the original said nothing, and what it builds in order to run it.
fn overlook_additions(old: &Scheme, new: &mut Scheme) {
    new.build.targets.clone_from(&old.build.targets);
    if old.run.targets.is_empty() || old.run.options.contains_key("host-bundle-id") {
        new.run.targets.clone_from(&old.run.targets);
    }
    if old.run.extension.is_none() {
        new.run.extension = None;
    }
    // A plan that forge has to adjust is a copy of the same name.
    for (plan, original) in
        new.test.plans.iter_mut().zip(&old.test.plans).filter(|(a, b)| a.name() == b.name())
    {
        plan.clone_from(original);
    }
    let actions = [
        (&old.build, &mut new.build),
        (&old.run, &mut new.run),
        (&old.test, &mut new.test),
        (&old.archive, &mut new.archive),
    ];
    for (old, new) in actions {
        let hooks = new
            .pre_actions
            .iter_mut()
            .zip(&old.pre_actions)
            .chain(new.post_actions.iter_mut().zip(&old.post_actions));
        for (hook, _) in hooks.filter(|(_, original)| original.target.is_none()) {
            hook.target = None;
        }
    }
}

fn facts(scheme: &Scheme) -> BTreeMap<String, String> {
    let mut facts = BTreeMap::new();
    for (action, value) in keys(scheme, &FilePath::root()).0 {
        let Value::Table(table) = value else { continue };
        for (key, mut value) in table {
            if let (true, Value::Array(items)) = (key.ends_with("targets"), &mut value) {
                items.sort_by_key(inline);
                items.dedup();
            }
            facts.insert(format!("{action}.{key}"), inline(&value));
        }
    }
    facts.remove("build.targets");
    facts
}
