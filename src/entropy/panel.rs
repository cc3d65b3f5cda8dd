//! Context mixing in two layers: the strongest judge, and the slowest.
//!
//! As in a [`Net`](super::net::Net), each context keeps a probability and a history. One mixer
//! weighs them for all bits of a kind. Several more, each picked by a small context, learn only
//! what to add to its opinion, so that a rare situation starts out no worse than the usual one. A
//! last mixer weighs those.

use wide::{i16x8, i32x4};

use super::logistic::{squash, stretch};
use super::slots::{PRIOR, Slot, Slots};
use super::{Coder, Counter, FineCounter};
use crate::Result;
use crate::base::filled;

/// The number of direct inputs, of selectors, and of mixers that each picks from.
pub(crate) const DIRECT: usize = 7;
pub(crate) const SELECTORS: usize = 4;
const CHOICES: usize = 64;
/// The number of hints to a glance, and of the classes of a count that it tells apart.
pub(crate) const HINTS: usize = 32;
const COUNT_CLASSES: usize = 5;
/// A glance is enough if it is wrong less often than this, of 2^16. More is faster, and larger.
const SURE: u32 = 256;
/// Weights stay as they are after a smaller miss than this, which saves time and costs no bytes.
const SMALL_MISS: i32 = 256;
/// What all contexts share at first of the weight of each of their two inputs.
const CONTEXTS_WEIGHT: usize = 12000;

/// How much faster a mixer learns at each age, in 1/256.
static YOUTH: [i16; 1024] = {
    let mut table = [0; 1024];
    let mut age = 0;
    while age < 1024 {
        table[age] = (256 + 32768 / (64 + age)) as i16;
        age += 1;
    }
    table
};

/// How a panel starts and learns. Higher rates follow change, lower ones average better.
#[derive(Clone, Copy)]
pub(crate) struct Temper {
    /// The first weights of the direct inputs.
    pub direct: [i16; DIRECT],
    pub common_rate: i32,
    pub selected_rate: i32,
}

#[derive(Clone, Copy)]
struct Mixer<const V: usize> {
    /// In units of 2^-14.
    weights: [i16x8; V],
    /// How often they were corrected.
    age: usize,
}

impl<const V: usize> Mixer<V> {
    /// The inputs are log-odds times 4.
    #[inline(always)]
    fn weigh(&self, inputs: &[i16x8; V]) -> i32 {
        let mut sum = i32x4::ZERO;
        for (&weight, &input) in self.weights.iter().zip(inputs) {
            sum += weight.dot(input);
        }
        sum.to_array().into_iter().fold(0, i32::wrapping_add) >> 16
    }

    #[inline(always)]
    fn correct(&mut self, inputs: &[i16x8; V], miss: i32, rate: i32) {
        let rate = (rate * i32::from(YOUTH[self.age % YOUTH.len()])) >> 8;
        self.age += usize::from(self.age + 1 < YOUTH.len());
        let step = i16x8::splat(((miss * rate) >> 11).clamp(-32767, 32767) as i16);
        for (weight, &input) in self.weights.iter_mut().zip(inputs) {
            *weight = weight.saturating_add((input.mul_keep_high(step) + 1) >> 1u32);
        }
    }
}

/// What is learnt about one kind of bit.
#[derive(Clone)]
struct Group<const K: usize, const V: usize> {
    /// What has followed each history of each context.
    meanings: [[Counter; 256]; K],
    common: Mixer<V>,
    selected: [[Mixer<V>; CHOICES]; SELECTORS],
    /// The weights of the last mixer, in units of 2^-16.
    last: [i32; SELECTORS],
    glances: [[[FineCounter; COUNT_CLASSES]; COUNT_CLASSES]; HINTS],
}

impl<const K: usize, const V: usize> Group<K, V> {
    /// Codes a bit from its inputs, and learns to weigh them.
    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        bit: bool,
        inputs: &[i16x8; V],
        choices: [usize; SELECTORS],
        temper: &Temper,
    ) -> bool {
        let common = self.common.weigh(inputs);
        let (mut opinions, mut sum) = ([0; SELECTORS], 0);
        for index in 0..SELECTORS {
            let mixer = &self.selected[index][choices[index]];
            opinions[index] = (common + mixer.weigh(inputs)).clamp(-3071, 3071);
            sum += i64::from(opinions[index]) * i64::from(self.last[index]);
        }
        let p = squash((sum >> 16) as i32);
        let bit = coder.bit(bit, p);
        let miss_of = |p: u32| (i32::from(bit) << 16) - p as i32;
        let miss = miss_of(p);
        if miss.abs() < SMALL_MISS {
            return bit;
        }
        // Without this the compiler keeps the inputs widened to 32 bits, which is slower.
        let inputs = std::hint::black_box(inputs);
        self.common.correct(inputs, miss_of(squash(common)), temper.common_rate);
        for index in 0..SELECTORS {
            // Half its own miss keeps a mixer sensible, and half the whole makes it fit the others.
            let blame = (miss + miss_of(squash(opinions[index]))) >> 1;
            self.selected[index][choices[index]].correct(inputs, blame, temper.selected_rate);
            let change = (miss * opinions[index] + (1 << 18)) >> 19;
            self.last[index] = (self.last[index] + change).clamp(-1 << 18, 1 << 18);
        }
        bit
    }
}

