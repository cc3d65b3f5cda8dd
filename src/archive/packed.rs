//! General compression, for all that is not pixels.
//!
//! LZMA's window spans a whole blob, so that metadata matches across entries, its streams have no
//! tables to pay for in a small update, and its decoder is small.

use std::io::{Read, Write};

use lzma_rust2::{LzmaOptions, LzmaReader, LzmaWriter};

use crate::base::filled;
use crate::container::{Reader, Writer};
use crate::{Effort, Error, Result};

const STORED: u8 = 0;
const LZMA: u8 = 1;
/// Bits of the byte before that a literal is coded under. No bits of the position are used.
const CONTEXT_BITS: u32 = 3;
const SMALLEST_WINDOW: u32 = 1 << 12;
/// No LZMA stream gives more for a byte: a match of 273 bytes takes 14 decisions of at least 0.022 bit.
const MAX_EXPANSION: usize = 1 << 13;

/// The bytes with their length, compressed if that makes them shorter. They are less than 2 GiB.
pub(super) fn pack(bytes: &[u8], effort: Effort) -> Result<Vec<u8>> {
    let mut options = LzmaOptions::with_preset((effort.level() + 1).min(9).into());
    (options.lc, options.lp, options.pb) = (CONTEXT_BITS, 0, 0);
    options.dict_size = SMALLEST_WINDOW.max(bytes.len() as u32);
    let mut encoder = LzmaWriter::new_no_header(Vec::new(), &options, false)?;
    encoder.write_all(bytes)?;
    let compressed = encoder.finish()?;
    let (method, data) =
        if compressed.len() < bytes.len() { (LZMA, &compressed[..]) } else { (STORED, bytes) };
    let mut out = Writer::default();
    out.bytes(&[method])?;
    out.varint(bytes.len() as u64)?;
    out.bytes(data)?;
    Ok(out.into_written())
}

/// The bytes that were packed, which must not be more than `most`. `charge` learns their number first,
/// since a block that turns out to be damaged may have taken as long as a whole one.
pub(super) fn unpack(
    packed: &[u8],
    most: usize,
    charge: impl FnOnce(usize) -> Result<()>,
) -> Result<Vec<u8>> {
    let mut input = Reader::new(packed);
    let (method, len) = (input.byte()?, input.varint::<u32>()?);
    if method > LZMA {
        return Err(Error::Unsupported(format!("compression method {method}")));
    }
    if len as usize > most {
        return Err(Error::corrupt("a block unpacks to more bytes than the format allows"));
    }
    let data = &packed[input.position() as usize..];
    let damaged = || Error::corrupt("a block does not unpack");
    if len as usize / MAX_EXPANSION > data.len() {
        return Err(damaged());
    }
    charge(len as usize)?;
    let mut bytes = filled(0, len as usize)?;
    let window = len.max(SMALLEST_WINDOW);
    match method {
        STORED if data.len() == bytes.len() => bytes.copy_from_slice(data),
        STORED => return Err(Error::corrupt("a stored block has the wrong length")),
        _ => LzmaReader::new(data, len.into(), CONTEXT_BITS, 0, 0, window, None)
            .and_then(|mut decoder| decoder.read_exact(&mut bytes))
            .map_err(|_| damaged())?,
    }
    Ok(bytes)
}
