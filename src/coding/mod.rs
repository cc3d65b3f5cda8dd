//! The codings: statistical models that turn equations and values into bits and back.
//!
//! Frozen by the format. Each model is written once, over a [`Coder`](crate::entropy::Coder), so
//! that encoder and decoder cannot drift apart. Nothing here chooses: the encoder passes in what
//! is to be written.

pub(crate) mod equations;
mod fields;
mod guesser;
pub(crate) mod near;
mod neighbours;
pub(crate) mod palette;
pub(crate) mod values;

use crate::system::Size;

/// The matrix that streams describe.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Matrix {
    pub size: Size,
    /// Its first rows, this many and not all, are known to the decoder. They are never coded, but
    /// may be copied from.
    pub known: u32,
}

impl Matrix {
    /// A matrix of which nothing is known.
    pub fn new(size: Size) -> Self {
        Self { size, known: 0 }
    }

    /// The number of cells that are not known.
    pub fn unknown_cells(self) -> u64 {
        Size { rows: self.size.rows - self.known, ..self.size }.area()
    }
}

/// What a model sizes its tables by.
#[derive(Clone, Copy)]
struct Extent {
    /// Items in a row.
    cols: usize,
    /// Items that will be coded.
    count: usize,
}

/// How much a model spends on the odds of a decision.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Strength {
    /// Its contexts vote.
    Light,
    /// Its contexts are mixed.
    Full,
}
