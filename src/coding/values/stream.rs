//! The bytes of the value stream: a coding number, and bands of rows that are coded apart.

use byteorder::{LittleEndian, ReadBytesExt};

use super::{Solved, ValueCoding};
use crate::base::{parallel, reserve};
use crate::{Error, Result};

/// A band, unless it is the only or the last one, has at least this many cells. That bounds the
/// work of setting up models.
const MIN_BAND_CELLS: u64 = 1 << 16;

/// Set in the coding byte if the stream is cut into bands.
const BANDED: u8 = 0x80;

/// Joins coded bands of `height` rows into a stream.
pub(crate) fn join(coding: ValueCoding, height: usize, bands: &[Vec<u8>]) -> Result<Vec<u8>> {
    let mut stream = vec![coding as u8];
    if let [earlier @ .., _] = bands
        && !earlier.is_empty()
    {
        stream[0] |= BANDED;
        stream.extend((height as u32).to_le_bytes());
        stream.extend(earlier.iter().flat_map(|band| (band.len() as u32).to_le_bytes()));
    }
    reserve(&mut stream, bands.iter().map(Vec::len).sum())?;
    bands.iter().for_each(|band| stream.extend_from_slice(band));
    Ok(stream)
}

/// Reads a value stream of this format version. Returns the pixels of the `known` rows, and then
/// those of all others.
pub(crate) fn decode(
    mut stream: &[u8],
    version: u8,
    solved: &Solved<'_>,
    mut known: Vec<u8>,
    threads: usize,
) -> Result<Vec<u8>> {
    let first = *stream.split_off_first().ok_or_else(Error::short_stream)?;
    let number = first & !BANDED;
    let count = if version == 1 { ValueCoding::IN_VERSION_1 } else { ValueCoding::ALL.len() };
    let coding = *ValueCoding::ALL[..count]
        .iter()
        .find(|&&coding| coding as u8 == number)
        .ok_or_else(|| Error::Unsupported(format!("value coding {number}")))?;
    let bands = match first & BANDED {
        0 => vec![solved.whole()],
        _ => solved.bands(read_height(&mut stream, solved)?)?,
    };
    let parts = split(stream, bands.len())?;
    let jobs = bands.into_iter().zip(parts).map(|job| (job, std::mem::take(&mut known))).collect();
    let mut decoded =
        parallel::map(threads, jobs, |((band, part), known)| band.decode(coding, part, known));

    let mut bytes = decoded.remove(0)?;
    let missing = decoded.iter().flatten().map(Vec::len).sum();
    reserve(&mut bytes, missing)?;
    for band in decoded {
        bytes.extend_from_slice(&band?);
    }
    Ok(bytes)
}

fn read_word(stream: &mut &[u8]) -> Result<u32> {
    stream.read_u32::<LittleEndian>().map_err(|_| Error::short_stream())
}

fn read_height(stream: &mut &[u8], solved: &Solved<'_>) -> Result<usize> {
    let (height, system) = (read_word(stream)?, &solved.system);
    if height >= system.rows() || u64::from(height * system.cols()) < MIN_BAND_CELLS {
        return Err(Error::corrupt("the height of the bands is out of range"));
    }
    Ok(height as usize)
}

/// The bytes of each of `count` bands. All but the last have a length.
fn split(mut stream: &[u8], count: usize) -> Result<Vec<&[u8]>> {
    let lengths = (1..count).map(|_| read_word(&mut stream)).collect::<Result<Vec<_>>>()?;
    let part = |len: u32| stream.split_off(..len as usize).ok_or_else(Error::short_stream);
    let mut parts = lengths.into_iter().map(part).collect::<Result<Vec<_>>>()?;
    parts.push(stream);
    Ok(parts)
}
