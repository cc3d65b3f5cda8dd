//! The value stream: one pixel for each component, at its first cell in raster order.

mod alphabet;
pub(super) mod guess;
mod linear;
mod mixing;
mod photo;
mod quick;
mod residual;
mod scan;
mod spell;
mod trail;

use std::ops::Range;

use alphabet::{Alphabet, Description};
use byteorder::{LittleEndian, ReadBytesExt};
pub(crate) use scan::Solved;
use scan::{Pixels, Sink};

use super::Plane;

use super::range::{Coder, Decoder, Encoder};
use crate::limits::reserve;
use crate::{Error, Layout, Result, parallel};

/// A band, unless it is the only or the last one, has at least this many cells. That bounds the
/// work of setting up models.
pub(crate) const MIN_BAND_CELLS: usize = 1 << 16;

/// The codings of the value stream, by their numbers in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coding {
    /// The samples as they are.
    Raw = 0,
    Quick = 1,
    Photo = 2,
    Mixed = 3,
    Full = 4,
}

impl Coding {
    const ALL: [Self; 5] = [Self::Raw, Self::Quick, Self::Photo, Self::Mixed, Self::Full];
}

/// Set in the coding byte if the stream is cut into bands.
const BANDED: u8 = 0x80;

/// Predicts and codes one pixel at a time.
trait ValueModel {
    /// Notes that an equation starts in this row, in `len` columns from `col` on.
    fn follow(&mut self, _col: usize, _len: usize, _distance: u32) {}

    /// Codes the pixel at `place`: its number and its column. All earlier pixels are in `plane`.
    fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        place: (usize, usize),
        actual: u64,
    ) -> u64;
}

/// The model of [`Coding::Raw`].
struct Raw {
    /// Bits that matter in each byte.
    bits: u32,
}

impl ValueModel for Raw {
    fn code(
        &mut self,
        coder: &mut impl Coder,
        plane: &Plane<'_>,
        _: (usize, usize),
        actual: u64,
    ) -> u64 {
        let byte = |index: usize| {
            u64::from(coder.raw(u32::from((actual >> (8 * index)) as u8), self.bits)) << (8 * index)
        };
        (0..plane.size).map(byte).sum()
    }
}

/// Codes the free pixels of some rows.
fn code_band(
    coder: &mut impl Coder,
    (coding, layout, description): (Coding, &Layout, &Description),
    (solved, rows, count): (&Solved<'_>, Range<usize>, usize),
    pixels: &mut impl Pixels,
) -> Result<()> {
    if coding == Coding::Raw {
        return solved.scan(rows, &mut Raw { bits: layout.depth.min(8).into() }, coder, pixels);
    }
    let alphabet: &Alphabet = &description.code(coder, layout)?;
    let cols = solved.system.cols() as usize;
    match coding {
        Coding::Raw | Coding::Quick => {
            solved.scan(rows, &mut quick::Quick::new(alphabet, cols, count)?, coder, pixels)
        }
        Coding::Photo => solved.scan(rows, &mut photo::Photo::new(alphabet, cols)?, coder, pixels),
        Coding::Mixed => solved.scan(
            rows,
            &mut mixing::Mixing::<false>::new(alphabet, cols, count)?,
            coder,
            pixels,
        ),
        Coding::Full => solved.scan(
            rows,
            &mut mixing::Mixing::<true>::new(alphabet, cols, count)?,
            coder,
            pixels,
        ),
    }
}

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
        let description = Description::of(layout, free);
        let mut encoder = Encoder::new();
        let count = solved.count_free(rows.clone());
        code_band(&mut encoder, (coding, layout, &description), (solved, rows, count), &mut band)?;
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
        let count = solved.count_free(rows.clone());
        code_band(
            &mut decoder,
            (coding, layout, &Description::default()),
            (solved, rows, count),
            &mut sink,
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
