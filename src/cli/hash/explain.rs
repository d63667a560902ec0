//! `forge hash explain`.

use anyhow::Result;
use serde_json::json;

use super::brief;
use crate::cli::{Global, ui};
use crate::hash::{DEPENDENCY, Field};
use crate::ops::hash::{self, Hashed};

const EXAMPLES: &str = "\
Examples:
  forge hash explain Checkout
  forge hash explain Checkout --json     With whole values and hashes";

/// Show all that went into a target's hash
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A target or foreign build
    target: String,
    /// The configuration to hash for [default: cache.default-configuration, or Debug]
    #[arg(long, short, value_name = "NAME")]
    configuration: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let Hashed { workspace, listed, hashes, .. } =
        hash::explain(&global.root()?, args.configuration.as_deref(), &args.target, &ui::Terminal)?;
    let (graph, id) = (&workspace.graph, listed[0]);
    if args.json {
        return ui::json(
            &json!({ "version": 1, "name": args.target, "hash": hashes[id], "fields": hashes.fields(id) }),
        );
    }
    let mut text = format!("{} - {}\n", args.target, hashes[id]);
    // Other targets can be explained in turn, but a vendored binary has no name to ask by.
    let vendored =
        graph[id].dependencies.iter().map(|edge| edge.to).filter(|&other| graph[other].project().is_none());
    let inner: Vec<(String, &[Field])> =
        vendored.map(|other| (hashes[other].to_string(), hashes.fields(other))).collect();
    let sections = by_section(hashes.fields(id));
    for (index, (section, fields)) in sections.iter().enumerate() {
        let (branch, indent) = branches(index, sections.len());
        text += &format!("{branch}{section}\n");
        for (index, field) in fields.iter().enumerate() {
            let (branch, deeper) = branches(index, fields.len());
            text += &format!("{indent}{branch}{}: {}\n", brief(&field.key), brief(&field.value));
            let nested = inner.iter().find(|(hash, _)| field.section == DEPENDENCY && *hash == field.value);
            let nested: Vec<&Field> = nested.iter().flat_map(|(_, fields)| fields.iter().skip(1)).collect();
            for (index, field) in nested.iter().enumerate() {
                let (branch, _) = branches(index, nested.len());
                text += &format!(
                    "{indent}{deeper}{branch}{} {}: {}\n",
                    field.section,
                    brief(&field.key),
                    brief(&field.value)
                );
            }
        }
    }
    ui::data(&text)
}

/// In the order of each section's first field.
fn by_section(fields: &[Field]) -> Vec<(&str, Vec<&Field>)> {
    let mut sections: Vec<(&str, Vec<&Field>)> = Vec::new();
    for field in fields {
        match sections.iter_mut().find(|(section, _)| *section == field.section) {
            Some((_, fields)) => fields.push(field),
            None => sections.push((&field.section, vec![field])),
        }
    }
    sections
}

fn branches(index: usize, siblings: usize) -> (&'static str, &'static str) {
    super::branches(index + 1 == siblings)
}
