//! Text for Graphviz and for Mermaid.

use std::collections::BTreeMap;

use super::view::{Status, View};

impl Status {
    /// Those that every diagram has a style for.
    const USUAL: [Self; 3] = [Self::Source, Self::Binary, Self::Prebuilt];

    /// Name, fill and outline. The web page's style sheet has the same colours.
    fn style(self) -> (&'static str, &'static str, &'static str) {
        let (fill, outline) = match self {
            Self::Source => ("#ffedd5", "#c2570c"),
            Self::Binary => ("#dbeafe", "#2563eb"),
            Self::Prebuilt => ("#eceef1", "#6b7280"),
            Self::Pruned => ("#ffffff", "#9ca3af"),
        };
        (self.name(), fill, outline)
    }
}

pub fn dot(view: &View) -> String {
    let mut text = format!("digraph {} {{\n  rankdir=LR;\n", dot_string(view.workspace));
    text += "  node [shape=box, style=\"rounded,filled\", fontname=\"Helvetica\"];\n";
    text += "  edge [color=\"#6b7280\", fontname=\"Helvetica\", fontsize=10];\n";
    for node in &view.nodes {
        let (class, fill, outline) = node.status.style();
        // Graphviz decodes entities in a label, and nowhere else.
        let (id, label) = (dot_string(&node.id), dot_string(&node.name.replace('&', "&amp;")));
        text +=
            &format!("  {id} [label={label}, class={class}, fillcolor=\"{fill}\", color=\"{outline}\"];\n");
    }
    for node in &view.nodes {
        for edge in &node.dependencies {
            let style = match edge.label().as_str() {
                "" => String::new(),
                label => format!(" [label={}, style=dashed]", dot_string(label)),
            };
            text += &format!("  {} -> {}{style};\n", dot_string(&node.id), dot_string(&edge.id));
        }
    }
    text + "}\n"
}

fn dot_string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

pub fn mermaid(view: &View) -> String {
    // Numbered, since a name could be one of Mermaid's keywords, such as `end`.
    let numbers: BTreeMap<&str, usize> = view.nodes.iter().map(|node| node.id.as_str()).zip(0..).collect();
    let mut text = String::from("flowchart LR\n");
    for (number, node) in view.nodes.iter().enumerate() {
        text += &format!("  n{number}({}):::{}\n", mermaid_string(node.name), node.status.style().0);
    }
    for (number, node) in view.nodes.iter().enumerate() {
        for edge in &node.dependencies {
            let arrow = match edge.label().as_str() {
                "" => "-->".to_owned(),
                label => format!("-.->|\"{label}\"|"),
            };
            text += &format!("  n{number} {arrow} n{}\n", numbers[edge.id.as_str()]);
        }
    }
    let pruned = view.nodes.iter().map(|node| node.status).find(|&status| status == Status::Pruned);
    for (class, fill, outline) in Status::USUAL.into_iter().chain(pruned).map(Status::style) {
        text += &format!("  classDef {class} fill:{fill},stroke:{outline},color:#111827\n");
    }
    text
}

/// A label may hold HTML and Markdown, so all but the plainest characters become entities.
fn mermaid_string(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || matches!(c, ' ' | '.' | '-' | '+');
    let escape = |c: char| if is_plain(c) { c.to_string() } else { format!("#{};", u32::from(c)) };
    format!("\"{}\"", String::from_iter(text.chars().map(escape)))
}
