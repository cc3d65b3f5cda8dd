//! The tabled value coding: drawn images at the least time for a pixel.
//!
//! One symbol says in which *way* a pixel is given: as one of four guesses, as a recent colour, or
//! by its errors. The symbols of each context form a list with fixed odds, and all lists are read
//! before the first pixel. So no pixel waits for an entropy coder: it takes the next of a list.

mod symbols;

use std::ops::Range;

use symbols::{Draft, Lists, Symbols};
use wide::{bytemuck, u8x16};

use super::Band;
use super::pixels::Pixels;
use crate::entropy::{Coder, Context};
use crate::{Error, Layout, Result};

/// The ways after the four guesses.
const RECENT: u8 = 4;
const SPELT: u8 = 5;
/// The memory has 2^this pixels. More would miss the cache.
const MEMORY_BITS: u32 = 13;
/// What W, N, NW and NE are multiplied by in a hash.
const FACTORS: [u32; 4] = [0x9E37_79B1, 0x85EB_CA77, 0xC2B2_AE3D, 0x27D4_EB2F];

/// The first of the lists of bytes for each purpose. The lead is green, or else the first byte.
const PLACE_LISTS: usize = 0;
const LEAD_LIST: usize = 4;
const RED_LISTS: usize = 5;
const BLUE_LISTS: usize = 10;
const ALPHA_LIST: usize = 15;

/// Whether the coding can hold such a matrix. In a single column, NE would be the pixel itself. It
/// takes no near copies either.
pub(crate) fn suits(layout: &Layout, cols: u32) -> bool {
    layout.bytes_per_pixel() <= 4 && cols > 1
}

/// Codes the free pixels of a band.
pub(super) fn code<C: Coder>(
    coder: &mut C,
    band: &Band<'_>,
    pixels: &mut impl Pixels,
) -> Result<()> {
    if !suits(band.solved.layout, band.solved.matrix.size.cols) || !band.solved.patches.is_empty() {
        return Err(Error::corrupt(
            "the tabled coding is used with pixels of over 4 bytes, one column or near copies",
        ));
    }
    if C::DECODES {
        let mut lists =
            Lists::read(coder, band.extent().count, band.solved.layout.bytes_per_pixel())?;
        walk(&mut lists, band, pixels)?;
        return lists.finish();
    }
    let mut draft = Draft::new()?;
    walk(&mut draft, band, pixels)?;
    draft.write(coder)
}

/// Visits the cells in raster order. Each size of pixel has its own copy of the code.
fn walk(symbols: &mut impl Symbols, band: &Band<'_>, pixels: &mut impl Pixels) -> Result<()> {
    let mut model = Box::new(Model { memory: [0; _], recent: [0; _] });
    match band.solved.layout.bytes_per_pixel() {
        1 => model.walk::<1>(symbols, band, pixels),
        2 => model.walk::<2>(symbols, band, pixels),
        3 => model.walk::<3>(symbols, band, pixels),
        _ => model.walk::<4>(symbols, band, pixels),
    }
}

/// A pixel's bytes as the first lanes of a vector, and back.
#[inline(always)]
fn lanes(pixel: u32) -> u8x16 {
    bytemuck::cast([pixel.to_le(), 0, 0, 0])
}

#[inline(always)]
fn word(lanes: u8x16) -> u32 {
    u32::from_le(bytemuck::cast::<_, [u32; 4]>(lanes)[0])
}

/// The four neighbours of a pixel.
#[derive(Clone, Copy)]
struct Near {
    w: u32,
    n: u32,
    nw: u32,
    ne: u32,
}

impl Near {
    /// Their place in the memory.
    #[inline(always)]
    fn place(self) -> usize {
        let term = |pixel: u32, index: usize| pixel.wrapping_mul(FACTORS[index]);
        let above = term(self.n, 1).wrapping_add(term(self.nw, 2)).wrapping_add(term(self.ne, 3));
        (above.wrapping_add(term(self.w, 0)) >> (32 - MEMORY_BITS)) as usize
    }

    /// For each byte, W + N - NW, kept between W and N.
    #[inline(always)]
    fn predict(self) -> u8x16 {
        let (w, n, nw) = (lanes(self.w), lanes(self.n), lanes(self.nw));
        w + n - nw.max(w.min(n)).min(w.max(n))
    }
}

struct Model {
    /// The pixel that last followed each hash of four neighbours.
    memory: [u32; 1 << MEMORY_BITS],
    /// The last pixel that was spelt, for each hash of a pixel.
    recent: [u32; 256],
}

impl Model {
    #[inline(never)]
    fn walk<const SIZE: usize>(
        &mut self,
        symbols: &mut impl Symbols,
        band: &Band<'_>,
        pixels: &mut impl Pixels,
    ) -> Result<()> {
        let cols = band.cols();
        let mut runs = band.solved.components.runs_from(band.rows.start as u32);
        for row in band.known()..band.known() + band.rows.len() {
            band.count_row()?;
            symbols.make_room(cols.saturating_mul(SIZE + 1))?;
            pixels.add_row();
            let (start, mut col, mut runs) = (row * cols, 0, runs.next_row());
            while col < cols {
                let end = runs.first().map_or(cols, |run| run.col as usize);
                if col < end {
                    self.code_span::<SIZE, _>(symbols, pixels, start + col..start + end, cols);
                }
                col = pixels.copy_sized_runs(SIZE, start, end, &mut runs);
            }
        }
        Ok(())
    }

