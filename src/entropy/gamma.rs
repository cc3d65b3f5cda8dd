//! Numbers of unknown size, such as those at the head of a stream.

use super::{Coder, Counter, digits};

/// Codes numbers below 2^32 - 1 in an Elias gamma code whose lengths adapt.
pub(crate) struct Gamma {
    longer: [Counter; 31],
}

impl Gamma {
    pub fn new() -> Self {
        Self { longer: [Counter::EVEN; 31] }
    }

    pub fn code(&mut self, coder: &mut impl Coder, value: u32) -> u32 {
        let value = value + 1;
        let mut length = 0;
        while length < 31 && self.longer[length].code(coder, length as u32 + 1 < digits(value)) {
            length += 1;
        }
        (0..length).rev().fold(1, |high, place| high << 1 | coder.raw(value >> place & 1, 1)) - 1
    }
}
