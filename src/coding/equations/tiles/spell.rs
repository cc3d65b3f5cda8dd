//! The kind of a tile that was not guessed: a new one, or else a known one, bit by bit.

use super::Tiles;
use crate::Result;
use crate::coding::guesser::Guessed;
use crate::coding::neighbours::{N, NE, NW, W};
use crate::entropy::net::{Net, Question, Shape};
use crate::entropy::{Coder, Context, digits, hash};

/// The groups of decisions.
const IS_NEW: usize = 0;
const DIGIT: usize = 1;

pub(super) struct KindSpeller(Net);

impl KindSpeller {
    /// A model for `count` tiles.
    pub fn new(count: usize) -> Result<Self> {
        let shape = Shape { contexts: 6, direct: 0, groups: 2, sets: 4, rate: 6 };
        Ok(Self(Net::new(shape, (digits(count as u32) + 4).clamp(12, 18))?))
    }

    /// Codes the kind of the tile after the last of `tiles`.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        tiles: &Tiles,
        guessed: &Guessed,
        actual: u32,
    ) -> u32 {
        let new_kind = tiles.firsts.len() as u32;
        let keys = &newness_keys(tiles, guessed);
        let question = Question { group: IS_NEW, keys, direct: [], sets: [] };
        if self.0.mix(coder, actual == new_kind, question) {
            return new_kind;
        }
        self.code_known(coder, tiles, guessed, actual)
    }

    fn code_known(
        &mut self,
        coder: &mut impl Coder,
        tiles: &Tiles,
        guessed: &Guessed,
        actual: u32,
    ) -> u32 {
        let (near, known) = (guessed.near(), tiles.firsts.len() as u32);
        // What lay beside the first tile of a neighbour's kind is likely to lie beside it again.
        let beside = |kind: u64, step: usize| {
            tiles.kinds.get(tiles.firsts[kind as usize] as usize + step).copied()
        };
        let hints = [beside(near[W], 1), beside(near[N], tiles.grid.across as usize)];
        let mut low = 0;
        for level in (0..digits(known - 1)).rev() {
            let middle = low + (1 << level);
            if middle >= known {
                continue;
            }
            // 1 for a kind in the lower half, 2 in the upper, 0 in neither.
            let side = |kind: u32| match kind >> level >> 1 == low >> level >> 1 {
                true => 1 + u64::from(kind >= middle),
                false => 0,
            };
            let wrong_sides = guessed.wrong().iter().fold(0, |all, &kind| all | side(kind as u32));
            let [left_hint, upper_hint] = hints.map(|hint| hint.map_or(0, side));
            let [west, north] = [W, N].map(|index| side(near[index] as u32));
            let node = u64::from(middle);
            let keys = &[
                hash([6, node, wrong_sides]),
                hash([7, node, near[W]]),
                hash([8, node, near[N]]),
                hash([9, node, near[NE]]),
                hash([10, node, near[NW]]),
                hash([11, level.min(4).into(), left_hint, upper_hint, west, north, wrong_sides]),
            ];
            let question =
                Question { group: DIGIT, keys, direct: [], sets: [wrong_sides as usize] };
            if self.0.mix(coder, actual >= middle, question) {
                low = middle;
            }
        }
        low
    }
}

/// New kinds come in clusters, and ever more rarely.
fn newness_keys(tiles: &Tiles, guessed: &Guessed) -> [u64; 6] {
    let (tile, across, near) = (tiles.kinds.len(), tiles.grid.across as usize, guessed.near());
    let is_new = |back: usize| tile.checked_sub(back.max(1)).is_some_and(|at| !tiles.is_tied(at));
    let distances = [1, across, across - 1, across + 1].into_iter();
    let new_near =
        distances.fold(Context::EMPTY, |all, back| all.flag(is_new(back))).index() as u64;
    [
        hash([0, digits(tiles.firsts.len() as u32).into()]),
        hash([1, new_near]),
        hash([2, near[W]]),
        hash([3, near[N]]),
        hash([4, guessed.wrong().len() as u64, new_near & 3]),
        hash([5, near[W], near[N]]),
    ]
}
