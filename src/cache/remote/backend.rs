//! Reading and writing named objects, whatever holds them, with retries.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use base64::prelude::{BASE64_STANDARD, Engine};
use camino::Utf8PathBuf;
use md5::{Digest as _, Md5};
use tokio::sync::Semaphore;

use super::failure::{Failure, Kind};
use super::layout::{Blob, MAX_POINTER_SIZE, ObjectKind};
use super::retry::Retries;
use super::stall::TransferStats;
use super::{folder, http};
use crate::base::digest::Digest;

pub const CHUNK: usize = 256 << 10;

pub enum Backend {
    Folder(Utf8PathBuf),
    Http(Box<http::Server>),
}

/// Something to upload, which can be read again for another attempt.
#[derive(Clone)]
pub enum Upload {
    Bytes(Vec<u8>),
    File(Arc<File>, u64),
}

impl Upload {
    pub fn size(&self) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.len() as u64,
            Self::File(_, size) => *size,
        }
    }

    /// For `Content-MD5`, the one checksum that S3 and all its imitators check.
    fn md5(self) -> io::Result<String> {
        let mut hasher = Md5::new();
        for chunk in self.chunks(Arc::default()) {
            hasher.update(chunk?);
        }
        Ok(BASE64_STANDARD.encode(hasher.finalize()))
    }

    /// Counts each chunk as moved when it is taken.
    pub fn chunks(self, stats: Arc<TransferStats>) -> impl Iterator<Item = io::Result<Vec<u8>>> {
        let size = self.size();
        (0..size).step_by(CHUNK).map(move |start| {
            let mut chunk = vec![0; (size - start).min(CHUNK as u64) as usize];
            let length = chunk.len();
            match &self {
                Self::Bytes(bytes) => chunk.copy_from_slice(&bytes[start as usize..][..length]),
                Self::File(file, _) => file.read_exact_at(&mut chunk, start)?,
            }
            stats.moved(length);
            Ok(chunk)
        })
    }
}

/// An object on its way here.
pub enum Download {
    Folder(folder::Reader),
    Http(Box<reqwest::Response>),
}

impl Download {
    /// Stops as soon as there is more than `limit`, so no remote can fill the disk or the memory.
    pub async fn save(
        mut self,
        to: &mut impl Write,
        limit: u64,
        stats: &TransferStats,
    ) -> Result<(), Failure> {
        let mut left = limit;
        loop {
            let chunk = match &mut self {
                Self::Folder(reader) => reader.chunk().await?.map(Into::into),
                Self::Http(response) => response.chunk().await?,
            };
            let Some(chunk) = chunk else { return Ok(()) };
            let too_long = || Failure::new(Kind::Damaged, "it is longer than it should be");
            left = left.checked_sub(chunk.len() as u64).ok_or_else(too_long)?;
            to.write_all(&chunk)?;
            stats.moved(chunk.len());
        }
    }
}

/// A backend, opened for one batch of transfers.
pub struct Link<'a> {
    channel: Channel<'a>,
    pub stats: Arc<TransferStats>,
    workers: Semaphore,
    retries: Retries,
}

