//! Finds other occurrences of the blocks near a cell.
//!
//! Only corners are indexed: cells that differ from both their left and upper neighbours. They are
//! few, flat areas have none, and a copy has its corners where the original does.

use wide::u8x16;

use super::Pace;
use super::digest::Digest;
use crate::Result;
use crate::base::{Bits, filled, parallel, reserve};
use crate::coding::equations::{Site, Tiles};
use crate::entropy::{digits, fold};
use crate::system::{Cell, Record};

/// Marks the end of a chain.
const NONE: u32 = u32::MAX;
/// How far right of and below a cell its anchors may lie.
const REACH: usize = 32;
/// The most anchors of a cell.
const MAX_ANCHORS: usize = 8;

/// The corners whose blocks of one size hash alike, linked in raster order.
struct Chains {
    side: usize,
    shift: u32,
    heads: Vec<u32>,
    links: Vec<Link>,
    /// Corners whose block lies inside one record, and so adds nothing to that record's source.
    stale: Bits,
}

#[derive(Clone, Copy)]
struct Link {
    next: u32,
    previous: u32,
    /// More bits of the hash.
    check: u16,
}

pub(super) struct Index<'a> {
    digest: &'a Digest<'a>,
    is_corner: Bits,
    /// The number of corners before each word of `is_corner`.
    ranks: Vec<u32>,
    corners: Vec<u32>,
    chains: Vec<Chains>,
}

/// Marks the corners. Where they crowd, as in a photograph, a quarter are kept, chosen by content.
fn mark_corners(digest: &Digest<'_>) -> Result<Bits> {
    let (bytes, cols) = (&digest.bytes[..], digest.cols);
    let mut marks = Bits::new(bytes.len())?;
    let lanes = |at: usize| digest.lanes(at);
    for at in ((cols + 2).next_multiple_of(16)..bytes.len().saturating_sub(15)).step_by(16) {
        let (here, west, north, diagonal) =
            (lanes(at), lanes(at - 1), lanes(at - cols), lanes(at - cols - 1));
        let flat = here.simd_eq(west) | here.simd_eq(north);
        let calm = diagonal.simd_eq(west)
            | diagonal.simd_eq(north)
            | diagonal.simd_eq(here)
            | west.simd_eq(north);
        let chosen = ((here + north + diagonal - west) & u8x16::splat(6)).simd_eq(u8x16::ZERO);
        marks.words[at / 64] |= u64::from((!flat & (calm | chosen)).to_bitmask()) << (at % 64);
    }
    Ok(marks)
}

fn block_hash(digest: &Digest<'_>, at: usize, side: usize) -> u64 {
    fold(
        0,
        match side {
            4 => digest.block(at, 4, 4, 1),
            8 => digest.block(at, 8, 8, 1),
            16 => digest.block(at, 16, 16, 2),
            _ => digest.block(at, side, side, side / 8),
        },
    )
}

impl Chains {
    fn new(digest: &Digest<'_>, corners: &[u32], side: usize) -> Result<Self> {
        let bits = digits(corners.len() as u32).clamp(4, 22);
        let mut heads = filled(NONE, 1 << bits)?;
        let mut links = filled(Link { next: NONE, previous: NONE, check: 0 }, corners.len())?;
        for (number, &at) in corners.iter().enumerate().rev() {
            let hash = block_hash(digest, at as usize, side);
            let next = std::mem::replace(&mut heads[(hash >> (64 - bits)) as usize], number as u32);
            (links[number].next, links[number].check) = (next, (hash >> 24) as u16);
            if let Some(later) = links.get_mut(next as usize) {
                later.previous = number as u32;
            }
        }
        Ok(Self { side, shift: 64 - bits, heads, links, stale: Bits::new(digest.bytes.len())? })
    }

    /// Offers those of the `count` corners before number `own` in its chain that hash as it does.
    #[inline(always)]
    fn nearest(&self, corners: &[u32], own: u32, count: usize, offer: &mut impl FnMut(u32)) {
        let Link { previous: mut earlier, check, .. } = self.links[own as usize];
        for _ in 0..count {
            let Some(link) = self.links.get(earlier as usize) else { break };
            if link.check == check {
                offer(corners[earlier as usize]);
            }
            earlier = link.previous;
        }
    }

    /// The same for the first `count` of the chain. Stale corners are unlinked on the way, so that
    /// each is passed over only once.
    #[inline(always)]
    fn first(
        &mut self,
        corners: &[u32],
        own: u32,
        hash: u64,
        count: usize,
        offer: &mut impl FnMut(u32),
    ) {
        let (head, links) = (&mut self.heads[(hash >> self.shift) as usize], &mut self.links);
        let check = links[own as usize].check;
        let (mut last, mut current, mut steps) = (NONE, *head, 0);
        while current < own && steps < count {
            let (link, corner) = (links[current as usize], corners[current as usize]);
            if self.stale.get(corner as usize) {
                *links.get_mut(last as usize).map_or(&mut *head, |last| &mut last.next) = link.next;
            } else {
                if link.check == check {
                    offer(corner);
                }
                (last, steps) = (current, steps + 1);
            }
            current = link.next;
        }
    }
}

