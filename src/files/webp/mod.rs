//! WebP.
//!
//! The container is handled here, so that every chunk is accounted for and frames are composed as
//! those of the other formats are. The `image-webp` crate sees one frame at a time.

mod huffman;
mod lossless;
mod read;
mod tokens;
mod write;

pub(super) use read::open;
pub(super) use write::write;

use super::Format;
use crate::{Layout, Result};

/// The bytes before the first chunk.
const RIFF_HEADER: usize = 12;
/// The longest side of a frame.
const LONGEST_SIDE: u32 = 1 << 14;

/// Flags of the `VP8X` chunk.
const ANIMATED: u8 = 0x02;
const HAS_XMP: u8 = 0x04;
const HAS_EXIF: u8 = 0x08;
const HAS_ALPHA: u8 = 0x10;
const HAS_ICC: u8 = 0x20;

/// Flags of the `ANMF` chunk.
const CLEAR_AFTER: u8 = 1;
const REPLACE: u8 = 2;

/// The background of an animation that is opaque throughout: black.
const OPAQUE_BACKGROUND: [u8; 4] = [0, 0, 0, 255];

fn push_chunk(file: &mut Vec<u8>, name: &[u8; 4], data: &[u8]) {
    file.extend(name);
    file.extend((data.len() as u32).to_le_bytes());
    file.extend(data);
    file.resize(file.len().next_multiple_of(2), 0);
}

/// Numbers of 24 bits each.
fn triples(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(3)).collect()
}

/// The RIFF header and the `VP8X` chunk of a file whose further chunks take `len` bytes.
fn extended_start(flags: u8, layout: &Layout, len: u64) -> Result<Vec<u8>> {
    let len = u32::try_from(len + 22);
    let len = len.map_err(|_| Format::WebP.would_lose("the frames beyond 4 GiB"))?;
    let mut file = [b"RIFF", &len.to_le_bytes(), b"WEBP"].map(|part| &part[..]).concat();
    let size = triples(&[layout.width - 1, layout.height - 1]);
    push_chunk(&mut file, b"VP8X", &[&[flags, 0, 0, 0], &size[..]].concat());
    Ok(file)
}
