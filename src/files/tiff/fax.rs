//! The fax schemes of ITU-T T.4 and T.6.
//!
//! The code tables are those of the `fax` crate. Its decoders lack two of the four schemes, stop at
//! 65,535 pixels a side, and pass over rows of the wrong length.

use std::convert::Infallible;

use fax::BitReader;
use fax::maps::{Mode, black, mode, white};

use super::compression::Piece;
use super::damaged;
use crate::Result;
use crate::base::reserve;
use crate::files::bytes::bits_at;

/// The code for the end of a line is at least this many zeros, and a one.
const END_OF_LINE_ZEROS: u8 = 11;
/// A code for this many pixels or more is followed by another for the same run.
const LEAST_MAKE_UP: u16 = 64;

#[derive(Clone, Copy)]
pub enum Scheme {
    /// Modified Huffman: rows of runs, each starting on a multiple of `bits`.
    AlignedRows { bits: usize },
    /// Rows between end-of-line codes. If two-dimensional, a bit says how each is coded.
    Group3 { two_dimensional: bool },
    /// Every row is coded against the one above.
    Group4,
}

struct Bits<'a> {
    data: &'a [u8],
    at: usize,
}

impl BitReader for Bits<'_> {
    type Error = Infallible;

    fn peek(&self, count: u8) -> Option<u16> {
        (!self.overran()).then(|| bits_at(self.data, self.at, count))
    }

    fn consume(&mut self, count: u8) -> Result<(), Infallible> {
        self.at += usize::from(count);
        Ok(())
    }

    fn bits_to_byte_boundary(&self) -> u8 {
        (self.at.wrapping_neg() % 8) as u8
    }
}

impl Bits<'_> {
    fn overran(&self) -> bool {
        self.at > 8 * self.data.len()
    }

    fn bit(&mut self) -> Option<bool> {
        self.peek(1).inspect(|_| self.at += 1).map(|bit| bit == 1)
    }

    fn at_end_of_line(&self) -> bool {
        self.peek(END_OF_LINE_ZEROS) == Some(0)
    }

    fn pass_end_of_line(&mut self) -> Option<()> {
        self.at_end_of_line().then_some(())?;
        while !self.bit()? {}
        Some(())
    }

    fn run(&mut self, is_black: bool) -> Option<usize> {
        let mut run = 0usize;
        loop {
            let part = if is_black { black::decode(self) } else { white::decode(self) }?;
            run = run.checked_add(part.into())?;
            if part < LEAST_MAKE_UP {
                return Some(run);
            }
        }
    }
}

/// The columns at which a row changes colour, rising. It starts white.
#[derive(Default)]
struct Row {
    changes: Vec<usize>,
}

impl Row {
    fn is_black(&self) -> bool {
        self.changes.len() % 2 == 1
    }

    fn change_at(&mut self, column: usize) {
        // Two changes in one place are none.
        if self.changes.pop_if(|last| *last == column).is_none() {
            self.changes.push(column);
        }
    }

    /// Reads a run of the present colour from `column` on, and returns where it ends.
    fn add_run(&mut self, bits: &mut Bits, column: usize) -> Option<usize> {
        let end = column.checked_add(bits.run(self.is_black())?)?;
        self.change_at(end);
        Some(end)
    }

    fn of_runs(bits: &mut Bits, width: usize) -> Option<Self> {
        let (mut row, mut column) = (Self::default(), 0);
        while column < width {
            column = row.add_run(bits, column)?;
        }
        (column == width).then_some(row)
    }

    /// Reads the row below this one, whose changes are given relative to this one's.
    fn next(&self, bits: &mut Bits, width: usize) -> Option<Self> {
        let mut row = Self::default();
        // Before the first code, the place is left of the first column.
        let mut column = None;
        while column < Some(width) {
            let passed = self.changes.partition_point(|&change| Some(change) <= column);
            let alike = passed + (passed + row.changes.len()) % 2;
            let above = |nth: usize| self.changes.get(nth).copied().unwrap_or(width);
            column = Some(match mode::decode(bits)? {
                Mode::Pass => above(alike + 1),
                Mode::Vertical(shift) => {
                    let change = above(alike).checked_add_signed(shift.into());
                    change.filter(|_| change >= column).inspect(|&change| row.change_at(change))?
                }
                Mode::Horizontal => {
                    let middle = row.add_run(bits, column.unwrap_or(0))?;
                    row.add_run(bits, middle)?
                }
                Mode::Extension | Mode::EOF => return None,
            });
        }
        (column == Some(width)).then_some(row)
    }

    /// Sets the bits of the black pixels.
    fn paint(&self, packed: &mut [u8], width: usize) {
        for run in self.changes.chunks(2) {
            for column in run[0]..run.get(1).copied().unwrap_or(width) {
                packed[column / 8] |= 0x80 >> (column % 8);
            }
        }
    }
}

/// The packed rows of a piece, in which black is 1.
pub fn decode(scheme: Scheme, data: &[u8], piece: Piece) -> Result<Vec<u8>> {
    if piece.bits != 1 || piece.channels != 1 {
        return Err(damaged("it has fax data but more than one bit for a pixel"));
    }
    let mut bits = Bits { data, at: 0 };
    // Some writers of Group 3 leave out every end-of-line code.
    let has_line_ends = bits.at_end_of_line();
    let mut read_row = |above: &Row| {
        let relative = match scheme {
            Scheme::AlignedRows { bits: unit } => {
                bits.at = bits.at.next_multiple_of(unit);
                false
            }
            Scheme::Group3 { two_dimensional } => {
                if has_line_ends || bits.at_end_of_line() {
                    bits.pass_end_of_line()?;
                }
                two_dimensional && !bits.bit()?
            }
            Scheme::Group4 => true,
        };
        let row = if relative {
            above.next(&mut bits, piece.width)
        } else {
            Row::of_runs(&mut bits, piece.width)
        };
        row.filter(|_| !bits.overran())
    };
    let (mut packed, mut row) = (Vec::new(), Row::default());
    for start in (0..piece.len()).step_by(piece.row_len()) {
        row = read_row(&row).ok_or_else(|| damaged("a row of fax data is invalid or missing"))?;
        reserve(&mut packed, piece.row_len())?;
        packed.resize(start + piece.row_len(), 0);
        row.paint(&mut packed[start..], piece.width);
    }
    Ok(packed)
}
