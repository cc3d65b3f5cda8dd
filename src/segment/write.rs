//! From pictures to the bytes of a segment.

use std::borrow::Cow;

use super::shelves::Shelves;
use super::{MAX_PICTURES, checksum, size_of_plane};
use crate::coding::equations::Equations;
use crate::container::{Streams, VERSION, Writer};
use crate::encoder::{Footage, Subject, detect_scale};
use crate::raster::Plane;
use crate::raster::scale::{self, common_divisor};
use crate::system::{Cell, Record, Size};
use crate::{EncodeOptions, Error, Layout, Limits, Result};

/// Says that a new picture is probably like an earlier one: its last version, or a twin in other
/// colours. It helps the search, and is not stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hint {
    /// An index into the new pictures.
    pub picture: usize,
    /// An index into the references followed by the new pictures. It lies before `picture`.
    pub source: usize,
    /// The cell of the source that the picture's top left cell corresponds to.
    pub offset: Cell,
}

/// A segment to be encoded. No picture is empty.
#[derive(Clone, Copy)]
pub(crate) struct Draft<'a> {
    /// Gives the format of all pixels, with the palette if they are indices. Its shape is ignored.
    pub layout: &'a Layout,
    /// The likeliest comes last, where it is nearest.
    pub references: &'a [Plane<'a>],
    /// From 1 to [`MAX_PICTURES`].
    pub pictures: &'a [Plane<'a>],
    pub hints: &'a [Hint],
}

/// The bytes of a segment, and what decoding them takes.
pub(crate) struct Encoded {
    pub bytes: Vec<u8>,
    /// The cells of the matrix, with references and padding.
    pub cells: u64,
    /// The cells that go through the value model.
    pub modelled: u64,
    pub has_near_copies: bool,
}

impl Draft<'_> {
    /// The same draft and options always give the same bytes. Of the options, `plain` and `strip`
    /// have no effect.
    pub fn encode(&self, options: &EncodeOptions) -> Result<Encoded> {
        self.encode_with(&[], None, options)
    }

    /// As [`encode`](Self::encode), for pictures that are strips of frames, one below the other.
    /// `replaced` ties them, in order, to the rows of the matrix that they replace on the screen.
    pub fn encode_strips(
        &self,
        replaced: &[Record],
        footage: Footage,
        options: &EncodeOptions,
    ) -> Result<Encoded> {
        self.encode_with(replaced, Some(footage), options)
    }

    fn encode_with(
        &self,
        replaced: &[Record],
        footage: Option<Footage>,
        options: &EncodeOptions,
    ) -> Result<Encoded> {
        if !(1..=MAX_PICTURES).contains(&self.pictures.len()) {
            return Err(Error::InvalidImage(format!("a segment has 1 to {MAX_PICTURES} pictures")));
        }
        let all = || self.references.iter().chain(self.pictures);
        let sizes: Vec<Size> = all().map(size_of_plane).collect();
        let (references, new) = sizes.split_at(self.references.len());
        let shelves = lay_out(references, new)?;
        let cols = shelves.size.cols;
        let size = self.layout.bytes_per_pixel();
        let painted = shelves.paint(shelves.size.rows, size, all())?;
        let whole = Plane { bytes: &painted, size, cols: cols as usize };

        let scale = common_divisor(detect_scale(&whole) as u32, shelves.known);
        let bytes = match scale {
            1 => Cow::Borrowed(whole.bytes),
            _ => scale::reduce(&whole, scale as usize)?.into(),
        };
        let (known, reduced_cols) = (shelves.known / scale, (cols / scale) as usize);
        let hints = self.hints.iter().filter_map(|hint| self.record(hint, &shelves, &sizes, scale));
        let hints = hints.chain(replaced.iter().filter_map(|hint| reduced(hint, scale)));
        let subject = Subject {
            known,
            footage,
            hints: &hints.collect::<Vec<_>>(),
            ..Subject::new(self.layout, Plane { bytes: &bytes, cols: reduced_cols, size })
        };
        let streams = subject.encode(options)?;
        Ok(Encoded {
            bytes: self.assemble(cols, scale, new, &streams)?,
            cells: shelves.size.area(),
            has_near_copies: !streams.near_copies.is_empty(),
            modelled: free_cells(&subject, &streams)?,
        })
    }

    /// The part that a hint's two pictures have in common, in the reduced matrix.
    fn record(&self, hint: &Hint, shelves: &Shelves, sizes: &[Size], scale: u32) -> Option<Record> {
        let picture = self.references.len() + hint.picture;
        let (own, other) = (sizes[picture], sizes[hint.source]);
        let size = Size {
            rows: own.rows.min(other.rows.checked_sub(hint.offset.row)?),
            cols: own.cols.min(other.cols.checked_sub(hint.offset.col)?),
        };
        let corner = shelves.corners[hint.source];
        let source = Cell { row: corner.row + hint.offset.row, col: corner.col + hint.offset.col };
        reduced(&Record::new(shelves.corners[picture], source, size), scale)
    }

    fn assemble(&self, cols: u32, scale: u32, new: &[Size], streams: &Streams) -> Result<Vec<u8>> {
        let mut out = Writer::default();
        out.bytes(&[VERSION, scale as u8])?;
        out.varint(cols)?;
        out.varint(new.len() as u64)?;
        for run in new.chunk_by(Size::eq) {
            out.varint(run.len() as u64)?;
            out.varint(run[0].cols)?;
            out.varint(run[0].rows)?;
        }
        for stream in [&streams.equations, &streams.near_copies, &streams.values] {
            out.varint(stream.len() as u64)?;
            out.bytes(stream)?;
        }
        out.checksum(checksum(self.pictures.iter().map(|picture| picture.bytes)))?;
        out.finish()
    }
}

/// The matrix is as wide as the widest picture.
fn lay_out(references: &[Size], new: &[Size]) -> Result<Shelves> {
    let cols = references.iter().chain(new).fold(1, |widest, size| size.cols.max(widest));
    Shelves::new(cols, references, new)
}

/// The [`Encoded::cells`] of pictures of these sizes, or `u64::MAX` if they are too many.
pub(crate) fn cells(references: &[Size], new: &[Size]) -> u64 {
    lay_out(references, new).map_or(u64::MAX, |shelves| shelves.size.area())
}

/// A hint in the matrix that is reduced by `scale`, unless nothing is left of it.
fn reduced(hint: &Record, scale: u32) -> Option<Record> {
    let [at, source] =
        [hint.at, hint.source].map(|cell| Cell { row: cell.row / scale, col: cell.col / scale });
    let size = Size { rows: hint.rows / scale, cols: hint.cols / scale };
    (size.area() > 0 && source < at).then(|| Record::new(at, source, size))
}

fn free_cells(subject: &Subject<'_>, streams: &Streams) -> Result<u64> {
    let unlimited = Limits { max_equations: u64::MAX, ..Limits::default() };
    Ok(Equations::decode(&streams.equations, subject.matrix(), &unlimited)?.free() as u64)
}
