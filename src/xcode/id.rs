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

    #[inline]
    pub fn digits(self) -> [u8; Self::DIGITS] {
        let mut digits = [0; Self::DIGITS];
        digits[..8].copy_from_slice(&hex(self.0[0]));
        digits[8..16].copy_from_slice(&hex(self.0[1]));
        digits[16..].copy_from_slice(&hex(self.0[2]));
        digits
    }

    /// A number that orders as ids do, below 2⁹⁶.
    pub fn rank(self) -> u128 {
        u128::from(self.0[0]) << 64 | u128::from(self.0[1]) << 32 | u128::from(self.0[2])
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

/// All eight digits at once, since a large project spells half a million ids.
#[inline]
fn hex(word: u32) -> [u8; 8] {
    const EACH_BYTE: u64 = u64::MAX / 0xFF;
    let mut nibbles = u64::from(word);
    nibbles = (nibbles | nibbles << 16) & 0x0000_FFFF_0000_FFFF;
    nibbles = (nibbles | nibbles << 8) & 0x00FF_00FF_00FF_00FF;
    nibbles = (nibbles | nibbles << 4) & (0x0F * EACH_BYTE);
    let is_letter = ((nibbles + 6 * EACH_BYTE) >> 4) & EACH_BYTE;
    (nibbles + u64::from(b'0') * EACH_BYTE + is_letter * u64::from(b'A' - b'9' - 1)).to_be_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_the_rank_in_hexadecimal() {
        for id in [Id([0x0123_4567, 0x89AB_CDEF, 0]), Id([u32::MAX; 3]), Id::of("a")] {
            assert_eq!(id.to_string(), format!("{:024X}", id.rank()));
        }
    }
}