impl<'a> Index<'a> {
    /// Indexes blocks of these sides, outside the tiles that are tied.
    pub fn new(
        digest: &'a Digest<'a>,
        tiles: Option<&Tiles>,
        sides: &[usize],
        threads: usize,
    ) -> Result<Self> {
        let mut is_corner = mark_corners(digest)?;
        for record in tiles.iter().flat_map(|tiles| tiles.records()) {
            set_block(&mut is_corner, digest.cols, &record, 0, false);
        }
        let (mut ranks, mut corners) = (Vec::new(), Vec::new());
        reserve(&mut ranks, is_corner.words.len())?;
        reserve(&mut corners, is_corner.words.iter().map(|word| word.count_ones() as usize).sum())?;
        for (index, mut word) in is_corner.words.iter().copied().enumerate() {
            ranks.push(corners.len() as u32);
            while word != 0 {
                corners.push(64 * index as u32 + word.trailing_zeros());
                word &= word - 1;
            }
        }
        let chains =
            parallel::map(threads, sides.to_vec(), |side| Chains::new(digest, &corners, side));
        let chains = chains.into_iter().collect::<Result<_>>()?;
        Ok(Self { digest, is_corner, ranks, corners, chains })
    }

    /// Notes that a record's cells are a copy.
    pub fn retire(&mut self, record: &Record) {
        for chains in &mut self.chains {
            set_block(&mut chains.stale, self.digest.cols, record, chains.side as u32 - 1, true);
        }
    }

    /// Up to `count` corners in the `room` columns from `at` on, at or below it: the nearest, and
    /// then others at least a few cells from those.
    fn anchors(
        &self,
        at: Cell,
        room: u32,
        count: usize,
    ) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (cols, start) =
            (self.digest.cols, at.row as usize * self.digest.cols + at.col as usize);
        let height = REACH.min(self.digest.rows - at.row as usize);
        let mask = u64::MAX >> (64 - REACH.min(room as usize));
        let mut window = [0; REACH];
        let (mut loaded, mut found) = (0, [None; MAX_ANCHORS]);
        for anchor in &mut found[..count] {
            let (mut nearest, mut down) = (usize::MAX, 0);
            while down < height.min(nearest) {
                if down == loaded {
                    window[down] ^= self.is_corner.window(start + down * cols) & mask;
                    loaded += 1;
                }
                let right = window[down].trailing_zeros() as usize;
                if window[down] != 0 && down + 2 * right < nearest {
                    (nearest, *anchor) = (down + 2 * right, Some((down, right)));
                }
                down += 1;
            }
            let Some((down, right)) = *anchor else { break };
            let around = window.iter_mut().enumerate().take(height.min(down + 3));
            for (row, corners) in around.skip(down.saturating_sub(2)) {
                if row == loaded {
                    *corners = self.is_corner.window(start + row * cols) & mask;
                    loaded += 1;
                }
                *corners &= !(0b11111 << right >> 2);
            }
        }
        found.into_iter().flatten()
    }

    /// Calls `visit` with cells whose surroundings may equal those of the site.
    #[inline]
    pub fn sources(&mut self, site: &Site, pace: &Pace, mut visit: impl FnMut(Cell)) {
        let (at, cols) = (site.at, self.digest.cols as u32);
        for (down, right) in self.anchors(at, site.room, pace.anchors) {
            let anchor = (at.row as usize + down) * cols as usize + at.col as usize + right;
            let before = self.is_corner.words[anchor / 64] & !(u64::MAX << (anchor % 64));
            let number = self.ranks[anchor / 64] + before.count_ones();
            let mut offer = |corner: u32| {
                let row = (corner / cols).checked_sub(down as u32);
                if let (Some(row), Some(col)) = (row, (corner % cols).checked_sub(right as u32)) {
                    visit(Cell { row, col });
                }
            };
            for chains in self.chains.iter_mut().rev() {
                if chains.links[number as usize].previous != NONE {
                    chains.nearest(&self.corners, number, pace.nearest, &mut offer);
                    let hash = block_hash(self.digest, anchor, chains.side);
                    chains.first(&self.corners, number, hash, pace.first, &mut offer);
                }
            }
        }
    }
}

/// Sets the bits of a record's cells, but for a margin at the right and the bottom.
fn set_block(bits: &mut Bits, cols: usize, record: &Record, margin: u32, value: bool) {
    if record.cols > margin {
        for row in 0..record.rows.saturating_sub(margin) {
            let start = (record.at.row + row) as usize * cols + record.at.col as usize;
            bits.set(start..start + (record.cols - margin) as usize, value);
        }
    }
}
