//! The public functions between a whole file and its image, however the file stores its pixels.

mod buffer;
mod decode;
mod encode;
mod info;
#[cfg(test)]
mod linear_tests;

pub use buffer::{decode_into, probe};
pub(crate) use decode::{Opened, Stored, open};
pub use decode::{decode, decode_from, read_layout, unpack, unpack_from};
pub use encode::{encode, encode_pixels, encode_to};
pub use info::{Blocks, Coding, Info, inspect, inspect_from};
