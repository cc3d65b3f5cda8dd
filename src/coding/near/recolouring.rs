//! Learns which colour each colour of an original has in a recoloured copy.
//!
//! No table is stored. A copy remembers what it has seen. For a colour that is new to it, the guess
//! is put together byte by byte: tints, fades and swapped channels all make each byte of a pixel a
//! function of one byte of its reference. Where that fails, as under another palette, the guess is
//! what the colour last became in any copy.

use crate::Result;
use crate::base::filled;
use crate::entropy::{digits, fold};

/// A value of a curve is taken to say something about those this close to it.
const REACH: u8 = 8;
/// From this score on, a curve is trusted more than what other copies did. The highest is 128.
const TRUSTED: u8 = 96;
/// Copies of very different sizes do not share curves, so that a sprite cannot mislead a sheet.
const SIZE_CLASSES: usize = 4;

/// Which copy is asking.
#[derive(Clone, Copy)]
pub(super) struct Asker {
    /// Its index. Never 0, since the first patch is an original.
    pub index: u32,
    pub cells: u32,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    from: u64,
    to: u64,
    /// The index of the copy, or 0 in an empty entry.
    copy: u32,
}

/// One byte of a pixel as a function of one byte of its reference.
#[derive(Clone, Copy)]
struct Curve {
    values: [u8; 256],
    seen: [bool; 256],
    /// How close it came lately.
    score: u8,
}

impl Curve {
    fn learn(&mut self, input: u8, output: u8) {
        let at = usize::from(input);
        let closeness =
            8u8.saturating_sub(2 * digits(self.values[at].abs_diff(output).into()) as u8);
        self.score = self.score - self.score / 16 + closeness;
        if !std::mem::replace(&mut self.seen[at], true) {
            for near in input.saturating_sub(REACH)..=input.saturating_add(REACH) {
                if !self.seen[usize::from(near)] {
                    let value = i32::from(output) + i32::from(near) - i32::from(input);
                    self.values[usize::from(near)] = value.clamp(0, 255) as u8;
                }
            }
        }
        self.values[at] = output;
    }
}

pub(super) struct Recolouring {
    by_copy: Vec<Entry>,
    by_colour: Vec<Entry>,
    shift: u32,
    /// Bytes in a pixel.
    size: usize,
    /// For each class of size and each byte of a pixel, a curve from each byte of the reference.
    curves: Vec<Curve>,
}

impl Recolouring {
    /// For recoloured copies of this many cells in all, with pixels of `size` bytes.
    pub fn new(cells: u64, size: usize) -> Result<Self> {
        let bits = digits(cells.min(1 << 24) as u32).saturating_sub(2).clamp(8, 16);
        let used = |len: usize| if cells == 0 { 0 } else { len };
        let identity = |index: usize| Curve {
            values: std::array::from_fn(|byte| byte as u8),
            seen: [false; _],
            score: (index % size == index / size % size).into(),
        };
        Ok(Self {
            by_copy: filled(Entry::default(), used(1 << bits))?,
            by_colour: filled(Entry::default(), used(1 << bits))?,
            shift: 64 - bits,
            size,
            curves: (0..used(SIZE_CLASSES * size * size)).map(identity).collect(),
        })
    }

    #[inline(always)]
    fn place(&self, copy: u32, from: u64) -> usize {
        (fold(fold(0, from), copy.into()) >> self.shift) as usize
    }

    fn curves_of(&self, asker: Asker) -> std::ops::Range<usize> {
        let class = (digits(asker.cells).saturating_sub(9) as usize / 3).min(SIZE_CLASSES - 1);
        class * self.size * self.size..(class + 1) * self.size * self.size
    }

    /// What a colour becomes in a copy, and whether the copy has seen that itself.
    #[inline(always)]
    pub fn guess(&self, asker: Asker, from: u64) -> (u64, bool) {
        let entry = self.by_copy[self.place(asker.index, from)];
        if entry.copy == asker.index && entry.from == from {
            return (entry.to, true);
        }
        (self.guess_new(asker, from), false)
    }

    fn guess_new(&self, asker: Asker, from: u64) -> u64 {
        let (mut to, mut trusted) = ([0; 8], true);
        for (byte, curves) in
            to.iter_mut().zip(self.curves[self.curves_of(asker)].chunks(self.size))
        {
            if let Some((curve, input)) =
                curves.iter().zip(from.to_le_bytes()).max_by_key(|it| it.0.score)
            {
                *byte = curve.values[usize::from(input)];
                trusted &= curve.score >= TRUSTED;
            }
        }
        let entry = self.by_colour[self.place(0, from)];
        if !trusted && entry.copy != 0 && entry.from == from {
            entry.to
        } else {
            u64::from_le_bytes(to)
        }
    }

    /// Learns what a colour became. The curves learn only from colours that are `new` to the copy.
    pub fn learn(&mut self, asker: Asker, from: u64, to: u64, new: bool) {
        let (own, shared) = (self.place(asker.index, from), self.place(0, from));
        self.by_copy[own] = Entry { from, to, copy: asker.index };
        if new {
            self.by_colour[shared] = self.by_copy[own];
            let curves = self.curves_of(asker);
            for (curves, output) in self.curves[curves].chunks_mut(self.size).zip(to.to_le_bytes())
            {
                curves
                    .iter_mut()
                    .zip(from.to_le_bytes())
                    .for_each(|(curve, input)| curve.learn(input, output));
            }
        }
    }
}
