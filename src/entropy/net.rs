//! Context mixing: many hashed contexts predict a bit, and a logistic mixer weighs them.
//!
//! Each context keeps a probability and a short history of its bits. What a history means is learnt
//! across contexts, so that a context seen twice already speaks with the right confidence.

use wide::{i16x8, i32x4, i32x8};

use super::Coder;
use super::counter::{Counter, usable};
use super::lanes::products;
use super::logistic::{squash, stretch};
use super::slots::{PRIOR, Slot, Slots};
use crate::Result;

/// The most inputs of a mixer, in vectors of eight.
const MAX_VECTORS: usize = 4;
/// A weight of 1.
const UNIT: i32 = 1 << 26;
/// The first weight of a direct input, and what all contexts share at first for each of their two.
const DIRECT_WEIGHT: i32 = UNIT / 4;
const CONTEXTS_WEIGHT: i32 = UNIT / 8 * 7;
/// Weights stay as they are after a smaller miss than this, which saves time and costs no bytes.
const SMALL_MISS: i32 = 256;
/// A new mixer learns this much faster. The extra has halved after `YOUTH` corrections.
const YOUTH_RATE: i32 = 40;
const YOUTH: i32 = 256;
/// The constant input.
const BIAS: i16 = 256;

/// The sizes of a [`Net`].
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The most contexts that a bit has.
    pub contexts: usize,
    /// The number of direct inputs.
    pub direct: usize,
    /// The number of kinds of bit. Each learns for itself what a history means.
    pub groups: usize,
    /// The number of weight sets besides the one that each group has.
    pub sets: usize,
    /// The mixer's learning rate once it has settled, in 2^-12.
    pub rate: i32,
}

/// One bit's contexts.
pub(crate) struct Question<'a, const K: usize, const D: usize, const S: usize> {
    pub group: usize,
    /// Hashes of the contexts.
    pub keys: &'a [u64; K],
    /// Log-odds from elsewhere.
    pub direct: [i16; D],
    /// The weight sets that are added to the group's own.
    pub sets: [usize; S],
}

/// A table of contexts and a mixer.
pub(crate) struct Net {
    slots: Slots,
    meanings: Vec<[Counter; 256]>,
    weights: Vec<i32x8>,
    /// How often each group's weights were corrected.
    ages: Vec<i32>,
    shape: Shape,
    stride: usize,
}

impl Net {
    /// A net with 2^`bits` slots.
    pub fn new(shape: Shape, bits: u32) -> Result<Self> {
        let stride = (2 * shape.contexts + shape.direct + 1).div_ceil(8);
        let mut first = [0; 8 * MAX_VECTORS];
        first[1..=shape.direct].fill(DIRECT_WEIGHT);
        first[shape.direct + 1..][..2 * shape.contexts]
            .fill(CONTEXTS_WEIGHT / shape.contexts as i32);
        let mut weights = vec![i32x8::ZERO; (shape.groups + shape.sets) * stride];
        for set in weights.chunks_mut(stride).take(shape.groups) {
            set.iter_mut().zip(first.as_chunks::<8>().0).for_each(|(to, &from)| *to = from.into());
        }
        Ok(Self {
            slots: Slots::new(bits)?,
            meanings: vec![PRIOR; shape.groups * shape.contexts],
            weights,
            ages: vec![0; shape.groups],
            shape,
            stride,
        })
    }

    /// The key whose slot lies `node` (below 16) places from that of `key`, in the same cache line.
    #[inline(always)]
    pub fn beside(&self, key: u64, node: u64) -> u64 {
        self.slots.beside(key, node)
    }

    /// Codes a bit from one context, without mixing.
    #[inline(always)]
    pub fn single<C: Coder>(&mut self, coder: &mut C, bit: bool, key: u64) -> bool {
        let slot = self.slots.find(key);
        let bit = coder.bit(bit, usable(slot.p));
        if C::LEARNS {
            self.slots.store(key, slot, bit);
        }
        bit
    }

    /// Codes a bit from all its contexts.
    #[inline(never)]
    pub fn mix<C: Coder, const K: usize, const D: usize, const S: usize>(
        &mut self,
        coder: &mut C,
        bit: bool,
        question: Question<'_, K, D, S>,
    ) -> bool {
        let Question { group, keys, direct, sets } = question;
        let vectors = (2 * K + D + 1).div_ceil(8);
        let meanings = group * self.shape.contexts..group * self.shape.contexts + K;
        let mut found = [Slot::default(); K];
        let mut inputs = [0; 8 * MAX_VECTORS];
        inputs[0] = BIAS;
        inputs[1..=D].copy_from_slice(&direct);
        for (index, meaning) in self.meanings[meanings.clone()].iter().enumerate() {
            found[index] = self.slots.find(keys[index]);
            let slot = found[index];
            inputs[1 + D + 2 * index] = stretch(meaning[usize::from(slot.history)].p);
            inputs[2 + D + 2 * index] = stretch(slot.p);
        }
        let inputs = &inputs.as_chunks::<8>().0[..vectors];

        let sets = sets.map(|set| (self.shape.groups + set) * self.stride);
        let p = self.weigh(inputs, group, sets);
        let bit = coder.bit(bit, p);
        if !C::LEARNS {
            return bit;
        }
        let miss = (i32::from(bit) << 16) - p as i32;
        if miss.abs() >= SMALL_MISS {
            self.correct(inputs, group, sets, miss);
        }
        for (meaning, slot) in self.meanings[meanings].iter_mut().zip(found) {
            meaning[usize::from(slot.history)].learn(bit);
        }
        for (&key, slot) in keys.iter().zip(found) {
            self.slots.store(key, slot, bit);
        }
        bit
    }

    /// The chance of a 1. Weight sets are added, not mixed in a second layer, so that what they
    /// share is learnt once.
    #[inline(always)]
    fn weigh<const S: usize>(&self, inputs: &[[i16; 8]], group: usize, sets: [usize; S]) -> u32 {
        let vectors = inputs.len();
        let mut weights = [i32x8::ZERO; MAX_VECTORS];
        weights[..vectors].copy_from_slice(&self.weights[group * self.stride..][..vectors]);
        for set in sets {
            weights.iter_mut().zip(&self.weights[set..][..vectors]).for_each(|(sum, &w)| *sum += w);
        }
        let mut dot = i32x4::ZERO;
        for (&weight, &input) in weights.iter().zip(inputs) {
            dot += i16x8::from_i32x8_saturate(weight >> 14).dot(input.into());
        }
        squash(dot.to_array().into_iter().fold(0, i32::wrapping_add) >> 12)
    }

    /// Moves the weights that gave a chance which was off by `miss`.
    #[inline(always)]
    fn correct<const S: usize>(
        &mut self,
        inputs: &[[i16; 8]],
        group: usize,
        sets: [usize; S],
        miss: i32,
    ) {
        let age = &mut self.ages[group];
        let rate = self.shape.rate + YOUTH_RATE * YOUTH / (YOUTH + *age);
        *age += i32::from(*age < 1 << 20);
        let error = i16x8::splat(((miss * rate + 512) >> 10) as i16);
        let mut changes = [i32x8::ZERO; MAX_VECTORS];
        for (change, &input) in changes.iter_mut().zip(inputs) {
            *change = products(error, input.into());
        }
        for set in sets.into_iter().chain([group * self.stride]) {
            let weights = &mut self.weights[set..][..inputs.len()];
            weights.iter_mut().zip(changes).for_each(|(weight, change)| *weight += change);
        }
    }
}
