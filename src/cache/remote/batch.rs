//! Running one job for each of many keys, concurrently, for as long as the remote is worth it.

use std::cell::Cell;
use std::time::{Duration, Instant};

use futures_util::{StreamExt, future, stream};

use super::backend::Link;
use super::failure::{Failure, Kind};
use super::stall::StallBudget;
use super::{Progress, Remote, StallTimeout};
use crate::base::digest::Digest;

/// Each job has a socket and a few files open, and macOS allows a process 256 by default.
const JOBS: usize = 32;
/// After this many failures the fault is the remote's rather than one object's, so no job starts.
const MAX_FAILURES: usize = 4;
const TICK: Duration = Duration::from_millis(50);

pub struct Batch<T> {
    pub results: Vec<(Digest, T)>,
    /// Why the remote as a whole, or some part of it, could not be used.
    pub failure: Option<Failure>,
    pub damaged: Vec<(Digest, Failure)>,
    /// Uploads that the remote would not take.
    pub refused: Vec<(Digest, Failure)>,
    /// A refusal that may have been a mere miss.
    pub doubt: Option<Failure>,
}

impl Remote {
    pub(super) fn run<T>(
        &self,
        keys: impl IntoIterator<Item = Digest>,
        stall_timeout: StallTimeout,
        progress: &dyn Progress,
        job: impl AsyncFn(&Link, Digest) -> Result<T, Failure>,
    ) -> Batch<T> {
        let mut keys: Vec<Digest> = keys.into_iter().collect();
        keys.sort();
        keys.dedup();
        let mut batch = Batch {
            results: Vec::new(),
            failure: None,
            damaged: Vec::new(),
            refused: Vec::new(),
            doubt: None,
        };
        if keys.is_empty() {
            return batch;
        }
        let mut start = || {
            let budget = StallBudget::new(stall_timeout, self.timeout);
            let link = Link::open(&self.backend, budget.retries(stall_timeout))?;
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
            let driven = runtime.block_on(batch.drive(&link, &keys, budget, progress, &job));
            // A thread may be stuck on a name server or a share for much longer than anyone will wait.
            runtime.shutdown_background();
            driven
        };
        if let Err(failure) = start() {
            batch.failure.get_or_insert(failure);
        }
        progress.finish();
        batch
    }
}

impl<T> Batch<T> {
    async fn drive(
        &mut self,
        link: &Link<'_>,
        keys: &[Digest],
        mut budget: StallBudget,
        progress: &dyn Progress,
        job: &impl AsyncFn(&Link, Digest) -> Result<T, Failure>,
    ) -> Result<(), Failure> {
        let failures = Cell::new(0);
        let jobs = stream::iter(keys).take_while(|_| future::ready(failures.get() < MAX_FAILURES));
        let mut jobs = jobs.map(|key| async { (*key, job(link, *key).await) }).buffer_unordered(JOBS);
        let (mut done, mut last) = (0, Instant::now());
        loop {
            match tokio::time::timeout(TICK, jobs.next()).await {
                Ok(None) => return Ok(()),
                Ok(Some((key, outcome))) => {
                    done += 1;
                    failures.set(failures.get() + usize::from(self.add(key, outcome)));
                }
                Err(_) => {}
            }
            progress.update(done, keys.len(), link.stats.bytes());
            // Time in which this process did not get to run is not the remote's either.
            let waited = std::mem::replace(&mut last, Instant::now()).elapsed().min(4 * TICK);
            if done < keys.len() && !budget.spend(waited, &link.stats) {
                return Err(Failure::new(Kind::Lasting, "it is too slow, or does not answer")
                    .help("to wait longer, set FORGE_REMOTE_TIMEOUT to a number of seconds"));
            }
        }
    }

    /// True if the outcome counts against the remote.
    fn add(&mut self, key: Digest, outcome: Result<T, Failure>) -> bool {
        match outcome {
            Ok(result) => self.results.push((key, result)),
            Err(failure) => match failure.kind {
                Kind::Damaged => self.damaged.push((key, failure)),
                Kind::Refused => self.refused.push((key, failure)),
                Kind::DeniedOrMissing => self.doubt = Some(failure),
                Kind::Transient | Kind::Lasting => {
                    self.failure.get_or_insert(failure);
                    return true;
                }
            },
        }
        false
    }
}
