//! Finds the strips or tiles of a page, and puts their samples together.

use std::borrow::Cow;
use std::ops::Range;

use super::colors::Samples;
use super::compression::{Compression, Piece};
use super::{cannot_keep, damaged, tags};
use crate::Result;
use crate::base::{filled, reserve, work};
use crate::files::bytes::bits_at;
use crate::files::ifd::{Directory, File};
use crate::files::{Format, Import};

/// Values of the fields for the arrangement of channels, the order of bits, and the predictor.
const SEPARATE_PLANES: u64 = 2;
const LOW_BIT_FIRST: u64 = 2;
const NO_PREDICTOR: u64 = 1;
const LEFT_PREDICTOR: u64 = 2;

/// The most bytes that any coding spends on a piece beside those that grow with its pixels.
const MOST_OVERHEAD: usize = 1024;

/// The grid of pieces. A strip is a tile as wide as the page.
pub struct Pieces<'a> {
    file: File<'a>,
    directory: &'a Directory,
    page: &'a Samples,
    /// A piece that the page's bottom does not cut.
    whole: Piece,
    across: usize,
    down: usize,
    planes: usize,
    /// Where each is in the file, plane by plane and row by row. Empty for one that is left out.
    places: Vec<Range<usize>>,
}

impl<'a> Pieces<'a> {
    /// `table` is where the directory lies in the file.
    pub fn of(
        file: File<'a>,
        table: Range<usize>,
        directory: &'a Directory,
        page: &'a Samples,
        import: &mut Import,
    ) -> Result<Self> {
        let side = |tag, or: u32| {
            let side = directory.number(tag).and_then(|side| u32::try_from(side).ok());
            side.filter(|&side| side > 0).unwrap_or(or) as usize
        };
        let (width, rows) = match directory.has(tags::TILE_WIDTH) {
            true => (side(tags::TILE_WIDTH, page.width), side(tags::TILE_HEIGHT, page.height)),
            false => {
                let rows = side(tags::ROWS_PER_STRIP, page.height);
                (page.width as usize, rows.min(page.height as usize))
            }
        };
        let separate = directory.number(tags::PLANAR) == Some(SEPARATE_PLANES);
        let (planes, channels) = if separate { (page.channels, 1) } else { (1, page.channels) };
        let across = (page.width as usize).div_ceil(width);
        let down = (page.height as usize).div_ceil(rows);
        import.admit_padded(
            (across as u64 * width as u64).saturating_mul(down as u64 * rows as u64),
        )?;
        let whole = Piece { width, rows, most_rows: rows, channels, bits: page.bits };
        let mut pieces =
            Self { file, directory, page, whole, across, down, planes, places: Vec::new() };
        pieces.locate(table, import)?;
        Ok(pieces)
    }

    fn locate(&mut self, table: Range<usize>, import: &mut Import) -> Result<()> {
        let (directory, file_len) = (self.directory, self.file.bytes.len());
        // libtiff takes either pair of fields for either kind of piece.
        let either =
            |tile, strip| directory.numbers(if directory.has(tile) { tile } else { strip });
        let mut lens = either(tags::TILE_BYTES, tags::STRIP_BYTES);
        let count = self.planes * self.across * self.down;
        let alone = count == self.planes;
        let plain = directory.number(tags::COMPRESSION).is_none_or(|scheme| scheme == 1);
        for offset in either(tags::TILE_OFFSETS, tags::STRIP_OFFSETS).take(count) {
            let within = |at: u64| at.min(file_len as u64) as usize;
            let (start, len) = (within(offset), lens.next());
            let end = match len {
                Some(0) if offset == 0 => 0,
                _ if offset == 0 => return Err(damaged("a strip or tile lies in its header")),
                Some(len) if len > 0 && !(alone && plain && len < self.whole.len() as u64) => {
                    within(offset.saturating_add(len))
                }
                // Like libtiff, mend the length of the only piece, as far as there is room for it.
                _ if alone => {
                    import.notice("the length of the pixel data is missing or wrong, and ignored");
                    if start < table.end { table.start } else { file_len }
                }
                _ => return Err(damaged("the length of a strip or tile is missing")),
            };
            if start >= end && offset != 0 {
                return Err(Format::Tiff.truncated());
            }
            self.places.push(start..end);
        }
        if self.places.len() < count {
            return Err(damaged("it lists too few strips or tiles"));
        }
        if self.stored_len() == 0 {
            return Err(damaged("it has no pixel data"));
        }
        // Pieces may share their bytes, but not to make a short file take long.
        let most = (4 * self.whole.len() + MOST_OVERHEAD).saturating_mul(count);
        if self.stored_len() > most.saturating_add(self.planes * file_len) {
            return Err(damaged("its strips or tiles overlap"));
        }
        Ok(())
    }

    /// The bytes of all pieces in the file.
    pub fn stored_len(&self) -> usize {
        self.places.iter().map(Range::len).fold(0, usize::saturating_add)
    }

    /// Where the last piece ends in the file.
    pub fn end(&self) -> usize {
        self.places.iter().map(|place| place.end).max().unwrap_or(0)
    }

