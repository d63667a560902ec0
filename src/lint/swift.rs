//! The imports of a Swift file.

use std::iter::Peekable;

use super::condition::{Blocks, Facts, MAX_TOKENS, nesting};
use super::token::{Kind, Token, closed_on_line, is_word_byte, run_end};
use super::{Form, Import};

/// What may stand between `import` and a module, as in `import struct Core.Money`.
const DECLARATIONS: [&str; 8] = ["typealias", "struct", "class", "enum", "protocol", "let", "var", "func"];
/// Keywords after which a slash starts a regular expression.
const BEFORE_VALUES: [&str; 9] = ["return", "case", "in", "try", "await", "if", "while", "where", "guard"];
/// Far above real use; bounds the work of matching delimiters.
const MAX_HASHES: usize = 255;

pub fn imports<'a>(text: &'a str, facts: Facts<'a>) -> Vec<Import> {
    let mut tokens = Lexer { text, at: 0, after_value: false }.peekable();
    let mut blocks = Blocks::new(facts);
    let mut imports = Vec::new();
    let mut form = Form::Plain;
    let mut previous = "";
    // Imports are nearly always at the top, which spares reading the rest as tokens.
    let last = text.rfind("import").unwrap_or(0);
    while let Some(token) = tokens.next_if(|token| token.start <= last) {
        match (previous, token.text) {
            _ if token.kind != Kind::Word => {}
            ("#", keyword @ ("if" | "elseif")) => blocks.directive(keyword, &condition(&mut tokens)),
            ("#", keyword @ ("else" | "endif")) => blocks.directive(keyword, &[]),
            ("@", "_exported") => form = Form::Exported,
            ("@", "testable") if form == Form::Plain => form = Form::Testable,
            // Members and argument labels may be called `import`.
            ("." | "(" | ",", _) => {}
            (_, "import") => {
                let form = std::mem::replace(&mut form, Form::Plain);
                tokens.next_if(|token| DECLARATIONS.iter().any(|keyword| token.is(keyword)));
                imports.extend(tokens.next_if(Token::is_name).map(|module| Import {
                    name: module.text.to_owned(),
                    span: module.span(),
                    form,
                    active: blocks.active(),
                    optional: blocks.probe(module.text),
                }));
            }
            _ => {}
        }
        previous = token.text;
    }
    imports
}

/// A condition ends with its line, unless parentheses or an operator carry it over.
fn condition<'a>(tokens: &mut Peekable<Lexer<'a>>) -> Vec<Token<'a>> {
    let is_operator = |token: &Token| token.is("&") || token.is("|");
    let mut condition: Vec<Token> = Vec::new();
    let mut depth = 0;
    while condition.len() < MAX_TOKENS {
        let unfinished = depth > 0 || condition.last().is_none_or(is_operator);
        let continues = |token: &Token| unfinished || !token.starts_line || is_operator(token);
        let Some(token) = tokens.next_if(continues) else { break };
        depth += nesting(&token);
        condition.push(token);
    }
    condition
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
    /// Whether a slash here would divide.
    after_value: bool,
}

