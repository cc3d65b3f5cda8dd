//! From the bytes of a segment to its pictures.

use super::shelves::Shelves;
use super::{MAX_PICTURES, Picture, checksum, size_of_plane};
use crate::coding::Matrix;
use crate::container::{Reader, Streams, VERSION};
use crate::decoder::{Coded, Structure};
use crate::raster::scale::Scale;
use crate::raster::{Plane, scale};
use crate::system::Size;
use crate::{DecodeOptions, Error, Layout, Limit, Result};

/// The first version of the format that has known rows.
const FIRST_VERSION: u8 = 2;

/// A segment whose bytes have the right checksum. No model has run yet.
pub(crate) struct Segment {
    version: u8,
    scale: u32,
    pub cols: u32,
    /// Of the new pictures.
    pub sizes: Vec<Size>,
    pub streams: Streams,
    samples_checksum: u32,
}

/// The equations behind the pictures of a segment.
pub(crate) struct Solution {
    /// Of the matrix reduced by `scale`.
    pub structure: Structure,
    pub scale: Scale,
    /// The free cells that are not known.
    pub free: u64,
}

impl Segment {
    /// Reads exactly one segment. It allocates little more than its bytes take.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        if bytes.split_last_chunk().is_none_or(|(rest, &sum)| checksum([rest]).to_le_bytes() != sum)
        {
            return Err(Error::corrupt("the checksum of a segment does not match"));
        }
        let mut input = Reader::new(bytes);
        let [version, scale] = input.array()?;
        if version > VERSION {
            return Err(Error::Unsupported(format!("a segment of version {version}")));
        }
        if version < FIRST_VERSION || scale == 0 {
            return Err(Error::corrupt("the version or the scale of a segment is out of range"));
        }
        let (cols, sizes) = (input.varint()?, read_sizes(&mut input)?);
        let mut stream = || input.varint().and_then(|len| input.bytes(len));
        let streams = Streams { equations: stream()?, near_copies: stream()?, values: stream()? };
        let samples_checksum = input.checksum()?;
        input.finish()?;
        Ok(Self { version, scale: scale.into(), cols, sizes, streams, samples_checksum })
    }

    /// The cells of the matrix, with references of these sizes and with padding. The time and the
    /// memory that decoding takes are linear in it.
    pub fn cells(&self, references: &[Size]) -> Result<u64> {
        Ok(self.shelves(references)?.size.area())
    }

    /// The new pictures, given the layout and the references of the [`Draft`](super::Draft). The
    /// limit on pixels applies to [`cells`](Self::cells). Wrong references fail the checksum of the
    /// samples, if they matter. The caller checks that the samples suit its depth and palette.
    pub fn decode(
        &self,
        layout: &Layout,
        references: &[Plane<'_>],
        options: &DecodeOptions,
    ) -> Result<Vec<Picture>> {
        Ok(self.solve(layout, references, options)?.0)
    }

    /// As [`decode`](Self::decode), with the equations.
    pub fn solve(
        &self,
        layout: &Layout,
        references: &[Plane<'_>],
        options: &DecodeOptions,
    ) -> Result<(Vec<Picture>, Solution)> {
        let shelves = self.shelves(&references.iter().map(size_of_plane).collect::<Vec<_>>())?;
        options.limits.check(Limit::Pixels, shelves.size.area())?;
        let (size, cols) = (layout.bytes_per_pixel(), self.cols as usize);
        let factor = self.scale as usize;
        let mut known = shelves.paint(shelves.known, size, references)?;
        if factor > 1 {
            known = scale::reduce(&Plane { bytes: &known, size, cols }, factor)?;
        }
        let reduced = Size { rows: shelves.size.rows / self.scale, cols: self.cols / self.scale };
        let matrix = Matrix { size: reduced, known: shelves.known / self.scale };
        let coded = Coded { layout, matrix, streams: &self.streams, version: self.version };
        let (mut bytes, structure) = coded.decode(known, options).map_err(Error::into_corrupt)?;
        if factor > 1 {
            bytes = scale::enlarge(&Plane { bytes: &bytes, size, cols: cols / factor }, factor)?;
        }
        let pictures = shelves.cut(&Plane { bytes: &bytes, size, cols }, &self.sizes)?;
        if checksum(pictures.iter().map(|picture| &picture.samples[..])) != self.samples_checksum {
            return Err(Error::corrupt("the samples of a segment have the wrong checksum"));
        }
        let free = structure.components.count() - (reduced.area() - matrix.unknown_cells());
        let scale = Scale::square(shelves.size, self.scale);
        Ok((pictures, Solution { structure, scale, free }))
    }

    fn shelves(&self, references: &[Size]) -> Result<Shelves> {
        let shelves = Shelves::new(self.cols, references, &self.sizes);
        let shelves = shelves.map_err(Error::into_corrupt)?;
        let sides = [self.cols, shelves.known, shelves.size.rows];
        if !sides.iter().all(|side| side.is_multiple_of(self.scale)) {
            return Err(Error::corrupt("the scale does not divide the matrix"));
        }
        Ok(shelves)
    }
}

fn read_sizes(input: &mut Reader<&[u8]>) -> Result<Vec<Size>> {
    let count: usize = input.varint()?;
    if !(1..=MAX_PICTURES).contains(&count) {
        return Err(Error::corrupt("a segment has no pictures, or too many"));
    }
    let mut sizes = Vec::new();
    while sizes.len() < count {
        let run: usize = input.varint()?;
        let size = Size { cols: input.varint()?, rows: input.varint()? };
        if !(1..=count - sizes.len()).contains(&run) || size.area() == 0 {
            return Err(Error::corrupt("a run of sizes is empty or passes the last picture"));
        }
        sizes.resize(sizes.len() + run, size);
    }
    Ok(sizes)
}
