//! The statistical models that turn equations and values into bits and back.
//!
//! Each model is written once, over a [`range::Coder`], so that encoder and decoder cannot drift
//! apart. All arithmetic is on integers. Every constant here is part of the file format.

mod counter;
pub(crate) mod equations;
mod header;
mod logistic;
mod net;
mod plane;
pub(crate) mod range;
pub(crate) mod values;
mod votes;

pub(crate) use counter::{digits, fold};
pub(crate) use plane::Plane;
