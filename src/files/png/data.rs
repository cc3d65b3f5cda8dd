//! From the compressed data of a frame to its samples.

use std::io::{self, Cursor, Read};

use flate2::bufread::ZlibDecoder;

use super::{DATA_CHUNK, damaged, frame_color, write_chunk, write_start};
use crate::base::reserve;
use crate::files::{Import, pixels};
use crate::{Layout, Result};

/// No deflate stream expands by more than this factor.
const MOST_EXPANSION: u64 = 1032;

/// The samples of one frame, from the joined data of its chunks.
pub fn decode(layout: &Layout, interlace: u8, data: &[u8], import: &mut Import) -> Result<Vec<u8>> {
    let bits = layout.pixels() * layout.color.channels() as u64 * u64::from(layout.depth);
    if bits / 8 > data.len() as u64 * MOST_EXPANSION {
        return Err(damaged("it has too little image data for its size"));
    }
    let mut alone = Vec::new();
    reserve(&mut alone, data.len() + 12 * data.len().div_ceil(DATA_CHUNK) + 64)?;
    write_start(&mut alone, layout, frame_color(layout) as u8, interlace)?;
    data.chunks(DATA_CHUNK).try_for_each(|part| write_chunk(&mut alone, b"IDAT", &[part]))?;
    write_chunk(&mut alone, b"IEND", &[])?;

    let mut samples = import.samples(layout)?;
    let admitted = png::Limits { bytes: usize::MAX };
    let decoder = png::Decoder::new_with_limits(Cursor::new(alone), admitted);
    decoder.read_info().and_then(|mut reader| reader.next_frame(&mut samples)).map_err(damaged)?;
    // The chunks' own checksums are right, so the file is as its writer made it.
    if !ends_in_its_checksum(data, samples.len()) {
        import.notice("the compressed pixels have a wrong checksum, or none; check the picture");
    }
    pixels::unpack(&mut samples, layout.width as usize, layout.depth);
    Ok(samples)
}

/// Whether a zlib stream for `sample_bytes` of samples is sound. The `png` crate stops at the last
/// pixel, and so does not always reach the checksum even if it is told to verify it.
fn ends_in_its_checksum(stream: &[u8], sample_bytes: usize) -> bool {
    // Each row has a byte for its filter. Some writers add a few rows too many.
    let most = 4 * sample_bytes as u64 + (1 << 16);
    io::copy(&mut ZlibDecoder::new(stream).take(most), &mut io::sink()).is_ok_and(|len| len < most)
}
