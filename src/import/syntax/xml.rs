//! XML without text content, which is all that schemes use.

use std::sync::Arc;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{MAX_DEPTH, Map, Node, Value, too_deep};
use crate::base::diagnostic::{Diagnostic, Location, SourceFile};

/// An element becomes a map of its attributes, and of a list for each name among its children.
pub fn parse(file: &Arc<SourceFile>) -> Result<Node, Diagnostic> {
    let at = |offset: u64| Location::new(file, offset as usize..offset as usize);
    let mut reader = Reader::from_str(&file.text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<(Map, Location)> = Vec::new();
    loop {
        let start = at(reader.buffer_position());
        let invalid = |error: quick_xml::Error| Diagnostic::error(format!("invalid XML: {error}")).at(&start);
        match reader.read_event().map_err(invalid)? {
            Event::Start(_) if open.len() == MAX_DEPTH => return Err(too_deep(&start)),
            Event::Start(tag) => open.push((attributes(&tag, &start).map_err(invalid)?, start)),
            Event::End(tag) => {
                let Some((map, at)) = open.pop() else { continue };
                let element = Node { value: Value::Map(map), at: at.clone() };
                let Some((parent, _)) = open.last_mut() else { return Ok(element) };
                let empty = Node { value: Value::List(Vec::new()), at };
                if let Value::List(siblings) =
                    &mut parent.entry(tag.name().0.to_owned()).or_insert(empty).value
                {
                    siblings.push(element);
                }
            }
            Event::Eof => return Err(Diagnostic::error("invalid XML: the file ends too early").at(&start)),
            _ => {}
        }
    }
}

fn attributes(tag: &BytesStart, at: &Location) -> Result<Map, quick_xml::Error> {
    let mut map = Map::new();
    for attribute in tag.attributes() {
        let attribute = attribute?;
        let text = attribute.normalized_value(XmlVersion::Implicit1_0)?.into_owned();
        let value = Value::Text { text, quoted: true };
        map.insert(attribute.key.0.to_owned(), Node { value, at: at.clone() });
    }
    Ok(map)
}
