//! `forge cache store`.

use anyhow::{Context, Result};
use camino::Utf8PathBuf;

use crate::base::diagnostic::Diagnostic;
use crate::cache::artifact;
use crate::cache::store::Store;
use crate::cli::workspace::Workspace;
use crate::cli::{Global, ui};
use crate::graph::{Binary, BinaryForm, Graph, Target};
use crate::scan::XcFramework;

const EXAMPLES: &str = "\
Examples:
  forge cache store Core build/Core.xcframework
  forge cache store Pricing build/libPricing.a --configuration Release

forge takes your word that the artifact was built from the target as it is now.";

/// Store an artifact built elsewhere under the target's current hash
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A target or foreign build
    target: String,
    /// An xcframework, framework, library, bundle or macro executable
    #[arg(value_name = "PATH")]
    artifact: Utf8PathBuf,
    /// The configuration it was built for [default: cache.default-configuration, or Debug]
    #[arg(long, short, value_name = "NAME")]
    configuration: Option<String>,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let mut workspace = Workspace::open(&global.root()?)?;
    let id = workspace.graph.find(&args.target)?;
    let configuration = workspace.configuration(args.configuration.as_deref())?;
    // The last name is kept, since a product may be a link to a file with another.
    let built = args.artifact.metadata().and_then(|_| camino::absolute_utf8(&args.artifact));
    let built = built.with_context(|| format!("cannot read '{}'", args.artifact))?;
    let key = workspace.hash(&[id], &configuration, false)?[id];

    let store = Store::from_environment()?;
    let staging = store.stage()?;
    let artifact = artifact::package(&workspace.graph, id, &built, staging.folder())?;
    let entry = store.replace(staging, &key, artifact)?;
    if let Some(target) = workspace.graph[id].target() {
        warn_of_missing_platforms(&workspace.graph, target, &artifact::binary(&entry));
    }
    ui::step("Stored", format_args!("{} as {} for {}", args.target, key.short(), configuration.name));
    Ok(())
}

fn warn_of_missing_platforms(graph: &Graph, target: &Target, binary: &Binary) {
    let read = (binary.form == BinaryForm::XcFramework).then(|| XcFramework::read(&graph.root, &binary.path));
    let Some(Ok(xcframework)) = read else { return };
    let missing = target.platform_set() - xcframework.platforms();
    if !missing.is_empty() {
        let warning = Diagnostic::warning(format!("the xcframework has no slice for {missing}"));
        ui::report(&warning.help("builds for that platform will fail while the target is replaced"));
    }
}
