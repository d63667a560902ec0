//! Where tests run: the user's `-destination`, or else the Mac or its newest simulator.

use std::cmp::{Ordering, Reverse};
use std::process::Command;
use std::sync::OnceLock;

use serde_json::Value;

use super::Destination;
use crate::base::diagnostic::Diagnostic;
use crate::base::shell::output_of;
use crate::graph::{Platform, PlatformSet};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Runner {
    pub platform: Platform,
    /// For `-destination`.
    pub specifier: String,
    /// Says what it is in words that mean the same on every machine.
    pub description: String,
}

impl Runner {
    /// `platforms` are those of the tests; a specifier need not name one if there is no choice.
    pub fn given(specifier: &str, platforms: PlatformSet) -> Result<Self, Diagnostic> {
        let mut parts: Vec<&str> = specifier.split(',').map(str::trim).collect();
        parts.sort_unstable();
        let named =
            parts.iter().find_map(|part| part.trim_start_matches("generic/").strip_prefix("platform="));
        let mut all = Platform::ALL.into_iter().flat_map(Destination::all_of);
        let platform = match named {
            _ if parts.contains(&"variant=Mac Catalyst") => Some(Platform::MacCatalyst),
            _ if parts.iter().any(|part| part.starts_with("variant=Designed for")) => Some(Platform::Ios),
            Some("OS X") => Some(Platform::MacOs),
            Some(name) => all.find(|one| one.to_string().eq_ignore_ascii_case(name)).map(|one| one.platform),
            None => platforms.iter().next().filter(|&first| platforms == PlatformSet::only(first)),
        };
        let platform = platform.ok_or_else(|| {
            Diagnostic::error(format!("cannot tell the platform of the destination '{specifier}'"))
                .help("start it with one, as in 'platform=iOS Simulator,name=iPhone 16'")
        })?;
        let system =
            if named.is_some_and(|name| matches!(name, "macOS" | "OS X")) { host_system() } else { "" };
        Ok(Self { platform, specifier: specifier.to_owned(), description: parts.join(",") + system })
    }

    pub fn default_for(platform: Platform) -> Result<Self, Diagnostic> {
        let destination = Destination { platform, simulator: platform.sdks().len() > 1 };
        let any = |system: &str| Self {
            platform,
            specifier: destination.specifier(),
            description: format!("{destination}{system}"),
        };
        if !destination.simulator {
            return Ok(any(host_system()));
        }
        // Without a list to choose from, xcodebuild has the last word.
        let Some(listing) = simulators() else { return Ok(any("")) };
        best_simulator(listing, destination, sdk_version(platform)).ok_or_else(|| {
            let system = Destination::device(platform);
            Diagnostic::error(format!("the selected Xcode has no {destination} to run tests on")).help(
                format!(
                    "install one with `xcodebuild -downloadPlatform {system}`, or give `-- -destination …`"
                ),
            )
        })
    }

    /// Enough to build for.
    pub fn generic(platform: Platform) -> Self {
        let destination = Destination { platform, simulator: platform.sdks().len() > 1 };
        Self { platform, specifier: destination.generic(), description: destination.to_string() }
    }
}

/// Such as ` (15.2)`.
fn host_system() -> &'static str {
    static SYSTEM: OnceLock<String> = OnceLock::new();
    SYSTEM.get_or_init(|| {
        let version = output_of(Command::new("sw_vers").arg("-productVersion"));
        let short = |version: String| version.trim().split('.').take(2).collect::<Vec<_>>().join(".");
        version.map(|version| format!(" ({})", short(version))).unwrap_or_default()
    })
}

fn simulators() -> Option<&'static Value> {
    static LISTING: OnceLock<Option<Value>> = OnceLock::new();
    let ask = || {
        let text =
            output_of(Command::new("xcrun").args(["simctl", "list", "devices", "available", "--json"]))?;
        serde_json::from_str(&text).ok()
    };
    LISTING.get_or_init(ask).as_ref()
}

/// That of the selected Xcode's simulator SDK.
fn sdk_version(platform: Platform) -> Option<&'static [u32]> {
    static VERSIONS: [OnceLock<Vec<u32>>; Platform::ALL.len()] =
        [const { OnceLock::new() }; Platform::ALL.len()];
    let ask = || {
        let text = output_of(Command::new("xcrun").args(["--sdk", platform.sdks()[1], "--show-sdk-version"]));
        text.unwrap_or_default().trim().split('.').map_while(|number| number.parse().ok()).take(2).collect()
    };
    Some(&VERSIONS[platform as usize].get_or_init(ask)[..]).filter(|numbers| !numbers.is_empty())
}

/// Lower is better, and `None` is of no use. The list has the systems of every Xcode on the machine.
/// An Xcode runs those up to its SDK, and sometimes comes with a slightly newer one.
fn rank_of_system(system: &[u32], sdk: Option<&[u32]>) -> Option<(u8, Vec<u32>)> {
    let Some(sdk) = sdk else { return Some((0, Vec::new())) };
    match system.first()?.cmp(&sdk[0]) {
        Ordering::Equal if system.get(1) <= sdk.get(1) => Some((0, Vec::new())),
        Ordering::Equal => Some((1, system.to_vec())),
        Ordering::Less => Some((2, Vec::new())),
        Ordering::Greater => None,
    }
}

/// On the newest system that fits the SDK, an iPhone if there is one. Whether it is booted plays no
/// part, so that machines with the same simulators share their passes.
fn best_simulator(listing: &Value, destination: Destination, sdk: Option<&[u32]>) -> Option<Runner> {
    let system = match destination.platform {
        Platform::VisionOs => "xrOS".to_owned(),
        platform => Destination::device(platform).to_string(),
    };
    let mut found = Vec::new();
    for (runtime, devices) in listing["devices"].as_object()? {
        let Some((_, version)) = runtime.split_once(&format!(".SimRuntime.{system}-")) else { continue };
        let numbers: Vec<u32> = version.split('-').filter_map(|number| number.parse().ok()).collect();
        let Some(rank) = rank_of_system(&numbers, sdk) else { continue };
        for device in devices.as_array().into_iter().flatten() {
            let (Some(name), Some(id)) = (device["name"].as_str(), device["udid"].as_str()) else { continue };
            // People rename simulators, and their type stays.
            let model = device["deviceTypeIdentifier"].as_str().and_then(|kind| kind.rsplit('.').next());
            let model = model.unwrap_or(name).replace('-', " ");
            found.push((
                (rank.clone(), Reverse(numbers.clone())),
                !model.starts_with("iPhone"),
                model,
                id,
                version,
            ));
        }
    }
    let (_, _, model, id, version) = found.into_iter().min()?;
    Some(Runner {
        platform: destination.platform,
        specifier: format!("{},id={id}", destination.specifier()),
        description: format!(
            "{model} ({} {})",
            Destination::device(destination.platform),
            version.replace('-', ".")
        ),
    })
}
