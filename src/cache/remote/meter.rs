//! Deciding that a remote is too slow, without a deadline that a large download would miss.
//!
//! A batch starts with an allowance of time. Waiting spends it, and every byte and answer earns
//! some back, up to the starting amount. A stall or a trickle runs out; a steady flow never does.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::Duration;

use super::Patience;

/// What all transfers of a batch have done so far.
#[derive(Default)]
pub struct Meter {
    bytes: AtomicU64,
    answers: AtomicU64,
    /// Jobs that are busy on this machine, whose time is not the remote's fault.
    pub working: AtomicUsize,
}

impl Meter {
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

pub struct Allowance {
    full: Duration,
    left: Duration,
    /// This many bytes, or this many answers, earn a second.
    bytes_per_second: f64,
    answers_per_second: f64,
    counted: (u64, u64),
}

impl Allowance {
    pub fn new(patience: Patience, timeout: Option<Duration>) -> Self {
        let (seconds, bytes_per_second, answers_per_second) = match patience {
            Patience::Brief => (3, 250e3, 40.0),
            Patience::Long => (60, 10e3, 1.0),
        };
        let full = timeout.unwrap_or(Duration::from_secs(seconds));
        Self { full, left: full, bytes_per_second, answers_per_second, counted: (0, 0) }
    }

    /// Accounts for the time since the last call. False once the allowance has run out.
    pub fn spend(&mut self, time: Duration, meter: &Meter) -> bool {
        let now = (meter.bytes(), meter.answers.load(Relaxed));
        let (bytes, answers) = (now.0 - self.counted.0, now.1 - self.counted.1);
        self.counted = now;
        let earned = bytes as f64 / self.bytes_per_second + answers as f64 / self.answers_per_second;
        let spent = if meter.working.load(Relaxed) > 0 { Duration::ZERO } else { time };
        self.left =
            self.left.saturating_add(Duration::from_secs_f64(earned)).saturating_sub(spent).min(self.full);
        !self.left.is_zero()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second in which a brief allowance runs out, if it does within an hour.
    fn runs_out(each_second: impl Fn(u32, &Meter)) -> Option<u32> {
        let (meter, mut allowance) = (Meter::default(), Allowance::new(Patience::Brief, None));
        (1..3600).find(|second| {
            each_second(*second, &meter);
            !allowance.spend(Duration::from_secs(1), &meter)
        })
    }

    #[test]
    fn silence_trickles_and_slow_answers_run_out_in_seconds() {
        assert_eq!(runs_out(|_, _| {}), Some(3));
        assert_eq!(runs_out(|_, meter| meter.moved(20_000)), Some(4));
        assert_eq!(runs_out(|_, meter| (0..16).for_each(|_| meter.answered())), Some(5));
    }

    #[test]
    fn a_fast_start_does_not_pay_for_a_later_stall() {
        assert_eq!(runs_out(|second, meter| meter.moved(if second == 1 { 1 << 30 } else { 0 })), Some(4));
    }

    #[test]
    fn a_steady_flow_and_local_work_never_run_out() {
        assert_eq!(runs_out(|_, meter| meter.moved(300_000)), None);
        assert_eq!(runs_out(|_, meter| (0..50).for_each(|_| meter.answered())), None);
        assert_eq!(runs_out(|_, meter| meter.working.store(1, Relaxed)), None);
    }
}
