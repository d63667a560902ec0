//! Reading from a remote. None of it can fail: what goes wrong is a miss, and one warning.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;

use super::backend::Link;
use super::failure::{Failure, Kind};
use super::layout::{Blob, ObjectKind};
use super::{Fetched, Found, Progress, Remote, Silent, StallTimeout};
use crate::base::diagnostic::{Diagnostic, short_list};
use crate::base::digest::Digest;
use crate::base::log::OrLog;
use crate::cache::store::{Entry, Store};

impl Remote {
    /// Downloads into the store whichever of `wanted`, each a key and its target's name, are there.
    pub fn fetch(
        &self,
        store: &Store,
        wanted: &[(Digest, String)],
        stall_timeout: StallTimeout,
        progress: &dyn Progress,
    ) -> Fetched {
        let job = async |link: &Link, key| {
            let fetched = fetch_entry(link, store, key).await;
            if matches!(fetched, Err(Failure { kind: Kind::Damaged, .. })) {
                store.mark_remote_damaged(&key);
            }
            fetched
        };
        let (found, warning) = self.read(wanted, stall_timeout, progress, job);
        let bytes = found.values().map(|(_, bytes)| bytes).sum();
        Fetched { entries: found.into_iter().map(|(key, (entry, _))| (key, entry)).collect(), bytes, warning }
    }

    /// Which of these entries the remote has. Downloads none, so cannot know if one is damaged.
    pub fn contains(&self, keys: &[Digest]) -> Found {
        let wanted: Vec<_> = keys.iter().map(|key| (*key, key.short())).collect();
        let job = async |link: &Link, key| Ok(link.has(ObjectKind::Artifacts, &key).await?.then_some(()));
        let (found, warning) = self.read(&wanted, StallTimeout::Brief, &Silent, job);
        Found { keys: found.into_keys().collect(), warning }
    }

    /// Which of these test hashes have passed elsewhere. The store remembers them, if it can.
    pub fn fetch_passes(
        &self,
        store: &Store,
        wanted: &[(Digest, String)],
        stall_timeout: StallTimeout,
    ) -> Found {
        let job = async |link: &Link, key| link.pointer(ObjectKind::Passes, &key).await;
        let (found, warning) = self.read(wanted, stall_timeout, &Silent, job);
        for (key, name) in wanted.iter().filter(|(key, _)| found.contains_key(key)) {
            store.record_pass(key, name).or_log(format_args!("remember that {name} passed"));
        }
        Found { keys: found.into_keys().collect(), warning }
    }

    fn read<T>(
        &self,
        wanted: &[(Digest, String)],
        stall_timeout: StallTimeout,
        progress: &dyn Progress,
        job: impl AsyncFn(&Link, Digest) -> Result<Option<T>, Failure>,
    ) -> (BTreeMap<Digest, T>, Option<Diagnostic>) {
        if self.given_up.load(Relaxed) {
            return Default::default();
        }
        let batch = self.run(wanted.iter().map(|(key, _)| *key), stall_timeout, progress, job);
        let found: BTreeMap<_, _> =
            batch.results.into_iter().filter_map(|(key, hit)| Some((key, hit?))).collect();
        // One hit shows that reading is allowed, and so that the refusals were misses.
        let warning = match batch.failure.or(batch.doubt.filter(|_| found.is_empty())) {
            Some(Failure { reason, help, .. }) => {
                self.given_up.store(true, Relaxed);
                let message = format!("going on without the remote cache at {}: {reason}", self.url);
                Some(Diagnostic { help, ..Diagnostic::warning(message) })
            }
            None => self.damage_warning(wanted, batch.damaged.into_iter().collect()),
        };
        (found, warning)
    }

    fn damage_warning(
        &self,
        wanted: &[(Digest, String)],
        damaged: BTreeMap<Digest, Failure>,
    ) -> Option<Diagnostic> {
        let mut named: Vec<_> =
            wanted.iter().filter_map(|(key, name)| Some((name, &damaged.get(key)?.reason))).collect();
        named.sort();
        let ((first, reason), names) = (named.first()?, short_list(named.iter().map(|(name, _)| name)));
        let whose = if named.len() > 1 { format!("for '{first}', ") } else { String::new() };
        let message =
            format!("ignoring what the remote cache at {} has for {names}: {whose}{reason}", self.url);
        Some(
            Diagnostic::warning(message)
                .help("to replace it, run `forge cache warm` and `forge cache push` here, or `forge cache push --force` where it was built"),
        )
    }
}

/// The entry, and the size of its archive.
async fn fetch_entry(link: &Link<'_>, store: &Store, key: Digest) -> Result<Option<(Entry, u64)>, Failure> {
    let Some(blob) = link.pointer(ObjectKind::Artifacts, &key).await? else { return Ok(None) };
    let file = store.temporary_file()?;
    match link.download(blob, &file).await {
        Ok(true) => {}
        // The pointer could be read, so this is a miss.
        Ok(false) | Err(Failure { kind: Kind::DeniedOrMissing, .. }) => return Ok(None),
        Err(failure) => return Err(failure),
    }
    let store = store.clone();
    link.locally(move || {
        if Blob::of_file(&file)? != blob {
            return Err(Failure::new(Kind::Damaged, "the download does not match its checksum"));
        }
        Ok(Some((store.import(&key, &file)?, blob.size)))
    })
    .await
}
