//! A lossless image codec that stores an image as a system of square-submatrix equations.

mod bits;
mod container;
mod decode;
mod encode;
mod error;
mod explain;
#[cfg(feature = "image")]
pub mod files;
#[cfg(feature = "image")]
pub mod image_crate;
mod info;
mod limits;
mod model;
mod modelled;
mod options;
mod parallel;
mod raster;
mod search;
mod solver;
pub mod system;
pub mod text;

pub use container::{MAGIC, Sizes};
pub use decode::{decode, decode_from, read_layout, unpack};
pub use encode::{encode, encode_to, pack};
pub use error::{Error, Result};
pub use explain::{Explanation, explain};
pub use info::{Coding, Info, inspect};
pub use limits::{Limit, Limits};
pub use options::{DecodeOptions, Effort, EncodeOptions, Solver};
pub use raster::{Animation, ColorType, Delay, Image, Layout, MetadataChunk};
