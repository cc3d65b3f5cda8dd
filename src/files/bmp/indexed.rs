//! Bitmaps with a palette, plain or in runs.

use super::header::{self, Header};
use crate::files::bytes::bits_at;
use crate::files::{Format, Import};
use crate::{ColorType, Layout, Result};

/// What follows a count of 0 in run-length data. Any other byte counts literal pixels.
const END_OF_ROW: u8 = 0;
const END_OF_IMAGE: u8 = 1;
const SKIP: u8 = 2;

fn entry_len(header: &Header) -> usize {
    if header.len == header::CORE { 3 } else { 4 }
}

/// The bytes of the palette that pixels can refer to.
pub fn table_len(header: &Header) -> usize {
    let most = if (1..=8).contains(&header.bits) { 1 << header.bits } else { 0 };
    entry_len(header) * if header.colors == 0 { most } else { most.min(header.colors as usize) }
}

/// Takes the pixels off the front of `data`. `table` is what lies between header and pixels.
pub fn decode(
    header: &Header,
    table: &[u8],
    data: &mut &[u8],
    import: &mut Import,
) -> Result<(Layout, Vec<u8>)> {
    let depth = header.bits as u8;
    let mut layout = Layout::new(header.width, header.height, ColorType::Indexed, depth);
    let entries = table[..table.len().min(table_len(header))].chunks_exact(entry_len(header));
    layout.palette = entries.map(|entry| [entry[2], entry[1], entry[0], 255]).collect();
    if layout.palette.is_empty() {
        return Err(Format::Bmp.damaged("it has no room for its palette"));
    } else if header.compression != header::UNCOMPRESSED {
        let mut runs = Runs {
            header,
            indices: import.samples(&layout)?,
            column: 0,
            row: 0,
            drawn: 0,
            overshot: false,
        };
        runs.read(data).ok_or_else(|| Format::Bmp.truncated())?;
        runs.tell_of_strays(import);
        return Ok((layout, runs.indices));
    }
    let rows = header.take_rows(data)?;
    let mut indices = import.samples(&layout)?;
    for (row, packed) in indices.chunks_mut(header.width as usize).zip(rows) {
        row.iter_mut().zip(unpacked(packed, depth)).for_each(|(place, index)| *place = index);
    }
    Ok((layout, indices))
}

fn unpacked(packed: &[u8], depth: u8) -> impl Iterator<Item = u8> + Clone {
    (0..8 * packed.len()).step_by(depth.into()).map(move |at| bits_at(packed, at, depth) as u8)
}

/// The state of decoding runs.
struct Runs<'a> {
    header: &'a Header,
    indices: Vec<u8>,
    column: usize,
    /// In the order of the file.
    row: usize,
    /// The pixels that runs have covered.
    drawn: usize,
    /// Whether a run has passed even the padding that an uncompressed row would have.
    overshot: bool,
}

impl Runs<'_> {
    /// Fails if the data ends before both the last pixel and the end code.
    fn read(&mut self, data: &mut &[u8]) -> Option<()> {
        let depth = self.header.bits as u8;
        loop {
            match **data {
                [0, END_OF_IMAGE, ..] => return data.split_off(..2).map(drop),
                [0, END_OF_ROW, ..] => (self.column, self.row) = (0, self.row + 1),
                _ if self.row >= self.header.height as usize => return Some(()),
                [0, SKIP, across, down, ..] => {
                    self.column += usize::from(across);
                    self.row += usize::from(down);
                    data.split_off(..2)?;
                }
                [0, count @ 3..=255, ..] => {
                    let len = (usize::from(count) * usize::from(depth)).div_ceil(8);
                    self.draw(count, unpacked(data.get(2..2 + len)?, depth));
                    *data = data.get(len.next_multiple_of(2)..).unwrap_or_default();
                }
                [count @ 1..=255, packed, ..] => {
                    self.draw(count, unpacked(&[packed], depth).cycle())
                }
                _ => return (self.drawn == self.indices.len()).then_some(()),
            }
            *data = data.get(2..).unwrap_or_default();
        }
    }

    /// As in browsers, what passes the end of the row is dropped.
    fn draw(&mut self, count: u8, indices: impl Iterator<Item = u8>) {
        let width = self.header.width as usize;
        let row = &mut self.indices[self.header.row_at(self.row) * width..][..width];
        let start = self.column.min(width);
        self.column += usize::from(count);
        let places = &mut row[start..self.column.min(width)];
        self.drawn += places.len();
        self.overshot |= self.column > width.next_multiple_of(32 / usize::from(self.header.bits));
        places.iter_mut().zip(indices).for_each(|(place, index)| *place = index);
    }

    fn tell_of_strays(&self, import: &mut Import) {
        if self.drawn < self.indices.len() {
            import.notice("pixels that the runs skip are stored as the palette's first colour");
        }
        if self.overshot {
            import.not_kept("runs that go past the end of their row");
        }
    }
}
