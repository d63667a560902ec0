use crate::cli::Global;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Global, _: Args) -> anyhow::Result<()> {
    anyhow::bail!("this command is not written yet")
}
