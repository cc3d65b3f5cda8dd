//! A lossless image codec that stores an image as a system of square-submatrix equations.

mod error;
#[cfg(feature = "image")]
pub mod files;
mod limits;
mod options;
mod raster;
mod solver;
pub mod system;

pub use error::{Error, Result};
pub use limits::{Limit, Limits};
pub use options::{DecodeOptions, Effort, EncodeOptions, Solver};
pub use raster::{Animation, ColorType, Delay, Image, Layout, MetadataChunk};
