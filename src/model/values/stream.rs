//! The bytes of the value stream: a coding number, and bands of rows that are coded apart.

use std::ops::Range;

use byteorder::{LittleEndian, ReadBytesExt};

use super::scan::Sink;
use super::{Coding, Solved, code_band};
use crate::limits::reserve;
use crate::model::Plane;
use crate::model::range::{Decoder, Encoder};
use crate::{Error, Layout, Result, parallel};

/// A band, unless it is the only or the last one, has at least this many cells. That bounds the
/// work of setting up models.
const MIN_BAND_CELLS: usize = 1 << 16;

/// Set in the coding byte if the stream is cut into bands.
const BANDED: u8 = 0x80;

fn bands(rows: usize, band_rows: usize) -> Vec<Range<usize>> {
    (0..rows).step_by(band_rows).map(|top| top..rows.min(top + band_rows)).collect()
}

/// Writes the value stream, in bands of `band_rows` rows that no equation may join.
pub(crate) fn encode(
    (coding, layout): (Coding, &Layout),
    (plane, solved): (&Plane<'_>, &Solved<'_>),
    band_rows: usize,
    threads: usize,
) -> Result<Vec<u8>> {
    let parts = parallel::map(threads, bands(plane.rows(), band_rows), |rows| {
        let mut band =
            Plane { bytes: plane.span(rows.start * plane.cols, rows.len() * plane.cols), ..*plane };
        let free = solved.free_spans(rows.clone()).flatten().map(|at| plane.get(at));
        let mut encoder = Encoder::new();
        code_band(&mut encoder, (coding, layout), (solved, rows), &mut band, Some(free))?;
        Ok(encoder.finish())
    });
    let parts = parts.into_iter().collect::<Result<Vec<_>>>()?;
    let mut stream = vec![coding as u8];
    if let [earlier @ .., _] = &parts[..]
        && !earlier.is_empty()
    {
        stream[0] |= BANDED;
        stream.extend((band_rows as u32).to_le_bytes());
        stream.extend(earlier.iter().flat_map(|part| (part.len() as u32).to_le_bytes()));
    }
    reserve(&mut stream, parts.iter().map(Vec::len).sum())?;
    parts.iter().for_each(|part| stream.extend_from_slice(part));
    Ok(stream)
}

/// Reads the value stream, and returns the bytes of all pixels.
pub(crate) fn decode(
    mut stream: &[u8],
    layout: &Layout,
    solved: &Solved<'_>,
    threads: usize,
) -> Result<Vec<u8>> {
    let short = || Error::corrupt("a modelled stream ends too early");
    let first = *stream.split_off_first().ok_or_else(short)?;
    let number = first & !BANDED;
    let coding = *Coding::ALL
        .get(usize::from(number))
        .ok_or_else(|| Error::Unsupported(format!("value coding {number}")))?;
    let (rows, cols) = (solved.system.rows() as usize, solved.system.cols() as usize);
    let mut word =
        || stream.read_u32::<LittleEndian>().map(|word| word as usize).map_err(|_| short());
    let band_rows = if first & BANDED == 0 { rows } else { word()? };
    if first & BANDED != 0 && (band_rows >= rows || band_rows * cols < MIN_BAND_CELLS) {
        return Err(Error::corrupt("the height of the bands is out of range"));
    }
    if !solved.stays_within(band_rows) {
        return Err(Error::corrupt("an equation joins two bands"));
    }
    let bands = bands(rows, band_rows);
    let lengths = (1..bands.len()).map(|_| word()).collect::<Result<Vec<_>>>()?;
    let mut parts = lengths
        .into_iter()
        .map(|len| stream.split_off(..len).ok_or_else(short))
        .collect::<Result<Vec<_>>>()?;
    parts.push(stream);

    let size = layout.bytes_per_pixel();
    let decoded = parallel::map(threads, bands.into_iter().zip(parts).collect(), |(rows, part)| {
        let mut sink = Sink::new(size, cols, rows.len())?;
        let mut decoder = Decoder::new(part);
        code_band(
            &mut decoder,
            (coding, layout),
            (solved, rows),
            &mut sink,
            None::<std::iter::Empty<_>>,
        )?;
        decoder.finish()?;
        Ok::<_, Error>(sink.finish())
    });
    let mut decoded = decoded.into_iter();
    let mut bytes = decoded.next().unwrap_or_else(|| Err(short()))?;
    let missing = rows * cols * size - bytes.len();
    reserve(&mut bytes, missing)?;
    for band in decoded {
        bytes.extend_from_slice(&band?);
    }
    Ok(bytes)
}
