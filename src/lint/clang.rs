//! The imports of a C, C++ or Objective-C file, and the modules of a module map.

use super::condition::{Blocks, Facts, MAX_TOKENS};
use super::token::{Kind, Token, closed_on_line, is_word_byte, run_end};
use super::{Form, Import};

pub fn imports<'a>(text: &'a str, facts: Facts<'a>) -> Vec<Import> {
    let mut tokens = Lexer { text, at: 0 }.peekable();
    let mut blocks = Blocks::new(facts);
    let mut imports = Vec::new();
    while let Some(token) = tokens.next() {
        let mut found = None;
        if token.is("@") && tokens.next_if(|token| token.is("import")).is_some() {
            found = tokens.next_if(Token::is_name).map(|module| (module.span(), Form::Plain));
        } else if token.is("#") && token.starts_line {
            let rest = std::iter::from_fn(|| tokens.next_if(|token| !token.starts_line));
            match &rest.take(MAX_TOKENS + 1).collect::<Vec<_>>()[..] {
                [keyword, path @ ..] if keyword.is("import") || keyword.is("include") => found = header(path),
                [keyword, condition @ ..] => blocks.directive(keyword.text, condition),
                [] => {}
            }
        }
        imports.extend(found.map(|(span, form)| {
            let name = &text[span.clone()];
            Import {
                name: name.to_owned(),
                span,
                form,
                active: blocks.active(),
                optional: blocks.probe(name),
            }
        }));
    }
    imports
}

fn header(path: &[Token]) -> Option<(std::ops::Range<usize>, Form)> {
    match path {
        [open, module, slash, ..] if open.is("<") && module.is_name() && slash.is("/") => {
            Some((module.span(), Form::Plain))
        }
        [open, rest @ ..] if open.is("<") => {
            Some((open.span().end..rest.iter().find(|token| token.is(">"))?.start, Form::Include))
        }
        [quoted, ..] => {
            let inside = quoted.text.strip_prefix('"')?.strip_suffix('"')?;
            Some((quoted.start + 1..quoted.start + 1 + inside.len(), Form::Quoted))
        }
        [] => None,
    }
}

/// The top-level modules that a module map declares.
pub fn declared_modules(text: &str) -> Vec<String> {
    let mut modules = Vec::new();
    let (mut depth, mut previous) = (0_usize, "");
    for token in (Lexer { text, at: 0 }) {
        match token.text {
            "{" => depth += 1,
            "}" => depth = depth.saturating_sub(1),
            name if depth == 0 && previous == "module" && token.kind != Kind::Mark => {
                modules.push(name.trim_matches('"').to_owned());
            }
            _ => {}
        }
        previous = token.text;
    }
    modules
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let starts_line = self.skip_trivia();
        let (bytes, start) = (self.text.as_bytes(), self.at);
        let (kind, end) = match *bytes.get(start)? {
            b'"' => (Kind::Literal, self.string_end()),
            // An apostrophe may also be prose in a skipped block.
            b'\'' => closed_on_line(bytes, start + 1, b'\'')
                .map_or((Kind::Mark, start + 1), |end| (Kind::Literal, end)),
            first if is_word_byte(first) => {
                let end = run_end(bytes, start, is_word_byte);
                self.raw_string_end(end).map_or((Kind::Word, end), |end| (Kind::Literal, end))
            }
            _ => (Kind::Mark, start + 1),
        };
        self.at = end;
        Some(Token { kind, text: &self.text[start..end], start, starts_line })
    }
}

impl Lexer<'_> {
    /// Passes over space and comments, and says whether a line starts. Neither a newline after a
    /// backslash nor one in a block comment ends a line.
    fn skip_trivia(&mut self) -> bool {
        let mut starts_line = self.at == 0;
        loop {
            match &self.text.as_bytes()[self.at..] {
                [b'\\', b'\n', ..] => self.at += 2,
                [b'/', b'/', ..] => self.at = self.line_end(),
                [b'/', b'*', ..] => self.at = self.end_of("*/", self.at + 2),
                [byte, ..] if byte.is_ascii_whitespace() => {
                    starts_line |= *byte == b'\n';
                    self.at += 1;
                }
                _ => return starts_line,
            }
        }
    }

    fn line_end(&self) -> usize {
        let mut ends = self.text[self.at..].match_indices('\n').map(|(offset, _)| self.at + offset);
        ends.find(|&end| !self.text[..end].ends_with('\\')).unwrap_or(self.text.len())
    }

    fn end_of(&self, closing: &str, from: usize) -> usize {
        self.text[from..].find(closing).map_or(self.text.len(), |offset| from + offset + closing.len())
    }

    /// A string that is never closed ends with its line.
    fn string_end(&self) -> usize {
        let mut bytes = self.text.bytes().enumerate().skip(self.at + 1);
        while let Some((at, byte)) = bytes.next() {
            match byte {
                b'"' => return at + 1,
                b'\n' => return at,
                b'\\' => _ = bytes.next(),
                _ => {}
            }
        }
        self.text.len()
    }

    /// The end of C++'s `R"tag(…)tag"`, if the word that ends at `quote` opens one.
    fn raw_string_end(&self, quote: usize) -> Option<usize> {
        const LONGEST_TAG: usize = 16;
        let is_prefix = matches!(&self.text[self.at..quote], "R" | "LR" | "uR" | "UR" | "u8R");
        let rest = self.text[quote..].strip_prefix('"').filter(|_| is_prefix)?;
        let length = rest.bytes().take(LONGEST_TAG + 1).position(|byte| byte == b'(')?;
        Some(self.end_of(&format!("){}\"", &rest[..length]), quote + length + 2))
    }
}
