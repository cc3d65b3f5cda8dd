//! GIF.

mod blocks;
mod colors;
mod lzw;
mod read;
mod sheet;
mod write;

pub(super) use read::open;
pub(super) use write::write;
