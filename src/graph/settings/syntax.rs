//! References and words in the text of a setting.

/// A `$(NAME)`, `${NAME}` or `$NAME` in a text.
pub struct Reference<'a> {
    pub before: &'a str,
    /// The name with its operators. It may hold references itself.
    pub inner: &'a str,
    pub after: &'a str,
}

/// A `$` that starts no name, or whose bracket never closes, is plain text.
pub fn first_reference(text: &str) -> Option<Reference<'_>> {
    for (dollar, _) in text.match_indices('$') {
        let (before, rest) = (&text[..dollar], &text[dollar + 1..]);
        if let Some(inner) = rest.strip_prefix(['(', '{']) {
            let end = closing_bracket(inner)?;
            return Some(Reference { before, inner: &inner[..end], after: &inner[end + 1..] });
        }
        if rest.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            let end = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len());
            return Some(Reference { before, inner: &rest[..end], after: &rest[end..] });
        }
    }
    None
}

/// The name in a reference, with `*` for each part that another reference supplies.
pub fn name_pattern(inner: &str) -> String {
    let (mut name, mut pattern) = (name_and_operators(inner).0, String::new());
    while let Some(reference) = first_reference(name) {
        pattern += reference.before;
        pattern.push('*');
        name = reference.after;
    }
    pattern + name
}

/// The [`name_pattern`] of every reference in a text, nested ones included.
pub fn referenced_names(text: &str) -> Vec<String> {
    let (mut names, mut texts) = (Vec::new(), vec![text]);
    while let Some(text) = texts.pop() {
        match first_reference(text) {
            Some(reference) => {
                names.push(name_pattern(reference.inner));
                texts.extend([reference.inner, reference.after]);
            }
            // A bracket that never closes hides nothing behind it.
            None => texts.extend(text.split_once("$(").or(text.split_once("${")).map(|(_, rest)| rest)),
        }
    }
    names
}

fn closing_bracket(text: &str) -> Option<usize> {
    let mut open = 1;
    for (at, character) in text.char_indices() {
        match character {
            '(' | '{' => open += 1,
            ')' | '}' if open == 1 => return Some(at),
            ')' | '}' => open -= 1,
            _ => {}
        }
    }
    None
}

/// Splits `NAME:first:second` at the colons that are outside nested references.
pub fn name_and_operators(inner: &str) -> (&str, Vec<&str>) {
    let mut depth = 0;
    let mut pieces = inner.split(|character| {
        depth += i32::from(matches!(character, '(' | '{')) - i32::from(matches!(character, ')' | '}'));
        character == ':' && depth == 0
    });
    (pieces.next().unwrap_or_default(), pieces.collect())
}

pub struct Word {
    /// Without its quotes and escapes.
    pub text: String,
    /// Without quotes, a word that is only a reference stands for that setting's words.
    pub quoted: bool,
}

/// Splits a list as Xcode does, before references are expanded. Unlike a shell, it has no comments.
pub fn words(text: &str) -> Vec<Word> {
    let mut words = Vec::new();
    let mut word = Word { text: String::new(), quoted: false };
    let (mut open_quote, mut open_references) = (None, 0);
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '\\' => word.text.extend(characters.next()),
            '"' | '\'' if open_quote.is_none() => (open_quote, word.quoted) = (Some(character), true),
            _ if open_quote == Some(character) => open_quote = None,
            _ if character.is_whitespace() && open_quote.is_none() && open_references == 0 => {
                words.push(std::mem::replace(&mut word, Word { text: String::new(), quoted: false }));
            }
            _ => {
                if character == '$' && matches!(characters.peek(), Some('(' | '{')) {
                    open_references += 1;
                } else if matches!(character, ')' | '}') && open_references > 0 {
                    open_references -= 1;
                }
                word.text.push(character);
            }
        }
    }
    words.push(word);
    words.retain(|word| !word.text.is_empty());
    words
}
