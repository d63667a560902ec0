//! `forge cache prune`.

use std::time::Duration;

use anyhow::Result;

use crate::base::diagnostic::{Diagnostic, count};
use crate::cache::store::{Limits, Pruned, Store};
use crate::cli::progress::size;
use crate::cli::{Global, ui};

const DAY: u64 = 24 * 3600;
const DEFAULT_AGE: Duration = Duration::from_secs(30 * DAY);

const EXAMPLES: &str = "\
Examples:
  forge cache prune                              Evict what has not been used for 30 days
  forge cache prune --max-size 10GB              Evict the least recently used until 10 GB are left
  forge cache prune --max-age 2w --dry-run       List what has not been used for two weeks";

/// Evict the least recently used binaries from the local cache
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Keep at most this much, such as 500MB, 10GB or 8GiB
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_size: Option<u64>,
    /// Evict what has not been used for this long, such as 12h, 30d or 8w [default without --max-size: 30d]
    #[arg(long, value_name = "AGE", value_parser = parse_age)]
    max_age: Option<Duration>,
    /// List what would be evicted, and delete nothing
    #[arg(long)]
    dry_run: bool,
}

pub fn run(_: &Global, Args { max_size, max_age, dry_run }: Args) -> Result<()> {
    let max_age = max_age.or(max_size.is_none().then_some(DEFAULT_AGE));
    let store = Store::from_environment()?;
    let pruned = store.prune(Limits { max_size, max_age }, dry_run)?;
    if dry_run {
        let lines = pruned.evicted.iter().map(|entry| {
            format!("{} - {} ({})\n", entry.name.as_deref().unwrap_or("?"), entry.key, size(entry.bytes))
        });
        ui::data(&lines.collect::<String>())?;
    }
    let kept = format!("{} ({}) in {}", count(pruned.kept, "binary"), size(pruned.kept_bytes), store.root());
    ui::step(
        if dry_run { "Would evict" } else { "Evicted" },
        format_args!("{}, leaving {kept}", gone(&pruned)),
    );
    if pruned.in_use > 0 {
        let spared = count(pruned.in_use, "binary");
        ui::report(&Diagnostic::note(format!("kept {spared} that a running forge is using")));
    }
    Ok(())
}

fn gone(pruned: &Pruned) -> String {
    let bytes = pruned.evicted.iter().map(|entry| entry.bytes).sum();
    let mut text = format!("{} ({})", count(pruned.evicted.len(), "binary"), size(bytes));
    if pruned.passes > 0 {
        text += &format!(" and {}", count(pruned.passes, "test pass"));
    }
    if pruned.abandoned_bytes > 0 {
        text += &format!(" and {} of abandoned work", size(pruned.abandoned_bytes));
    }
    text
}

fn parse_size(text: &str) -> Result<u64, &'static str> {
    let unit = |name: &str| {
        let name = name.to_lowercase();
        let (prefix, base) = match name.strip_suffix("ib") {
            Some(prefix) => (prefix, 1024u64),
            None => (name.strip_suffix('b').unwrap_or(&name), 1000),
        };
        Some(base.pow(["", "k", "m", "g", "t"].iter().position(|known| *known == prefix)? as u32))
    };
    quantity(text, unit).ok_or("expected a number and a unit, such as 500MB, 10GB or 8GiB")
}

fn parse_age(text: &str) -> Result<Duration, &'static str> {
    let units = [("s", 1), ("m", 60), ("h", 3600), ("d", DAY), ("w", 7 * DAY)];
    let seconds = quantity(text, |name| Some(units.iter().find(|(known, _)| *known == name)?.1));
    seconds.map(Duration::from_secs).ok_or("expected a number and one of s, m, h, d or w, such as 30d")
}

/// Only 0 may go without a unit: a bare `10` would empty the cache of someone who meant gigabytes.
fn quantity(text: &str, unit: impl Fn(&str) -> Option<u64>) -> Option<u64> {
    let Some(end) = text.find(|c: char| !c.is_ascii_digit() && c != '.') else {
        return (text == "0").then_some(0);
    };
    let (number, name) = (text[..end].parse::<f64>().ok()?, text[end..].trim());
    Some((number * unit(name).filter(|_| !name.is_empty())? as f64).round() as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_need_a_unit() {
        let good = [
            ("0", 0),
            ("7B", 7),
            ("10GB", 10_000_000_000),
            ("1.5 kb", 1500),
            ("2M", 2_000_000),
            ("8GiB", 8 << 30),
        ];
        for (text, bytes) in good {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
        for text in ["", "10", "10 ", "GB", "-1GB", "1.2.3GB", "1,5GB", "1e3GB", "10 gigs"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn ages_need_a_unit() {
        for (text, seconds) in
            [("0", 0), ("90s", 90), ("5m", 300), ("1.5h", 5400), ("30d", 2_592_000), ("1w", 604_800)]
        {
            assert_eq!(parse_age(text), Ok(Duration::from_secs(seconds)), "{text}");
        }
        for text in ["30", "1M", "1y", "-1d", "d"] {
            assert!(parse_age(text).is_err(), "{text}");
        }
    }
}
