//! forge generates Xcode workspaces. `docs/architecture.md` is the map of these modules.

mod accessors;
mod base;
mod cache;
mod cli;
mod effects;
mod graph;
mod hash;
mod import;
mod lint;
mod load;
mod manifest;
mod mappers;
mod ops;
mod scan;
mod swiftpm;
mod tuist;
mod xcode;
mod xcodebuild;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run()
}
