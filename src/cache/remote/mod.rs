//! A cache that a team shares, over HTTP, on S3 or in a folder. `docs/remote-cache.md` has the layout.
//!
//! This is forge's only async code. Every call here blocks, and starts a runtime only if it has
//! something to transfer.

mod aws;
mod backend;
mod batch;
mod config;
mod failure;
mod fetch;
mod folder;
mod http;
mod layout;
mod push;
mod retry;
mod s3;
mod stall;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::cache::store::Entry;
use crate::manifest::RemoteSpec;
use backend::Backend;

pub struct Remote {
    /// The URL as configured, which has no secret in it.
    url: String,
    backend: Backend,
    /// `FORGE_REMOTE_TIMEOUT`.
    timeout: Option<Duration>,
    /// Set once reading has failed, so that one command waits and warns only once.
    given_up: AtomicBool,
    /// Whether to upload even what the remote has.
    overwrite: bool,
}

/// How long a remote may stall or crawl before forge goes on without it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StallTimeout {
    /// A few seconds: someone is waiting for `generate`.
    Brief,
    /// A minute: the alternative is a long build, or a failed upload.
    Long,
}

/// Hears how a batch of transfers is going, several times a second.
pub trait Progress {
    /// `done` of `total` keys are dealt with, and `bytes` have been moved.
    fn update(&self, done: usize, total: usize, bytes: u64);
    fn finish(&self);
}

pub struct Silent;

impl Progress for Silent {
    fn update(&self, _: usize, _: usize, _: u64) {}
    fn finish(&self) {}
}

#[derive(Debug, Default)]
pub struct Fetched {
    /// Verified, and in the local store.
    pub entries: BTreeMap<Digest, Entry>,
    /// Compressed.
    pub bytes: u64,
    pub warning: Option<Diagnostic>,
}

#[derive(Debug, Default)]
pub struct Found {
    pub keys: BTreeSet<Digest>,
    pub warning: Option<Diagnostic>,
}

#[derive(Debug, Default)]
pub struct Pushed {
    pub uploaded: usize,
    /// How many the remote had already.
    pub present: usize,
    /// Compressed.
    pub bytes: u64,
    /// Local entries that were left out, each with what is wrong with it.
    pub damaged: Vec<(Digest, String)>,
}

impl Remote {
    /// The remote that `FORGE_REMOTE_CACHE` or else the manifest names. Contacts nothing.
    pub fn configured(spec: Option<&RemoteSpec>) -> Result<Option<Self>, Diagnostic> {
        config::remote(spec, &|name| Some(std::env::var_os(name)?.to_string_lossy().into_owned()))
    }

    /// Safe to print.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Makes pushes upload everything, whatever the remote has.
    pub fn overwriting(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }
}
