//! Finds the connected marks of ink on a page.

use std::ops::Range;

use wide::u8x16;

use crate::Result;
use crate::base::{Bits, reserve};
use crate::entropy::fold;
use crate::raster::Plane;
use crate::system::{Cell, Size};

/// A larger mark is a rule, a frame or a picture, and is unlikely to come twice.
const MAX_SIDE: u32 = 320;
/// The cells below a peak that tell whether it repeats exactly, and the table that remembers them.
const PEAK_ROWS: usize = 20;
const PEAK_BITS: u32 = 16;
/// A page is a scan if it has this many peaks, and fewer than this share, in percent, repeat.
const MIN_PEAKS: usize = 200;
const MIN_EXACT_REPEATS: usize = 20;

/// Neighbouring cells of one row that have ink.
#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub row: u32,
    pub start: u32,
    pub end: u32,
}

/// Strokes that touch, if only at a corner.
pub(super) struct Mark {
    pub at: Cell,
    pub size: Size,
    /// Its place among the strokes of [`Page::marks`].
    pub strokes: Range<usize>,
}

/// A matrix of two colours.
pub(in crate::encoder) struct Page {
    /// Whether its marks are too noisy to repeat exactly, so that equations would find nothing.
    pub is_scan: bool,
    ink: Bits,
    size: Size,
    /// In raster order.
    strokes: Vec<Stroke>,
    /// For each stroke, an earlier one of its mark, or itself if there is none.
    links: Vec<u32>,
}

fn ink_bits(plane: &Plane<'_>, ink: u64) -> Result<Bits> {
    let (mut bits, mut done) = (Bits::new(plane.cells())?, 0);
    if plane.size == 1 {
        for (word, cells) in bits.words.iter_mut().zip(plane.bytes.as_chunks::<64>().0) {
            let lanes = cells.as_chunks::<16>().0.iter().rev();
            let is_ink = |&lanes| u8x16::from(lanes).simd_eq(u8x16::splat(ink as u8)).to_bitmask();
            *word = lanes.fold(0, |word, lanes| word << 16 | u64::from(is_ink(lanes)));
            done += 64;
        }
    }
    for at in done..plane.cells() {
        bits.words[at / 64] |= u64::from(plane.get(at) == ink) << (at % 64);
    }
    Ok(bits)
}

impl Page {
    pub fn new(plane: &Plane<'_>, ink: u64) -> Result<Self> {
        let size = Size::of(plane.rows(), plane.cols);
        let mut page = Self {
            is_scan: false,
            ink: ink_bits(plane, ink)?,
            size,
            strokes: Vec::new(),
            links: Vec::new(),
        };
        let mut above = 0..0;
        for row in 0..size.rows {
            let (first, mut at) = (row as usize * plane.cols, row as usize * plane.cols);
            while let Some(start) = page.ink.find(at..first + plane.cols, true) {
                at = page.ink.find(start..first + plane.cols, false).unwrap_or(first + plane.cols);
                page.add(
                    Stroke { row, start: (start - first) as u32, end: (at - first) as u32 },
                    &mut above,
                )?;
            }
            above = above.end..page.strokes.len();
        }
        page.is_scan = page.exact_repeats().is_some_and(|share| share < MIN_EXACT_REPEATS);
        Ok(page)
    }

    /// Adds a stroke, and joins it to those of `above` that it touches.
    #[inline]
    fn add(&mut self, stroke: Stroke, above: &mut Range<usize>) -> Result<()> {
        reserve(&mut self.strokes, 1)?;
        reserve(&mut self.links, 1)?;
        let mut first = self.strokes.len() as u32;
        self.strokes.push(stroke);
        self.links.push(first);
        while above.start < above.end && self.strokes[above.start].end < stroke.start {
            above.start += 1;
        }
        for other in above.clone() {
            if self.strokes[other].start > stroke.end {
                break;
            }
            let other = self.first_of(other as u32);
            self.links[first.max(other) as usize] = first.min(other);
            first = first.min(other);
        }
        Ok(())
    }

    fn first_of(&mut self, mut stroke: u32) -> u32 {
        while self.links[stroke as usize] != stroke {
            let further = self.links[self.links[stroke as usize] as usize];
            self.links[stroke as usize] = further;
            stroke = further;
        }
        stroke
    }

    /// The share, in percent, of the peaks of marks that go on exactly as an earlier one did. It is
    /// low on anything that went through a scanner. `None` if there are too few to tell.
    fn exact_repeats(&self) -> Option<usize> {
        let cols = self.size.cols as usize;
        let (mut seen, mut peaks, mut repeats) = (vec![0; 1 << PEAK_BITS], 0, 0);
        for stroke in &self.strokes {
            let at = stroke.row as usize * cols + stroke.start as usize;
            let inside =
                at > cols + 16 && stroke.row as usize + PEAK_ROWS < self.size.rows as usize;
            let len = (stroke.end - stroke.start).min(60);
            if inside && self.ink.window(at - cols - 1) << (62 - len) == 0 {
                let rows = (0..PEAK_ROWS).map(|down| self.ink.window(at + down * cols - 10) << 40);
                let ink: u32 = rows.clone().map(u64::count_ones).sum();
                // Specks look alike anywhere.
                if ink > 8 {
                    let hash = rows.fold(0, |hash, row| fold(hash, row >> 40));
                    let slot = &mut seen[(hash >> (64 - PEAK_BITS)) as usize];
                    repeats += usize::from(std::mem::replace(slot, hash) == hash);
                    peaks += 1;
                }
            }
        }
        (peaks >= MIN_PEAKS).then(|| 100 * repeats / peaks)
    }

    /// The marks that may be glyphs, from the top, and all strokes in the order of their marks.
    pub(super) fn marks(&self) -> Result<(Vec<Mark>, Vec<Stroke>)> {
        let (mut marks, mut owners) = (Vec::<Mark>::new(), Vec::<u32>::new());
        reserve(&mut owners, self.strokes.len())?;
        for (index, (stroke, &link)) in self.strokes.iter().zip(&self.links).enumerate() {
            if link as usize == index {
                reserve(&mut marks, 1)?;
                let at = Cell { row: stroke.row, col: stroke.start };
                marks.push(Mark { at, size: Size::default(), strokes: 0..0 });
            }
            let owner = owners.get(link as usize).copied().unwrap_or(marks.len() as u32 - 1);
            owners.push(owner);
            let mark = &mut marks[owner as usize];
            let right = stroke.end.max(mark.at.col + mark.size.cols);
            mark.at.col = mark.at.col.min(stroke.start);
            mark.size = Size { rows: stroke.row + 1 - mark.at.row, cols: right - mark.at.col };
            mark.strokes.end += 1;
        }
        let mut taken = 0;
        for mark in &mut marks {
            (mark.strokes, taken) = (taken..taken, taken + mark.strokes.len());
        }
        let mut strokes = self.strokes.clone();
        for (&stroke, &owner) in self.strokes.iter().zip(&owners) {
            let places = &mut marks[owner as usize].strokes;
            strokes[places.end] = stroke;
            places.end += 1;
        }
        marks.retain(|mark| mark.size.rows.max(mark.size.cols) <= MAX_SIDE);
        Ok((marks, strokes))
    }
}
