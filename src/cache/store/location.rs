//! Where the store is.

use std::ffi::OsString;
use std::path::PathBuf;

use camino::{Utf8Component, Utf8PathBuf};

pub fn find(variable: impl Fn(&str) -> Option<OsString>) -> Result<Utf8PathBuf, String> {
    let folder = choose(variable, cfg!(target_os = "macos")).ok_or("HOME is not set")?;
    let folder = std::path::absolute(folder).map_err(|error| error.to_string())?;
    let folder = Utf8PathBuf::from_path_buf(folder)
        .map_err(|folder| format!("the path '{}' is not UTF-8", folder.display()))?;
    Ok(without_dots(folder))
}

fn choose(variable: impl Fn(&str) -> Option<OsString>, macos: bool) -> Option<PathBuf> {
    let path = |name| variable(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    if let Some(folder) = path("FORGE_CACHE_DIR") {
        return Some(folder);
    }
    let caches = if macos {
        path("HOME")?.join("Library/Caches")
    } else {
        let chosen = path("XDG_CACHE_HOME").filter(|folder| folder.is_absolute());
        chosen.or_else(|| Some(path("HOME")?.join(".cache")))?
    };
    Some(caches.join("forge"))
}

/// Xcode removes `..` from a path without asking the disk, so none may be left in it.
fn without_dots(path: Utf8PathBuf) -> Utf8PathBuf {
    let mut clean = Utf8PathBuf::new();
    for component in path.components() {
        if component != Utf8Component::ParentDir {
            clean.push(component);
            continue;
        }
        if clean.is_symlink() {
            clean = clean.canonicalize_utf8().unwrap_or(clean);
        }
        clean.pop();
    }
    clean
}

#[cfg(test)]
mod tests {
    use super::*;

    fn environment(pairs: &[(&str, &str)]) -> impl Fn(&str) -> Option<OsString> {
        move |name| pairs.iter().find(|(key, _)| *key == name).map(|(_, value)| value.into())
    }

    #[test]
    fn the_variable_wins_over_each_systems_cache_folder() {
        let check = |pairs: &[(&str, &str)], macos, expected: Option<&str>| {
            assert_eq!(choose(environment(pairs), macos), expected.map(PathBuf::from), "{pairs:?}");
        };
        check(&[("HOME", "/h"), ("FORGE_CACHE_DIR", "/c")], true, Some("/c"));
        check(&[("HOME", "/h"), ("FORGE_CACHE_DIR", "")], true, Some("/h/Library/Caches/forge"));
        check(&[("HOME", "/h"), ("XDG_CACHE_HOME", "/x")], false, Some("/x/forge"));
        check(&[("HOME", "/h"), ("XDG_CACHE_HOME", "x")], false, Some("/h/.cache/forge"));
        check(&[], false, None);
    }

    #[test]
    fn a_relative_folder_becomes_absolute_and_plain() {
        let found = find(environment(&[("FORGE_CACHE_DIR", "./a/../b/")])).unwrap();
        assert_eq!(found, std::env::current_dir().unwrap().join("b"));
    }
}
