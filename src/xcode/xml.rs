//! XML as Xcode lays it out in schemes and workspaces: one attribute to a line.

pub struct Xml {
    text: String,
    depth: usize,
}

impl Xml {
    pub fn document(name: &str, attributes: &[(&str, &str)], children: impl FnOnce(&mut Self)) -> String {
        let mut xml = Self { text: String::with_capacity(4096), depth: 0 };
        xml.text.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
        xml.element(name, attributes, children);
        xml.text + "\n"
    }

    pub fn element(&mut self, name: &str, attributes: &[(&str, &str)], children: impl FnOnce(&mut Self)) {
        self.line(&["<", name]);
        self.depth += 1;
        for (key, value) in attributes {
            self.line(&[key, " = \""]);
            self.escaped(value);
            self.text.push('"');
        }
        self.text.push('>');
        children(self);
        self.depth -= 1;
        self.line(&["</", name, ">"]);
    }

    pub fn leaf(&mut self, name: &str, attributes: &[(&str, &str)]) {
        self.element(name, attributes, |_| {});
    }

    /// An element around one child for each item, or nothing if there are no items.
    pub fn list<T>(
        &mut self,
        name: &str,
        items: impl IntoIterator<Item = T>,
        mut child: impl FnMut(&mut Self, T),
    ) {
        let mut items = items.into_iter().peekable();
        if items.peek().is_some() {
            self.element(name, &[], |xml| items.for_each(|item| child(xml, item)));
        }
    }

    fn line(&mut self, parts: &[&str]) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("   ", self.depth));
        self.text.extend(parts.iter().copied());
    }

    fn escaped(&mut self, value: &str) {
        if value
            .bytes()
            .all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'&' | b'<' | b'>' | b'"' | b'\''))
        {
            return self.text.push_str(value);
        }
        for character in value.chars() {
            match character {
                '&' => self.text.push_str("&amp;"),
                '<' => self.text.push_str("&lt;"),
                '>' => self.text.push_str("&gt;"),
                '"' => self.text.push_str("&quot;"),
                '\'' => self.text.push_str("&apos;"),
                '\t' => self.text.push_str("&#9;"),
                '\n' => self.text.push_str("&#10;"),
                '\r' => self.text.push_str("&#13;"),
                // XML cannot hold these, even as references.
                '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => self.text.push(char::REPLACEMENT_CHARACTER),
                _ => self.text.push(character),
            }
        }
    }
}
