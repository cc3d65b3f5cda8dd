//! Palettes, and the way from colours back to indices.
//!
//! The pictures of an indexed image hold colours, so its palette is mostly a permutation of colours
//! that are known already. Programs sort palettes in a few ways. So the used colours are put in one
//! of those orders, and each entry only says how many of them it skips, which is mostly none.

use rustc_hash::FxHashMap;

use crate::base::reserve;
use crate::{Error, Result};

pub(super) type Rgba = [u8; 4];

/// The entries are listed, and each colour stands for the first entry that has it.
const LISTED: u8 = 0;
/// The entries are listed, and the pictures hold indices, since two used entries are equal.
const INDICES: u8 = 1;
/// From this mode on, the entries are picked from the used colours, in one of the orders.
const PICKED: u8 = 2;
const ORDERS: u8 = 7;
/// In place of a number of colours to skip: no pixel uses this entry, and its colour is listed.
const UNUSED: u8 = 255;

/// A colour that some pixels have.
#[derive(Clone, Copy)]
struct Used {
    color: Rgba,
    pixels: u32,
    /// Its place among the used colours, in the order in which they first appear.
    first: u8,
}

impl Used {
    fn key(&self, order: u8) -> u64 {
        let [red, green, blue, alpha] = self.color.map(u64::from);
        let rgba = u64::from(u32::from_be_bytes(self.color));
        let brightness = 299 * red + 587 * green + 114 * blue;
        match order {
            0 => self.first.into(),
            1 => rgba,
            2 => !rgba,
            3 => alpha << 32 | rgba,
            4 => alpha << 56 | brightness << 32 | rgba,
            5 => !(brightness << 32 | rgba),
            _ => u64::from(!self.pixels) << 32 | rgba,
        }
    }
}

/// The used colours that no entry has picked yet, as a ring.
struct Ring {
    colors: Vec<Used>,
    /// Where the last one was taken out.
    at: usize,
}

impl Ring {
    fn new(used: &[Used], order: u8) -> Self {
        let mut colors = used.to_vec();
        colors.sort_unstable_by_key(|used| used.key(order));
        Self { colors, at: 0 }
    }

    fn take(&mut self, skip: u8) -> Option<Used> {
        let len = Some(self.colors.len()).filter(|&len| usize::from(skip) < len)?;
        self.at = (self.at + usize::from(skip)) % len;
        Some(self.colors.remove(self.at))
    }

    /// Takes a colour that is there, and returns how many were skipped.
    fn take_color(&mut self, color: Rgba) -> Option<u8> {
        let (place, len) =
            (self.colors.iter().position(|it| it.color == color)?, self.colors.len());
        let skip = ((place + len - self.at) % len) as u8;
        self.take(skip).map(|_| skip)
    }
}

/// The palette as it is, for an image that has no indices or a palette that was stored before.
pub(super) fn listed(palette: &[Rgba]) -> Vec<u8> {
    [&[LISTED], palette.as_flattened()].concat()
}

/// Whether the pictures that go with this stored palette hold indices, as grey levels of 8 bits.
pub(super) fn keeps_indices(stored: &[u8]) -> bool {
    stored.first() == Some(&INDICES)
}

/// The stored form of an indexed image's palette. One that is `familiar` is listed if it can be.
pub(super) fn write(palette: &[Rgba], indices: &[u8], familiar: bool) -> Vec<u8> {
    let (mut pixels, mut order) = ([0; 256], Vec::new());
    for &index in indices {
        if pixels[usize::from(index)] == 0 {
            order.push(usize::from(index));
        }
        pixels[usize::from(index)] += 1;
    }
    let twins = |index: usize| (0..index).filter(move |&other| palette[other] == palette[index]);
    if order.iter().any(|&index| twins(index).any(|other| pixels[other] > 0)) {
        return [&[INDICES], palette.as_flattened()].concat();
    }
    // A palette that is mostly unused is probably shared, and then its bytes will repeat.
    let shared = familiar || 2 * order.len() < palette.len();
    if shared && order.iter().all(|&index| twins(index).next().is_none()) {
        return listed(palette);
    }
    let used = |(&at, first): (&usize, u8)| Used { color: palette[at], pixels: pixels[at], first };
    let used: Vec<_> = order.iter().zip(0..=u8::MAX).map(used).collect();
    let entries = || palette.iter().zip(pixels);
    let picked = |order: u8| {
        let mut ring = Ring::new(&used, order);
        let skip = |(&color, pixels)| (pixels > 0).then(|| ring.take_color(color)).flatten();
        let skips = entries().map(skip).map(|skip| skip.unwrap_or(UNUSED));
        Vec::from_iter([PICKED + order].into_iter().chain(skips))
    };
    let bits = |stored: &Vec<u8>| -> u32 { stored[1..].iter().map(|&skip| skip_bits(skip)).sum() };
    let mut stored = (0..ORDERS).map(picked).min_by_key(bits).unwrap_or_default();
    stored.extend(entries().filter(|&(_, pixels)| pixels == 0).flat_map(|(color, _)| color));
    stored
}

