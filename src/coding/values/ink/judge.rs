//! The odds that a cell has ink.
//!
//! A context is a choice of the cells decoded nearby and of the levels expected there. Small ones
//! learn at once, large ones know the finer shapes, and those with levels learn how far the
//! scanner strays from a letter's average.

use crate::Result;
use crate::base::filled;
use crate::entropy::net::{Net, Question, Shape};
use crate::entropy::{Coder, Counter, Votes, digits, fold};

/// How much the model spends on a cell. The stream says which.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Care {
    /// One context.
    #[default]
    Counted,
    /// A few contexts vote.
    Voted,
    /// Many contexts are mixed.
    Mixed,
}

/// What is known around a cell. Both numbers hold a byte for each of some columns, the left lowest.
#[derive(Clone, Copy)]
pub(super) struct View {
    /// The eight columns from four to the left. Bit 0 is the cell's row, bit 1 the one above, and
    /// so on to bit 4.
    pub ink: u64,
    /// The four columns from one to the left. In the low word, the high digit is the level in the
    /// cell's row and the low digit that above. In the high word, the high digit is that below; the
    /// low digits hold the [`FINE`] level and the [`DRIFT`].
    pub levels: u64,
}

/// The bits of a [`View`] that a context keeps.
#[derive(Clone, Copy)]
struct Mask {
    ink: u64,
    levels: u64,
}

/// The cells from `left` columns to the left to `right` to the right, `up` rows higher.
const fn cells(up: u32, left: u32, right: i32) -> u64 {
    let (mut mask, mut byte) = (0, 4 - left);
    while byte as i32 <= 4 + right {
        mask |= 1 << (8 * byte + up);
        byte += 1;
    }
    mask
}

/// The top `bits` of the level so far `down` and `right`.
const fn level(down: i32, right: i32, bits: u32) -> u64 {
    let digit = if down < 0 { 0 } else { 4 + 32 * down };
    (15 << (4 - bits) & 15) << (digit + 8 * (right + 1))
}

/// The same for three columns.
const fn levels(down: i32, bits: u32) -> u64 {
    level(down, -1, bits) | level(down, 0, bits) | level(down, 1, bits)
}

/// How near the cell's level is to either end, and whether it lies in a patch.
pub(super) const FINE_SHIFT: u32 = 32;
const FINE: u64 = 15 << FINE_SHIFT;
/// How much more ink than expected the four nearest cells have.
pub(super) const DRIFT_SHIFT: u32 = 40;
const DRIFT: u64 = 15 << DRIFT_SHIFT;

const INK_2: u64 = cells(0, 1, -1) | cells(1, 0, 0);
const INK_4: u64 = cells(0, 1, -1) | cells(1, 1, 1);
const INK_6: u64 = INK_4 | cells(0, 2, -1) | cells(2, 0, 0);
const INK_10: u64 = cells(0, 2, -1) | cells(1, 2, 2) | cells(2, 1, 1);
const INK_13: u64 = cells(0, 3, -1) | cells(1, 2, 3) | cells(2, 1, 1) | cells(3, 0, 0);
const INK_16: u64 = INK_13 | cells(2, 2, 2) | cells(1, 3, 3);
const INK_22: u64 =
    cells(0, 4, -1) | cells(1, 3, 3) | cells(2, 2, 3) | cells(3, 1, 2) | cells(4, 0, 0);
const INK_ALL: u64 = u64::MAX;
const CROSS: u64 = level(0, 1, 2) | level(1, 0, 2) | level(0, -1, 2) | level(-1, 0, 2);

const COUNTED: Mask = Mask { ink: INK_13, levels: level(0, 0, 2) };
const VOTED: [Mask; 5] = [
    Mask { ink: INK_10, levels: level(0, 0, 1) },
    Mask { ink: INK_22, levels: 0 },
    Mask { ink: INK_4, levels: level(0, 0, 4) | FINE },
    Mask { ink: INK_2, levels: level(0, 0, 3) | CROSS },
    Mask { ink: INK_2, levels: level(0, 0, 3) | DRIFT | level(1, 0, 1) | level(0, 1, 1) },
];
const MIXED: [Mask; 13] = [
    VOTED[0],
    VOTED[1],
    VOTED[2],
    VOTED[3],
    VOTED[4],
    Mask { ink: INK_6, levels: 0 },
    Mask { ink: INK_16, levels: 0 },
    Mask { ink: INK_ALL, levels: 0 },
    Mask { ink: INK_6, levels: levels(-1, 1) | levels(0, 1) | levels(1, 1) },
    Mask { ink: INK_4, levels: levels(0, 2) | levels(1, 2) },
    Mask { ink: INK_4, levels: level(0, 0, 4) | level(0, -1, 3) | level(-1, 0, 3) },
    Mask { ink: INK_13, levels: level(0, 0, 2) | level(0, 1, 1) | level(1, 0, 1) },
    Mask { ink: INK_10, levels: level(0, 0, 3) | DRIFT },
];

impl View {
    #[inline(always)]
    fn key(self, number: usize, mask: Mask) -> u64 {
        fold(fold(number as u64, self.ink & mask.ink), self.levels & mask.levels)
    }

    #[inline(always)]
    fn keys<const K: usize>(self, masks: &[Mask; K]) -> [u64; K] {
        std::array::from_fn(|number| self.key(number, masks[number]))
    }

    /// The mixer's weights go by the cell's level, and by its nearest neighbours.
    #[inline(always)]
    fn weight_sets(self) -> [usize; 3] {
        let ink = |up: u32, byte: u32| (self.ink >> (8 * byte + up) & 1) as usize;
        let nearest = ink(0, 3) | ink(1, 3) << 1 | ink(1, 4) << 2 | ink(1, 5) << 3;
        let digit = |shift: u32| (self.levels >> shift & 15) as usize;
        [nearest, 16 + digit(FINE_SHIFT), 32 + digit(DRIFT_SHIFT)]
    }
}

pub(super) enum Judge {
    Counted { counters: Vec<Counter>, shift: u32 },
    Voted(Votes),
    Mixed(Net),
}

impl Judge {
    /// A judge for up to `count` cells.
    pub fn new(care: Care, count: usize) -> Result<Self> {
        let bits = digits(count as u32);
        let shape = Shape { contexts: MIXED.len(), direct: 0, groups: 1, sets: 48, rate: 1 };
        Ok(match care {
            Care::Counted => {
                let bits = bits.clamp(10, 16);
                Self::Counted { counters: filled(Counter::EVEN, 1 << bits)?, shift: 64 - bits }
            }
            Care::Voted => Self::Voted(Votes::new(bits.clamp(12, 17), 11)?),
            Care::Mixed => Self::Mixed(Net::new(shape, (bits + 2).clamp(12, 21))?),
        })
    }

    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, view: View, ink: bool) -> bool {
        match self {
            Self::Counted { counters, shift } => {
                counters[(view.key(0, COUNTED) >> *shift) as usize].code(coder, ink)
            }
            Self::Voted(votes) => votes.code(coder, ink, &view.keys(&VOTED)),
            Self::Mixed(net) => {
                let (keys, sets) = (&view.keys(&MIXED), view.weight_sets());
                net.mix(coder, ink, Question { group: 0, keys, direct: [], sets })
            }
        }
    }
}
