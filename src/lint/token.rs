//! What the Swift and C scanners share. Neither can fail: a compiler reports what is malformed.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword, a name or a number.
    Word,
    /// A name in backticks, without them; never a keyword.
    Escaped,
    /// A string, character or regular expression, with its delimiters.
    Literal,
    /// One character of punctuation.
    Mark,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn is(&self, text: &str) -> bool {
        self.text == text && self.kind != Kind::Escaped
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Escaped)
    }

    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

/// All bytes beyond ASCII count, so that no token ends inside a character.
pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

/// Where the run of accepted bytes that starts at `start` ends.
pub fn run_end(bytes: &[u8], start: usize, accept: impl Fn(u8) -> bool) -> usize {
    start + bytes[start..].iter().take_while(|&&byte| accept(byte)).count()
}

/// The end of text that `delimiter` closes on the same line. A backslash escapes the next byte.
pub fn closed_on_line(bytes: &[u8], mut at: usize, delimiter: u8) -> Option<usize> {
    // Bounds the work on a long line with many openings that are never closed.
    let limit = bytes.len().min(at + LONGEST_LITERAL);
    while at < limit {
        match bytes[at] {
            b'\n' => break,
            b'\\' => at += 2,
            byte if byte == delimiter => return Some(at + 1),
            _ => at += 1,
        }
    }
    None
}

const LONGEST_LITERAL: usize = 1024;
