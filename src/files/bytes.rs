//! Looks into a file's bytes that cannot run past their end, and a writer of bits.

use crate::base::work;

/// The `N` bytes at `at`, if the file is long enough.
pub(super) fn field<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    work::count(1);
    bytes.get(at..)?.first_chunk().copied()
}

/// The `len` bytes at `at`, if the file is long enough.
pub(super) fn span(bytes: &[u8], at: usize, len: usize) -> Option<&[u8]> {
    bytes.get(at..)?.get(..len)
}

/// The number of up to 16 bits that starts at bit `at`, with zeros after the last byte.
#[inline]
pub(super) fn bits_at(bytes: &[u8], at: usize, count: u8) -> u16 {
    work::count(1);
    let byte = |nth: usize| bytes.get(at / 8 + nth).copied().unwrap_or(0);
    let window = u32::from_be_bytes([byte(0), byte(1), byte(2), 0]) << (at % 8);
    (window >> 16 >> (16 - count)) as u16
}

/// Bits being written, the first in the lowest place of a byte.
#[derive(Default)]
pub(super) struct LowBits {
    bytes: Vec<u8>,
    pending: u64,
    count: u32,
}

impl LowBits {
    /// Writes a number of up to 32 bits.
    #[inline]
    pub fn put(&mut self, value: usize, count: u32) {
        self.pending |= (value as u64) << self.count;
        self.count += count;
        while self.count >= 8 {
            self.bytes.push(self.pending as u8);
            (self.pending, self.count) = (self.pending >> 8, self.count - 8);
        }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.put(0, 7);
        self.bytes
    }
}