enum Channel<'a> {
    Folder(&'a Utf8PathBuf),
    Http(http::Connection<'a>),
}

impl<'a> Link<'a> {
    pub fn open(backend: &'a Backend, retries: Retries) -> Result<Self, Failure> {
        let channel = match backend {
            Backend::Folder(root) => Channel::Folder(root),
            Backend::Http(server) => Channel::Http(server.connect()?),
        };
        // Unpacking waits for the disk too, but a thread for every transfer would only cost memory.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Ok(Self { channel, stats: Arc::default(), workers: Semaphore::new(cores + 4), retries })
    }

    /// The blob that the remote has on record for a key.
    pub async fn pointer(&self, kind: ObjectKind, key: &Digest) -> Result<Option<Blob>, Failure> {
        let name = kind.pointer_name(key);
        self.attempt(async || {
            let Some(download) = self.get(&name).await? else { return Ok(None) };
            let mut bytes = Vec::new();
            download.save(&mut bytes, MAX_POINTER_SIZE, &self.stats).await?;
            let foreign = || Failure::new(Kind::Damaged, "the answer is not forge's record of that hash");
            kind.read_pointer(key, &bytes).map(Some).ok_or_else(foreign)
        })
        .await
    }

    /// False if the remote has evicted the blob. The bytes are not checked yet.
    pub async fn download(&self, blob: Blob, file: &File) -> Result<bool, Failure> {
        self.attempt(async || {
            let Some(download) = self.get(&blob.name()).await? else { return Ok(false) };
            let mut file = file;
            if file.stream_position()? > 0 {
                file.set_len(0).and_then(|()| file.rewind())?;
            }
            download.save(&mut file, blob.size, &self.stats).await.map(|()| true)
        })
        .await
    }

    /// Whether the remote has both a key's pointer and its blob, without downloading the blob.
    pub async fn has(&self, kind: ObjectKind, key: &Digest) -> Result<bool, Failure> {
        let Some(blob) = self.pointer(kind, key).await? else { return Ok(false) };
        self.attempt(async || match &self.channel {
            Channel::Folder(root) => folder::has(root, &blob.name(), blob.size).await,
            Channel::Http(connection) => connection.has(&blob.name(), blob.size).await,
        })
        .await
    }

    /// The blob goes first, so that no reader finds a pointer to nothing.
    pub async fn upload(
        &self,
        kind: ObjectKind,
        key: &Digest,
        blob: Blob,
        body: Upload,
    ) -> Result<(), Failure> {
        self.put(&blob.name(), body).await?;
        self.put(&kind.pointer_name(key), Upload::Bytes(kind.write_pointer(key, blob))).await?;
        // A sign-in page in front of the server says "OK" to anything. Keys may be write-only, though.
        match self.pointer(kind, key).await {
            Ok(None) | Err(Failure { kind: Kind::Damaged, .. }) => {
                Err(Failure::new(Kind::Lasting, "it accepted the upload but did not keep it")
                    .help("check that the URL is the cache's, and that no sign-in page is in the way"))
            }
            _ => Ok(()),
        }
    }

    /// Runs work of this machine's on another thread, while the remote's budget stands still.
    pub async fn locally<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let _worker = self.workers.acquire().await;
        self.stats.working.fetch_add(1, Relaxed);
        let outcome = tokio::task::spawn_blocking(work).await;
        self.stats.working.fetch_sub(1, Relaxed);
        outcome.map_err(io::Error::other)?
    }

    async fn get(&self, name: &str) -> Result<Option<Download>, Failure> {
        Ok(match &self.channel {
            Channel::Folder(root) => folder::get(root, name).await?.map(Download::Folder),
            Channel::Http(connection) => connection.get(name).await?.map(Box::new).map(Download::Http),
        })
    }

    async fn put(&self, name: &str, body: Upload) -> Result<(), Failure> {
        match &self.channel {
            Channel::Folder(root) => {
                self.attempt(async || folder::put(root, name, body.clone(), self.stats.clone()).await).await
            }
            Channel::Http(connection) => {
                let copy = body.clone();
                let md5 = self.locally(move || Ok(copy.md5()?)).await?;
                self.attempt(async || connection.put(name, &body, &md5, &self.stats).await).await
            }
        }
    }

    async fn attempt<T>(&self, request: impl AsyncFn() -> Result<T, Failure>) -> Result<T, Failure> {
        let mut failures = 0;
        loop {
            let failure = match request().await {
                Err(failure) if failure.kind == Kind::Transient => failure,
                outcome @ (Ok(_) | Err(Failure { kind: Kind::DeniedOrMissing, .. })) => {
                    self.stats.answered();
                    return outcome;
                }
                outcome => return outcome,
            };
            failures += 1;
            let Some(pause) = self.retries.pause(failures, failure.retry_after) else { return Err(failure) };
            tracing::debug!("trying again in {} ms: {}", pause.as_millis(), failure.reason);
            tokio::time::sleep(pause).await;
        }
    }
}