/// One bit's contexts.
pub(crate) struct Question<const K: usize> {
    /// Hashes of the contexts.
    pub keys: [u64; K],
    /// Log-odds from elsewhere.
    pub direct: [i16; DIRECT],
    /// The mixer of each selector, below 64.
    pub choices: [usize; SELECTORS],
}

/// It has `K` contexts, a multiple of 4. Its inputs fill `V = K / 4 + 1` vectors.
pub(crate) struct Panel<const K: usize, const V: usize> {
    slots: Slots,
    groups: Vec<Group<K, V>>,
    temper: Temper,
}

impl<const K: usize, const V: usize> Panel<K, V> {
    /// A panel for so many kinds of bit, with 2^`bits` slots.
    pub fn new(groups: usize, bits: u32, temper: Temper) -> Result<Self> {
        const { assert!(8 * V == 2 * K + DIRECT + 1) };
        let mut first = [[(CONTEXTS_WEIGHT / K) as i16; 8]; V];
        first[0] = std::array::from_fn(|index| *temper.direct.get(index).unwrap_or(&0));
        let group = Group {
            meanings: [PRIOR; K],
            common: Mixer { weights: first.map(i16x8::from), age: 0 },
            selected: [[Mixer { weights: [i16x8::ZERO; V], age: 0 }; CHOICES]; SELECTORS],
            last: [(1 << 16) / SELECTORS as i32; SELECTORS],
            glances: [[[FineCounter::EVEN; _]; _]; _],
        };
        Ok(Self { slots: Slots::new(bits)?, groups: filled(group, groups)?, temper })
    }

    /// The key whose slot lies `node` (below 16) places from that of `key`, in the same cache line.
    #[inline(always)]
    pub fn beside(&self, key: u64, node: u64) -> u64 {
        self.slots.beside(key, node)
    }

    /// What a context has seen: nothing, one bit, one value several times, or both values.
    #[inline(always)]
    pub fn experience(&self, key: u64) -> usize {
        let [zeros, ones] = self.slots.find(key).counts();
        if zeros.min(ones) > 0 { 3 } else { (zeros + ones).min(2) }
    }

    /// Codes a bit at a glance, from one context and a `hint`, if those have hardly ever been wrong
    /// together. Otherwise mixes the question that `ask` puts.
    #[inline(always)]
    pub fn glance(
        &mut self,
        coder: &mut impl Coder,
        bit: bool,
        group: usize,
        key: u64,
        hint: usize,
        ask: impl FnOnce(&Self) -> Question<K>,
    ) -> bool {
        static CLASSES: [u8; 16] = [0, 1, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 4];
        let slot = self.slots.find(key);
        let [zeros, ones] = slot.counts();
        let (zeros, ones) = (usize::from(CLASSES[zeros]), usize::from(CLASSES[ones]));
        let counter = &mut self.groups[group].glances[hint][zeros][ones];
        if counter.doubt() < SURE {
            let bit = counter.code(coder, bit);
            self.slots.store(key, slot, bit);
            return bit;
        }
        let bit = self.mix(coder, bit, group, &ask(self));
        self.groups[group].glances[hint][zeros][ones].learn(bit);
        bit
    }

    /// Codes a bit of one `group` from all its contexts.
    #[inline(never)]
    pub fn mix(
        &mut self,
        coder: &mut impl Coder,
        bit: bool,
        group: usize,
        question: &Question<K>,
    ) -> bool {
        let (group, keys) = (&mut self.groups[group], &question.keys);
        let mut found = [Slot::default(); K];
        for (slot, &key) in found.iter_mut().zip(keys) {
            *slot = self.slots.find(key);
        }
        let mut odds = [[256; 8]; V];
        odds[0][..DIRECT].copy_from_slice(&question.direct);
        let pairs = odds[1..].as_flattened_mut().as_chunks_mut().0;
        for ((pair, slot), meanings) in pairs.iter_mut().zip(&found).zip(&group.meanings) {
            *pair = [stretch(meanings[usize::from(slot.history)].p), stretch(slot.p)];
        }
        let mut inputs = [i16x8::ZERO; V];
        for (input, &odds) in inputs.iter_mut().zip(&odds) {
            *input = i16x8::from(odds) << 2u32;
        }
        let bit = group.code(coder, bit, &inputs, question.choices, &self.temper);
        for ((&key, &slot), meanings) in keys.iter().zip(&found).zip(&mut group.meanings) {
            meanings[usize::from(slot.history)].learn(bit);
            self.slots.store(key, slot, bit);
        }
        bit
    }
}
