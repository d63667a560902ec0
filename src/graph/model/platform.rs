//! Apple's platforms, and sets of them.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{BitAnd, BitOr, Sub};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Platform {
    Ios,
    MacCatalyst,
    MacOs,
    TvOs,
    VisionOs,
    WatchOs,
}

impl Platform {
    pub const ALL: [Self; 6] =
        [Self::Ios, Self::MacCatalyst, Self::MacOs, Self::TvOs, Self::VisionOs, Self::WatchOs];

    /// The spelling in manifests, SwiftPM's too.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ios => "ios",
            Self::MacCatalyst => "maccatalyst",
            Self::MacOs => "macos",
            Self::TvOs => "tvos",
            Self::VisionOs => "visionos",
            Self::WatchOs => "watchos",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|platform| platform.name() == name)
    }

    /// The setting that holds its deployment version.
    pub fn deployment_setting(self) -> &'static str {
        match self {
            Self::Ios | Self::MacCatalyst => "IPHONEOS_DEPLOYMENT_TARGET",
            Self::MacOs => "MACOSX_DEPLOYMENT_TARGET",
            Self::TvOs => "TVOS_DEPLOYMENT_TARGET",
            Self::VisionOs => "XROS_DEPLOYMENT_TARGET",
            Self::WatchOs => "WATCHOS_DEPLOYMENT_TARGET",
        }
    }

    /// The device SDK, then the simulator's if there is one. Catalyst builds against the macOS SDK.
    pub fn sdks(self) -> &'static [&'static str] {
        match self {
            Self::Ios => &["iphoneos", "iphonesimulator"],
            Self::MacCatalyst | Self::MacOs => &["macosx"],
            Self::TvOs => &["appletvos", "appletvsimulator"],
            Self::VisionOs => &["xros", "xrsimulator"],
            Self::WatchOs => &["watchos", "watchsimulator"],
        }
    }
}

/// A target's platforms, each with its deployment version.
pub type Deployment = BTreeMap<Platform, String>;

/// Also serves as a condition, where [`Self::ALL`] means "always".
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlatformSet(u8);

impl PlatformSet {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self((1 << Platform::ALL.len()) - 1);

    pub const MACS: Self = Self(Self::only(Platform::MacOs).0 | Self::only(Platform::MacCatalyst).0);

    pub const fn only(platform: Platform) -> Self {
        Self(1 << platform as u8)
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn contains(self, platform: Platform) -> bool {
        self.covers(Self::only(platform))
    }

    pub fn covers(self, other: Self) -> bool {
        self & other == other
    }

    pub fn iter(self) -> impl Iterator<Item = Platform> {
        Platform::ALL.into_iter().filter(move |&platform| self.contains(platform))
    }
}

impl FromIterator<Platform> for PlatformSet {
    fn from_iter<I: IntoIterator<Item = Platform>>(platforms: I) -> Self {
        platforms.into_iter().map(Self::only).fold(Self::NONE, BitOr::bitor)
    }
}

impl BitAnd for PlatformSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for PlatformSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Sub for PlatformSet {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl fmt::Display for PlatformSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.iter().map(Platform::name).collect::<Vec<_>>().join(", "))
    }
}

impl fmt::Debug for PlatformSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{self}]")
    }
}
