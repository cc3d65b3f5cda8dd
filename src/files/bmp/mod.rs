//! Windows and OS/2 bitmaps.

mod direct;
mod header;
mod indexed;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
