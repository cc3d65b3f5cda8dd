//! What a caller can choose about encoding.

use crate::Progress;

/// How hard the encoder works, from 1 (fastest) to 9 (smallest). Low efforts also decode faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Effort(u8);

impl Effort {
    /// Effort 1.
    pub const FASTEST: Self = Self(1);
    /// Effort 9.
    pub const SMALLEST: Self = Self(9);

    /// The effort of that level, if it is from 1 to 9.
    pub fn new(level: u8) -> Option<Self> {
        (1..=9).contains(&level).then_some(Self(level))
    }

    /// The level, from 1 to 9.
    pub fn level(self) -> u8 {
        self.0
    }
}

impl Default for Effort {
    /// Effort 5.
    fn default() -> Self {
        Self(5)
    }
}

/// Options for encoding. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EncodeOptions {
    /// Time spent against bytes saved.
    pub effort: Effort,
    /// Writes equations and assignments as lists of varints instead of modelled streams.
    pub plain: bool,
    /// Leaves out the image's [`metadata`](crate::Layout::metadata).
    pub strip: bool,
    /// Whether to search for equations (the default). Without, every pixel goes to the value
    /// model, which shows what the equations contribute.
    pub equations: bool,
    /// The most threads to use; 0 means one per core. The default is 1. The output is the same
    /// for every count.
    pub threads: usize,
    /// Learns how far the work has come, and can cancel it.
    pub progress: Option<Progress>,
}

impl Default for EncodeOptions {
    fn default() -> Self {
        Self {
            effort: Effort::default(),
            plain: false,
            strip: false,
            equations: true,
            threads: 1,
            progress: None,
        }
    }
}
