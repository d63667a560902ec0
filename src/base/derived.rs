//! The files that forge owns in a project's `Derived`, and so overwrites and removes.

pub const FOLDER: &str = "Derived";

/// In a pattern, `*` stands for any part of one name.
#[derive(PartialEq, Eq)]
pub struct Owned {
    pub folder: &'static str,
    pub patterns: &'static [&'static str],
}

pub const INFO_PLISTS: Owned = Owned { folder: "InfoPlists", patterns: &["*-Info.plist"] };
pub const ENTITLEMENTS: Owned = Owned { folder: "Entitlements", patterns: &["*.entitlements"] };
pub const MODULE_MAPS: Owned =
    Owned { folder: "ModuleMaps", patterns: &["*-deps.modulemap", "*-generated.modulemap"] };
pub const SEARCH_PATHS: Owned =
    Owned { folder: "FrameworkSearchPaths", patterns: &["*.resp", "Swift/*/*.framework"] };
pub const SOURCES: Owned = Owned {
    folder: "Sources",
    patterns: &[
        "ForgeBundle+*.swift",
        "ForgeBundle+*.h",
        "ForgeBundle+*.m",
        "ForgeLink+*.c",
        "ForgeResources+*.swift",
        "ForgeAssets+*.swift",
        "ForgeBundleClass+*.swift",
        "ForgeFonts+*.swift",
        "ForgePlists+*.swift",
        "ForgeStrings+*.swift",
    ],
};
pub const PRIVACY: Owned = Owned { folder: "Privacy", patterns: &["*/PrivacyInfo.xcprivacy"] };
/// In the root project only.
pub const TEST_PLANS: Owned = Owned { folder: "TestPlans", patterns: &["*/*.xctestplan"] };

const ALL: [&Owned; 7] =
    [&PRIVACY, &INFO_PLISTS, &ENTITLEMENTS, &MODULE_MAPS, &SEARCH_PATHS, &SOURCES, &TEST_PLANS];

/// The folder of the project that would own `path`, and the claim. Letter case is ignored, as on a Mac.
pub fn owner(path: &str) -> Option<(&str, &'static Owned)> {
    let mut end = path.len();
    // A claim is at most four names deep, so most paths are done with after a look at their end.
    for name in path.as_bytes().rsplit(|&byte| byte == b'/').take(5) {
        if name.eq_ignore_ascii_case(FOLDER.as_bytes()) {
            let (folder, rest) =
                path.get(end + 1..).and_then(|below| below.split_once('/')).unwrap_or_default();
            let rest = rest.to_ascii_lowercase();
            let covers = |pattern: &&str| {
                pattern.split('/').count() == rest.split('/').count()
                    && matches(&pattern.to_ascii_lowercase(), &rest)
            };
            let claims =
                |it: &&Owned| it.folder.eq_ignore_ascii_case(folder) && it.patterns.iter().any(covers);
            if let Some(owned) = ALL.into_iter().find(claims) {
                return Some((path[..end - name.len()].trim_end_matches('/'), owned));
            }
        }
        end = end.saturating_sub(name.len() + 1);
    }
    None
}

/// Matches one name against a pattern in which `*` stands for any part of it.
pub fn matches(pattern: &str, name: &str) -> bool {
    let Some((prefix, pattern)) = pattern.split_once('*') else { return pattern == name };
    let (middle, suffix) = pattern.rsplit_once('*').unwrap_or(("", pattern));
    let between = name.strip_prefix(prefix).and_then(|rest| rest.strip_suffix(suffix));
    between.is_some_and(|between| {
        middle.split('*').try_fold(between, |rest, part| Some(rest.split_once(part)?.1)).is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_owned_patterns_have_an_owner() {
        let project = |path| owner(path).map(|(project, _)| project);
        assert_eq!(project("Derived/InfoPlists/App-Info.plist"), Some(""));
        assert_eq!(project("A/B/derived/infoplists/app-info.plist"), Some("A/B"));
        assert_eq!(project("A/Derived/FrameworkSearchPaths/Swift/Derived/K.framework"), Some("A"));
        for free in ["Derived", "Derived/Sources/Mine.swift", "Derived/InfoPlists/Old/A-Info.plist", ""] {
            assert_eq!(project(free), None, "{free}");
        }
    }

    #[test]
    fn a_star_is_any_part_of_a_name() {
        for (pattern, name) in [("*", "a"), ("*-deps.map", "[a]-deps.map"), ("a*b*c", "abbc"), ("a", "a")] {
            assert!(matches(pattern, name), "{pattern} {name}");
        }
        for (pattern, name) in [("a*a", "a"), ("*.resp", "a.resp~"), ("a*b*c", "ac"), ("*/*", "a")] {
            assert!(!matches(pattern, name), "{pattern} {name}");
        }
    }
}
