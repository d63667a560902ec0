//! Reading manifests: what their keys mean, and what is said when they are wrong.

mod layering;
mod lints;
mod messages;
mod owned;
mod saving;
