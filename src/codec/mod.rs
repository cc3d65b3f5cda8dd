//! The public functions between a whole file and its image, however the file stores its pixels.

mod buffer;
mod decode;
mod encode;
mod frame_decoder;
mod frame_encoder;
mod info;
#[cfg(test)]
mod linear_tests;
mod scenes;

pub use buffer::{decode_into, probe};
pub(crate) use decode::{Opened, Stored, open};
pub use decode::{decode, decode_from, read_layout, unpack, unpack_from};
pub use encode::{encode, encode_pixels, encode_to};
pub use frame_decoder::FrameDecoder;
pub use frame_encoder::FrameEncoder;
pub use info::{Blocks, Coding, Info, inspect, inspect_from};
