//! Deciding that a remote is too slow, without a deadline that a large download would miss.
//!
//! A batch starts with a budget of time. Waiting spends it, and every byte and answer earns
//! some back, up to the starting amount. A stall or a trickle runs out; a steady flow never does.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::Duration;

use super::StallTimeout;
use super::retry::Retries;

/// What all transfers of a batch have done so far.
#[derive(Default)]
pub struct TransferStats {
    bytes: AtomicU64,
    answers: AtomicU64,
    /// Jobs that are busy on this machine, whose time is not the remote's fault.
    pub working: AtomicUsize,
}

impl TransferStats {
    pub fn moved(&self, bytes: usize) {
        self.bytes.fetch_add(bytes as u64, Relaxed);
    }

    pub fn answered(&self) {
        self.answers.fetch_add(1, Relaxed);
    }

    pub fn bytes(&self) -> u64 {
        self.bytes.load(Relaxed)
    }
}

pub struct StallBudget {
    full: Duration,
    left: Duration,
    /// This many bytes, or this many answers, earn a second.
    bytes_per_second: f64,
    answers_per_second: f64,
    counted: (u64, u64),
}

impl StallBudget {
    pub fn new(stall_timeout: StallTimeout, timeout: Option<Duration>) -> Self {
        let (seconds, bytes_per_second, answers_per_second) = match stall_timeout {
            StallTimeout::Brief => (3, 250e3, 40.0),
            StallTimeout::Long => (60, 10e3, 1.0),
        };
        let full = timeout.unwrap_or(Duration::from_secs(seconds));
        Self { full, left: full, bytes_per_second, answers_per_second, counted: (0, 0) }
    }

    /// A server's own wait counts against the budget, so a longer one is not worth starting.
    pub fn retries(&self, stall_timeout: StallTimeout) -> Retries {
        let attempts = match stall_timeout {
            StallTimeout::Brief => 3,
            StallTimeout::Long => 6,
        };
        Retries { attempts, longest_wait: self.full }
    }

    /// Accounts for the time since the last call. False once the budget has run out.
    pub fn spend(&mut self, time: Duration, stats: &TransferStats) -> bool {
        let now = (stats.bytes(), stats.answers.load(Relaxed));
        let (bytes, answers) = (now.0 - self.counted.0, now.1 - self.counted.1);
        self.counted = now;
        let earned = bytes as f64 / self.bytes_per_second + answers as f64 / self.answers_per_second;
        let spent = if stats.working.load(Relaxed) > 0 { Duration::ZERO } else { time };
        self.left =
            self.left.saturating_add(Duration::from_secs_f64(earned)).saturating_sub(spent).min(self.full);
        !self.left.is_zero()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second in which a brief budget runs out, if it does within an hour.
    fn runs_out(each_second: impl Fn(u32, &TransferStats)) -> Option<u32> {
        let (stats, mut budget) = (TransferStats::default(), StallBudget::new(StallTimeout::Brief, None));
        (1..3600).find(|second| {
            each_second(*second, &stats);
            !budget.spend(Duration::from_secs(1), &stats)
        })
    }

    #[test]
    fn silence_trickles_and_slow_answers_run_out_in_seconds() {
        assert_eq!(runs_out(|_, _| {}), Some(3));
        assert_eq!(runs_out(|_, stats| stats.moved(20_000)), Some(4));
        assert_eq!(runs_out(|_, stats| (0..16).for_each(|_| stats.answered())), Some(5));
    }

    #[test]
    fn a_fast_start_does_not_pay_for_a_later_stall() {
        assert_eq!(runs_out(|second, stats| stats.moved(if second == 1 { 1 << 30 } else { 0 })), Some(4));
    }

    #[test]
    fn a_steady_flow_and_local_work_never_run_out() {
        assert_eq!(runs_out(|_, stats| stats.moved(300_000)), None);
        assert_eq!(runs_out(|_, stats| (0..50).for_each(|_| stats.answered())), None);
        assert_eq!(runs_out(|_, stats| stats.working.store(1, Relaxed)), None);
    }
}
