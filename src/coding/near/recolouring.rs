//! Learns which colour each colour of an original has in a recoloured copy.
//!
//! No table is stored. A copy remembers what it has seen. For a colour that is new to it, the guess
//! is what that colour last became in any copy, or else is put together byte by byte: tints, fades
//! and swapped channels all make each byte of a pixel a function of one byte of its reference.

use crate::Result;
use crate::base::filled;
use crate::entropy::{digits, fold};

/// The most bytes of a pixel.
const BYTES: usize = 8;

#[derive(Clone, Copy, Default)]
struct Entry {
    from: u64,
    to: u64,
    /// The index of the copy. 0 in an empty entry, since the first patch is always an original.
    copy: u32,
}

/// One byte of a pixel as a function of one byte of its reference.
#[derive(Clone, Copy)]
struct Curve {
    values: [u8; 256],
    /// How often it was right lately.
    score: u8,
}

pub(super) struct Recolouring {
    by_copy: Vec<Entry>,
    by_colour: Vec<Entry>,
    shift: u32,
    /// For each byte of a pixel, a curve from each byte of the reference.
    curves: Vec<[Curve; BYTES]>,
}

impl Recolouring {
    /// For recoloured copies of this many cells in all.
    pub fn new(cells: u64) -> Result<Self> {
        let bits = digits(cells.min(1 << 24) as u32).saturating_sub(3).clamp(8, 16);
        let used = |len: usize| if cells == 0 { 0 } else { len };
        let identity = Curve { values: std::array::from_fn(|byte| byte as u8), score: 0 };
        let curves =
            |byte| std::array::from_fn(|from| Curve { score: (from == byte).into(), ..identity });
        Ok(Self {
            by_copy: filled(Entry::default(), used(1 << bits))?,
            by_colour: filled(Entry::default(), used(1 << bits))?,
            shift: 64 - bits,
            curves: (0..used(BYTES)).map(curves).collect(),
        })
    }

    #[inline(always)]
    fn place(&self, copy: u32, from: u64) -> usize {
        (fold(fold(0, from), copy.into()) >> self.shift) as usize
    }

    /// What a colour of `size` bytes becomes in a copy, and whether the copy has seen that itself.
    #[inline(always)]
    pub fn guess(&self, copy: u32, from: u64, size: usize) -> (u64, bool) {
        let entry = self.by_copy[self.place(copy, from)];
        if entry.copy == copy && entry.from == from {
            return (entry.to, true);
        }
        (self.guess_new(from, size), false)
    }

    fn guess_new(&self, from: u64, size: usize) -> u64 {
        let entry = self.by_colour[self.place(0, from)];
        if entry.copy != 0 && entry.from == from {
            return entry.to;
        }
        let mut to = [0; BYTES];
        for (byte, curves) in to.iter_mut().zip(&self.curves[..size]) {
            let inputs = curves[..size].iter().zip(from.to_le_bytes());
            let best = inputs.max_by_key(|(curve, _)| curve.score);
            *byte = best.map_or(0, |(curve, input)| curve.values[usize::from(input)]);
        }
        u64::from_le_bytes(to)
    }

    pub fn learn(&mut self, copy: u32, from: u64, to: u64, size: usize) {
        let (own, shared) = (self.place(copy, from), self.place(0, from));
        self.by_copy[own] = Entry { from, to, copy };
        self.by_colour[shared] = Entry { from, to, copy };
        for (curves, output) in self.curves[..size].iter_mut().zip(to.to_le_bytes()) {
            for (curve, input) in curves[..size].iter_mut().zip(from.to_le_bytes()) {
                let right =
                    std::mem::replace(&mut curve.values[usize::from(input)], output) == output;
                curve.score = curve.score - curve.score / 16 + 8 * u8::from(right);
            }
        }
    }
}
