//! `forge schema`

use anyhow::Result;

use super::{Global, ui};
use crate::manifest;

const EXAMPLES: &str = "\
Examples:
  forge schema > forge.schema.json

Editors that use Taplo or Tombi then complete and check a forge.toml that starts with:
  #:schema ./forge.schema.json";

/// Print the JSON Schema of forge.toml, for editors
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {}

pub fn run(_: &Global, _: Args) -> Result<()> {
    ui::json(&manifest::json_schema())
}