/// About what the compressor makes of a number of colours to skip.
fn skip_bits(skip: u8) -> u32 {
    skip.checked_ilog2().map_or(0, |bits| 3 + bits)
}

fn damaged() -> Error {
    Error::corrupt("a palette does not fit its image")
}

/// The `len` entries of a palette that is not picked from the used colours.
pub(super) fn read_listed(stored: &[u8], len: usize) -> Result<Vec<Rgba>> {
    match stored.split_first().map(|(&mode, rest)| (mode, rest.as_chunks())) {
        Some((LISTED | INDICES, (entries, []))) if entries.len() == len => Ok(entries.to_vec()),
        _ => Err(damaged()),
    }
}

/// Turns the colours of an image into indices, a frame at a time.
#[derive(Default)]
pub(super) struct Indexer {
    used: Vec<Used>,
    places: FxHashMap<Rgba, u8>,
    /// The [`Used::first`] of each pixel.
    samples: Vec<u8>,
}

impl Indexer {
    pub fn add(&mut self, rgba: &[u8]) -> Result<()> {
        reserve(&mut self.samples, rgba.len() / 4)?;
        for run in rgba.as_chunks::<4>().0.chunk_by(Rgba::eq) {
            let first = match self.places.get(&run[0]) {
                Some(&first) => first,
                None => {
                    let first = u8::try_from(self.used.len()).map_err(|_| damaged())?;
                    self.used.push(Used { color: run[0], pixels: 0, first });
                    *self.places.entry(run[0]).or_insert(first)
                }
            };
            self.used[usize::from(first)].pixels += run.len() as u32;
            self.samples.resize(self.samples.len() + run.len(), first);
        }
        Ok(())
    }

    /// The colours in the order in which they first appear, and the indices for that order.
    pub fn into_first_seen(self) -> (Vec<Rgba>, Vec<u8>) {
        (self.used.iter().map(|used| used.color).collect(), self.samples)
    }

    /// The palette, of `len` entries, and the indices.
    pub fn finish(mut self, stored: &[u8], len: usize) -> Result<(Vec<Rgba>, Vec<u8>)> {
        let mut indices = [0; 256];
        let palette = match stored.split_first() {
            Some((&mode, rest)) if (PICKED..PICKED + ORDERS).contains(&mode) => {
                let (skips, unused) = rest.split_at_checked(len).ok_or_else(damaged)?;
                let ring = Ring::new(&self.used, mode - PICKED);
                pick(ring, skips, unused, &mut indices).ok_or_else(damaged)?
            }
            _ => {
                let palette = read_listed(stored, len)?;
                for (index, used) in indices.iter_mut().zip(&self.used) {
                    let place = palette.iter().position(|&entry| entry == used.color);
                    *index = place.ok_or_else(damaged)? as u8;
                }
                palette
            }
        };
        self.samples.iter_mut().for_each(|sample| *sample = indices[usize::from(*sample)]);
        Ok((palette, self.samples))
    }
}

/// Builds the palette, and notes the index of each used colour under its [`Used::first`].
fn pick(mut ring: Ring, skips: &[u8], mut unused: &[u8], indices: &mut [u8]) -> Option<Vec<Rgba>> {
    let mut palette = Vec::new();
    for (&skip, index) in skips.iter().zip(0..=u8::MAX) {
        // With 256 colours left, no entry can be unused, and 255 is a number like the others.
        palette.push(match ring.take(skip) {
            Some(used) => {
                indices[usize::from(used.first)] = index;
                used.color
            }
            None if skip == UNUSED => *unused.split_off(..4)?.first_chunk()?,
            None => return None,
        });
    }
    (ring.colors.is_empty() && unused.is_empty()).then_some(palette)
}
