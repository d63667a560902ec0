//! One machine's share of the test targets.

use std::str::FromStr;

/// Shard `number` of `total`, counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    number: usize,
    total: usize,
}

impl Shard {
    /// Deals the items out in turn. Only their order counts, so every machine deals alike, whatever has
    /// passed or has been generated there.
    pub fn share_of<T>(self, sorted: Vec<T>) -> Vec<T> {
        sorted.into_iter().skip(self.number - 1).step_by(self.total).collect()
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once('/').map(|(number, total)| (number.parse(), total.parse())) {
            Some((Ok(number), Ok(total))) if (1..=total).contains(&number) => Ok(Self { number, total }),
            _ => Err("write I/N with I from 1 to N, as in 2/4"),
        }
    }
}
