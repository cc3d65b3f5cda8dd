//! A part is spelt by halving its range again and again. Wrong guesses may settle a half for free.

use crate::entropy::Context;

/// The most wrong guesses of any model.
const MOST: usize = 6;

/// A short list, without allocation.
#[derive(Default)]
pub(super) struct Few<T> {
    items: [T; MOST],
    count: usize,
}

impl<T: Default> Few<T> {
    #[inline(always)]
    pub fn of(items: impl Iterator<Item = T>) -> Self {
        let mut few = Self::default();
        items.for_each(|item| few.push(item));
        few
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        self.items[self.count] = item;
        self.count += 1;
    }

    #[inline(always)]
    pub fn all(&self) -> &[T] {
        &self.items[..self.count]
    }
}

/// One bit of a part: whether it is `middle` or more.
pub(super) struct Split {
    pub middle: i32,
    pub level: u32,
    /// The wrong guesses in the lower and in the upper half.
    pub wrong_below: i32,
    pub wrong_above: i32,
}

impl Split {
    #[inline(always)]
    pub fn new(low: i32, level: u32, wrong: &[i32]) -> Self {
        let mut split = Self { middle: low + (1 << level), level, wrong_below: 0, wrong_above: 0 };
        for &value in wrong {
            split.wrong_below += i32::from(value >> level == low >> level);
            split.wrong_above += i32::from(value >> level == split.middle >> level);
        }
        split
    }

    /// The bit, if wrong guesses fill one half.
    #[inline(always)]
    pub fn forced(&self, range: i32) -> Option<bool> {
        let lower_is_full = self.wrong_below >= 1 << self.level;
        let upper_is_full = self.wrong_above >= (range - self.middle).min(1 << self.level);
        (lower_is_full || upper_is_full).then_some(lower_is_full)
    }

    /// Its level, and which halves hold a wrong guess. Below 64.
    #[inline(always)]
    pub fn place(&self) -> u32 {
        let wrong = Context::EMPTY.flag(self.wrong_below > 0).flag(self.wrong_above > 0);
        wrong.bits(self.level, 4).index() as u32
    }

    /// How far it lies from a value, in quarters of a half, from 0 to 48.
    #[inline(always)]
    pub fn distance_from(&self, value: i32) -> u32 {
        ((((self.middle - value) * 8 - 4) >> self.level.max(1)).clamp(-24, 24) + 24) as u32
    }
}
