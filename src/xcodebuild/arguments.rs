//! What the arguments that `forge test` passes through mean for its results.

use std::collections::BTreeSet;

/// Options that cannot change whether a test passes, without a value and with one.
const NEUTRAL: [&str; 14] = [
    "-allowProvisioningDeviceRegistration",
    "-allowProvisioningUpdates",
    "-disableAutomaticPackageResolution",
    "-disablePackageRepositoryCache",
    "-hideShellScriptEnvironment",
    "-json",
    "-onlyUsePackageVersionsFromResolvedFile",
    "-parallelizeTargets",
    "-quiet",
    "-showBuildTimingSummary",
    "-skipMacroValidation",
    "-skipPackagePluginValidation",
    "-skipPackageUpdates",
    "-verbose",
];
const NEUTRAL_WITH_VALUE: [&str; 11] = [
    "-authenticationKeyID",
    "-authenticationKeyIssuerID",
    "-authenticationKeyPath",
    "-clonedSourcePackagesDirPath",
    "-collect-test-diagnostics",
    "-derivedDataPath",
    "-destination-timeout",
    "-jobs",
    "-packageCachePath",
    "-resultStreamPath",
    "-scmProvider",
];
/// What forge chooses itself, and what would make xcodebuild succeed without running a test.
const REFUSED: [&str; 31] = [
    "-alltargets",
    "-checkFirstLaunchStatus",
    "-configuration",
    "-dry-run",
    "-enumerate-tests",
    "-help",
    "-list",
    "-n",
    "-project",
    "-resolvePackageDependencies",
    "-scheme",
    "-showBuildSettings",
    "-showBuildSettingsForIndex",
    "-showTestPlans",
    "-showdestinations",
    "-showsdks",
    "-target",
    "-testPlan",
    "-testProductsPath",
    "-usage",
    "-version",
    "-workspace",
    "-xctestrun",
    "analyze",
    "archive",
    "build",
    "build-for-testing",
    "clean",
    "install",
    "test",
    "test-without-building",
];
/// With `YES`, these instrument every target that is compiled.
const INSTRUMENTS: [&str; 4] = [
    "-enableAddressSanitizer",
    "-enableCodeCoverage",
    "-enableThreadSanitizer",
    "-enableUndefinedBehaviorSanitizer",
];
/// The starts of settings that leave a cached binary as good as one from source.
const BINARIES_SERVE: [&str; 6] = [
    "CODE_SIGN",
    "COMPILER_INDEX_STORE_ENABLE=",
    "DEVELOPMENT_TEAM=",
    "ENABLE_TESTABILITY=YES",
    "ONLY_ACTIVE_ARCH=",
    "PROVISIONING_PROFILE",
];

#[derive(Debug, Default)]
pub struct Arguments {
    /// All but the destinations, the filters and the result bundle, which differ from run to run.
    pub passed_on: Vec<String>,
    /// Those of `passed_on` that can change a result. An unknown one is taken to.
    pub significant: Vec<String>,
    pub destinations: Vec<String>,
    pub result_bundle: Option<String>,
    /// The first argument that changes how targets are compiled.
    pub changes_build: Option<String>,
    /// Whether a result depends on a file that no hash covers.
    pub reads_unhashed_file: bool,
    only: BTreeSet<String>,
    skip: BTreeSet<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Whole,
    Part,
    Nothing,
}

impl Arguments {
    pub fn parse(words: &[String]) -> Result<Self, String> {
        let mut parsed = Self::default();
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let (option, attached) = word.split_once(':').map_or((&**word, None), |(a, b)| (a, Some(b)));
            let mut value = || {
                let value = attached.or_else(|| words.next().map(String::as_str));
                value.map(str::to_owned).ok_or_else(|| format!("'{word}' needs a value"))
            };
            match option {
                "-only-testing" => parsed.only.extend(identifiers(value()?)?),
                "-skip-testing" => parsed.skip.extend(identifiers(value()?)?),
                "-destination" => parsed.destinations.push(value()?),
                "-resultBundlePath" => parsed.result_bundle = Some(value()?),
                _ if REFUSED.contains(&&**word) => return Err(refusal(word)),
                _ if NEUTRAL.contains(&&**word) => parsed.passed_on.push(word.clone()),
                _ if NEUTRAL_WITH_VALUE.contains(&&**word) => {
                    parsed.passed_on.extend([word.clone(), value()?])
                }
                _ => parsed.add_significant(word, words.as_slice().first()),
            }
        }
        Ok(parsed)
    }

    fn add_significant(&mut self, word: &str, next: Option<&String>) {
        let is_setting = !word.starts_with('-') && word.contains('=');
        let changes_build = (is_setting && !BINARIES_SERVE.iter().any(|start| word.starts_with(start)))
            || matches!(word, "-xcconfig" | "-toolchain")
            || (INSTRUMENTS.contains(&word) && next.is_some_and(|value| value.eq_ignore_ascii_case("YES")));
        if changes_build && self.changes_build.is_none() {
            // A setting's value may be a secret.
            self.changes_build = word.split('=').next().map(str::to_owned);
        }
        self.reads_unhashed_file |= word == "-xcconfig";
        self.passed_on.push(word.to_owned());
        self.significant.push(word.to_owned());
    }

    /// `-derivedDataPath` and its value, if it was given.
    pub fn derived_data(&self) -> &[String] {
        self.passed_on.windows(2).find(|pair| pair[0] == "-derivedDataPath").unwrap_or_default()
    }

    /// The targets that the filters name.
    pub fn filtered_targets(&self) -> impl Iterator<Item = &str> {
        self.only.iter().chain(&self.skip).map(|identifier| target_of(identifier))
    }

    /// The targets that `-only-testing` names.
    pub fn wanted_targets(&self) -> impl Iterator<Item = &str> {
        self.only.iter().map(|identifier| target_of(identifier))
    }

    /// How much of a test target the filters let run.
    pub fn extent(&self, target: &str) -> Extent {
        let names = |filters: &BTreeSet<String>| filters.iter().any(|filter| target_of(filter) == target);
        if self.skip.contains(target) || !(self.only.is_empty() || names(&self.only)) {
            Extent::Nothing
        } else if names(&self.skip) || self.only.iter().any(|it| target_of(it) == target && it != target) {
            Extent::Part
        } else {
            Extent::Whole
        }
    }

    /// The filters for a run of this target. There is always one that names it, so that xcodebuild
    /// fails rather than passes if the scheme has lost it.
    pub fn filters_for(&self, target: &str) -> Vec<String> {
        let own = |option: &str, filters: &BTreeSet<String>| -> Vec<String> {
            let own = filters.iter().filter(|filter| target_of(filter) == target);
            own.map(|filter| format!("{option}:{filter}")).collect()
        };
        let only = if self.only.is_empty() {
            vec![format!("-only-testing:{target}")]
        } else {
            own("-only-testing", &self.only)
        };
        [only, own("-skip-testing", &self.skip)].concat()
    }
}