    /// The page's samples, with channels interleaved, in one byte each or two with the high first.
    /// They grow as pieces decode, so that a header alone allocates nothing.
    pub fn assemble(&self, compression: &Compression, import: &mut Import) -> Result<Vec<u8>> {
        let predicted = self.is_predicted(compression, import)?;
        let pixel_len = self.page.channels * self.page.sample_len();
        let stride = self.page.width as usize * pixel_len;
        let (mut samples, mut values) = (Vec::new(), Vec::new());
        for band in 0..self.down {
            let (start, top) = (samples.len(), band * self.whole.rows);
            let rows = self.whole.rows.min(self.page.height as usize - top);
            let piece = Piece { rows, ..self.whole };
            for nth in 0..self.planes * self.across {
                let (plane, column) = (nth / self.across, nth % self.across);
                let index = (plane * self.down + band) * self.across + column;
                let packed = self.decode(index, piece, compression, import)?;
                work::count(packed.len());
                if nth == 0 {
                    reserve(&mut samples, rows * stride)?;
                    samples.resize(start + rows * stride, 0);
                }
                let left = column * piece.width * pixel_len;
                for (row, packed) in
                    samples[start..].chunks_mut(stride).zip(packed.chunks(piece.row_len()))
                {
                    self.unpack(packed, predicted, &mut values)?;
                    self.place(&values, plane, &mut row[left..]);
                }
            }
        }
        Ok(samples)
    }

    /// Whether samples are stored as their difference from the pixel to the left.
    fn is_predicted(&self, compression: &Compression, import: &mut Import) -> Result<bool> {
        match self.directory.number(tags::PREDICTOR).unwrap_or(NO_PREDICTOR) {
            NO_PREDICTOR => Ok(false),
            _ if !compression.takes_predictor() => {
                import.remark("the predictor is ignored, since this compression has none");
                Ok(false)
            }
            LEFT_PREDICTOR if matches!(self.page.bits, 8 | 16) => Ok(true),
            other => cannot_keep(format_args!("predictor {other} at {} bits", self.page.bits)),
        }
    }

    /// The packed rows of a piece.
    fn decode(
        &self,
        index: usize,
        piece: Piece,
        compression: &Compression,
        import: &mut Import,
    ) -> Result<Cow<'a, [u8]>> {
        let stored = &self.file.bytes[self.places[index].clone()];
        if stored.is_empty() {
            return self.left_out(piece, import).map(Cow::Owned);
        }
        let reversed = self.directory.number(tags::FILL_ORDER) == Some(LOW_BIT_FIRST);
        let stored = match compression {
            Compression::OldJpeg(_) => self.old_jpeg_stream()?.into(),
            Compression::Jpeg(_) => stored.into(),
            _ if reversed => stored.iter().map(|byte| byte.reverse_bits()).collect(),
            _ => stored.into(),
        };
        compression.decode(stored, piece, import)
    }

    /// GDAL and others leave out a piece that holds only zeros, or only the value for no data.
    fn left_out(&self, piece: Piece, import: &mut Import) -> Result<Vec<u8>> {
        let no_data = self.directory.bytes(tags::NO_DATA).unwrap_or_default();
        if !no_data.iter().all(|byte| b"0. \0".contains(byte)) {
            return cannot_keep("empty strips or tiles that stand for a value other than zero");
        }
        import.notice("strips or tiles that the file marks as empty are stored as zeros");
        filled(0, piece.len())
    }

    /// The one form of the withdrawn JPEG scheme that is read: a whole stream that ends in the
    /// only strip.
    fn old_jpeg_stream(&self) -> Result<&'a [u8]> {
        let [only] = &self.places[..] else { return cannot_keep("old-style JPEG in TIFF") };
        let start = self.directory.number(tags::OLD_JPEG_OFFSET).filter(|&start| start > 0);
        match self.file.bytes.get(start.map_or(only.start, |start| start as usize)..only.end) {
            Some(stream @ [0xff, 0xd8, ..]) => Ok(stream),
            _ => cannot_keep("old-style JPEG in TIFF"),
        }
    }

    /// Replaces `values` with the samples of a packed row.
    fn unpack(&self, packed: &[u8], predicted: bool, values: &mut Vec<u16>) -> Result<()> {
        let Piece { width, channels, bits, .. } = self.whole;
        values.clear();
        reserve(values, width * channels)?;
        match bits {
            8 => values.extend(packed.iter().map(|&byte| u16::from(byte))),
            16 => values.extend(packed.chunks(2).map(|pair| self.file.order.number(pair) as u16)),
            // Other depths are a run of bits in either byte order.
            _ => values.extend(
                (0..width * channels).map(|nth| bits_at(packed, nth * usize::from(bits), bits)),
            ),
        }
        if predicted {
            for at in channels..values.len() {
                values[at] = values[at].wrapping_add(values[at - channels]);
            }
        }
        Ok(())
    }

    /// Writes a piece's row of samples to the page's row, as far as that goes.
    fn place(&self, values: &[u16], plane: usize, row: &mut [u8]) {
        match self.page.sample_len() {
            1 => {
                let places = row.iter_mut().skip(plane).step_by(self.planes);
                places.zip(values).for_each(|(sample, &value)| *sample = value as u8);
            }
            _ => {
                let places = row.as_chunks_mut().0.iter_mut().skip(plane).step_by(self.planes);
                places.zip(values).for_each(|(sample, value)| *sample = value.to_be_bytes());
            }
        }
    }
}
