//! From the streams of one matrix to its pixels.

mod enlarge;
mod matrix;
mod options;

pub(crate) use enlarge::{count_equations, enlarged, records as enlarged_records};
pub(crate) use matrix::{Coded, Structure};
pub use options::DecodeOptions;
