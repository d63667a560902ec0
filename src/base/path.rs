//! Paths as the model holds them: relative to the workspace root, so that a checkout can move.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// A lexically normal path, relative to the workspace root.
///
/// The root itself is empty. A path outside the root starts with `..`, or is absolute when it does
/// not travel with the checkout (an entry of the cache). Symlinks are never consulted.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FilePath(Arc<str>);

impl FilePath {
    pub fn root() -> Self {
        Self::default()
    }

    /// Normalises `text`, which is relative to the workspace root or absolute.
    pub fn new(text: &str) -> Self {
        if text.split('/').all(is_plain_name) {
            return Self(text.into());
        }
        let absolute = text.starts_with('/');
        let mut parts: Vec<&str> = Vec::new();
        for part in text.split('/') {
            match part {
                "" | "." => {}
                ".." if parts.last().is_some_and(|last| *last != "..") => _ = parts.pop(),
                ".." if absolute => {}
                _ => parts.push(part),
            }
        }
        let joined = parts.join("/");
        Self(if absolute { format!("/{joined}").into() } else { joined.into() })
    }

    /// Expresses an absolute path relative to `root`, climbing out of it if need be.
    pub fn from_absolute(path: &Utf8Path, root: &Utf8Path) -> Self {
        Self::new(&between(Self::new(root.as_str()).as_str(), Self::new(path.as_str()).as_str()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn is_absolute(&self) -> bool {
        self.0.starts_with('/')
    }

    /// Appends any relative path; an absolute one replaces this.
    pub fn join(&self, relative: &str) -> Self {
        if relative.starts_with('/') || self.0.is_empty() {
            Self::new(relative)
        } else {
            Self::new(&format!("{}/{relative}", self.0))
        }
    }

    /// Appends one name as a directory listing gives it. Cheaper than [`Self::join`].
    pub fn child(&self, name: &str) -> Self {
        match self.as_str() {
            "" => Self(name.into()),
            "/" => Self(["/", name].concat().into()),
            folder => Self([folder, "/", name].concat().into()),
        }
    }

    pub fn parent(&self) -> Self {
        match split_name(&self.0) {
            (folder, name) if folder.len() > 1 && is_plain_name(name) => {
                Self(folder[..folder.len() - 1].into())
            }
            _ => self.join(".."),
        }
    }

    /// The last component.
    pub fn name(&self) -> &str {
        split_name(&self.0).1
    }

    /// The last component without its extension.
    pub fn stem(&self) -> &str {
        split_extension(self.name()).0
    }

    /// The extension without its dot, or `""`.
    pub fn extension(&self) -> &str {
        let bytes = self.0.as_bytes();
        match bytes.iter().rposition(|byte| matches!(byte, b'.' | b'/')) {
            Some(dot) if bytes[dot] == b'.' && dot > 0 && bytes[dot - 1] != b'/' => &self.0[dot + 1..],
            _ => "",
        }
    }

    /// The part below `folder`: empty for the folder itself, `None` for a path outside it.
    pub fn below(&self, folder: &FilePath) -> Option<&str> {
        let rest = self.0.strip_prefix(folder.as_str())?;
        let rest = match folder.as_str() {
            "" if self.is_absolute() => return None,
            "" | "/" => rest,
            _ if rest.is_empty() => rest,
            _ => rest.strip_prefix('/')?,
        };
        (rest != ".." && !rest.starts_with("../")).then_some(rest)
    }

    /// The way from `folder` to this path; empty if they are the same. An absolute path stays so.
    pub fn relative_to(&self, folder: &FilePath, root: &Utf8Path) -> String {
        match self.below(folder) {
            Some(rest) => rest.to_owned(),
            None if self.is_absolute() => self.0.to_string(),
            None => between(folder.absolute_unnoted(root).as_str(), self.absolute_unnoted(root).as_str()),
        }
    }

    /// The path to give to the system. It is noted among the [`reads`](super::reads).
    pub fn absolute(&self, root: &Utf8Path) -> Utf8PathBuf {
        let path = self.absolute_unnoted(root);
        super::reads::looked_at(&path);
        path
    }

    /// For a caller that reads nothing there, or keeps its own record of it.
    pub fn absolute_unnoted(&self, root: &Utf8Path) -> Utf8PathBuf {
        match self.as_str() {
            "" => root.to_owned(),
            outside if outside.starts_with("..") => Self::new(root.join(outside).as_str()).as_str().into(),
            inside => root.join(inside),
        }
    }
}

fn is_plain_name(name: &str) -> bool {
    !matches!(name, "" | "." | "..")
}

/// The folder, with its slash, and the last name.
pub fn split_name(path: &str) -> (&str, &str) {
    path.split_at(last_position(path, b'/').map_or(0, |slash| slash + 1))
}

/// Splits a file name at its last dot. A leading dot starts no extension.
pub fn split_extension(name: &str) -> (&str, &str) {
    match last_position(name, b'.') {
        Some(dot) if dot > 0 => (&name[..dot], &name[dot + 1..]),
        _ => (name, ""),
    }
}

/// Several times faster than `rfind` over the few bytes of a name, and this runs for every file.
fn last_position(text: &str, wanted: u8) -> Option<usize> {
    text.bytes().rposition(|byte| byte == wanted)
}

/// The relative path between two normal absolute paths.
fn between(from: &str, to: &str) -> String {
    let from: Vec<&str> = from.split('/').filter(|part| !part.is_empty()).collect();
    let to: Vec<&str> = to.split('/').filter(|part| !part.is_empty()).collect();
    let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
    let mut parts = vec![".."; from.len() - shared];
    parts.extend(&to[shared..]);
    parts.join("/")
}

impl AsRef<str> for FilePath {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for FilePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_empty() { "." } else { &self.0 })
    }
}

impl fmt::Debug for FilePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Names of targets, projects and schemes become file names and parts of build settings.
pub fn is_forbidden_in_name(c: char) -> bool {
    c.is_control() || "/:$\\\"".contains(c)
}

/// Names compare and hash in NFC, because macOS and git disagree on which form they hand out.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect::<String>().into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normalises_lexically() {
        for (typed, normal) in [("./a//b/../c/", "a/c"), ("a/../..", ".."), ("/../a", "/a"), (".", "")] {
            assert_eq!(FilePath::new(typed).as_str(), normal);
        }
        for (path, parent) in
            [("", ".."), ("a", ""), ("a/b", "a"), ("/a", "/"), ("/", "/"), ("../..", "../../..")]
        {
            assert_eq!(FilePath::new(path).parent().as_str(), parent);
        }
    }

    #[test]
    fn an_extension_belongs_to_the_last_name() {
        for (path, stem, extension) in
            [("a.b/c.d.é", "c.d", "é"), ("a.b/c", "c", ""), ("a/.b", ".b", ""), (".a", ".a", "")]
        {
            assert_eq!((FilePath::new(path).stem(), FilePath::new(path).extension()), (stem, extension));
        }
    }

    #[test]
    fn a_name_prefix_is_not_a_folder() {
        let below =
            |path: &str, folder: &str| FilePath::new(path).below(&FilePath::new(folder)).map(str::to_owned);
        assert_eq!(below("App/a", "App").as_deref(), Some("a"));
        assert_eq!(below("AppTests/a", "App"), None);
        assert_eq!(below("../a", ""), None);
        assert_eq!(below("../../a", ".."), None);
        assert_eq!(below("/a", ""), None);
    }

    #[test]
    fn finds_the_way_back_into_the_root() {
        let root = Utf8Path::new("/src/shop");
        assert_eq!(FilePath::new("App/a").relative_to(&FilePath::new("../kit"), root), "../shop/App/a");
        assert_eq!(FilePath::new("App").relative_to(&FilePath::new("Features/Cart"), root), "../../App");
        assert_eq!(FilePath::from_absolute("/src/kit/a".into(), root).as_str(), "../kit/a");
    }
}
