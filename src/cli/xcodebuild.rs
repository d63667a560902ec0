//! The options that `build` and `test` share: where to run, and what to pass to xcodebuild.

use crate::graph::Platform;
use crate::ops::place::Place;

#[derive(clap::Args)]
pub struct PlaceArgs {
    /// The simulator's name
    #[arg(long, short, value_name = "NAME")]
    device: Option<String>,
    /// The simulator's system version
    #[arg(long, short, value_name = "VERSION")]
    os: Option<String>,
    /// Only for this platform: ios, macos, maccatalyst, tvos, visionos or watchos
    #[arg(long, value_name = "NAME", value_parser = platform)]
    platform: Option<Platform>,
    /// For x86_64, under Rosetta
    #[arg(long)]
    rosetta: bool,
    /// Where xcodebuild keeps what it builds
    #[arg(long, value_name = "DIR")]
    derived_data_path: Option<String>,
}

impl PlaceArgs {
    pub fn place(&self) -> Place<'_> {
        Place {
            platform: self.platform,
            device: self.device.as_deref(),
            os: self.os.as_deref(),
            rosetta: self.rosetta,
        }
    }

    /// The arguments that these options stand for, followed by `given`.
    pub fn before(&self, given: &[String]) -> Vec<String> {
        let own =
            self.derived_data_path.iter().flat_map(|path| ["-derivedDataPath".to_owned(), path.clone()]);
        own.chain(given.iter().cloned()).collect()
    }
}

pub fn platform(text: &str) -> Result<Platform, String> {
    Platform::from_name(&text.to_ascii_lowercase())
        .ok_or_else(|| format!("use one of {}", Platform::ALL.map(Platform::name).join(", ")))
}
