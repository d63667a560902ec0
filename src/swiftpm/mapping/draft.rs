//! One used target of a package as a target of the model, before it has a name or edges.

use std::fs::File;

use super::catalog::{Catalog, Key};
use super::usage::Use;
use super::{UNSUPPORTED, USE_XCODE, artifact_bundle, files, overrides, settings};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::base::version;
use crate::graph::{
    Binary, BinaryForm, Configuration, Deployment, Platform, PlatformSet, Product, ProjectId, Target,
    identifier,
};
use crate::manifest::ExternalSpec;
use crate::scan::{Scan, read_binary};
use crate::swiftpm::installed::RUN_INSTALL;
use crate::swiftpm::manifest::{Manifest, TargetKind};

/// Libraries, by their names in pkg-config, that need no flags with Apple's SDKs.
const IN_EVERY_SDK: [&str; 8] =
    ["bzip2", "expat", "libcurl", "libedit", "libxml-2.0", "ncurses", "sqlite3", "zlib"];

pub enum Draft {
    Target(Box<Target>),
    Binary(Binary),
}

pub struct Drafter<'a> {
    pub scan: &'a Scan,
    pub catalog: &'a Catalog<'a>,
    pub spec: Option<&'a ExternalSpec>,
    pub configurations: &'a [Configuration],
    /// The lowest deployment version that a package needs to support, by platform.
    pub floors: Deployment,
}

/// The oldest versions that current SDKs still build for, lowered to what the consumers ask.
pub fn floors<'a>(consumers: impl Iterator<Item = (Platform, &'a String)>) -> Deployment {
    let oldest = |platform| match platform {
        Platform::Ios | Platform::MacCatalyst | Platform::TvOs => "15.0",
        Platform::MacOs => "12.0",
        Platform::WatchOs => "9.0",
        Platform::VisionOs => "1.0",
    };
    let mut floors = Deployment::from(Platform::ALL.map(|platform| (platform, oldest(platform).to_owned())));
    for (platform, wanted) in consumers {
        if version(wanted) < version(&floors[&platform]) {
            floors.insert(platform, wanted.clone());
        }
    }
    floors
}

/// The testing frameworks are built for recent systems only.
fn raise_for_testing(deployment: &mut Deployment) {
    let oldest = floors(std::iter::empty());
    for (platform, own) in deployment {
        let needed = if *platform == Platform::MacOs { "14.0" } else { &oldest[platform] };
        if version(own) < version(needed) {
            *own = needed.to_owned();
        }
    }
}

