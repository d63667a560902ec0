//! XcodeGen's spec as one tree: includes merged, templates applied, one target per platform.

use std::collections::BTreeSet;

use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::text;
use crate::import::notes::Notes;
use crate::import::syntax::{MAX_DEPTH, Map, Node, Value, yaml};
use crate::scan::Scan;

/// Where an included file holds paths. `*` is any key, and lists are passed through.
const PROJECT_PATHS: [&str; 7] = [
    "configFiles.*",
    "fileGroups",
    "localPackages",
    "packages.*.path",
    "aggregateTargets.*.configFiles.*",
    "aggregateTargets.*.buildScripts.path",
    "schemes.*.test.testPlans.path",
];
const TARGET_PATHS: [&str; 12] = [
    "sources",
    "sources.path",
    "configFiles.*",
    "dependencies.framework",
    "info.path",
    "entitlements.path",
    "preBuildScripts.path",
    "prebuildScripts.path",
    "postCompileScripts.path",
    "postBuildScripts.path",
    "legacy.workingDirectory",
    "scheme.testPlans.path",
];

pub fn load(path: &FilePath, scan: &Scan, notes: &mut Notes) -> Result<Node, Diagnostic> {
    let mut spec =
        Includes { scan, notes, seen: BTreeSet::from([path.clone()]) }.read(path, &FilePath::root(), 0)?;
    // A list of platforms may come from a template, and a template's name from the platform.
    split_platforms(&mut spec);
    apply_templates(&mut spec, "targets", "targetTemplates", "target_name")?;
    apply_templates(&mut spec, "schemes", "schemeTemplates", "scheme_name")?;
    split_platforms(&mut spec);
    Ok(spec)
}

struct Includes<'a> {
    scan: &'a Scan,
    notes: &'a mut Notes,
    seen: BTreeSet<FilePath>,
}

impl Includes<'_> {
    /// `base` is the folder that the file's paths start from.
    fn read(&mut self, path: &FilePath, base: &FilePath, depth: usize) -> Result<Node, Diagnostic> {
        let mut own = yaml::parse(&text::read(&path.absolute(self.scan.root()), path.as_str())?)?;
        if own.as_map().is_none() {
            return Err(own.error("expected the keys of an XcodeGen spec, such as 'name' and 'targets'"));
        }
        require_mappings(&own)?;
        if *base != FilePath::root() {
            let of_targets =
                ["targets", "targetTemplates"].map(|key| TARGET_PATHS.map(|it| format!("{key}.*.{it}")));
            for route in of_targets.iter().flatten().map(String::as_str).chain(PROJECT_PATHS) {
                rebase(&mut own, &route.split('.').collect::<Vec<_>>(), base);
            }
        }
        let mut merged = Node { value: Value::Map(Map::new()), at: own.at.clone() };
        for include in own.list("include") {
            let file = base.join(include.as_text().map_or_else(|| include.required("path"), Ok)?);
            if let Some(variable) = include.text("enable").filter(|it| it.contains('$')) {
                self.notes
                    .project(format!("{file} is left out, because {variable} decides whether to include it"));
            }
            let enabled = include.get("enable").is_none() || include.is("enable");
            if !enabled || !self.seen.insert(file.clone()) {
                continue;
            }
            if depth == MAX_DEPTH {
                return Err(include.error(format!("includes are nested more than {MAX_DEPTH} deep")));
            }
            if !file.absolute(self.scan.root()).exists() {
                return Err(include.error(format!("the included file '{file}' does not exist")));
            }
            let base =
                if include.flag("relativePaths") == Some(false) { base.clone() } else { file.parent() };
            merge(&mut merged, self.read(&file, &base, depth + 1)?);
        }
        merge(&mut merged, own);
        Ok(merged)
    }
}

fn require_mappings(spec: &Node) -> Result<(), Diagnostic> {
    const KEYS: &str = "targets aggregateTargets targetTemplates schemes schemeTemplates packages configs \
        configFiles options settings settingGroups";
    let is_blank = |node: &Node| node.items().is_empty() || node.as_text() == Some("null");
    for key in KEYS.split(' ') {
        if let Some(node) = spec.get(key).filter(|node| node.as_map().is_none() && !is_blank(node)) {
            let error = node.error(format!("expected a mapping for '{key}'"));
            return Err(error.help("write each entry as `NAME:` on an indented line, without a dash"));
        }
    }
    Ok(())
}

fn rebase(node: &mut Node, route: &[&str], base: &FilePath) {
    match (&mut node.value, route) {
        (Value::List(items), _) => items.iter_mut().for_each(|item| rebase(item, route, base)),
        (Value::Text { text, .. }, []) => *text = base.join(text).to_string(),
        (Value::Map(map), [step, rest @ ..]) => {
            for (key, child) in map {
                if *step == "*" || key.trim_end_matches(":REPLACE") == *step {
                    rebase(child, rest, base);
                }
            }
        }
        _ => {}
    }
}