    /// Codes the pixels with these numbers, which have `SIZE` bytes each.
    #[inline(always)]
    fn code_span<const SIZE: usize, S: Symbols>(
        &mut self,
        symbols: &mut S,
        pixels: &mut impl Pixels,
        span: Range<usize>,
        cols: usize,
    ) {
        let before = |distance| pixels.word::<SIZE>(span.start.wrapping_sub(distance));
        let (mut w, mut n, mut nw, mut missed) = (before(1), before(cols), before(cols + 1), false);
        for at in span {
            let ne = pixels.word::<SIZE>((at + 1).wrapping_sub(cols));
            let near = Near { w, n, nw, ne };
            let (place, actual) =
                (near.place(), if S::DECODES { 0 } else { pixels.word::<SIZE>(at) });
            let remembered = self.memory[place];
            let guesses = [remembered, w, n, ne];
            let context = Context::EMPTY.flag(remembered == w).flag(remembered == n);
            let context = context.flag(w == nw).flag(n == nw).flag(n == ne).flag(missed);
            let given =
                if S::DECODES { 0 } else { self.choose::<SIZE>(symbols, near, guesses, actual) };
            let way = symbols.code(context.index(), given);
            missed = way >= RECENT;
            let pixel = match guesses.get(usize::from(way)) {
                // As a branch, the usual way lets the next pixel start before this one's is known.
                _ if way == 0 => {
                    std::hint::black_box(());
                    remembered
                }
                Some(&guess) => guess,
                None if way == RECENT => self.code_recent::<SIZE>(symbols, near, actual),
                None => {
                    let pixel = spell::<SIZE>(near, actual, |list, byte| symbols.byte(list, byte));
                    self.recent[usize::from(recent_place::<SIZE>(pixel))] = pixel;
                    pixel
                }
            };
            self.memory[place] = pixel;
            pixels.set_word::<SIZE>(at, pixel);
            (w, n, nw) = (pixel, ne, n);
        }
    }

    #[inline(always)]
    fn code_recent<const SIZE: usize>(
        &self,
        symbols: &mut impl Symbols,
        near: Near,
        actual: u32,
    ) -> u32 {
        let place = symbols.byte(place_list::<SIZE>(near), recent_place::<SIZE>(actual));
        if SIZE == 1 { place.into() } else { self.recent[usize::from(place)] }
    }

    /// The way that an encoder takes: the first guess that is right, or else the cheaper.
    #[inline(always)]
    fn choose<const SIZE: usize>(
        &self,
        symbols: &impl Symbols,
        near: Near,
        guesses: [u32; 4],
        actual: u32,
    ) -> u8 {
        if let Some(way) = guesses.iter().position(|&guess| guess == actual) {
            return way as u8;
        }
        let place = recent_place::<SIZE>(actual);
        if SIZE > 1 && self.recent[usize::from(place)] != actual {
            return SPELT;
        }
        let mut spelt = 0;
        spell::<SIZE>(near, actual, |list, byte| {
            spelt += symbols.price(list, byte);
            byte
        });
        if spelt < symbols.price(place_list::<SIZE>(near), place) { SPELT } else { RECENT }
    }
}

/// The byte that is spelt first, since it predicts the others best.
const fn lead(size: usize) -> usize {
    (size > 2) as usize
}

/// The place of a pixel among the recent ones. One byte is its own place, and always there.
#[inline(always)]
fn recent_place<const SIZE: usize>(pixel: u32) -> u8 {
    if SIZE == 1 { pixel as u8 } else { (pixel.wrapping_mul(FACTORS[0]) >> 24) as u8 }
}

/// The list of that place goes by how bright the left neighbour is.
#[inline(always)]
fn place_list<const SIZE: usize>(near: Near) -> usize {
    PLACE_LISTS + usize::from(near.w.to_le_bytes()[lead(SIZE)] >> 6)
}

/// Passes the error of each byte through `code`, with its list, and returns the pixel.
#[inline(always)]
fn spell<const SIZE: usize>(near: Near, actual: u32, mut code: impl FnMut(usize, u8) -> u8) -> u32 {
    let predicted = near.predict();
    let errors = word(lanes(actual) - predicted).to_le_bytes();
    let drift = code(LEAD_LIST, errors[lead(SIZE)]);
    let mut own = 0;
    if SIZE > 2 {
        // Red and blue err as green does, but less exactly so where that errs much.
        let class = usize::from(CLASSES[usize::from(drift)]).min(4);
        own |= u32::from(code(RED_LISTS + class, errors[0].wrapping_sub(drift)));
        own |= u32::from(code(BLUE_LISTS + class, errors[2].wrapping_sub(drift))) << 16;
    }
    if SIZE.is_multiple_of(2) {
        own |= u32::from(code(ALPHA_LIST, errors[SIZE - 1])) << (8 * (SIZE - 1));
    }
    let shared = u32::from(drift) * if SIZE > 2 { 0x01_0101 } else { 1 };
    word(predicted + lanes(shared) + lanes(own))
}

/// For each error, half the number of binary digits of its size, rounded up.
static CLASSES: [u8; 256] = {
    let mut table = [0; 256];
    let mut error = 0;
    while error < 256 {
        table[error] = (8 - (error as i8).unsigned_abs().leading_zeros() as u8).div_ceil(2);
        error += 1;
    }
    table
};
