//! Each pixel's colour, and what the system says of it.

use super::mix;
use crate::base::{filled, reserve};
use crate::raster::color::colors;
use crate::system::{Cell, Equation, Size};
use crate::{Image, Result};

/// Red, green, blue, and a set of the marks below.
pub(super) type Marked = [u8; 4];

/// The file stores the pixel's value.
pub(super) const FREE: u8 = 1;
/// An outline runs between the pixel and the one above it.
pub(super) const TOP_EDGE: u8 = 2;
/// An outline runs between the pixel and the one to its left.
pub(super) const LEFT_EDGE: u8 = 4;

/// The pixel lies in a near copy.
pub(super) const NEAR: u8 = 8;
/// As the edges above, but of a near copy.
pub(super) const NEAR_TOP_EDGE: u8 = 16;
pub(super) const NEAR_LEFT_EDGE: u8 = 32;

/// The pixels at 8 bits, on white.
pub(super) fn unmarked(image: &Image) -> Result<Vec<Marked>> {
    let mut pixels = Vec::new();
    reserve(&mut pixels, image.layout().pixels() as usize)?;
    pixels.extend(colors(image.layout(), image.samples()).map(|color| {
        let [red, green, blue, alpha] = color.map(|sample| (sample >> 8) as u8);
        let clear = (255 - u32::from(alpha)) * 256 / 255;
        let [red, green, blue] = mix([red, green, blue], ([255; 3], clear));
        [red, green, blue, 0]
    }));
    Ok(pixels)
}

/// Marks a rectangle.
pub(super) fn fill(pixels: &mut [Marked], cols: usize, corner: Cell, size: Size, mark: u8) {
    for row in corner.row..corner.row + size.rows {
        let start = row as usize * cols + corner.col as usize;
        pixels[start..][..size.cols as usize].iter_mut().for_each(|pixel| pixel[3] |= mark);
    }
}

/// Marks a near copy and its outline.
pub(super) fn near_copy(pixels: &mut [Marked], cols: usize, at: Cell, size: Size) {
    fill(pixels, cols, at, size, NEAR);
    let rows = pixels.len() / cols;
    for row in [at.row, at.row + size.rows].into_iter().filter(|&row| (row as usize) < rows) {
        fill(pixels, cols, Cell { row, ..at }, Size { rows: 1, ..size }, NEAR_TOP_EDGE);
    }
    for col in [at.col, at.col + size.cols].into_iter().filter(|&col| (col as usize) < cols) {
        fill(pixels, cols, Cell { col, ..at }, Size { cols: 1, ..size }, NEAR_LEFT_EDGE);
    }
}

/// Marks the outline of each equation's second square, in O(|E| + mn) however large they are.
pub(super) fn outline<I: Iterator<Item = Equation>>(
    pixels: &mut [Marked],
    cols: usize,
    equations: impl Fn() -> I,
) -> Result<()> {
    let rows = pixels.len() / cols;
    for (mark, step) in [(TOP_EDGE, 1), (LEFT_EDGE, cols)] {
        // For each pixel, how far the longest line through it goes on.
        let mut reach = filled(0, pixels.len())?;
        for Equation { second, side, .. } in equations() {
            let (row, col, span) = (second.row as usize, second.col as usize, side as usize);
            let opposite = if mark == TOP_EDGE { (row + span, col) } else { (row, col + span) };
            for (row, col) in [(row, col), opposite] {
                if row < rows && col < cols {
                    reach[row * cols + col] = side.max(reach[row * cols + col]);
                }
            }
        }
        for (at, pixel) in pixels.iter_mut().enumerate() {
            if reach[at] > 0 {
                pixel[3] |= mark;
            }
            if reach[at] > 1 {
                reach[at + step] = reach[at + step].max(reach[at] - 1);
            }
        }
    }
    Ok(())
}