fn target_of(identifier: &str) -> &str {
    identifier.split_once('/').map_or(identifier, |(target, _)| target)
}

/// One identifier, or `@FILE` with one on each line.
fn identifiers(value: String) -> Result<Vec<String>, String> {
    let Some(path) = value.strip_prefix('@') else { return Ok(vec![value]) };
    let file = crate::base::text::read(path.as_ref(), path).map_err(|error| error.message)?;
    Ok(file.text.lines().map(str::trim).filter(|line| !line.is_empty()).map(str::to_owned).collect())
}

fn refusal(word: &str) -> String {
    let instead = match word {
        "-configuration" => "give --configuration before `--`",
        "build" | "build-for-testing" => "give --build-only before `--`",
        "-scheme" => "name the scheme before `--`",
        "-target" => "choose tests with --test-targets",
        "-testPlan" => "give --test-plan before `--`",
        "clean" => "give --clean before `--`",
        "test" => "leave it out",
        _ => "for that, run xcodebuild itself after `forge generate`",
    };
    format!("`forge test` cannot pass '{word}' to xcodebuild; {instead}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Arguments {
        Arguments::parse(&shlex::split(line).unwrap()).unwrap()
    }

    #[test]
    fn only_what_can_change_a_result_is_significant() {
        let parsed =
            parse("-quiet -derivedDataPath build -testLanguage de A=b:c -destination platform=macOS");
        assert_eq!(parsed.significant, ["-testLanguage", "de", "A=b:c"]);
        assert_eq!(parsed.passed_on, ["-quiet", "-derivedDataPath", "build", "-testLanguage", "de", "A=b:c"]);
        assert_eq!(parsed.destinations, ["platform=macOS"]);
    }

    #[test]
    fn filters_say_how_much_of_each_target_runs() {
        use Extent::{Nothing, Part, Whole};
        let extents = |line| ["A", "AB", "C"].map(|target| parse(line).extent(target));
        assert_eq!(extents(""), [Whole; 3]);
        assert_eq!(extents("-only-testing:A -only-testing AB/Suite"), [Whole, Part, Nothing]);
        assert_eq!(extents("-skip-testing:A -skip-testing:C/Suite/f(x:)"), [Nothing, Whole, Part]);
        assert_eq!(extents("-only-testing:A -only-testing:A/Suite"), [Part, Nothing, Nothing]);
        assert_eq!(
            parse("-skip-testing:C/f(x:)").filters_for("C"),
            ["-only-testing:C", "-skip-testing:C/f(x:)"]
        );
    }

    #[test]
    fn signing_does_not_change_how_targets_compile() {
        for (line, expected) in [
            ("CODE_SIGNING_ALLOWED=NO -enableCodeCoverage NO", None),
            ("-enableThreadSanitizer YES", Some("-enableThreadSanitizer")),
            ("OTHER_SWIFT_FLAGS=-DX", Some("OTHER_SWIFT_FLAGS")),
        ] {
            assert_eq!(parse(line).changes_build.as_deref(), expected);
        }
    }

    #[test]
    fn any_words_are_parsed_or_refused() {
        let pieces = ["-only-testing", "-skip-testing:", "-destination", "-jobs", ":", "=", "é/", "", "test"];
        for seed in 0..pieces.len().pow(4) {
            let piece = |place: u32| pieces[seed / pieces.len().pow(place) % pieces.len()];
            let words = [[piece(0), piece(1)].concat(), piece(2).to_owned(), piece(3).to_owned()];
            if let Ok(parsed) = Arguments::parse(&words) {
                assert!(parsed.significant.iter().all(|word| parsed.passed_on.contains(word)));
            }
        }
    }
}
