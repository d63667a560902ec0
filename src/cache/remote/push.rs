//! Writing to a remote. Here a failure is an error: the team is counting on the upload.

use std::sync::Arc;

use super::backend::{Link, Upload};
use super::failure::{Failure, Kind};
use super::layout::{Blob, ObjectKind};
use super::{Progress, Pushed, Remote, Silent, StallTimeout};
use crate::base::diagnostic::{Diagnostic, short_list};
use crate::base::digest::Digest;
use crate::cache::store::{Lookup, Store};

enum Outcome {
    Present,
    Uploaded(u64),
    NotInStore,
    Damaged(String),
}

impl Remote {
    /// Uploads those of the store's entries for `keys` that the remote lacks.
    pub fn push(
        &self,
        store: &Store,
        keys: &[Digest],
        progress: &dyn Progress,
    ) -> Result<Pushed, Diagnostic> {
        self.write(ObjectKind::Artifacts, keys, progress, Some(store), async |link: &Link, key| {
            push_entry(link, store, key).await
        })
    }

    /// Tells the remote that these test hashes have passed.
    pub fn push_passes(&self, keys: &[Digest]) -> Result<Pushed, Diagnostic> {
        self.write(ObjectKind::Passes, keys, &Silent, None, async |link: &Link, key| {
            let bytes = ObjectKind::Passes.label(&key).into_bytes();
            let blob = Blob::of(&bytes);
            link.upload(ObjectKind::Passes, &key, blob, Upload::Bytes(bytes)).await?;
            Ok(Outcome::Uploaded(blob.size))
        })
    }

    /// `store` is where entries come from; passes have none.
    fn write(
        &self,
        kind: ObjectKind,
        keys: &[Digest],
        progress: &dyn Progress,
        store: Option<&Store>,
        upload: impl AsyncFn(&Link, Digest) -> Result<Outcome, Failure>,
    ) -> Result<Pushed, Diagnostic> {
        let name_of =
            |key: &Digest| store.and_then(|store| store.name_of(key)).unwrap_or_else(|| key.short());
        let batch = self.run(keys.iter().copied(), StallTimeout::Long, progress, async |link: &Link, key| {
            let present = if self.overwrite || store.is_some_and(|store| store.is_remote_damaged(&key)) {
                Ok(false)
            } else {
                link.has(kind, &key).await
            };
            match present {
                Ok(true) => Ok(Outcome::Present),
                Ok(false) | Err(Failure { kind: Kind::Damaged | Kind::DeniedOrMissing, .. }) => {
                    upload(link, key).await.map_err(|failure| match failure.kind {
                        Kind::Refused => failure,
                        _ => Failure {
                            kind: Kind::Lasting,
                            reason: format!("for '{}', {}", name_of(&key), failure.reason),
                            ..failure
                        },
                    })
                }
                Err(failure) => Err(failure),
            }
        });
        if let Some(Failure { reason, help, .. }) = batch.failure {
            let message = format!("cannot upload to the remote cache at {}: {reason}", self.url);
            return Err(Diagnostic { help, ..Diagnostic::error(message) });
        }
        let mut refused: Vec<_> =
            batch.refused.into_iter().map(|(key, failure)| (name_of(&key), failure)).collect();
        refused.sort_by(|a, b| a.0.cmp(&b.0));
        if let Some((_, Failure { reason, help, .. })) = refused.first() {
            let names = short_list(refused.iter().map(|(name, _)| name));
            let message = format!("cannot upload {names} to the remote cache at {}: {reason}", self.url);
            return Err(Diagnostic { help: help.clone(), ..Diagnostic::error(message) });
        }
        let mut pushed = Pushed::default();
        for (key, outcome) in batch.results {
            match outcome {
                Outcome::Present => pushed.present += 1,
                Outcome::Uploaded(bytes) => {
                    pushed.uploaded += 1;
                    pushed.bytes += bytes;
                }
                Outcome::NotInStore => {}
                Outcome::Damaged(problem) => pushed.damaged.push((key, problem)),
            }
        }
        pushed.damaged.sort();
        Ok(pushed)
    }
}

async fn push_entry(link: &Link<'_>, store: &Store, key: Digest) -> Result<Outcome, Failure> {
    let source = store.clone();
    let packing = link.locally(move || {
        // A store that is read-only can still be pushed.
        let file = source.temporary_file().or_else(|_| tempfile::tempfile())?;
        Ok((source.export(&key, &file)?, Blob::of_file(&file)?, file))
    });
    match packing.await? {
        (Lookup::Miss, ..) => Ok(Outcome::NotInStore),
        (Lookup::Damaged(problem), ..) => Ok(Outcome::Damaged(problem)),
        (Lookup::Hit(_), blob, file) => {
            link.upload(ObjectKind::Artifacts, &key, blob, Upload::File(Arc::new(file), blob.size)).await?;
            store.clear_remote_damaged(&key);
            Ok(Outcome::Uploaded(blob.size))
        }
    }
}
