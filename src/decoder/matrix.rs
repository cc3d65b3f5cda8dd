//! From the streams of one matrix to its pixels.

use crate::base::Tracker;
use crate::coding::Matrix;
use crate::coding::equations::Equations;
use crate::coding::near::{self, Patch};
use crate::coding::values::{Solved, stream};
use crate::container::Streams;
use crate::solver::Components;
use crate::system::System;
use crate::{DecodeOptions, Layout, Result};

/// A matrix as it is stored.
pub(crate) struct Coded<'a> {
    /// Gives the format of the pixels. Its shape does not matter.
    pub layout: &'a Layout,
    pub matrix: Matrix,
    pub streams: &'a Streams,
    /// The version of the format.
    pub version: u8,
}

/// What gives a matrix its pixels, besides the values of its free cells.
pub(crate) struct Structure {
    pub system: System,
    pub components: Components,
    pub patches: Vec<Patch>,
}

impl Coded<'_> {
    /// Appends the pixels of all other rows to those of the `known` ones. The caller has checked
    /// the size of the matrix against the limits, and must check the pixels against a checksum.
    pub fn decode(&self, known: Vec<u8>, options: &DecodeOptions) -> Result<(Vec<u8>, Structure)> {
        let Self { layout, matrix, streams, version } = *self;
        let equations = Equations::decode(&streams.equations, matrix, &options.limits)?;
        let patches = near::decode(&streams.near_copies, matrix, &options.limits)?;
        let tracker = Tracker::new(options.progress.as_ref(), 1);
        let mut solved = Solved::new(layout, &equations, &patches, options.solver)?;
        solved.tracker = &tracker;
        let samples = stream::decode(&streams.values, version, &solved, known, options.threads)?;
        let Solved { system, components, .. } = solved;
        Ok((samples, Structure { system, components, patches }))
    }
}
