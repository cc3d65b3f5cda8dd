//! The codings: statistical models that turn equations and values into bits and back.
//!
//! Frozen by the format. Each model is written once, over a [`Coder`](crate::entropy::Coder), so
//! that encoder and decoder cannot drift apart. Nothing here chooses: the encoder passes in what
//! is to be written.

pub(crate) mod equations;
mod guesser;
mod neighbours;
pub(crate) mod values;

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
