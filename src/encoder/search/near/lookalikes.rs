//! Finds blocks that look like a given one, however it is turned or coloured.
//!
//! A recolouring keeps which neighbours are equal, so blocks are known by that pattern. Only blocks
//! on a grid are asked about, in each of the eight turns, but they are found at any position.

use rustc_hash::FxHashMap;
use wide::{bytemuck, u8x16};

use super::overlay::{Area, Overlay};
use crate::coding::near::Turn;
use crate::encoder::search::digest::Digest;
use crate::entropy::fold;
use crate::system::{Cell, Size};

/// The side of a block.
pub(super) const SIDE: u32 = 8;
pub(super) const BLOCK: Size = Size { rows: SIDE, cols: SIDE };
/// Of a block's 112 pairs of neighbours, at least this many must differ for it to be telling.
const MIN_EDGES: u32 = 12;
/// Where more than this many differ, the pattern says little, and the pixels themselves are hashed.
const MAX_EDGES: u32 = 100;

/// The digest of a block, a word for each row.
type Block = [u64; SIDE as usize];

#[inline(always)]
fn block_at(digest: &Digest<'_>, at: usize) -> Block {
    std::array::from_fn(|row| digest.word(at + row * digest.cols))
}

/// The block that has `block` as its copy under `turn`.
fn turned(mut block: Block, turn: Turn) -> Block {
    if turn.mirrored {
        block = block.map(u64::swap_bytes);
    }
    if turn.upside_down {
        block.reverse();
    }
    let column = |col: usize| u64::from_le_bytes(block.map(|row| row.to_le_bytes()[col]));
    if turn.transposed { std::array::from_fn(column) } else { block }
}

/// A bit for each byte in which two blocks differ.
#[inline(always)]
fn differences(a: Block, b: Block) -> u64 {
    let [a, b]: [[u8x16; 4]; 2] = bytemuck::cast([a, b]);
    !(0..4).fold(0, |equal, part| {
        equal | u64::from(a[part].simd_eq(b[part]).to_bitmask()) << (16 * part)
    })
}

#[inline(always)]
fn signature(block: Block) -> Option<u64> {
    let across = differences(block, block.map(|row| row << 8 | row & 0xFF));
    let down = differences(block, std::array::from_fn(|row| block[row.saturating_sub(1)]));
    match across.count_ones() + down.count_ones() {
        ..MIN_EDGES => None,
        MIN_EDGES..=MAX_EDGES => Some(fold(fold(0, across), down)),
        _ => Some(block.into_iter().fold(0, fold)),
    }
}

fn turns() -> impl Iterator<Item = Turn> {
    (0..8).map(|bits| Turn {
        mirrored: bits & 1 > 0,
        upside_down: bits & 2 > 0,
        transposed: bits & 4 > 0,
    })
}

pub(super) struct Lookalikes<'a> {
    digest: &'a Digest<'a>,
    /// For each signature that will be asked about, the blocks that have it, in raster order.
    places: FxHashMap<u64, Vec<u32>>,
}

impl<'a> Lookalikes<'a> {
    /// Prepares for questions about the blocks at `asked`, among those around the cells `centres`.
    pub fn new(
        digest: &'a Digest<'a>,
        asked: &[Cell],
        centres: impl Iterator<Item = usize>,
    ) -> Self {
        let mut places = FxHashMap::<u64, Vec<u32>>::default();
        for corner in asked {
            let block = block_at(digest, corner.number(digest.cols));
            places.extend(
                turns().filter_map(|turn| Some((signature(turned(block, turn))?, Vec::new()))),
            );
        }
        let to_centre = SIDE as usize / 2 * (digest.cols + 1);
        for at in centres.filter_map(|centre| centre.checked_sub(to_centre)) {
            if let Some(list) = signature(block_at(digest, at)).and_then(|it| places.get_mut(&it)) {
                list.push(at as u32);
            }
        }
        Self { digest, places }
    }

    /// Overlays that take a block to earlier lookalikes: in each turn, up to `depth` of the nearest
    /// and half as many of the first.
    pub fn of(&self, corner: Cell, depth: usize, mut visit: impl FnMut(Overlay)) {
        let (at, cols) = (corner.number(self.digest.cols), self.digest.cols as u32);
        let block = block_at(self.digest, at);
        for turn in turns() {
            let Some(list) = signature(turned(block, turn)).and_then(|it| self.places.get(&it))
            else {
                continue;
            };
            let earlier = &list[..list.partition_point(|&place| place < at as u32)];
            let (first, nearest) = earlier.split_at(earlier.len().saturating_sub(depth));
            for &place in nearest.iter().rev().chain(first.iter().take(depth / 2)) {
                let source = Cell { row: place / cols, col: place % cols };
                visit(Overlay::new(Area::new(corner, BLOCK), source, turn));
            }
        }
    }
}
