//! The kinds of place that Xcode builds for.

use std::fmt;

use crate::graph::Platform;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Destination {
    pub platform: Platform,
    pub simulator: bool,
}

impl Destination {
    pub fn device(platform: Platform) -> Self {
        Self { platform, simulator: false }
    }

    /// The device, then the simulator if there is one.
    pub fn all_of(platform: Platform) -> impl Iterator<Item = Self> {
        (0..platform.sdks().len()).map(move |index| Self { platform, simulator: index > 0 })
    }

    /// The start of a `-destination`, such as `platform=iOS Simulator`.
    pub fn specifier(self) -> String {
        match self.platform {
            Platform::MacCatalyst => "platform=macOS,variant=Mac Catalyst".into(),
            _ => format!("platform={self}"),
        }
    }

    /// A `-destination` that can be built for, and not run on.
    pub fn generic(self) -> String {
        format!("generic/{}", self.specifier())
    }

    /// Its folder in `Build/Products`.
    pub fn products_folder(self, configuration: &str) -> String {
        match self.platform {
            Platform::MacOs => configuration.into(),
            Platform::MacCatalyst => format!("{configuration}-maccatalyst"),
            platform => format!("{configuration}-{}", platform.sdks()[usize::from(self.simulator)]),
        }
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.platform {
            Platform::Ios => "iOS",
            Platform::MacCatalyst => "Mac Catalyst",
            Platform::MacOs => "macOS",
            Platform::TvOs => "tvOS",
            Platform::VisionOs => "visionOS",
            Platform::WatchOs => "watchOS",
        })?;
        f.write_str(if self.simulator { " Simulator" } else { "" })
    }
}
