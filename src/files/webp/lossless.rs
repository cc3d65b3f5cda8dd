//! Lossless WebP for screens and drawings: a list of colours, or a cache of them, and copies.
//!
//! The `image-webp` crate's encoder has none of these, and makes a screen several times larger.

use rustc_hash::FxHashMap;

use super::huffman::{Code, Symbol};
use super::tokens::{Token, tokens};
use crate::entropy::digits;
use crate::files::bytes::LowBits;
use crate::files::pixels::index_depth;

const SIGNATURE: usize = 0x2f;
/// The numbers of two transforms.
const SUBTRACT_GREEN: usize = 2;
const COLOR_INDEXING: usize = 3;
/// The cache has 2^this colours, and this multiplier finds a colour's place.
const CACHE_BITS: u32 = 10;
const CACHE_MULTIPLIER: u32 = 0x1e35_a7bd;
/// The green alphabet has the samples, then the lengths of copies, then the places in the cache.
const SAMPLES: usize = 256;
const LENGTHS: usize = 24;
const DISTANCES: usize = 40;
/// The codes of a stream, in the order in which it describes them.
const GREEN: usize = 0;
const RED: usize = 1;
const BLUE: usize = 2;
const ALPHA: usize = 3;
const DISTANCE: usize = 4;
/// What a literal is taken to cost. More leads to more and shorter copies.
const INDEX_BITS: usize = 4;
const COLOR_BITS: usize = 7;

/// What an image within the stream is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    List,
    Indices,
    Colors,
}

/// The data of a `VP8L` chunk for rows of `cols` ARGB pixels.
pub fn encode(pixels: &[u32], cols: usize, has_alpha: bool) -> Vec<u8> {
    let mut bits = LowBits::default();
    bits.put(SIGNATURE, 8);
    bits.put(cols - 1, 14);
    bits.put(pixels.len() / cols - 1, 14);
    bits.put(has_alpha.into(), 4);
    match index(pixels) {
        Some(Indexed { colors, indices }) => {
            bits.put(1 | COLOR_INDEXING << 1 | (colors.len() - 1) << 3, 11);
            let before = [0].iter().chain(&colors);
            let steps: Vec<u32> =
                colors.iter().zip(before).map(|(&a, &b)| subtract(a, b)).collect();
            write_image(&mut bits, &steps, steps.len(), Role::List);
            let (bundles, cols) = bundle(&indices, cols, colors.len());
            bits.put(0, 1);
            write_image(&mut bits, &bundles, cols, Role::Indices);
        }
        None => {
            bits.put(1 | SUBTRACT_GREEN << 1, 4);
            let less_green = |&pixel: &u32| subtract(pixel, (pixel >> 8 & 0xff) * 0x1_0001);
            write_image(
                &mut bits,
                &Vec::from_iter(pixels.iter().map(less_green)),
                cols,
                Role::Colors,
            );
        }
    }
    bits.finish()
}

/// Channel by channel, wrapping round.
fn subtract(a: u32, b: u32) -> u32 {
    let (a, b) = (a.to_le_bytes(), b.to_le_bytes());
    u32::from_le_bytes(std::array::from_fn(|at| a[at].wrapping_sub(b[at])))
}

struct Indexed {
    /// In rising order, so that the steps between them are small.
    colors: Vec<u32>,
    indices: Vec<u8>,
}

fn index(pixels: &[u32]) -> Option<Indexed> {
    let (mut places, runs) = (FxHashMap::default(), || pixels.chunk_by(u32::eq));
    for run in runs() {
        places.insert(run[0], 0);
        (places.len() <= SAMPLES).then_some(())?;
    }
    let mut colors: Vec<u32> = places.keys().copied().collect();
    colors.sort_unstable();
    places.extend(colors.iter().copied().zip(0..=u8::MAX));
    let mut indices = Vec::with_capacity(pixels.len());
    runs().for_each(|run| indices.resize(indices.len() + run.len(), places[&run[0]]));
    Some(Indexed { colors, indices })
}

/// Puts the indices in the green of pixels, several to each if they are small. Returns the pixels
/// and the number in a row.
fn bundle(indices: &[u8], cols: usize, colors: usize) -> (Vec<u32>, usize) {
    let depth = usize::from(index_depth(colors));
    let green = |group: &[u8]| group.iter().rev().fold(0, |sum, &at| sum << depth | u32::from(at));
    let groups = indices.chunks(cols).flat_map(|row| row.chunks(8 / depth));
    (groups.map(|group| green(group) << 8).collect(), cols.div_ceil(8 / depth))
}

fn write_image(bits: &mut LowBits, pixels: &[u32], cols: usize, role: Role) {
    let cached = role == Role::Colors;
    let tokens = tokens(pixels, cols, if cached { COLOR_BITS } else { INDEX_BITS });
    let greens = SAMPLES + LENGTHS + if cached { 1 << CACHE_BITS } else { 0 };
    let mut counts = [greens, SAMPLES, SAMPLES, SAMPLES, DISTANCES].map(|len| vec![0; len]);
    spell(&tokens, pixels, cols, cached, |code, symbol| counts[code][symbol.number] += 1);
    match cached {
        true => bits.put(1 | (CACHE_BITS as usize) << 1, 5),
        false => bits.put(0, 1),
    }
    if role != Role::List {
        // One set of codes serves the whole image.
        bits.put(0, 1);
    }
    let codes = counts.map(|counts| Code::describe(bits, &counts));
    spell(&tokens, pixels, cols, cached, |code, symbol| codes[code].put(bits, symbol));
}

/// Gives each symbol of the tokens to `emit`, with the code that it belongs to.
fn spell(
    tokens: &[Token],
    mut pixels: &[u32],
    cols: usize,
    cached: bool,
    mut emit: impl FnMut(usize, Symbol),
) {
    let mut cache = vec![None; 1 << CACHE_BITS];
    let place = |pixel: u32| (pixel.wrapping_mul(CACHE_MULTIPLIER) >> (32 - CACHE_BITS)) as usize;
    for &token in tokens {
        let (pixel, mut count) = (pixels[0], 1);
        match token {
            Token::Literal if cache[place(pixel)] == Some(pixel) => {
                emit(GREEN, Symbol::bare(SAMPLES + LENGTHS + place(pixel)));
            }
            Token::Literal => {
                for (code, shift) in [(GREEN, 8), (RED, 16), (BLUE, 0), (ALPHA, 24)] {
                    emit(code, Symbol::bare((pixel >> shift & 0xff) as usize));
                }
            }
            Token::Copy { len, distance } => {
                count = len.into();
                let length = prefix(count);
                emit(GREEN, Symbol { number: SAMPLES + length.number, ..length });
                // The first 120 numbers name neighbours: 1 the one above, and 2 the one to the left.
                let neighbour = [cols, 1].iter().position(|&near| near == distance as usize);
                emit(DISTANCE, prefix(neighbour.map_or(distance as usize + 120, |at| at + 1)));
            }
        }
        let passed = pixels.split_off(..count).unwrap_or_default();
        passed.iter().take_while(|_| cached).for_each(|&pixel| cache[place(pixel)] = Some(pixel));
    }
}

/// A number from 1 on, as a symbol for its two highest digits, and the rest.
fn prefix(number: usize) -> Symbol {
    let value = number - 1;
    let extra_bits = digits(value as u32).saturating_sub(2);
    let number = 2 * extra_bits as usize + (value >> extra_bits);
    Symbol { number, extra: value % (1 << extra_bits), extra_bits }
}
