//! The graph for people and other programs: JSON, DOT, Mermaid and a web page.

mod diagram;
mod html;
#[cfg(test)]
mod tests;
mod view;

pub use diagram::{dot, mermaid};
pub use html::html;
pub use view::{Status, View};
