//! Contexts: what is known before a decision, reduced to a key for a table.

/// Folds `value` into `hash`. The high bits of the result depend on all bits of both.
#[inline(always)]
pub(crate) fn fold(hash: u64, value: u64) -> u64 {
    (hash.rotate_left(23).wrapping_add(value).wrapping_add(1)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// The hash of several values.
#[inline(always)]
pub(crate) fn hash<const N: usize>(values: [u64; N]) -> u64 {
    values.into_iter().fold(0, fold)
}

/// The bits of a hash that a table entry keeps to know its context by. An empty entry has 0.
#[inline(always)]
pub(crate) fn check(hash: u64) -> u32 {
    (hash >> 16) as u32 | 1
}

/// The number of binary digits of `value`.
#[inline(always)]
pub(crate) fn digits(value: u32) -> u32 {
    32 - value.leading_zeros()
}

/// Small fields side by side in one number, the first lowest.
#[derive(Clone, Copy)]
pub(crate) struct Context {
    value: u64,
    used: u32,
}

impl Context {
    /// No field yet. For contexts that index a table of their own.
    pub const EMPTY: Self = Self { value: 0, used: 0 };

    /// A context that its `name`, below 16, tells from the others in a shared table.
    #[inline(always)]
    pub fn named(name: u32) -> Self {
        Self::EMPTY.bits(name, 4)
    }

    /// Adds a field that fits in `width` bits.
    #[inline(always)]
    pub fn bits(self, field: impl Into<u64>, width: u32) -> Self {
        let field = field.into();
        debug_assert!(field >> width == 0);
        Self { value: self.value | field << self.used, used: self.used + width }
    }

    /// Adds the low `width` bits of a field.
    #[inline(always)]
    pub fn low_bits(self, field: impl Into<u64>, width: u32) -> Self {
        self.bits(field.into() & ((1 << width) - 1), width)
    }

    #[inline(always)]
    pub fn flag(self, set: bool) -> Self {
        self.bits(set, 1)
    }

    /// The fields as they are.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.value as usize
    }

    /// The fields, hashed.
    #[inline(always)]
    pub fn key(self) -> u64 {
        fold(0, self.value)
    }
}
