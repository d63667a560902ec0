//! The three notations that projects come in, read into one tree of text.

pub mod openstep;
pub mod xml;
pub mod yaml;

use std::collections::BTreeMap;

use crate::base::diagnostic::{Diagnostic, Location};

/// Real files nest about ten deep. The limit also bounds every walk of a [`Node`].
pub const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub at: Location,
}

#[derive(Clone, Debug)]
pub enum Value {
    /// As typed, so that `0930` and `17.10` survive. `quoted` text is never a number or a boolean.
    Text {
        text: String,
        quoted: bool,
    },
    List(Vec<Node>),
    Map(Map),
}

pub type Map = BTreeMap<String, Node>;

impl Node {
    pub fn as_text(&self) -> Option<&str> {
        match &self.value {
            Value::Text { text, .. } => Some(text),
            _ => None,
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self.as_text()?.to_ascii_lowercase().as_str() {
            "yes" | "true" | "1" => Some(true),
            "no" | "false" | "0" => Some(false),
            _ => None,
        }
    }

    pub fn as_map(&self) -> Option<&Map> {
        match &self.value {
            Value::Map(map) => Some(map),
            _ => None,
        }
    }

    /// A list's items. Anything else but a blank is a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            Value::Text { text, quoted: false } if text.is_empty() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.as_map()?.get(key)
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_text()
    }

    pub fn owned(&self, key: &str) -> Option<String> {
        self.text(key).filter(|text| !text.is_empty()).map(str::to_owned)
    }

    pub fn required(&self, key: &str) -> Result<&str, Diagnostic> {
        self.text(key).ok_or_else(|| self.error(format!("this entry needs a '{key}'")))
    }

    pub fn flag(&self, key: &str) -> Option<bool> {
        self.get(key)?.as_bool()
    }

    pub fn is(&self, key: &str) -> bool {
        self.flag(key) == Some(true)
    }

    pub fn list(&self, key: &str) -> &[Node] {
        self.get(key).map_or(&[], Node::items)
    }

    pub fn texts(&self, key: &str) -> Vec<String> {
        self.list(key).iter().filter_map(Node::as_text).map(str::to_owned).collect()
    }

    pub fn entries(&self, key: &str) -> impl Iterator<Item = (&String, &Node)> + use<'_> {
        self.get(key).and_then(Node::as_map).into_iter().flatten()
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.at)
    }
}

fn too_deep(at: &Location) -> Diagnostic {
    Diagnostic::error(format!("this is nested more than {MAX_DEPTH} levels deep")).at(at)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::base::diagnostic::SourceFile;

    type Parser = fn(&Arc<SourceFile>) -> Result<Node, Diagnostic>;

    const SAMPLES: [(Parser, &str); 3] = [
        (openstep::parse, "// é\n{ a = (1, \"b\\n\\U00e9\\101\", ); /* c */ d = { e = f/g.h; }; }"),
        (yaml::parse, "a: &x [1, 'é']\nb: &y\n  c: |\n    d\ne: { <<: *y, f: *x }\n"),
        (xml::parse, "<?xml version=\"1.0\"?><a b = \"é&amp;\"><c/><d e=\"&#10;\"></d></a>"),
    ];

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 3000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn damaged_files_give_a_tree_or_a_located_error(
            sample in 0..SAMPLES.len(),
            edits in prop::collection::vec((0..80usize, 0..4usize, "[-{}()\\[\\]<>=;:,&*/\"'\\\\U0é\n ]{0,3}"), 1..5),
        ) {
            let (parse, text) = SAMPLES[sample];
            let mut text = text.to_owned();
            for (at, length, inserted) in edits {
                let range = text.floor_char_boundary(at)..text.floor_char_boundary(at + length);
                text.replace_range(range, &inserted);
            }
            if let Err(error) = parse(&SourceFile::new("f", &text)) {
                prop_assert!(error.labels[0].at.span.start <= text.len());
            }
        }
    }

    #[test]
    fn the_undamaged_samples_parse() {
        for (parse, text) in SAMPLES {
            assert!(parse(&SourceFile::new("f", text)).unwrap().as_map().is_some());
        }
    }

    #[test]
    fn deep_nesting_is_refused() {
        let deep: [(Parser, &str); 3] = [(openstep::parse, "("), (yaml::parse, "- "), (xml::parse, "<a>")];
        for (parse, opening) in deep {
            let error = parse(&SourceFile::new("f", opening.repeat(100_000))).unwrap_err();
            assert_eq!(error.message, "this is nested more than 64 levels deep");
        }
    }
}
