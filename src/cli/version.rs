//! `forge version`.

use super::{Global, ui};

/// Print forge's version
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  forge version")]
pub struct Args {}

pub fn run(_: &Global, _: Args) -> anyhow::Result<()> {
    ui::data(concat!(env!("CARGO_PKG_VERSION"), "\n"))
}
