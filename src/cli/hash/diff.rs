//! `forge hash diff`.

use anyhow::Result;
use camino::Utf8PathBuf;
use serde_json::json;

use super::{branches, brief};
use crate::base::diagnostic::{count, short_list};
use crate::cli::{Global, ui};
use crate::hash::{AffectedTarget, Change, Diff, Snapshot};
use crate::ops;

/// The text stays readable for a large workspace; JSON has everything.
const CHANGES_SHOWN: usize = 12;
const TARGETS_SHOWN: usize = 40;

const EXAMPLES: &str = "\
Examples:
  forge hash cache --save ci.json       In CI: keep this file with the build
  forge hash diff ci.json               On a laptop: why do my hashes differ from CI's?
  forge hash diff old.json new.json     Needs no checkout";

/// Trace each changed hash back to the file, setting or tool that changed it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A snapshot from `forge hash cache --save`
    old: Utf8PathBuf,
    /// Another snapshot [default: this checkout]
    new: Option<Utf8PathBuf>,
    /// The configuration to hash the checkout for [default: cache.default-configuration, or Debug]
    #[arg(long, short, value_name = "NAME", conflicts_with = "new")]
    configuration: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let old = Snapshot::read(&args.old)?;
    let new = match &args.new {
        Some(path) => Snapshot::read(path)?,
        None => ops::hash::snapshot(&global.root()?, args.configuration.as_deref(), &ui::Terminal)?,
    };
    let diff = Diff::between(&old, &new);
    if args.json {
        let Diff { causes, added, removed, changed } = diff;
        return ui::json(
            &json!({ "version": 1, "causes": causes, "changed": changed, "added": added, "removed": removed }),
        );
    }
    let mut text = String::new();
    for cause in &diff.causes {
        text.extend(cause.changes.iter().take(CHANGES_SHOWN).map(|change| describe(change) + "\n"));
        if let Some(more) = cause.changes.len().checked_sub(CHANGES_SHOWN).filter(|&more| more > 0) {
            text += &format!("and {}\n", count(more, "more change"));
        }
        text += &(tree(&cause.targets) + "\n");
    }
    for (label, names) in [("added", &diff.added), ("removed", &diff.removed)] {
        text.extend((!names.is_empty()).then(|| format!("{label}: {}\n", short_list(names))));
    }
    text += &match diff.changed.len() {
        0 => "No hash changed.\n".to_owned(),
        changed => format!("{changed} of {} hashes changed.\n", new.nodes.len()),
    };
    ui::data(&text)
}

fn describe(change: &Change) -> String {
    let Change { section, key, old, new } = change;
    let is_digest = |value: &str| value.parse::<crate::base::digest::Digest>().is_ok();
    let what = match (old.as_deref(), new.as_deref()) {
        (Some(old), Some(new)) if is_digest(new) || brief(old) == brief(new) => "changed".to_owned(),
        (Some(old), Some(new)) => format!("changed: {} -> {}", brief(old), brief(new)),
        (None, Some(value)) if !is_digest(value) => format!("added: {}", brief(value)),
        (Some(value), None) if !is_digest(value) => format!("removed: {}", brief(value)),
        (None, _) => "added".to_owned(),
        (_, None) => "removed".to_owned(),
    };
    format!("{} {} {what}", brief(section), brief(key))
}

fn tree(targets: &[AffectedTarget]) -> String {
    let shown = &targets[..targets.len().min(TARGETS_SHOWN)];
    let mut indents: Vec<&str> = Vec::new();
    let mut text = String::new();
    for (index, target) in shown.iter().enumerate() {
        let next_outer = shown[index + 1..].iter().find(|later| later.depth <= target.depth);
        let (branch, indent) = branches(next_outer.is_none_or(|later| later.depth < target.depth));
        indents.truncate(target.depth);
        text += &format!("{}{branch}{}\n", indents.concat(), brief(&target.name));
        indents.push(indent);
    }
    if shown.len() < targets.len() {
        text += &format!("and {}; --json lists all\n", count(targets.len() - shown.len(), "more target"));
    }
    text
}
