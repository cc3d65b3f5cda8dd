//! Palettes, and the way from colours back to indices.
//!
//! The pictures of an indexed image hold colours, so its palette is mostly a permutation of colours
//! that are known already. So the used colours stand in a ring, in the order in which they first appear,
//! and each entry only says how many of them it skips: a byte in place of four.

use rustc_hash::FxHashMap;

use crate::base::reserve;
use crate::{Error, Result};

pub(super) type Rgba = [u8; 4];

/// The entries are listed, and each colour stands for the first entry that has it.
const LISTED: u8 = 0;
/// The entries are listed, and the pictures hold indices, since two used entries are equal.
const INDICES: u8 = 1;
/// The entries are picked from the used colours.
const PICKED: u8 = 2;
/// In place of a number of colours to skip: no pixel uses this entry, and its colour is listed.
const UNUSED: u8 = 255;

/// A colour that some pixels have.
#[derive(Clone, Copy)]
struct Used {
    color: Rgba,
    /// Its place among the used colours, in the order in which they first appear.
    first: u8,
}

/// The used colours that no entry has picked yet, as a ring.
struct Ring {
    colors: Vec<Used>,
    /// Where the last one was taken out.
    at: usize,
}

impl Ring {
    /// The `colors` are in the order in which they first appear.
    fn new(colors: impl IntoIterator<Item = Rgba>) -> Self {
        let used = colors.into_iter().zip(0..=u8::MAX).map(|(color, first)| Used { color, first });
        Self { colors: used.collect(), at: 0 }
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
    let (mut is_used, mut order) = ([false; 256], Vec::new());
    for &index in indices {
        if !std::mem::replace(&mut is_used[usize::from(index)], true) {
            order.push(usize::from(index));
        }
    }
    let twins = |index: usize| (0..index).filter(move |&other| palette[other] == palette[index]);
    if order.iter().any(|&index| twins(index).any(|other| is_used[other])) {
        return [&[INDICES], palette.as_flattened()].concat();
    }
    // A palette that is mostly unused is probably shared, and then its bytes will repeat.
    let shared = familiar || 2 * order.len() < palette.len();
    if shared && order.iter().all(|&index| twins(index).next().is_none()) {
        return listed(palette);
    }
    let mut ring = Ring::new(order.iter().map(|&index| palette[index]));
    let (mut stored, mut unused) = (vec![PICKED], Vec::new());
    for (&color, is_used) in palette.iter().zip(is_used) {
        let skip = is_used.then(|| ring.take_color(color)).flatten();
        stored.push(skip.unwrap_or(UNUSED));
        if skip.is_none() {
            unused.extend(color);
        }
    }
    [stored, unused].concat()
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
    /// In the order in which they first appear.
    used: Vec<Rgba>,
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
                    self.used.push(run[0]);
                    *self.places.entry(run[0]).or_insert(first)
                }
            };
            self.samples.resize(self.samples.len() + run.len(), first);
        }
        Ok(())
    }

    /// The colours in the order in which they first appear, and the indices for that order.
    pub fn into_first_seen(self) -> (Vec<Rgba>, Vec<u8>) {
        (self.used, self.samples)
    }

    /// The palette, of `len` entries, and the indices.
    pub fn finish(mut self, stored: &[u8], len: usize) -> Result<(Vec<Rgba>, Vec<u8>)> {
        let mut indices = [0; 256];
        let palette = match stored.split_first() {
            Some((&PICKED, rest)) => {
                let (skips, unused) = rest.split_at_checked(len).ok_or_else(damaged)?;
                pick(Ring::new(self.used), skips, unused, &mut indices).ok_or_else(damaged)?
            }
            _ => {
                let palette = read_listed(stored, len)?;
                for (index, used) in indices.iter_mut().zip(&self.used) {
                    let place = palette.iter().position(|entry| entry == used);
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
