//! Archives: many images and other files in one `.ssar` file, coded against each other.
//!
//! An [`Archive`] lists and reads entries from any `Read + Seek`. A [`Writer`] makes an archive, or
//! appends to one and leaves its earlier bytes as they are.
//!
//! ```
//! use std::io::Cursor;
//! use sscodec::archive::{Archive, WriteOptions, Writer};
//! use sscodec::{ColorType, DecodeOptions, Image, Layout};
//!
//! let shot = |last: u8| {
//!     let samples = (0..4095).map(|at: u32| (at * at % 251) as u8).chain([last]);
//!     Image::new(Layout::new(64, 64, ColorType::Gray, 8), samples.collect())
//! };
//! let mut file = Cursor::new(Vec::new());
//! let mut writer = Writer::create(&mut file, &WriteOptions::default())?;
//! writer.add_image("login.png", &shot(0)?, None)?;
//! writer.finish()?;
//!
//! let mut writer = Writer::append(&mut file, &WriteOptions::default())?;
//! writer.add_image("login.png", &shot(1)?, None)?;
//! writer.finish()?;
//!
//! let archive = Archive::open(file, &DecodeOptions::default())?;
//! let [first, second] = archive.versions("login.png") else { unreachable!() };
//! assert_eq!(archive.read_page(first, 0)?, shot(0)?);
//! assert_eq!(archive.read_page(second, 0)?, shot(1)?);
//! # Ok::<(), sscodec::Error>(())
//! ```
//!
//! The feature `image` adds `Writer::add_file` and `Archive::write_file`, which turn image files
//! into entries and back. The feature `folders` adds the module `folders`, for files on a disk.

// The file is a row of checksummed `blocks`. Pictures lie in segments and all other bytes in blobs;
// both are `parts`, which the `store` decodes. The `index` says where the pieces of each entry are.
// All that is frozen by `docs/format/archive.md`. The choices, in `write`, are free to change.
mod blocks;
mod cache;
mod details;
mod entry;
#[cfg(feature = "folders")]
pub mod folders;
mod form;
#[cfg(feature = "image")]
mod image_files;
mod index;
mod names;
mod packed;
mod pages;
mod palette;
mod parts;
mod read;
mod recolouring;
mod store;
#[cfg(test)]
mod tests;
mod write;

pub use blocks::MAGIC;
pub use entry::{Entry, Kind, Page};
pub use read::{Archive, Sizes};
pub use write::{Added, Storage, WriteOptions, Writer};
