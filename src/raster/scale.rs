//! Between a matrix and the one in which each of its pixels has become a flat block.
//!
//! The blocks lie on a regular grid, which the edges of the large matrix may cut anywhere. Rows and
//! columns are independent of each other, so all the geometry is that of one [`Axis`].

use std::ops::Range;

use super::Plane;
use crate::Result;
use crate::base::{filled, reserve};
use crate::system::{Cell, Record, Size};

/// The bytes that one store writes while a row is enlarged.
const WORD: usize = size_of::<u128>();

/// How the rows, or the columns, of the large matrix fall into blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Axis {
    /// The cells of the large matrix.
    pub len: u32,
    /// The cells of a whole block: from 1 to `len`.
    pub factor: u32,
    /// The cells that the first block lacks: fewer than `factor`.
    pub cropped: u32,
}

impl Axis {
    pub fn is_valid(self) -> bool {
        self.cropped < self.factor && self.factor <= self.len
    }

    /// The number of blocks.
    pub fn blocks(self) -> u32 {
        (u64::from(self.len) + u64::from(self.cropped)).div_ceil(self.factor.into()) as u32
    }

    /// The cells of so many blocks from the `first` on.
    pub fn cells(self, first: u32, count: u32) -> Range<u32> {
        let start = |block: u32| {
            let uncropped = u64::from(block) * u64::from(self.factor);
            uncropped.saturating_sub(self.cropped.into()).min(self.len.into()) as u32
        };
        start(first)..start(first + count)
    }

    /// The cells of each block.
    fn each_block(self) -> impl Iterator<Item = Range<u32>> {
        (0..self.blocks()).map(move |block| self.cells(block, 1))
    }

    /// The cells that two stretches of `count` blocks have in common: where they start in each, and
    /// how many they are.
    fn shared(self, firsts: [u32; 2], count: u32) -> ([u32; 2], u32) {
        let [a, b] = firsts.map(|first| self.cells(first, 1));
        let head = a.len().min(b.len()) as u32;
        let [rest_a, rest_b] = firsts.map(|first| self.cells(first + 1, count - 1).len());
        ([a.end - head, b.end - head], head + rest_a.min(rest_b) as u32)
    }
}

/// The blocks of a large matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scale {
    pub down: Axis,
    pub across: Axis,
}

impl Scale {
    /// Squares of this side, the first of them whole, in a large matrix of this size.
    pub fn square(large: Size, factor: u32) -> Self {
        let axis = |len| Axis { len, factor, cropped: 0 };
        Self { down: axis(large.rows), across: axis(large.cols) }
    }

    /// Whether a block is more than one cell.
    pub fn enlarges(self) -> bool {
        self.down.factor > 1 || self.across.factor > 1
    }

    /// The size of the small matrix.
    pub fn reduced(self) -> Size {
        Size { rows: self.down.blocks(), cols: self.across.blocks() }
    }

    /// The largest side of squares that fill the large matrix, each within one block.
    pub fn side(self) -> u32 {
        let lengths = [self.down, self.across].map(|axis| [axis.len, axis.factor, axis.cropped]);
        lengths.into_iter().flatten().fold(0, common_divisor)
    }

    /// The corner and the size that a rectangle of the small matrix has in the large one.
    pub fn rectangle(self, at: Cell, size: Size) -> (Cell, Size) {
        let (rows, cols) =
            (self.down.cells(at.row, size.rows), self.across.cells(at.col, size.cols));
        (Cell { row: rows.start, col: cols.start }, Size::of(rows.len(), cols.len()))
    }

    /// A record of the small matrix in the large one, less what either rectangle loses to cropping.
    pub fn record(self, Record { source, at, rows, cols }: Record) -> Record {
        let (tops, rows) = self.down.shared([source.row, at.row], rows);
        let (lefts, cols) = self.across.shared([source.col, at.col], cols);
        let [source, at] = [0, 1].map(|which| Cell { row: tops[which], col: lefts[which] });
        Record { source, at, rows, cols }
    }

    /// One pixel of each block.
    pub fn reduce(self, large: &Plane<'_>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        reserve(&mut bytes, self.reduced().area() as usize * large.size)?;
        for rows in self.down.each_block() {
            let start = rows.start as usize * large.cols;
            for cols in self.across.each_block() {
                bytes.extend_from_slice(large.span(start + cols.start as usize, 1));
            }
        }
        Ok(bytes)
    }

    /// Each pixel as a block.
    pub fn enlarge(self, small: &Plane<'_>) -> Result<Vec<u8>> {
        let row_bytes = (self.across.len as usize).saturating_mul(small.size);
        let mut bytes = Vec::new();
        reserve(&mut bytes, row_bytes.saturating_mul(self.down.len as usize))?;
        let mut line = filled(0, row_bytes + WORD)?;
        for (row, rows) in self.down.each_block().enumerate() {
            self.widen(small, row, &mut line);
            rows.for_each(|_| bytes.extend_from_slice(&line[..row_bytes]));
        }
        Ok(bytes)
    }

    /// Enlarges one row sideways. It stores whole words of a pixel, whatever its size and the
    /// factor: the next block overwrites the excess.
    fn widen(self, small: &Plane<'_>, row: usize, line: &mut [u8]) {
        let size = small.size;
        let (row_bytes, step) = (line.len() - WORD, WORD / size * size);
        let repeater = (0..step).step_by(size).fold(0, |ones, at| ones | 1u128 << (8 * at));
        let block = self.across.factor as usize * size;
        let (mut start, mut end) = (0, block - self.across.cropped as usize * size);
        for at in row * small.cols..(row + 1) * small.cols {
            let word = (u128::from(small.get(at)) * repeater).to_le_bytes();
            while start < end {
                line[start..][..WORD].copy_from_slice(&word);
                start += step;
            }
            (start, end) = (end, (end + block).min(row_bytes));
        }
    }
}

/// The greatest common divisor. That of 0 and a number is the number.
pub(crate) fn common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

/// One pixel of each square of this side.
pub(crate) fn reduce(large: &Plane<'_>, factor: usize) -> Result<Vec<u8>> {
    Scale::square(Size::of(large.rows(), large.cols), factor as u32).reduce(large)
}

/// Each pixel as a square of this side.
pub(crate) fn enlarge(small: &Plane<'_>, factor: usize) -> Result<Vec<u8>> {
    let large = Size::of(small.rows() * factor, small.cols * factor);
    Scale::square(large, factor as u32).enlarge(small)
}
