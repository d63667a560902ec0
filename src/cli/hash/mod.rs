//! `forge hash` and its subcommands.

mod diff;
mod explain;
mod list;

use anyhow::Result;
use clap::Subcommand;

use super::Global;
use crate::graph::Node;

const EXAMPLES: &str = "\
Examples:
  forge hash cache --save ci.json     Print the cache keys, and save all that went into them
  forge hash diff ci.json             Say why this checkout's differ
  forge hash explain Core             Show all that went into one";

/// Print, explain and compare the hashes of targets
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print the hash of every cacheable target and foreign build
    #[command(
        after_help = "Examples:\n  forge hash cache\n  forge hash cache --configuration Release --save ci.json"
    )]
    Cache(list::Args),
    /// Print the hash of every test target
    #[command(
        visible_alias = "selective-testing",
        after_help = "Examples:\n  forge hash test\n  forge hash test --json"
    )]
    Test(list::Args),
    Explain(explain::Args),
    Diff(diff::Args),
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    match args.command {
        Command::Cache(args) => list::run(global, args, "cacheable", Node::is_cacheable),
        Command::Test(args) => {
            list::run(global, args, "test", |node| node.product().is_some_and(|product| product.is_test()))
        }
        Command::Explain(args) => explain::run(global, args),
        Command::Diff(args) => diff::run(global, args),
    }
}

/// A field's value on one line, with a hash cut short.
fn brief(value: &str) -> String {
    const LONGEST: usize = 160;
    if let Ok(digest) = value.parse::<crate::base::digest::Digest>() {
        return digest.short();
    }
    let line = value.trim_end().replace('\n', "\\n").replace(char::is_control, " ");
    match line.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None if line.is_empty() => "(empty)".to_owned(),
        None => line,
    }
}

/// What a tree draws before an item, and before the lines of that item's children.
fn branches(is_last: bool) -> (&'static str, &'static str) {
    if is_last { ("└─ ", "   ") } else { ("├─ ", "│  ") }
}

/// What `forge hash cache` prints.
pub fn print_cache_hashes(global: &Global, configuration: Option<String>) -> Result<()> {
    list::run(global, list::Args::for_configuration(configuration), "cacheable", Node::is_cacheable)
}
