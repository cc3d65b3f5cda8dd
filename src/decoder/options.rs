//! What a caller can choose about decoding.

use crate::{Limits, Progress, Solver};

/// Options for decoding. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DecodeOptions {
    /// The algorithm that solves the file's equations.
    pub solver: Solver,
    /// The most that the file may ask for.
    pub limits: Limits,
    /// The most threads to use; 0 means one per core. The default is 1.
    pub threads: usize,
    /// Learns how far the work has come, and can cancel it.
    pub progress: Option<Progress>,
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self { solver: Solver::default(), limits: Limits::default(), threads: 1, progress: None }
    }
}
