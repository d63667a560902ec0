//! The options that choose between binaries and sources.

use crate::ops::select::Options;

#[derive(clap::Args, Default)]
pub struct SelectionArgs {
    /// Keep only these targets, their tests and what they need; all else may be a binary
    #[arg(value_name = "TARGET|tag:NAME")]
    pub focus: Vec<String>,
    #[command(flatten)]
    pub cache: CacheArgs,
}

#[derive(clap::Args, Default)]
pub struct CacheArgs {
    /// Which targets may be binaries: only-external, all-possible, none, or a custom profile
    /// [env: FORGE_CACHE_PROFILE]
    #[arg(long, value_name = "NAME")]
    pub cache_profile: Option<String>,
    /// Build everything from source
    #[arg(long)]
    pub no_binary_cache: bool,
    /// Accepted for Tuist's sake; the cache is on anyway
    #[arg(long, hide = true)]
    pub binary_cache: bool,
    /// The configuration that binaries are for [default: cache.default-configuration, or Debug]
    #[arg(long, short, short_alias = 'C', value_name = "NAME")]
    pub configuration: Option<String>,
}

impl SelectionArgs {
    pub fn options(&self) -> Options<'_> {
        Options { focus: &self.focus, ..self.cache.options() }
    }
}

impl CacheArgs {
    pub fn options(&self) -> Options<'_> {
        Options {
            focus: &[],
            cache_profile: self.cache_profile.as_deref(),
            no_binary_cache: self.no_binary_cache,
            configuration: self.configuration.as_deref(),
        }
    }
}
