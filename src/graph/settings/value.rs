//! An evaluated text, with the parts that forge cannot know kept apart from those that it can.

use std::fmt;

use crate::base::path::FilePath;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value(pub(super) Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    /// Never empty, and never beside another.
    Text(String),
    /// The project's folder, whose absolute path differs from one checkout to the next.
    SourceRoot,
    /// What stood between the brackets of a reference that only Xcode can expand.
    Unknown(String),
}

/// Where a value that is a path leads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    /// Relative to the project's folder, so it travels with the checkout.
    Checkout(FilePath),
    /// An absolute path.
    Machine(FilePath),
    /// Below a folder of Xcode's or of a build's, such as `SDKROOT` or `DERIVED_FILE_DIR`.
    Xcode { setting: String, rest: String },
    /// It holds this reference, whose value forge does not know.
    Unknown(String),
    /// The value is empty.
    Nowhere,
}

impl Value {
    pub fn text(text: impl Into<String>) -> Self {
        let text = text.into();
        Self(if text.is_empty() { Vec::new() } else { vec![Part::Text(text)] })
    }

    pub(super) fn unknown(reference: &str) -> Self {
        Self(vec![Part::Unknown(reference.to_owned())])
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The whole text, if it is the same in every build and every checkout.
    pub fn known(&self) -> Option<&str> {
        match &self.0[..] {
            [] => Some(""),
            [Part::Text(text)] => Some(text),
            _ => None,
        }
    }

    /// The references that only Xcode can expand.
    pub fn unknowns(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|part| match part {
            Part::Unknown(reference) => Some(reference.as_str()),
            Part::Text(_) | Part::SourceRoot => None,
        })
    }

    /// The same value, with `replacement` wherever `reference` was left unknown.
    pub fn with(&self, reference: &str, replacement: &Self) -> Self {
        let mut value = Self::default();
        for part in &self.0 {
            match part {
                Part::Unknown(unknown) if unknown == reference => value.append(replacement),
                Part::Text(text) => value.push_text(text),
                other => value.0.push(other.clone()),
            }
        }
        value
    }

    /// The reference, if the value is nothing but one that only Xcode can expand.
    pub fn as_unknown(&self) -> Option<&str> {
        match &self.0[..] {
            [Part::Unknown(reference)] => Some(reference),
            _ => None,
        }
    }

    /// Whether what is known of it has a folder in it.
    pub fn looks_like_path(&self) -> bool {
        self.0.iter().any(|part| match part {
            Part::Text(text) => text.contains('/'),
            Part::SourceRoot => true,
            Part::Unknown(_) => false,
        })
    }

    /// The known text that the value starts with.
    pub fn start(&self) -> &str {
        match self.0.first() {
            Some(Part::Text(text)) => text,
            _ => "",
        }
    }

    pub fn strip_prefix(&self, prefix: &str) -> Option<Self> {
        let mut rest = Self::text(self.start().strip_prefix(prefix)?);
        rest.0.extend_from_slice(&self.0[usize::from(!self.start().is_empty())..]);
        Some(rest)
    }

    /// The pieces between separators in the known text. There is always at least one.
    pub fn split(&self, separator: char) -> Vec<Self> {
        let (mut pieces, mut current) = (Vec::new(), Self::default());
        for part in &self.0 {
            let Part::Text(text) = part else {
                current.0.push(part.clone());
                continue;
            };
            for (index, piece) in text.split(separator).enumerate() {
                if index > 0 {
                    pieces.push(std::mem::take(&mut current));
                }
                current.push_text(piece);
            }
        }
        pieces.push(current);
        pieces
    }

    /// `folder` is the project's, which is also where tools start.
    pub fn place(&self, folder: &FilePath) -> Place {
        match &self.0[..] {
            [] => Place::Nowhere,
            [Part::Text(text)] if text.starts_with('/') => Place::Machine(FilePath::new(text)),
            [Part::Text(text)] => Place::Checkout(folder.join(text)),
            // What comes before the root is a slash or a flag.
            [Part::SourceRoot] | [Part::Text(_), Part::SourceRoot] => Place::Checkout(folder.clone()),
            [Part::SourceRoot, Part::Text(rest)] | [Part::Text(_), Part::SourceRoot, Part::Text(rest)] => {
                Place::Checkout(folder.join(rest.trim_start_matches('/')))
            }
            [Part::Unknown(setting), rest @ ..]
                if super::built_in::is_folder_of_xcode(setting) && !rest.contains(&Part::SourceRoot) =>
            {
                let rest = Self(rest.to_vec()).to_string();
                Place::Xcode { setting: setting.clone(), rest: rest.trim_start_matches('/').to_owned() }
            }
            _ => Place::Unknown(self.unknowns().next().unwrap_or("SRCROOT").to_owned()),
        }
    }

    pub(super) fn push_text(&mut self, text: &str) {
        match self.0.last_mut() {
            Some(Part::Text(last)) => last.push_str(text),
            _ if text.is_empty() => {}
            _ => self.0.push(Part::Text(text.to_owned())),
        }
    }

    pub(super) fn append(&mut self, other: &Self) {
        for part in &other.0 {
            match part {
                Part::Text(text) => self.push_text(text),
                other => self.0.push(other.clone()),
            }
        }
    }

    /// Roughly the bytes that it takes.
    pub(super) fn size(&self) -> usize {
        let size = |part: &Part| match part {
            Part::Text(text) | Part::Unknown(text) => text.len() + size_of::<Part>(),
            Part::SourceRoot => size_of::<Part>(),
        };
        self.0.iter().map(size).sum()
    }
}

/// In the syntax of settings, so that Xcode can expand what is left.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for part in &self.0 {
            match part {
                Part::Text(text) => f.write_str(text)?,
                Part::SourceRoot => f.write_str("$(SRCROOT)")?,
                Part::Unknown(reference) => write!(f, "$({reference})")?,
            }
        }
        Ok(())
    }
}
