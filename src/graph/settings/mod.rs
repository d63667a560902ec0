//! The one evaluator of build settings. It follows Xcode's rules as far as the manifest decides the
//! outcome, and says "unknown" for the rest.

mod built_in;
mod condition;
mod evaluator;
mod implied;
mod levels;
mod operators;
mod spelling;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub use self::built_in::is_word_of_xcode;
pub use self::condition::{Holds, holds, holds_in, setting_name};
pub use self::evaluator::Evaluator;
pub use self::implied::HeaderFolder;
pub use self::levels::{Levels, lay};
pub use self::spelling::refuse_unspellable_paths;
pub use self::syntax::{name_pattern, referenced_names};
pub use self::value::{Place, Value};
