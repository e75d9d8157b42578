//! Packs up to 16 Latin-1 characters into one `u128`, so that short texts are joined, compared and hashed without a
//! loop.

use super::Units;

/// A short text as a number. The first character is in the lowest byte, and the bytes after the last are zero.
#[derive(Clone, Copy, PartialEq)]
pub struct Packed {
    pub bits: u128,
    pub length: usize,
}

impl Packed {
    pub const MOST: usize = size_of::<u128>();

    /// Packs the characters, if they are narrow and few enough. It takes two loads, one from each end. Where the loads
    /// overlap they hold the same bytes, so they can be or-ed together.
    #[inline(always)]
    pub fn of(units: Units) -> Option<Self> {
        let Units::Narrow(bytes) = units else { return None };
        let bits = match bytes.len() {
            0 => 0,
            1 => bytes[0].into(),
            2..4 => from_ends(bytes, u16::from_le_bytes)?,
            4..8 => from_ends(bytes, u32::from_le_bytes)?,
            8..=Self::MOST => from_ends(bytes, u64::from_le_bytes)?,
            _ => return None,
        };
        Some(Self { bits, length: bytes.len() })
    }

    #[inline(always)]
    pub fn followed_by(self, next: Self) -> Option<Self> {
        let length = self.length + next.length;
        (length <= Self::MOST)
            .then(|| Self { bits: self.bits | next.bits.wrapping_shl(8 * self.length as u32), length })
    }

    #[inline(always)]
    pub fn words(self) -> [u64; 2] {
        [self.bits as u64, (self.bits >> 64) as u64]
    }
}

#[inline(always)]
fn from_ends<const N: usize, Word: Into<u128>>(bytes: &[u8], read: fn([u8; N]) -> Word) -> Option<u128> {
    Some(read(*bytes.first_chunk()?).into() | read(*bytes.last_chunk()?).into() << (8 * (bytes.len() - N)))
}