/// How a string literal was opened.
#[derive(Clone, Copy)]
struct Quote {
    hashes: usize,
    multiline: bool,
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    /// A string is one token, together with the code and the strings interpolated in it.
    fn next(&mut self) -> Option<Token<'a>> {
        let starts_line = self.skip_trivia();
        let start = self.at;
        // The strings whose interpolation is open, each with its count of open parentheses.
        let mut open: Vec<(Quote, usize)> = Vec::new();
        let kind = self.step(&mut open)?;
        while !open.is_empty() {
            self.skip_trivia();
            self.step(&mut open)?;
        }
        let ticks = usize::from(kind == Kind::Escaped);
        Some(Token {
            kind,
            text: &self.text[start + ticks..self.at - ticks],
            start: start + ticks,
            starts_line,
        })
    }
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn advance(&mut self, count: usize) {
        self.at = self.text.len().min(self.at + count);
    }

    /// Passes over space and comments, and says whether a line ended.
    fn skip_trivia(&mut self) -> bool {
        let start = self.at;
        loop {
            match self.rest() {
                [b'/', b'/', ..] => self.at = run_end(self.text.as_bytes(), self.at, |byte| byte != b'\n'),
                [b'/', b'*', ..] => self.skip_block_comment(),
                [byte, ..] if byte.is_ascii_whitespace() => self.at += 1,
                _ => return self.text.as_bytes()[start..self.at].contains(&b'\n'),
            }
        }
    }

    fn skip_block_comment(&mut self) {
        let mut depth = 0_usize;
        loop {
            match self.rest() {
                [] => return,
                [b'/', b'*', ..] => (depth, self.at) = (depth + 1, self.at + 2),
                [b'*', b'/', ..] if depth == 1 => return self.advance(2),
                [b'*', b'/', ..] => (depth, self.at) = (depth - 1, self.at + 2),
                _ => self.at += 1,
            }
        }
    }

    /// Passes over one token, or over a string as far as its next interpolation.
    fn step(&mut self, open: &mut Vec<(Quote, usize)>) -> Option<Kind> {
        let (bytes, start) = (self.text.as_bytes(), self.at);
        let first = *self.rest().first()?;
        let hashes = self.hashes_at(0);
        let kind = match (first, bytes.get(start + hashes)) {
            (_, Some(b'"')) => {
                let multiline = self.opens_multiline(hashes);
                self.advance(hashes + if multiline { 3 } else { 1 });
                self.skip_string(Quote { hashes, multiline }, open)
            }
            (b'#', Some(b'/')) => self.skip_extended_regex(hashes),
            (b'/', _) if !self.after_value && bytes.get(start + 1) != Some(&b' ') => {
                self.skip_closed(b'/', Kind::Literal)
            }
            (b'`', _) => self.skip_closed(b'`', Kind::Escaped),
            _ if is_word_byte(first) => {
                self.at = run_end(bytes, start, is_word_byte);
                Kind::Word
            }
            _ => self.skip_mark(first, open),
        };
        self.after_value = match kind {
            Kind::Word => !BEFORE_VALUES.contains(&&self.text[start..self.at]),
            Kind::Mark => matches!(first, b')' | b']' | b'}' | b'!' | b'?' | b'>'),
            Kind::Escaped | Kind::Literal => true,
        };
        Some(kind)
    }

    fn hashes_at(&self, offset: usize) -> usize {
        self.rest().iter().skip(offset).take(MAX_HASHES).take_while(|&&byte| byte == b'#').count()
    }

    /// Three quotes open a multiline string only at the end of a line: `#"""#` is one quote.
    fn opens_multiline(&self, hashes: usize) -> bool {
        let after = self.rest()[hashes..].strip_prefix(b"\"\"\"");
        after.is_some_and(|after| after.iter().find(|byte| !matches!(byte, b' ' | b'\t')) == Some(&b'\n'))
    }

    fn skip_mark(&mut self, mark: u8, open: &mut Vec<(Quote, usize)>) -> Kind {
        self.at += 1;
        match (mark, open.last_mut()) {
            (b'(', Some((_, parentheses))) => *parentheses += 1,
            (b')', Some(&mut (quote, 0))) => {
                open.pop();
                return self.skip_string(quote, open);
            }
            (b')', Some((_, parentheses))) => *parentheses -= 1,
            _ => {}
        }
        Kind::Mark
    }

    fn skip_closed(&mut self, delimiter: u8, kind: Kind) -> Kind {
        let end = closed_on_line(self.text.as_bytes(), self.at + 1, delimiter);
        // In `reduce(1, /) // why`, the second slash starts a comment.
        let comment =
            |end: usize| delimiter == b'/' && matches!(self.text.as_bytes().get(end), Some(b'/' | b'*'));
        let end = end.filter(|&end| !comment(end));
        self.at = end.unwrap_or(self.at + 1);
        if end.is_some() { kind } else { Kind::Mark }
    }

    fn skip_string(&mut self, quote: Quote, open: &mut Vec<(Quote, usize)>) -> Kind {
        let closing: &[u8] = if quote.multiline { b"\"\"\"" } else { b"\"" };
        while let Some(&byte) = self.rest().first() {
            if byte == b'\n' && !quote.multiline {
                break;
            } else if self.rest().starts_with(closing) && self.hashes_at(closing.len()) >= quote.hashes {
                self.advance(closing.len() + quote.hashes);
                break;
            } else if byte == b'\\' && self.hashes_at(1) >= quote.hashes {
                let interpolates = self.rest().get(1 + quote.hashes) == Some(&b'(');
                self.advance(2 + quote.hashes);
                if interpolates {
                    open.push((quote, 0));
                    break;
                }
            } else {
                self.at += 1;
            }
        }
        Kind::Literal
    }

    fn skip_extended_regex(&mut self, hashes: usize) -> Kind {
        self.advance(hashes + 1);
        while let Some(&byte) = self.rest().first() {
            if byte == b'/' && self.hashes_at(1) >= hashes {
                self.advance(1 + hashes);
                break;
            }
            self.advance(if byte == b'\\' { 2 } else { 1 });
        }
        Kind::Literal
    }
}
