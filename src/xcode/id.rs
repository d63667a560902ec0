//! Object ids, made from what an object is so that an edit changes only the lines it concerns.

use xxhash_rust::xxh3::{xxh3_128, xxh3_128_with_seed};

/// 96 bits of a hash. Ids order as their hexadecimal spellings do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id([u32; 3]);

impl Id {
    /// The length of an id in a file.
    pub const DIGITS: usize = 24;

    pub fn of(text: &str) -> Self {
        Self::truncate(xxh3_128(text.as_bytes()))
    }

    /// The id of what `name` means to this object.
    pub fn child(self, name: &str) -> Self {
        let [high, middle, low] = self.0.map(u64::from);
        Self::truncate(xxh3_128_with_seed(name.as_bytes(), (high << 32 | middle) ^ low))
    }

    /// The id of what joins this object to `other`.
    pub fn with(self, other: Self) -> Self {
        let words = [self.0, other.0].map(|id| id.map(u32::to_le_bytes));
        Self::truncate(xxh3_128(words.as_flattened().as_flattened()))
    }

    pub fn digits(self) -> [u8; Self::DIGITS] {
        let mut digits = [0; Self::DIGITS];
        let bytes = self.0.map(u32::to_be_bytes);
        for (pair, &byte) in digits.chunks_exact_mut(2).zip(bytes.as_flattened()) {
            pair.copy_from_slice(&HEX_PAIRS[usize::from(byte)]);
        }
        digits
    }

    fn truncate(hash: u128) -> Self {
        Self([(hash >> 64) as u32, (hash >> 32) as u32, hash as u32])
    }
}

impl std::fmt::Display for Id {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&String::from_utf8_lossy(&self.digits()))
    }
}

const HEX_PAIRS: [[u8; 2]; 256] = {
    let digits = b"0123456789ABCDEF";
    let mut pairs = [[0; 2]; 256];
    let mut byte = 0;
    while byte < 256 {
        pairs[byte] = [digits[byte >> 4], digits[byte & 15]];
        byte += 1;
    }
    pairs
};
