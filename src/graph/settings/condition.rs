//! The conditions in a key such as `OTHER_LDFLAGS[sdk=iphoneos*][config=Debug]`.

use crate::base::derived::matches;

/// In the order in which conditions combine: the lowest decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Holds {
    No,
    /// It depends on something that only a build knows, such as the architecture.
    Maybe,
    Yes,
}

/// The key without its conditions.
pub fn setting_name(key: &str) -> &str {
    key.split_once('[').map_or(key, |(name, _)| name).trim_end()
}

/// False if the key's condition names another configuration.
pub fn holds_in(key: &str, configuration: &str) -> bool {
    holds(key, configuration, || None) != Holds::No
}

/// `sdk` gives the SDK's name without its version, and is asked only if a condition needs it.
pub fn holds<'s>(key: &str, configuration: &str, sdk: impl Fn() -> Option<&'s str>) -> Holds {
    let mut answer = Holds::Yes;
    let conditions = key[setting_name(key).len()..].split(['[', ']', ',']);
    for (parameter, pattern) in conditions.filter_map(|condition| condition.split_once('=')) {
        let one = match (parameter.trim(), pattern.trim()) {
            (_, "*") => Holds::Yes,
            ("config", pattern) if matches(pattern, configuration) => Holds::Yes,
            ("config", _) => Holds::No,
            ("sdk", pattern) => sdk().map_or(Holds::Maybe, |sdk| holds_for_sdk(pattern, sdk)),
            _ => Holds::Maybe,
        };
        answer = answer.min(one);
    }
    answer
}

/// Xcode matches the pattern against a name with a version, such as `iphoneos18.2`.
fn holds_for_sdk(pattern: &str, sdk: &str) -> Holds {
    // These are names for several SDKs, which only the SDKs themselves list.
    if pattern.starts_with("embedded") || pattern.starts_with("simulator") {
        return Holds::Maybe;
    }
    let unversioned = pattern.trim_end_matches(|c: char| c.is_ascii_digit() || matches!(c, '.' | '*'));
    if pattern.ends_with('*') && matches(pattern, sdk) {
        Holds::Yes
    } else if matches(unversioned, sdk) || (pattern.contains('*') && unversioned.ends_with('*')) {
        Holds::Maybe
    } else {
        Holds::No
    }
}
