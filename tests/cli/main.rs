//! Tests of the `forge` binary as people use it, one module per area.

mod building;
mod docs;
mod engine;
mod features;
mod generate;
mod graph;
mod hashing;
mod import;
mod layers;
mod lint;
mod manifest;
mod packages;
mod profiles;
mod projects;
mod remote;
mod selective_testing;
mod settings;
mod several_machines;
mod shell;
mod store;
mod support;
mod tuist;
mod warming;
mod watching;
mod writing;
