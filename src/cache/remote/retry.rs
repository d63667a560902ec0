//! How long to wait before a request is made again.

use std::time::{Duration, SystemTime};

const FIRST_PAUSE: Duration = Duration::from_millis(150);

#[derive(Clone, Copy)]
pub struct Retries {
    pub attempts: u32,
    /// A server that asks for a longer wait is given up on.
    pub longest_wait: Duration,
}

impl Retries {
    /// The pause after this many failed attempts, or `None` to give up. It doubles each time, and is
    /// partly random so that transfers which failed together do not come back together.
    pub fn pause(self, failures: u32, asked_for: Option<Duration>) -> Option<Duration> {
        let asked_for = asked_for.unwrap_or_default();
        if failures >= self.attempts || asked_for > self.longest_wait {
            return None;
        }
        let backoff = FIRST_PAUSE * 2u32.pow(failures - 1);
        Some(asked_for + backoff.mul_f64(0.5 + fastrand::f64() / 2.0))
    }
}

/// Reads a `Retry-After` header, which is a number of seconds or a date.
pub fn retry_after(value: &str, now: SystemTime) -> Option<Duration> {
    match value.trim().parse() {
        Ok(seconds) => Some(Duration::from_secs(seconds)),
        Err(_) => Some(httpdate::parse_http_date(value.trim()).ok()?.duration_since(now).unwrap_or_default()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pauses_double_within_bounds_and_respect_the_server() {
        let retries = Retries { attempts: 4, longest_wait: Duration::from_secs(5) };
        for (failures, longest) in [(1, 150), (2, 300), (3, 600)] {
            let pauses: Vec<_> = (0..50).map(|_| retries.pause(failures, None).unwrap()).collect();
            assert!(pauses.iter().all(|pause| (longest / 2..=longest).contains(&pause.as_millis())));
            assert!(pauses.iter().any(|pause| *pause != pauses[0]));
        }
        assert_eq!(retries.pause(4, None), None);
        assert!(retries.pause(1, Some(Duration::from_secs(2))).unwrap() > Duration::from_secs(2));
        assert_eq!(retries.pause(1, Some(Duration::MAX)), None);
    }

    #[test]
    fn retry_after_is_seconds_or_a_date() {
        let read = |value| retry_after(value, SystemTime::UNIX_EPOCH + Duration::from_secs(10));
        assert_eq!(read(" 3"), Some(Duration::from_secs(3)));
        assert_eq!(read("Thu, 01 Jan 1970 00:01:00 GMT"), Some(Duration::from_secs(50)));
        assert_eq!(read("Thu, 01 Jan 1970 00:00:01 GMT"), Some(Duration::ZERO));
        assert_eq!(read("soon"), None);
    }
}