/// Maps merge and lists append, unless the later key ends in `:REPLACE`. That suffix is kept until
/// there is something to replace, which may come from a template.
fn merge(earlier: &mut Node, later: Node) {
    match (&mut earlier.value, later.value) {
        (Value::Map(map), Value::Map(later)) => {
            for (key, value) in later {
                let bare = key.trim_end_matches(":REPLACE");
                match map.get_mut(bare) {
                    Some(known) if bare == key => merge(known, value),
                    Some(known) => *known = value,
                    None => _ = map.insert(key, value),
                }
            }
        }
        (Value::List(items), Value::List(later)) => items.extend(later),
        (_, value) => *earlier = Node { value, at: later.at },
    }
}

fn rewrite(node: &mut Node, change: &impl Fn(&str) -> String) {
    match &mut node.value {
        Value::Text { text, .. } => *text = change(text),
        Value::List(items) => items.iter_mut().for_each(|item| rewrite(item, change)),
        Value::Map(map) => {
            for value in map.values_mut() {
                rewrite(value, change);
            }
            *map = std::mem::take(map).into_iter().map(|(key, value)| (change(&key), value)).collect();
        }
    }
}

/// Fills in each `${NAME}` that has a value. What is filled in is not looked at again.
fn substitute<'a>(node: &mut Node, value: impl Fn(&str) -> Option<&'a str>) {
    rewrite(node, &|text| {
        let mut pieces = text.split("${");
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(first, |text, piece| {
            match piece.split_once('}').and_then(|(name, rest)| Some((value(name)?, rest))) {
                Some((value, rest)) => text + value + rest,
                None => text + "${" + piece,
            }
        })
    });
}

fn section<'a>(node: &'a mut Node, key: &str) -> Option<&'a mut Map> {
    let Value::Map(map) = &mut node.value else { return None };
    match &mut map.get_mut(key)?.value {
        Value::Map(section) => Some(section),
        _ => None,
    }
}

fn apply_templates(
    spec: &mut Node,
    key: &str,
    templates_key: &str,
    variable: &str,
) -> Result<(), Diagnostic> {
    let templates = section(spec, templates_key).map(std::mem::take).unwrap_or_default();
    for (name, entry) in section(spec, key).into_iter().flatten() {
        let mut merged = Node { value: Value::Map(Map::new()), at: entry.at.clone() };
        let mut used = BTreeSet::new();
        inherit(&mut merged, entry, &templates, &mut used, 0)?;
        if !used.is_empty() {
            substitute(&mut merged, |it| (it == variable).then_some(name));
            if let Some(attributes) = merged.get("templateAttributes").cloned() {
                substitute(&mut merged, |it| attributes.text(it));
            }
        }
        rewrite(&mut merged, &|text| text.trim_end_matches(":REPLACE").to_owned());
        *entry = merged;
    }
    Ok(())
}

/// Merges `entry` after the templates it names, each of which applies once.
fn inherit(
    merged: &mut Node,
    entry: &Node,
    templates: &Map,
    used: &mut BTreeSet<String>,
    depth: usize,
) -> Result<(), Diagnostic> {
    if depth == MAX_DEPTH {
        return Err(entry.error(format!("templates are nested more than {MAX_DEPTH} deep")));
    }
    for name in entry.texts("templates") {
        // XcodeGen passes over a name that no template has.
        if let Some(template) = templates.get(&name).filter(|_| used.insert(name)) {
            inherit(merged, template, templates, used, depth + 1)?;
        }
    }
    merge(merged, entry.clone());
    Ok(())
}

fn split_platforms(spec: &mut Node) {
    let Some(targets) = section(spec, "targets") else { return };
    for (name, target) in std::mem::take(targets) {
        let Some(Value::List(platforms)) = target.get("platform").map(|platform| &platform.value) else {
            targets.insert(name, target);
            continue;
        };
        for platform in platforms {
            let word = platform.as_text().unwrap_or_default();
            let mut single = target.clone();
            substitute(&mut single, |it| (it == "platform").then_some(word));
            let prefix = single.text("platformPrefix").unwrap_or_default();
            let suffix = single.text("platformSuffix").map_or_else(|| format!("_{word}"), str::to_owned);
            let full_name = format!("{prefix}{name}{suffix}");
            if let Value::Map(keys) = &mut single.value {
                let shared =
                    Node { value: Value::Text { text: name.clone(), quoted: true }, ..platform.clone() };
                keys.insert("platform".to_owned(), platform.clone());
                keys.insert(super::SHARED_NAME.to_owned(), shared);
            }
            targets.insert(full_name, single);
        }
    }
}