impl Drafter<'_> {
    pub fn draft(&self, key: Key, used: &Use, diagnostics: &mut Diagnostics) -> Option<Draft> {
        let drafted = match self.catalog.target(key).kind {
            TargetKind::Binary => self.binary(key, used, diagnostics).map(|it| it.map(Draft::Binary)),
            _ => self.target(key, used, diagnostics).map(|it| Some(Draft::Target(Box::new(it)))),
        };
        let in_context = |mut error: Diagnostic| {
            error.message = format!("cannot load {}: {}", self.catalog.describe(key), error.message);
            error.help.get_or_insert_with(|| match self.catalog.packages[key.package].resolved.pin {
                Some(_) => "delete the package's checkout, then run `forge install`".to_owned(),
                None => "check the paths in the package's Package.swift".to_owned(),
            });
            error.at(&used.at)
        };
        diagnostics.ok(drafted.map_err(in_context))?
    }

    fn target(&self, key: Key, used: &Use, diagnostics: &mut Diagnostics) -> Result<Target, Diagnostic> {
        let (package, declared) = (&self.catalog.packages[key.package], self.catalog.target(key));
        let mut target = Target::new(ProjectId::ROOT, Product::StaticFramework, identifier(&declared.name));
        target.platforms = self.deployment(&package.manifest, used.reach.platforms);
        if declared.kind == TargetKind::Test {
            raise_for_testing(&mut target.platforms);
        }
        let root = files::expand(self.scan, package, declared, &mut target)?;
        let is_program = matches!(declared.kind, TargetKind::Test | TargetKind::Executable);
        if is_program && !target.has_code() {
            return Err(Diagnostic::error(format!("'{root}' has no source files")));
        }
        target.product = match declared.kind {
            _ if key.testable => Product::StaticFramework,
            TargetKind::Macro => Product::Macro,
            TargetKind::Test => Product::UnitTests,
            TargetKind::Executable => Product::CommandLineTool,
            // With nothing to compile there would be no binary to load.
            _ if target.sources.is_empty() => Product::StaticFramework,
            _ => overrides::product(self.spec, &declared.name, used),
        };
        let mut warn = |problem: String, help: &str| {
            let message = format!("{} {problem}", self.catalog.describe(key));
            diagnostics.push(Diagnostic::warning(message).at(&used.at).help(help).code(UNSUPPORTED));
        };
        for name in settings::apply(self.catalog, key, &root, self.configurations, &mut target) {
            warn(format!("has the setting '{name}', which forge does not know"), USE_XCODE);
        }

        settings::set_entry_point(self.scan, key, declared, &mut target);
        if let Some(name) = declared.pkg_config.as_deref()
            && !IN_EVERY_SDK.contains(&name)
            && !overrides::has_settings(self.spec, declared)
        {
            let help = format!(
                "if the SDK lacks the library, give its paths in the settings of the targets that use it\n\
                 an [external.target-settings.{}] table, even an empty one, ends this warning\n{USE_XCODE}",
                declared.name
            );
            warn(format!("asks pkg-config for '{name}', which forge does not run"), &help);
        }

        Ok(target)
    }

    fn deployment(&self, manifest: &Manifest, platforms: PlatformSet) -> Deployment {
        let declared = |platform: Platform| {
            let mut all = manifest.platforms.iter().flatten();
            all.find(|it| it.platform_name == platform.name()).map(|it| &it.version)
        };
        let chosen = |platform: Platform| {
            let from_ios = || declared(Platform::Ios).filter(|_| platform == Platform::MacCatalyst);
            let floor = &self.floors[&platform];
            let higher = declared(platform).or_else(from_ios).filter(|it| version(it) > version(floor));
            (platform, higher.unwrap_or(floor).clone())
        };
        platforms.iter().map(chosen).collect()
    }

    fn binary(
        &self,
        key: Key,
        used: &Use,
        diagnostics: &mut Diagnostics,
    ) -> Result<Option<Binary>, Diagnostic> {
        let path = self.artifact(key)?;
        // A product may offer a tool beside its libraries.
        if path.extension() == "artifactbundle"
            && artifact_bundle::has_only_executables(self.scan.root(), &path)
        {
            return Ok(None);
        }
        if path.extension() != "xcframework" {
            let message =
                format!("{} is no xcframework, so forge does not link it", self.catalog.describe(key));
            diagnostics.push(Diagnostic::warning(message).at(&used.at).help(USE_XCODE).code(UNSUPPORTED));
            return Ok(None);
        }
        read_binary(self.scan.root(), path, BinaryForm::XcFramework).map(Some)
    }

    /// What is linked and hashed is the unpacked copy, so it has to be of the archive as it is now.
    fn check_archive(&self, archive: &FilePath, unpacked: Option<&String>) -> Result<(), Diagnostic> {
        let found = File::open(archive.absolute(self.scan.root())).and_then(Digest::sha256);
        let (digest, _) =
            found.map_err(|error| Diagnostic::error(format!("cannot read '{archive}': {error}")))?;
        if unpacked.is_some_and(|checksum| *checksum != digest.to_string()) {
            return Err(
                Diagnostic::error(format!("'{archive}' has changed since it was unpacked")).help(RUN_INSTALL)
            );
        }
        Ok(())
    }

    pub fn artifact(&self, key: Key) -> Result<FilePath, Diagnostic> {
        let (package, declared) = (&self.catalog.packages[key.package].resolved, self.catalog.target(key));
        let in_place = declared.path.as_ref().filter(|path| !path.ends_with(".zip"));
        let path = match (in_place, package.artifacts.get(&declared.name)) {
            (Some(path), _) => package.folder.join(path),
            (None, Some(unpacked)) => unpacked.clone(),
            (None, None) => return Err(Diagnostic::error("its archive is not unpacked").help(RUN_INSTALL)),
        };
        if let Some(archive) = declared.path.as_ref().filter(|_| in_place.is_none() && package.pin.is_none())
        {
            self.check_archive(&package.folder.join(archive), package.checksums.get(&declared.name))?;
        }
        let absolute = path.absolute(self.scan.root());
        if absolute.exists() {
            return Ok(path);
        }
        let problem = if absolute.is_symlink() { "is a link to nothing" } else { "does not exist" };
        let error = Diagnostic::error(format!("'{path}' {problem}"));
        Err(if in_place.is_none() || absolute.is_symlink() { error.help(RUN_INSTALL) } else { error })
    }
}
