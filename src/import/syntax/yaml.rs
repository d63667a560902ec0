//! YAML, and so JSON. Built from the parser's events, because serde would turn `5.10` into 5.1.

use std::collections::HashMap;
use std::sync::Arc;

use serde_saphyr::granit_parser::{Event, Parser, ScalarStyle};

use super::{MAX_DEPTH, Map, Node, Value, too_deep};
use crate::base::diagnostic::{Diagnostic, Location, SourceFile};
use crate::base::text::{CURLY_QUOTES, ODD_SPACES, likely_cause};

/// Roughly the memory that anchors and aliases may take. Aliases of aliases grow exponentially.
const MAX_COPIED_BYTES: usize = 256 << 20;

pub fn parse(file: &Arc<SourceFile>) -> Result<Node, Diagnostic> {
    let mut tree = Tree::default();
    for event in Parser::new_from_str(&file.text) {
        let (event, span) = event.map_err(|error| {
            let offset = error.marker().byte_offset().unwrap_or(0).min(file.text.len());
            let offset = file.text.floor_char_boundary(offset);
            let start = file.text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
            let help = file.text[start..].lines().next().and_then(|line| likely_cause(line, "YAML"));
            let error = Diagnostic::error(format!("invalid YAML: {}", error.info()));
            Diagnostic { help, ..error.at(&Location::new(file, offset..offset)) }
        })?;
        if let Some(root) = tree.take(event, Location::new(file, span.byte_range().unwrap_or(0..0)))? {
            return Ok(root);
        }
    }
    Ok(Node { value: Value::Map(Map::new()), at: Location::new(file, 0..0) })
}

#[derive(Clone, Copy, Default)]
struct Extent {
    bytes: usize,
    height: usize,
}

struct Collection {
    is_map: bool,
    anchor: usize,
    at: Location,
    items: Vec<Node>,
    extent: Extent,
}

#[derive(Default)]
struct Tree {
    open: Vec<Collection>,
    anchors: HashMap<usize, (Node, Extent)>,
    copied: usize,
}

impl Tree {
    /// Gives the root once it is complete.
    fn take(&mut self, event: Event, at: Location) -> Result<Option<Node>, Diagnostic> {
        match event {
            Event::Scalar { value, style, anchor_id, .. } => {
                let quoted = !matches!(style, ScalarStyle::Plain { .. });
                if !quoted && is_mistyped(&value) {
                    let error =
                        Diagnostic::error("this text has a character that only looks like YAML syntax");
                    return Err(Diagnostic { help: likely_cause(&value, "YAML"), ..error.at(&at) });
                }
                // The parser reports a missing value as `~`.
                let text = if !quoted && value == "~" { String::new() } else { value.into_owned() };
                let extent = Extent { bytes: size_of::<Node>() + text.len(), height: 0 };
                self.add(Node { value: Value::Text { text, quoted }, at }, extent, anchor_id)
            }
            Event::Alias { anchor_id, .. } => {
                let Some((node, extent)) = self.anchors.get(&anchor_id).cloned() else {
                    return Err(Diagnostic::error("this alias is inside its own anchor").at(&at));
                };
                self.spend(extent, &at)?;
                self.add(node, extent, 0)
            }
            Event::SequenceStart { anchor_id, .. } => self.begin(false, anchor_id, at),
            Event::MappingStart { anchor_id, .. } => self.begin(true, anchor_id, at),
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => {
                let Some(Collection { is_map, anchor, at, items, extent }) = self.open.pop() else {
                    return Ok(None);
                };
                let value = if is_map { Value::Map(paired(items)?) } else { Value::List(items) };
                self.add(Node { value, at }, extent, anchor)
            }
            _ => Ok(None),
        }
    }

    fn begin(&mut self, is_map: bool, anchor: usize, at: Location) -> Result<Option<Node>, Diagnostic> {
        if self.open.len() == MAX_DEPTH {
            return Err(too_deep(&at));
        }
        let extent = Extent { bytes: size_of::<Node>(), height: 0 };
        self.open.push(Collection { is_map, anchor, at, items: Vec::new(), extent });
        Ok(None)
    }

    fn add(&mut self, node: Node, extent: Extent, anchor: usize) -> Result<Option<Node>, Diagnostic> {
        if self.open.len() + extent.height > MAX_DEPTH {
            return Err(too_deep(&node.at));
        }
        if anchor != 0 {
            self.spend(extent, &node.at)?;
            self.anchors.insert(anchor, (node.clone(), extent));
        }
        let Some(parent) = self.open.last_mut() else { return Ok(Some(node)) };
        parent.items.push(node);
        parent.extent.bytes += extent.bytes;
        parent.extent.height = parent.extent.height.max(extent.height + 1);
        Ok(None)
    }

    fn spend(&mut self, extent: Extent, at: &Location) -> Result<(), Diagnostic> {
        self.copied += extent.bytes;
        if self.copied > MAX_COPIED_BYTES {
            let message = format!("aliases expand to more than {} MiB", MAX_COPIED_BYTES >> 20);
            return Err(Diagnostic::error(message).at(at));
        }
        Ok(())
    }
}

/// Whether unquoted text took in what was meant as quotes, as indentation or as the space after `:` or `-`.
fn is_mistyped(text: &str) -> bool {
    let first_word = text.split(' ').next().unwrap_or(text);
    (text.starts_with(CURLY_QUOTES) && text.ends_with(CURLY_QUOTES))
        || first_word
            .split_once(ODD_SPACES)
            .is_some_and(|(before, _)| matches!(before, "" | "-") || before.ends_with(':'))
}

/// Pairs keys with values. A map's own keys win over those it merges in with `<<`.
fn paired(items: Vec<Node>) -> Result<Map, Diagnostic> {
    let mut map = Map::new();
    let mut items = items.into_iter();
    while let (Some(key), Some(mut value)) = (items.next(), items.next()) {
        match key.as_text().ok_or_else(|| key.error("a key must be text"))? {
            "<<" => {
                for (name, merged) in value.items().iter().filter_map(Node::as_map).flatten() {
                    map.entry(name.clone()).or_insert_with(|| merged.clone());
                }
            }
            name => {
                if value.as_text().is_none() {
                    value.at = key.at.clone();
                }
                map.insert(name.to_owned(), value);
            }
        }
    }
    Ok(map)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_stay_as_typed_and_anchors_merge() {
        let text = "base: &base { a: 5.10, b: 1 }\nown:\n  b: 2\n  <<: *base\n  blank:\n";
        let root = parse(&SourceFile::new("f", text)).unwrap();
        let own = root.get("own").unwrap();
        assert_eq!([own.text("a"), own.text("b"), own.text("blank")], [Some("5.10"), Some("2"), Some("")]);
    }

    #[test]
    fn aliases_cannot_fill_memory() {
        let mut text = format!("a0: &a0 {}\n", "x".repeat(100_000));
        for level in 1..30 {
            text += &format!("a{level}: &a{level} [*a{0}, *a{0}]\n", level - 1);
        }
        assert_eq!(
            parse(&SourceFile::new("f", text)).unwrap_err().message,
            "aliases expand to more than 256 MiB"
        );
    }
}
