//! Building what the cache lacks, in a workspace that the user never sees.

mod plan;
mod products;
mod workshop;

pub use plan::{Plan, Round, Standing};
pub use workshop::{Bench, Workshop};
