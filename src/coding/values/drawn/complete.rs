//! The second stage: given the first part of a pixel, the colours that had it before.
//!
//! The edges of text and shapes are blends of a few pairs of colours, so one part nearly names the
//! blend, and a neighbour tells which pair it is.

use std::hint::select_unpredictable as select;

use super::digits::doubt;
use super::parts::Around;
use super::slate::Slate;
use super::slope::pair;
use crate::Result;
use crate::base::filled;
use crate::coding::Extent;
use crate::coding::neighbours::{N, W};
use crate::entropy::ballot::{Ballots, Rates, row_of, seat_of};
use crate::entropy::{Coder, Context, Counter, check, digits, fold};

/// From this probability on, the likely pixel is asked about alone. A lower one is quicker.
const OBVIOUS: u16 = 49_152;
const RATES: Rates = Rates { first: 1600, last: 400, boost: 0 };

/// The last pixel that had one first part and one neighbour.
#[derive(Clone, Copy, Default)]
struct Memory {
    pixel: u32,
    check: u32,
}

/// What is known once the first part is.
pub(super) struct Offer {
    first: u8,
    /// The pixel that the neighbours suggest, and the class of doubt about it.
    blended: u32,
    doubt: u8,
    /// Of the first part with W, and with N.
    hashes: [u64; 2],
    /// What was remembered under those, or else the blend.
    recalled: [u32; 2],
    known: Context,
    /// The counter for whether the pixel is the first that was recalled.
    likely: usize,
}

pub(super) struct Completer {
    ballots: Ballots<{ row_of(13) }, 2>,
    /// The last distinct pixels that had each first part, newest first.
    lists: Box<[[u32; 4]; 256]>,
    memories: Vec<Memory>,
    shift: u32,
    likely: [Counter; 64],
}

impl Completer {
    pub fn new(extent: Extent) -> Result<Self> {
        let bits = digits(extent.count as u32).clamp(8, 14);
        Ok(Self {
            ballots: Ballots::new(RATES),
            lists: Box::new([[0; _]; _]),
            memories: filled(Memory::default(), 1 << bits)?,
            shift: 64 - bits,
            likely: [Counter::EVEN; _],
        })
    }

    #[inline(always)]
    pub fn offer(&self, around: &Around<'_>, first: u8, blended: u32, misfit: i32) -> Offer {
        let hashes = [
            fold(0, pair(around.near[W], first.into())),
            fold(0, pair(around.near[N], first.into())),
        ];
        let recall = |hash: u64| {
            let memory = self.memories[(hash >> self.shift) as usize];
            (memory.pixel, memory.check == check(hash))
        };
        let ((west, west_known), (north, north_known)) = (recall(hashes[0]), recall(hashes[1]));
        let north = select(north_known, north, blended);
        let west = select(west_known, west, north);
        let known = Context::EMPTY.flag(west_known).flag(north_known);
        let newest = self.lists[usize::from(first)][0];
        let refused = (west == around.near[W]) | (west == around.near[N]);
        let likely = known
            .flag(west == blended)
            .flag(west == newest)
            .flag(misfit == 0)
            .flag(refused)
            .index()
            % 64;
        Offer {
            first,
            blended,
            doubt: doubt(misfit),
            hashes,
            recalled: [west, north],
            known,
            likely,
        }
    }

    /// Codes whether the pixel is one that comes to mind, and which.
    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        around: &Around<'_>,
        offer: &Offer,
        actual: u32,
    ) -> Option<u32> {
        let ([west, north], likely) = (offer.recalled, &mut self.likely[offer.likely]);
        let obvious = likely.p >= OBVIOUS;
        if obvious && likely.code(coder, actual == west) {
            return Some(west);
        }
        let [a, b, c, d] = self.lists[usize::from(offer.first)];
        let mut slate = Slate::new([offer.blended, west, north, a, b, c, d]);
        if obvious {
            slate.bar(1);
        }
        let repeats = |neighbour: usize| i32::from(offer.first) == around.at(neighbour, 0);
        let refused = (offer.blended == around.near[W]) | (offer.blended == around.near[N]);
        let by_backers = offer.known.bits(slate.backers(0), 7).low_bits(slate.backers(1) >> 2, 2);
        let by_fit =
            Context::EMPTY.bits(offer.doubt, 4).flag(repeats(W)).flag(repeats(N)).flag(refused);
        let seats = [seat_of(by_backers.flag(true).key()), seat_of(by_fit.key())];
        let pixel = slate.pixels.get(slate.code(coder, &mut self.ballots, seats, actual)).copied();
        if !obvious {
            likely.learn(pixel == Some(west));
        }
        pixel
    }

    #[inline(always)]
    pub fn learn(&mut self, offer: &Offer, pixel: u32) {
        let (mut moved, mut found) = (pixel, false);
        for slot in &mut self.lists[usize::from(offer.first)] {
            let old = *slot;
            *slot = select(found, old, moved);
            (moved, found) = (old, found | (old == pixel));
        }
        for hash in offer.hashes {
            self.memories[(hash >> self.shift) as usize] = Memory { pixel, check: check(hash) };
        }
    }
}
