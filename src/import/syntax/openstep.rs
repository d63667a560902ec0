//! The old-style property list of `project.pbxproj`.

use std::sync::Arc;

use super::{MAX_DEPTH, Map, Node, Value, too_deep};
use crate::base::diagnostic::{Diagnostic, Location, SourceFile};

pub fn parse(file: &Arc<SourceFile>) -> Result<Node, Diagnostic> {
    let mut parser = Parser { file, offset: 0 };
    let root = parser.node(0)?;
    match parser.peek()? {
        None => Ok(root),
        Some(_) => Err(parser.expected("the end of the file")),
    }
}

struct Parser<'a> {
    file: &'a Arc<SourceFile>,
    offset: usize,
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a str {
        &self.file.text[self.offset..]
    }

    fn here(&self) -> Location {
        Location::new(self.file, self.offset..self.offset + self.rest().ceil_char_boundary(1))
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = self.rest().chars().next().map_or("the end of the file".into(), |c| format!("{c:?}"));
        let error = Diagnostic::error(format!("expected {what}, found {found}")).at(&self.here());
        if ["<<<<<<<", "=======", ">>>>>>>"].iter().any(|marker| self.rest().starts_with(marker)) {
            error.help("this is a merge conflict marker; resolve the conflict")
        } else if self.rest().starts_with("<?xml") {
            error.help("this project is stored as XML; change anything in Xcode, which saves it as usual")
        } else {
            error.help("check that Xcode can open the project")
        }
    }

    /// The next character that is neither space nor part of a comment.
    fn peek(&mut self) -> Result<Option<char>, Diagnostic> {
        loop {
            self.offset = self.file.text.len() - self.rest().trim_start().len();
            if self.rest().starts_with("//") {
                self.offset += self.rest().find('\n').unwrap_or(self.rest().len());
            } else if let Some(comment) = self.rest().strip_prefix("/*") {
                let unclosed = || Diagnostic::error("this comment is never closed").at(&self.here());
                self.offset += comment.find("*/").ok_or_else(unclosed)? + "/**/".len();
            } else {
                return Ok(self.rest().chars().next());
            }
        }
    }

    fn take(&mut self, mark: char) -> Result<bool, Diagnostic> {
        let found = self.peek()? == Some(mark);
        self.offset += usize::from(found);
        Ok(found)
    }

    fn expect(&mut self, mark: char) -> Result<(), Diagnostic> {
        if self.take(mark)? { Ok(()) } else { Err(self.expected(&format!("'{mark}'"))) }
    }

    fn node(&mut self, depth: usize) -> Result<Node, Diagnostic> {
        self.peek()?;
        let mut at = self.here();
        let value = if depth > MAX_DEPTH {
            return Err(too_deep(&at));
        } else if self.take('{')? {
            Value::Map(self.map(depth)?)
        } else if self.take('(')? {
            Value::List(self.list(depth)?)
        } else {
            let text = self.string("a value")?;
            at.span.end = self.offset;
            Value::Text { text, quoted: true }
        };
        Ok(Node { value, at })
    }

    fn map(&mut self, depth: usize) -> Result<Map, Diagnostic> {
        let mut map = Map::new();
        while !self.take('}')? {
            let key = self.string("a key or '}'")?;
            self.expect('=')?;
            map.insert(key, self.node(depth + 1)?);
            self.expect(';')?;
        }
        Ok(map)
    }

    fn list(&mut self, depth: usize) -> Result<Vec<Node>, Diagnostic> {
        let mut items = Vec::new();
        while !self.take(')')? {
            items.push(self.node(depth + 1)?);
            if self.peek()? != Some(')') {
                self.expect(',')?;
            }
        }
        Ok(items)
    }

    fn string(&mut self, what: &str) -> Result<String, Diagnostic> {
        if let Some(quote @ ('"' | '\'')) = self.peek()? {
            return self.quoted(quote);
        }
        let rest = self.rest();
        let length =
            rest.find(|c: char| !c.is_alphanumeric() && !"_$/:.-+".contains(c)).unwrap_or(rest.len());
        if length == 0 {
            return Err(self.expected(what));
        }
        self.offset += length;
        Ok(rest[..length].to_owned())
    }

    fn quoted(&mut self, quote: char) -> Result<String, Diagnostic> {
        let start = self.here();
        self.offset += 1;
        // `\U` escapes are UTF-16 units, which may come in pairs.
        let mut units = Vec::new();
        loop {
            let rest = self.rest();
            let Some(end) = rest.find([quote, '\\']) else {
                return Err(Diagnostic::error("this string is never closed").at(&start));
            };
            units.extend(rest[..end].encode_utf16());
            self.offset += end + 1;
            if rest[end..].starts_with(quote) {
                return Ok(String::from_utf16_lossy(&units));
            }
            self.escape(&mut units);
        }
    }

    fn escape(&mut self, units: &mut Vec<u16>) {
        let Some(first) = self.rest().chars().next() else { return };
        if first.is_digit(8) {
            return units.push(self.number(8, 3));
        }
        self.offset += first.len_utf8();
        let meant = match first {
            'U' => return units.push(self.number(16, 4)),
            'a' => '\x07',
            'b' => '\x08',
            'f' => '\x0C',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0B',
            itself => itself,
        };
        units.extend_from_slice(meant.encode_utf16(&mut [0; 2]));
    }

    fn number(&mut self, radix: u32, most: usize) -> u16 {
        let rest = self.rest();
        let length = rest.chars().take(most).take_while(|c| c.is_digit(radix)).count();
        self.offset += length;
        u16::from_str_radix(&rest[..length], radix).unwrap_or(0xFFFD)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Node, Diagnostic> {
        parse(&SourceFile::new("f", text))
    }

    #[test]
    fn strings_stay_as_typed() {
        let root =
            read(r#"{ 007 = 0930; v = 17.10; s = "a\"\\\n\101\Ud83d\Ude00 /* é */"; l = (a, b); }"#).unwrap();
        assert_eq!(root.text("007"), Some("0930"));
        assert_eq!(root.text("v"), Some("17.10"));
        assert_eq!(root.text("s"), Some("a\"\\\nA😀 /* é */"));
        assert_eq!(root.texts("l"), ["a", "b"]);
    }

    #[test]
    fn errors_name_their_line() {
        for (text, message) in [
            ("{\na = b }", "expected ';', found '}'"),
            ("{\na = \"b; }", "this string is never closed"),
            ("{\n/* a", "this comment is never closed"),
            ("{}\n{}", "expected the end of the file, found '{'"),
        ] {
            let error = read(text).unwrap_err();
            assert_eq!((error.message.as_str(), error.labels[0].at.line()), (message, 2));
        }
    }
}
