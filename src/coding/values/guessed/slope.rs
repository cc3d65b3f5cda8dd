//! Guesses for gradients, whose colours never repeat but whose steps do.
//!
//! The neighbours are hashed as differences from the left one, so that the same slope is recognised
//! at every brightness.

use crate::Result;
use crate::base::filled;
use crate::coding::neighbours::{N, NE, NEAR, NW, W};
use crate::coding::values::alphabet::{Alphabet, Parts};
use crate::entropy::{Coder, Context, Counter, check, digits, fold};

/// The neighbours of the small context. The large one has all.
const FEW: usize = 5;
/// Slopes are tried where three steps nearby add up to at most this fraction of the range.
const GENTLE: i32 = 8;
/// The score from which slopes come first. A lower one suits gradients, a higher one all else.
const LEADING: u32 = 12;

/// The step from the left neighbour that last followed one pattern of steps.
#[derive(Clone, Copy, Default)]
struct Memory {
    step: u64,
    check: u32,
    /// Whether the step was right, for the last three times.
    history: u8,
}

pub(super) struct Slopes {
    memories: Vec<Memory>,
    shift: u32,
    counters: [Counter; 2 * 2 * 8 * 16],
    /// Whether a slope was right, for the last four pixels.
    history: u8,
    /// Rises by one with each right slope, and halves otherwise.
    score: u32,
}

/// What came of asking about one pixel.
pub(super) struct Asked {
    /// The pixel, if a step was right.
    pub pixel: Option<u64>,
    hashes: [u64; 2],
    left: u64,
}

/// The parts in one number, so that one subtraction gives the steps of all.
#[inline(always)]
fn pack(parts: Parts) -> u64 {
    parts.iter().rev().fold(0, |all, &part| all << 16 | part as u64)
}

/// The pixel with these packed parts, if they are in range.
#[inline(always)]
fn unpack(alphabet: &Alphabet, packed: u64) -> Option<u64> {
    let parts = std::array::from_fn(|part| i32::from((packed >> (16 * part)) as u16));
    (0..alphabet.len()).all(|part| parts[part] < alphabet.range(part)).then(|| alphabet.join(parts))
}

/// Whether the neighbours may be part of a gradient.
#[inline(always)]
fn is_gentle(alphabet: &Alphabet, near: &[u64; NEAR]) -> bool {
    let [w, n, nw, ne] = [W, N, NW, NE].map(|index| alphabet.split(near[index])[0]);
    let steps = (w - nw).abs() + (n - nw).abs() + (n - ne).abs();
    alphabet.len() > 0 && steps <= alphabet.range(0) / GENTLE
}

impl Slopes {
    /// A model for `count` pixels.
    pub fn new(count: usize) -> Result<Self> {
        let bits = digits(count as u32).clamp(8, 14);
        Ok(Self {
            memories: filled(Memory::default(), 1 << bits)?,
            shift: 64 - bits,
            counters: [Counter::EVEN; _],
            score: 0,
            history: 0,
        })
    }

    /// Whether slopes have done so well that they are asked before any other guess.
    #[inline(always)]
    pub fn lead(&self) -> bool {
        self.score >= LEADING
    }

    /// Codes whether a remembered step gives the pixel, which is none of `wrong`. `None` if the
    /// neighbours are no gradient.
    #[inline(always)]
    pub fn ask(
        &mut self,
        coder: &mut impl Coder,
        alphabet: &Alphabet,
        near: &[u64; NEAR],
        wrong: &[u64],
        actual: u64,
    ) -> Option<Asked> {
        if !is_gentle(alphabet, near) {
            self.score /= 2;
            return None;
        }
        let near = alphabet.split_all::<NEAR>(near).map(pack);
        let step = |hash: u64, packed: &u64| fold(hash, packed.wrapping_sub(near[W]));
        let small = near[1..FEW].iter().fold(0, step);
        let hashes = [near[FEW..].iter().fold(small, step), small];

        let (mut pixel, mut tried) = (None, None);
        for (order, hash) in hashes.into_iter().enumerate() {
            let memory = self.memories[(hash >> self.shift) as usize];
            if pixel.is_some()
                || memory.check != check(hash)
                || tried.replace(memory.step) == Some(memory.step)
            {
                continue;
            }
            if let Some(guess) = unpack(alphabet, near[W].wrapping_add(memory.step)) {
                let context = Context::EMPTY
                    .bits(self.history, 4)
                    .bits(memory.history, 3)
                    .flag(self.lead())
                    .flag(order == 1);
                let counter = &mut self.counters[context.index()];
                pixel = (!wrong.contains(&guess) && counter.code(coder, guess == actual))
                    .then_some(guess);
            }
        }
        self.history = (2 * self.history + u8::from(pixel.is_some())) & 15;
        self.score =
            if pixel.is_some() { (self.score + 1).min(4 * LEADING) } else { self.score / 2 };
        Some(Asked { pixel, hashes, left: near[W] })
    }

    /// Learns the step to the pixel that was `asked` about.
    #[inline(always)]
    pub fn learn(&mut self, alphabet: &Alphabet, asked: &Asked, pixel: u64) {
        let step = pack(alphabet.split(pixel)).wrapping_sub(asked.left);
        for hash in asked.hashes {
            let memory = &mut self.memories[(hash >> self.shift) as usize];
            let history = (2 * memory.history + u8::from(memory.step == step)) & 7;
            *memory = Memory {
                step,
                check: check(hash),
                history: if memory.check == check(hash) { history } else { 0 },
            };
        }
    }
}
