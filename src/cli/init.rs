//! `forge init`.

use anyhow::Result;

use crate::cli::{Global, ui};
use crate::graph::Platform;
use crate::import::starter;
use crate::manifest::FILE_NAME;
use crate::ops;

const EXAMPLES: &str = "\
Examples:
  forge init                            An iOS app, named after this folder
  forge init Shop --platform macos      A Mac app named Shop
  forge init --path shop                The same as the first, in a new folder";

/// Start a workspace with a small app, a framework and its tests
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The app's name [default: from the folder's]
    #[arg(value_parser = |name: &str| starter::check_name(name).map(|()| name.to_owned()))]
    name: Option<String>,
    /// What the app runs on
    #[arg(long, default_value = "ios", value_parser = ["ios", "macos"])]
    platform: String,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let platform = Platform::from_name(&args.platform).unwrap_or(Platform::Ios);
    let name = ops::start::init(global.path.as_deref().unwrap_or(".".into()), args.name, platform)?;
    ui::step("Created", format_args!("{FILE_NAME} with the targets {name}, {name}Core and {name}CoreTests"));
    ui::say("Run `forge generate --open` in its folder to see them in Xcode.");
    Ok(())
}
