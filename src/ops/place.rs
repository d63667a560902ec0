//! Where to build or test, as `--platform`, `--device` and `--os` say it.

use crate::base::diagnostic::Diagnostic;
use crate::graph::{Platform, PlatformSet};
use crate::xcodebuild::{Destination, Runner};

#[derive(Clone, Copy, Default)]
pub struct Place<'a> {
    pub platform: Option<Platform>,
    pub device: Option<&'a str>,
    pub os: Option<&'a str>,
    pub rosetta: bool,
}

impl Place<'_> {
    pub fn is_given(&self) -> bool {
        self.platform.is_some() || self.device.is_some() || self.os.is_some() || self.rosetta
    }

    /// Which of the targets' platforms are meant. A device or a system is of one platform only.
    pub fn platforms(&self, available: PlatformSet) -> PlatformSet {
        const DEVICES: [(&str, Platform); 5] = [
            ("iPhone", Platform::Ios),
            ("iPad", Platform::Ios),
            ("Apple TV", Platform::TvOs),
            ("Apple Watch", Platform::WatchOs),
            ("Apple Vision", Platform::VisionOs),
        ];
        let by_name =
            DEVICES.iter().find(|(start, _)| self.device.is_some_and(|name| name.starts_with(start)));
        let first_simulated = available.iter().find(|platform| platform.sdks().len() > 1);
        let names_simulator = self.device.is_some() || self.os.is_some();
        let one = self.platform.or(by_name.map(|it| it.1)).or(first_simulated.filter(|_| names_simulator));
        one.map_or(available, PlatformSet::only)
    }

    /// With `only_builds`, no simulator need be installed.
    pub fn runner(&self, platform: Platform, only_builds: bool) -> Result<Runner, Diagnostic> {
        let destination = Destination { platform, simulator: platform.sdks().len() > 1 };
        let mut runner = if destination.simulator && (self.device.is_some() || self.os.is_some()) {
            let parts = [("name", self.device), ("OS", self.os)];
            let parts = parts.iter().filter_map(|(key, value)| Some(format!(",{key}={}", (*value)?)));
            Runner::given(
                &(destination.specifier() + &parts.collect::<String>()),
                PlatformSet::only(platform),
            )?
        } else {
            match Runner::default_for(platform) {
                Err(_) if only_builds => return Ok(Runner::generic(platform)),
                chosen => chosen?,
            }
        };
        if self.rosetta {
            runner.specifier += ",arch=x86_64";
            runner.description += " under Rosetta";
        }
        Ok(runner)
    }
}
