//! A lossless image codec for images that repeat in two dimensions: tile maps, pixel art,
//! screenshots and pages of text.
//!
//! A `.sses` file holds equations that say "this square equals that square", and one value for each
//! group of pixels that they tie together. The encoder finds the equations, and the decoder solves
//! them in time linear in equations plus pixels.
//!
//! ```
//! use sscodec::{ColorType, DecodeOptions, Effort, EncodeOptions, Image, Layout};
//!
//! let tiles = (0..256 * 256).map(|at: u32| (at % 16 * 7 + at / 256 % 16 * 3) as u8);
//! let image = Image::new(Layout::new(256, 256, ColorType::Gray, 8), tiles.collect())?;
//!
//! let mut options = EncodeOptions::default();
//! options.effort = Effort::SMALLEST;
//! let file = sscodec::encode(&image, &options)?;
//! assert!(file.len() < 300);
//! assert_eq!(sscodec::decode(&file, &DecodeOptions::default())?, image);
//! # Ok::<(), sscodec::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | compress and decompress | [`encode`] and [`decode`], or [`encode_to`] and [`decode_from`] |
//! | use your own buffers | [`encode_pixels`], and [`probe`] with [`decode_into`] |
//! | show progress, or cancel | [`Progress`] |
//! | handle a long animation frame by frame | [`FrameEncoder`], [`FrameDecoder`] |
//! | bound what a stranger's file can cost | [`Limits`] |
//! | look inside a file | [`read_layout`], [`inspect`], [`explain`] |
//! | keep a folder of images in one file | [`archive`] |
//! | work with equations and macro schemes | [`system`], [`text`], [`pack`], [`unpack`] |
//! | read and write PNG, GIF, WebP and others | the module `files` |
//! | open `.sses` files with the `image` crate | the module `image_crate` |
//!
//! No input makes a function panic. Every failure is an [`Error`], which has an [`ErrorKind`].
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `image` | The modules `files` and `image_crate`. |
//! | `html` | The interactive page of an [`Explanation`]. |
//! | `folders` | `image`, and the module `archive::folders`. |
//! | `cli` (default) | All these, and the `sscodec` program. |

// Each layer uses only those above it. `ARCHITECTURE.md` says what they are for.
mod base;

pub mod system;

mod solver;

mod raster;

mod entropy;

mod coding;

mod container;

mod decoder;

mod encoder;

mod segment;

mod recording;

mod codec;

pub mod text;

mod explain;

#[cfg(feature = "image")]
pub mod files;

#[cfg(feature = "image")]
pub mod image_crate;

pub mod archive;

#[cfg(fuzzing)]
pub use base::work::measure as measure_work;
pub use base::{Error, ErrorKind, Limit, Limits, Progress, Result};
pub use codec::{
    Blocks, Coding, FrameDecoder, FrameEncoder, Info, decode, decode_from, decode_into, encode,
    encode_pixels, encode_to, inspect, inspect_from, probe, read_layout, unpack, unpack_from,
};
pub use container::{MAGIC, Sizes};
pub use decoder::DecodeOptions;
pub use encoder::{Effort, EncodeOptions, pack};
pub use explain::{Explanation, explain, explain_from};
pub use raster::{Animation, ColorType, Delay, Image, Layout, MetadataChunk, PixelFormat};
pub use solver::Solver;
