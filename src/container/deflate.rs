//! Bytes as their number and a deflate stream. The number comes first, so that a reader can refuse
//! it before anything is inflated.

use std::io::Read;

use miniz_oxide::deflate::core::{
    CompressorOxide, TDEFLFlush, TDEFLStatus, compress, create_comp_flags_from_zip_params,
};
use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress};

use super::reader::Reader;
use super::writer::Writer;
use crate::base::filled;
use crate::{Error, Result};

/// Of zlib's 1 to 9. Higher levels save next to nothing, and can be many times slower.
const LEVEL: i32 = 7;
/// So few bytes hardly ever shrink, and setting up the compressor takes longer than a small image.
const MIN_BYTES: usize = 32;
/// No deflate stream expands further: a match of 258 bytes takes two bits.
const MAX_EXPANSION: u64 = 1032;

/// The deflated form of `bytes`, if it is shorter than they are.
pub(crate) fn deflate(bytes: &[u8]) -> Result<Option<Vec<u8>>> {
    if bytes.len() < MIN_BYTES {
        return Ok(None);
    }
    let mut out = Writer::default();
    out.varint(bytes.len() as u64)?;
    let mut stream = filled(0, bytes.len() - out.written().len() - 1)?;
    let mut compressor =
        Box::new(CompressorOxide::new(create_comp_flags_from_zip_params(LEVEL, 0, 0)));
    let (status, _, len) = compress(&mut compressor, bytes, &mut stream, TDEFLFlush::Finish);
    out.bytes(&stream[..len])?;
    Ok((status == TDEFLStatus::Done).then(|| out.into_written()))
}

/// Inflates the rest of a chunk, once `admit` has agreed to the number of bytes.
pub(crate) fn inflate(
    input: &mut Reader<impl Read>,
    admit: impl FnOnce(u64) -> Result<()>,
) -> Result<Vec<u8>> {
    let len: u64 = input.varint()?;
    admit(len)?;
    let stored = input.remaining();
    if stored >= len || len > stored.saturating_mul(MAX_EXPANSION) {
        return Err(Error::corrupt("deflated bytes are too many or too few for their length"));
    }
    let stream = input.bytes(stored)?;
    let mut bytes = filled(0, len.try_into().map_err(|_| Error::OutOfMemory { bytes: len })?)?;
    let mut state = Box::<DecompressorOxide>::default();
    let flags = TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
    let ending = decompress(&mut state, &stream, &mut bytes, 0, flags);
    if ending != (TINFLStatus::Done, stream.len(), bytes.len()) {
        return Err(Error::corrupt("a deflate stream is broken, or does not end where it should"));
    }
    Ok(bytes)
}
