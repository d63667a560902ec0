//! The one evaluator of build settings. It follows Xcode's rules as far as the manifest decides the
//! outcome, and says "unknown" for the rest.

mod built_in;
mod condition;
mod evaluator;
mod implied;
mod levels;
mod operators;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub use self::condition::{holds_in, setting_name};
pub use self::evaluator::Evaluator;
pub use self::implied::HeaderFolder;
pub use self::levels::{Levels, lay};
pub use self::value::{Place, Value};
