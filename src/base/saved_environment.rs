//! The part of `generate`'s environment that is saved, so that a check during a build reads the manifests alike.

/// Set in a process that runs in the restored environment.
pub const RESTORED: &str = "FORGE_GUARD_RESTORED";

pub fn is_restored() -> bool {
    std::env::var_os(RESTORED).is_some()
}

/// The variables that find tools and steer the reading of manifests. Nothing that may be a secret is saved.
pub fn is_kept(name: &str) -> bool {
    const NAMES: [&str; 9] =
        ["CI", "DEVELOPER_DIR", "HOME", "LANG", "LOGNAME", "PATH", "TMPDIR", "TOOLCHAINS", "USER"];
    const FAMILIES: [&str; 6] = ["ASDF_", "FORGE_", "LC_", "MISE_", "TUIST_", "XDG_"];
    const SECRET: [&str; 6] = ["FORGE_REMOTE", "FORGE_LOG", "KEY", "PASSWORD", "SECRET", "TOKEN"];
    NAMES.contains(&name)
        || (FAMILIES.iter().any(|family| name.starts_with(family))
            && !SECRET.iter().any(|part| name.contains(part)))
}
