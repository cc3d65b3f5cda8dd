//! Turns decisions into bytes and back, and learns their odds. It knows nothing of pixels.
//!
//! Frozen by the format: all arithmetic is on integers, and every constant shapes the bytes.

pub(crate) mod ballot;
mod coder;
mod counter;
mod distribution;
mod fine;
mod gamma;
mod hash;
pub(crate) mod lanes;
pub(crate) mod logistic;
pub(crate) mod net;
pub(crate) mod panel;
mod range;
mod rans;
mod slots;
mod table;
mod tally;
mod votes;

pub(crate) use coder::{BIT, Coder, Meter};
pub(crate) use counter::Counter;
pub(crate) use distribution::Distribution;
pub(crate) use fine::FineCounter;
pub(crate) use gamma::Gamma;
pub(crate) use hash::{Context, check, digits, fold, hash};
pub(crate) use range::{Decoder, Encoder};
pub(crate) use rans::{RansReader, RansWriter};
pub(crate) use table::{Roots, Table};
pub(crate) use tally::Tally;
pub(crate) use votes::Votes;
