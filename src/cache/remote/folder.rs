//! A remote that is a folder. It may be a share that hangs, so only other threads touch it.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::sync::Arc;

use camino::Utf8Path;

use super::backend::{CHUNK, Upload};
use super::failure::{Failure, Kind};
use super::stall::TransferStats;
use crate::base::write;

pub struct Reader(Arc<File>);

impl Reader {
    pub async fn chunk(&self) -> Result<Option<Vec<u8>>, Failure> {
        let file = self.0.clone();
        elsewhere(move || {
            let mut chunk = Vec::with_capacity(CHUNK);
            file.take(CHUNK as u64).read_to_end(&mut chunk)?;
            Ok(Some(chunk).filter(|chunk| !chunk.is_empty()))
        })
        .await
    }
}

pub async fn get(root: &Utf8Path, name: &str) -> Result<Option<Reader>, Failure> {
    let (root, path) = (root.to_owned(), root.join(name));
    elsewhere(move || match File::open(path) {
        Ok(file) => Ok(Some(Reader(Arc::new(file)))),
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error.into()),
        Err(_) if root.is_dir() => Ok(None),
        Err(_) => Err(Failure::new(Kind::DeniedOrMissing, "the folder does not exist")
            .help("mount it, or create it with `forge cache push`")),
    })
    .await
}

pub async fn has(root: &Utf8Path, name: &str, size: u64) -> Result<bool, Failure> {
    let path = root.join(name);
    elsewhere(move || Ok(path.metadata().is_ok_and(|metadata| metadata.len() == size))).await
}

pub async fn put(
    root: &Utf8Path,
    name: &str,
    body: Upload,
    stats: Arc<TransferStats>,
) -> Result<(), Failure> {
    let path = root.join(name);
    elsewhere(move || {
        fs::create_dir_all(path.parent().unwrap_or(&path))?;
        Ok(write::replace_with(&path, |draft| {
            for chunk in body.chunks(stats) {
                draft.write_all(&chunk?)?;
            }
            // A share may report a failed write no sooner than this.
            Ok(rustix::fs::fsync(draft)?)
        })?)
    })
    .await
}

async fn elsewhere<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    tokio::task::spawn_blocking(work).await.map_err(io::Error::other)?
}
