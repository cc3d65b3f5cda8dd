//! The values that the samples of a palette are drawn from.
//!
//! Palettes of old hardware have 2 to 6 bits a sample, widened to 8 by one of a few rules. Naming
//! the rule once saves the other bits of every sample, and makes the steps of a ramp even.

use crate::entropy::Coder;

/// How a level of fewer than 8 bits becomes a sample.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Widening {
    /// Zeros follow its bits.
    Shifted,
    /// Its bits are repeated.
    Repeated,
    /// It is scaled so that the top level is 255, to the nearest value or to the one below.
    Rounded,
    Floored,
}

const WIDENINGS: [Widening; 4] =
    [Widening::Shifted, Widening::Repeated, Widening::Rounded, Widening::Floored];

/// The samples that 2^`bits` levels stand for, in rising order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Levels {
    bits: u32,
    widening: Widening,
}

impl Levels {
    /// Every byte.
    pub const ALL: Self = Self { bits: 8, widening: Widening::Shifted };

    /// The fewest levels that have all these samples.
    pub fn fitting(samples: impl Iterator<Item = u8> + Clone) -> Self {
        let mut all = (1..8).flat_map(|bits| WIDENINGS.map(|widening| Self { bits, widening }));
        let has = |levels: Self, sample| levels.sample(levels.level(sample)) == sample;
        all.find(|&levels| samples.clone().all(|sample| has(levels, sample))).unwrap_or(Self::ALL)
    }

    pub fn code(self, coder: &mut impl Coder) -> Self {
        match coder.raw(self.bits - 1, 3) + 1 {
            8 => Self::ALL,
            bits => Self { bits, widening: WIDENINGS[coder.raw(self.widening as u32, 2) as usize] },
        }
    }

    pub fn bits(self) -> u32 {
        self.bits
    }

    /// The level of one of the samples. Every widening keeps it in the high bits.
    pub fn level(self, sample: u8) -> u8 {
        sample >> (8 - self.bits)
    }

    pub fn sample(self, level: u8) -> u8 {
        let (level, top) = (u32::from(level), (1 << self.bits) - 1);
        let sample = match self.widening {
            Widening::Shifted => level << (8 - self.bits),
            Widening::Repeated => (256 * level / top).min(255),
            Widening::Rounded => (255 * level + top / 2) / top,
            Widening::Floored => 255 * level / top,
        };
        sample as u8
    }
}
