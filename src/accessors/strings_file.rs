//! Reading a `.strings` file.

use std::sync::Arc;

use crate::base::diagnostic::{Diagnostic, Location, SourceFile};

/// Each key with its text, in the file's order.
pub fn parse(file: &Arc<SourceFile>) -> Result<Vec<(String, String)>, Diagnostic> {
    let mut parser = Parser { rest: &file.text };
    parser.pairs().map_err(|expected| {
        let at = file.text.len() - parser.rest.len();
        Diagnostic::error(format!("expected {expected}")).at(&Location::new(file, at..at))
    })
}

/// An error says what was expected.
struct Parser<'t> {
    rest: &'t str,
}

impl Parser<'_> {
    fn pairs(&mut self) -> Result<Vec<(String, String)>, &'static str> {
        let mut pairs = Vec::new();
        let has_braces = self.take('{');
        while !(has_braces && self.take('}')) {
            self.skip_blanks();
            if self.rest.is_empty() {
                break;
            }
            let key = self.text()?;
            // A key alone is its own text.
            let text = if self.take('=') { self.text()? } else { key.clone() };
            if !self.take(';') {
                return Err("';'");
            }
            pairs.push((key, text));
        }
        Ok(pairs)
    }

    fn skip_blanks(&mut self) {
        loop {
            self.rest = self.rest.trim_start();
            let end = if self.rest.starts_with("//") { "\n" } else { "*/" };
            let Some(comment) = self.rest.strip_prefix("//").or(self.rest.strip_prefix("/*")) else { return };
            self.rest = comment.split_once(end).map_or("", |(_, after)| after);
        }
    }

    fn take(&mut self, mark: char) -> bool {
        self.skip_blanks();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn text(&mut self) -> Result<String, &'static str> {
        let Some(quote) = ['"', '\''].into_iter().find(|&quote| self.take(quote)) else {
            let after =
                self.rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "_$/:.-".contains(c));
            let word = &self.rest[..self.rest.len() - after.len()];
            self.rest = after;
            return if word.is_empty() { Err("a text in quotes") } else { Ok(word.to_owned()) };
        };
        // An escape is a UTF-16 unit, and two of them may make one character.
        let mut units: Vec<u16> = Vec::new();
        let mut chars = self.rest.chars();
        loop {
            let c = match chars.next().ok_or("a closing quote")? {
                c if c == quote => break,
                '\\' => match chars.next().ok_or("a closing quote")? {
                    'n' => '\n',
                    'r' => '\r',
                    't' => '\t',
                    'U' | 'u' => {
                        let digits: String =
                            chars.clone().take(4).take_while(char::is_ascii_hexdigit).collect();
                        chars = chars.as_str()[digits.len()..].chars();
                        units.extend(u16::from_str_radix(&digits, 16));
                        continue;
                    }
                    other => other,
                },
                c => c,
            };
            units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
        }
        self.rest = chars.as_str();
        Ok(String::from_utf16_lossy(&units))
    }
}
