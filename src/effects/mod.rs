//! The only code that changes generated files. It does not know what they mean.

mod effect;

pub use effect::Effect;
