//! The tables of `[cache]`.

use super::*;

table! {
    /// The binary cache.
    pub struct CacheSpec {
        /// The profile that `generate` uses when nothing else chooses one.
        default_profile: Option<Text>,
        /// The configuration that binaries are built and hashed for. By default Debug.
        default_configuration: Option<Text>,
        /// Whether every Xcode build first checks that the binaries are up to date. By default true.
guard: Option<bool>,
/// Custom profiles.
        profiles: Named<ProfileSpec>,
        /// A cache that the team shares.
        remote: Option<RemoteSpec>,
    }

    /// Which targets may be replaced by binaries.
    pub struct ProfileSpec {
        /// What is allowed before the lists apply. By default `only-external`.
        base: Option<ProfileBase>,
        /// Also allow these targets.
        targets: Vec<Text>,
        /// Also allow the targets with these tags.
        tags: Vec<Text>,
        /// Never replace these: target names, or `tag:NAME`.
        except: Vec<Text>,
        /// Whether what a listed target depends on counts as listed.
        include_dependencies: Option<bool>,
    }

    /// A remote cache. Its secrets come from the environment only.
    pub struct RemoteSpec {
        /// `s3://bucket/prefix`, `https://…`, `http://…` or `file:///…`.
        url: Option<Text>,
        /// For `s3://`: the server, if it is not Amazon's, such as `https://ID.r2.cloudflarestorage.com`.
        endpoint: Option<Text>,
        /// For `s3://`: the bucket's region.
        region: Option<Text>,
        /// Whether `cache warm` and `test` upload their results.
        push: Option<bool>,
    }
}

/// The built-in cache profiles, which are also what custom ones start from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProfileBase {
    OnlyExternal,
    AllPossible,
    None,
}

impl ProfileBase {
    pub const ALL: [Self; 3] = [Self::OnlyExternal, Self::AllPossible, Self::None];

    pub fn name(self) -> &'static str {
        match self {
            Self::OnlyExternal => "only-external",
            Self::AllPossible => "all-possible",
            Self::None => "none",
        }
    }
}
