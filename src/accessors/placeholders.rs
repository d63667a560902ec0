//! The parameters that a format takes.

use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placeholder {
    Object,
    Int,
    Float,
    Char,
    CString,
    Pointer,
}

impl Placeholder {
    /// `standard` is what the standard library's types are qualified with.
    pub fn parameter_type(self, standard: &str) -> String {
        match self {
            Self::Object => "Any".to_owned(),
            Self::Int => format!("{standard}Int"),
            Self::Float => format!("{standard}Float"),
            Self::Char => format!("{standard}CChar"),
            Self::CString => format!("{standard}UnsafePointer<{standard}CChar>"),
            Self::Pointer => format!("{standard}UnsafeRawPointer"),
        }
    }

    /// The parameter as `String(format:)` takes it.
    pub fn argument(self, name: &str, standard: &str) -> String {
        match self {
            Self::Object => format!("{standard}String(describing: {name})"),
            Self::Pointer => format!("{standard}Int(bitPattern: {name})"),
            Self::Int | Self::Float | Self::Char | Self::CString => name.to_owned(),
        }
    }
}

/// In the order of their positions. It knows just the forms that Tuist does, so that the signatures are the same:
/// one flag, and one digit each of width and precision.
pub fn placeholders(format: &str) -> Vec<Placeholder> {
    let mut found = BTreeMap::new();
    let (mut rest, mut next) = (format, 1);
    while let Some((_, after)) = rest.split_once('%') {
        rest = after.strip_prefix('%').unwrap_or(after);
        let Some((position, placeholder)) = placeholder(after) else { continue };
        found.entry(position.unwrap_or(next)).or_insert(placeholder);
        next += usize::from(position.is_none());
    }
    found.into_iter().filter(|(position, _)| *position > 0).map(|(_, placeholder)| placeholder).collect()
}

/// What follows a `%`.
fn placeholder(text: &str) -> Option<(Option<usize>, Placeholder)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let (digits, after) = text.split_at(text.len() - text.trim_start_matches(is_digit).len());
    let (position, mut rest) = match after.strip_prefix('$') {
        Some(rest) => (Some(digits.parse().ok()?), rest),
        None => (None, text),
    };
    rest = rest.strip_prefix(['-', '+', '#', '0']).unwrap_or(rest);
    rest = rest.strip_prefix(is_digit).unwrap_or(rest);
    rest = rest.strip_prefix('.').and_then(|it| it.strip_prefix(is_digit)).unwrap_or(rest);
    let start: String = rest.chars().take(3).map(|c| c.to_ascii_lowercase()).collect();
    let after_size =
        ["hh", "ll", "h", "l", "q", "z", "t", "j"].iter().find_map(|size| start.strip_prefix(size));
    let placeholder = match after_size.unwrap_or(&start).chars().next()? {
        'd' | 'i' | 'o' | 'u' | 'x' => Placeholder::Int,
        _ if after_size.is_some() => return None,
        '@' => Placeholder::Object,
        'a' | 'e' | 'f' | 'g' => Placeholder::Float,
        'c' => Placeholder::Char,
        's' => Placeholder::CString,
        'p' => Placeholder::Pointer,
        _ => return None,
    };
    Some((position, placeholder))
}
