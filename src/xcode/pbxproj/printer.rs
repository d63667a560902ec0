//! The syntax of a pbxproj: keys, values, comments and quoting.

use crate::xcode::id::Id;

/// An id with the comment that follows it wherever it appears. An empty name gives no comment.
#[derive(Clone, Copy, Debug)]
pub struct Label<'a> {
    pub id: Id,
    pub name: &'a str,
}

impl<'a> Label<'a> {
    pub fn new(id: Id, name: &'a str) -> Self {
        Self { id, name }
    }
}

/// Prints keys in the order it is given them, which callers keep alphabetical.
pub struct Printer {
    pub bytes: Vec<u8>,
    depth: usize,
    /// Whether the current object takes a single line.
    one_line: bool,
}

impl Printer {
    /// A printer for the entries of `objects`.
    pub fn with_capacity(capacity: usize) -> Self {
        Self { bytes: Vec::with_capacity(capacity), depth: 2, one_line: false }
    }

    /// One entry of `objects`. Its comment is `label`'s name followed by `more`.
    pub fn object(&mut self, label: Label, more: &[&str], one_line: bool, fields: impl FnOnce(&mut Self)) {
        self.indent();
        self.long_label(label, more);
        self.raw(" = ");
        self.one_line = one_line;
        self.braces(fields);
        self.one_line = false;
        self.end(b';');
    }

    pub fn text(&mut self, key: &str, value: &str) {
        self.field(key, |printer| printer.string(value));
    }

    pub fn id(&mut self, key: &str, id: Id) {
        self.reference(key, Label::new(id, ""));
    }

    pub fn reference(&mut self, key: &str, label: Label) {
        self.field(key, |printer| printer.long_label(label, &[]));
    }

    pub fn table(&mut self, key: &str, fields: impl FnOnce(&mut Self)) {
        self.field(key, |printer| printer.braces(fields));
    }

    pub fn texts(&mut self, key: &str, values: impl IntoIterator<Item = impl AsRef<str>>) {
        self.list(key, values, |printer, value| printer.string(value.as_ref()));
    }

    pub fn references<'a>(&mut self, key: &str, labels: impl IntoIterator<Item = Label<'a>>) {
        self.list(key, labels, |printer, label| printer.long_label(label, &[]));
    }

    pub fn list<T>(
        &mut self,
        key: &str,
        items: impl IntoIterator<Item = T>,
        mut print: impl FnMut(&mut Self, T),
    ) {
        self.field(key, |printer| {
            printer.nested(b'(', b')', |printer| {
                for item in items {
                    printer.indent();
                    print(printer, item);
                    printer.end(b',');
                }
            });
        });
    }

    pub fn braces(&mut self, fields: impl FnOnce(&mut Self)) {
        self.nested(b'{', b'}', fields);
    }

    /// An id whose comment is `label`'s name followed by `more`. A comment has as many bytes as its text.
    pub fn long_label(&mut self, label: Label, more: &[&str]) {
        self.bytes.extend_from_slice(&label.id.digits());
        if label.name.is_empty() {
            return;
        }
        self.raw(" /* ");
        let start = self.bytes.len();
        self.raw(label.name);
        for part in more.iter() {
            self.raw(part);
        }
        defuse_comment(&mut self.bytes[start..]);
        self.raw(" */");
    }

    fn field(&mut self, key: &str, value: impl FnOnce(&mut Self)) {
        self.indent();
        self.string(key);
        self.raw(" = ");
        value(self);
        self.end(b';');
    }

    fn nested(&mut self, open: u8, close: u8, inside: impl FnOnce(&mut Self)) {
        self.bytes.push(open);
        if !self.one_line {
            self.bytes.push(b'\n');
        }
        self.depth += 1;
        inside(self);
        self.depth -= 1;
        self.indent();
        self.bytes.push(close);
    }

    fn indent(&mut self) {
        if !self.one_line {
            self.bytes.resize(self.bytes.len() + self.depth, b'\t');
        }
    }

    fn end(&mut self, mark: u8) {
        self.bytes.extend_from_slice(&[mark, if self.one_line { b' ' } else { b'\n' }]);
    }

    fn raw(&mut self, text: &str) {
        self.bytes.extend_from_slice(text.as_bytes());
    }

    fn string(&mut self, text: &str) {
        let classes = text.bytes().fold(0, |classes, byte| classes | CLASSES[usize::from(byte)]);
        let has_run = || text.as_bytes().windows(2).any(|pair| pair == b"//") || text.contains("___");
        if !text.is_empty() && classes & (QUOTED | ESCAPED) == 0 && (classes == 0 || !has_run()) {
            return self.raw(text);
        }
        self.bytes.push(b'"');
        if classes & ESCAPED == 0 {
            self.raw(text);
        } else {
            text.bytes().for_each(|byte| self.escaped(byte));
        }
        self.bytes.push(b'"');
    }

    fn escaped(&mut self, byte: u8) {
        match byte {
            b'"' | b'\\' => self.bytes.extend_from_slice(&[b'\\', byte]),
            b'\n' => self.raw("\\n"),
            b'\r' => self.raw("\\r"),
            b'\t' => self.raw("\\t"),
            ..b' ' => self.raw(&format!("\\U{byte:04x}")),
            _ => self.bytes.push(byte),
        }
    }
}

/// Bare alone, but not in a run: `//` starts a comment, and Xcode quotes `___`.
const RISKY_IN_RUNS: u8 = 1;
const QUOTED: u8 = 2;
const ESCAPED: u8 = 4;

const CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        classes[byte] = match byte as u8 {
            b'A'..=b'Z' | b'a'..=b'z' | b'0'..=b'9' | b'$' | b'.' => 0,
            b'/' | b'_' => RISKY_IN_RUNS,
            ..b' ' | b'"' | b'\\' => ESCAPED,
            _ => QUOTED,
        };
        byte += 1;
    }
    classes
};

/// Keeps a name from ending its comment or its line.
fn defuse_comment(comment: &mut [u8]) {
    if comment.iter().fold(false, |found, &byte| found | (byte == b'*') | (byte < b' ')) {
        for index in 0..comment.len() {
            if comment[index] < b' ' || comment[index..].starts_with(b"*/") {
                comment[index] = b'_';
            }
        }
    }
}
