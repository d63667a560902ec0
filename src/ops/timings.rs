//! How long each phase of a command took.

use std::time::{Duration, Instant};

#[derive(Clone)]
pub struct Timings {
    start: Instant,
    last: Instant,
    pub phases: Vec<(&'static str, Duration)>,
}

impl Timings {
    pub fn start() -> Self {
        let now = Instant::now();
        Self { start: now, last: now, phases: Vec::new() }
    }

    /// Ends a phase, which began where the last one ended.
    pub fn lap(&mut self, phase: &'static str) {
        let now = Instant::now();
        let time = now - std::mem::replace(&mut self.last, now);
        tracing::debug!("{phase} took {}", readable(time));
        self.phases.push((phase, time));
    }

    /// Puts the phases that ended before these began in front of them.
    pub fn follow(&mut self, earlier: Self) {
        self.start = earlier.start;
        self.phases.splice(..0, earlier.phases);
    }

    pub fn total(&self) -> Duration {
        self.start.elapsed()
    }
}

pub fn readable(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds if seconds < 0.01 => format!("{:.1}ms", seconds * 1000.0),
        seconds if seconds < 1.0 => format!("{:.0}ms", seconds * 1000.0),
        seconds => format!("{seconds:.1}s"),
    }
}
