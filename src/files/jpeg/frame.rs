//! The frame: a picture's size, its components, and the coefficients that the scans have given.

use super::damaged;
use crate::base::filled;
use crate::{Error, Result};

/// Samples along a side of a block.
pub const BLOCK_SIDE: usize = 8;
/// Samples, and coefficients, in a block.
pub const BLOCK_LEN: usize = BLOCK_SIDE * BLOCK_SIDE;

/// A block's quantized coefficients, in the zigzag order of the file.
pub type Block = [i16; BLOCK_LEN];
/// What each coefficient of a block is multiplied by.
pub type Quantizer = [u16; BLOCK_LEN];

/// Two counts, one for each direction.
#[derive(Clone, Copy, PartialEq)]
pub struct Extent {
    pub across: usize,
    pub down: usize,
}

impl Extent {
    pub const ONE: Self = Self { across: 1, down: 1 };

    pub fn area(self) -> usize {
        self.across * self.down
    }

    /// Applies an operation in both directions.
    pub fn with(self, other: Self, operation: impl Fn(usize, usize) -> usize) -> Self {
        let across = operation(self.across, other.across);
        Self { across, down: operation(self.down, other.down) }
    }

    fn divides(self, other: Self) -> bool {
        other.across.is_multiple_of(self.across) && other.down.is_multiple_of(self.down)
    }

    /// The blocks that cover this many samples.
    pub fn in_blocks(self) -> Self {
        Self { across: self.across.div_ceil(BLOCK_SIDE), down: self.down.div_ceil(BLOCK_SIDE) }
    }
}

/// One channel of the picture.
pub struct Component {
    pub name: u8,
    /// Its blocks in one unit of an interleaved scan.
    pub sampling: Extent,
    /// Its samples within the picture.
    pub size: Extent,
    /// Its blocks, with those that only fill up a unit.
    pub grid: Extent,
    pub quantizer_slot: usize,
    /// What the slot held at the component's first scan.
    pub quantizer: Quantizer,
    /// For each coefficient, the low bits that are still to come; `None` before its first scan.
    pub bits_to_come: [Option<u8>; BLOCK_LEN],
    pub blocks: Vec<Block>,
}

/// What a frame header announces.
#[derive(Clone, Copy)]
pub struct Shape {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
}

pub struct Frame {
    pub width: usize,
    pub height: usize,
    pub progressive: bool,
    pub components: Vec<Component>,
    pub largest_sampling: Extent,
    /// The units of an interleaved scan.
    pub units: Extent,
    /// How many scans have been read.
    pub scans: usize,
}

impl Frame {
    /// Reads a frame header. The blocks are not allocated yet.
    pub fn parse(data: &[u8], progressive: bool) -> Result<Self> {
        let invalid = || damaged("its frame header is invalid");
        let (&[bits, h1, h0, w1, w0, count], list) =
            data.split_first_chunk().ok_or_else(invalid)?;
        let [width, height] = [[w1, w0], [h1, h0]].map(|side| u16::from_be_bytes(side).into());
        if bits != 8 {
            return Err(Error::CannotKeep(format!("{bits}-bit JPEG")));
        } else if height == 0 {
            return Err(Error::CannotKeep("JPEG whose height follows its pixels".into()));
        }
        let list = list.as_chunks::<3>().0.get(..count.into()).ok_or_else(invalid)?;
        let sampling = |&[_, factors, _]: &[u8; 3]| match count {
            // Factors only relate components to each other.
            1 => Extent::ONE,
            _ => Extent { across: usize::from(factors >> 4), down: usize::from(factors & 15) },
        };
        let in_range = |of: Extent| (1..=4).contains(&of.across) && (1..=4).contains(&of.down);
        if count == 0 || !list.iter().map(sampling).all(in_range) {
            return Err(invalid());
        }
        let largest = list.iter().map(sampling).fold(Extent::ONE, |a, b| a.with(b, usize::max));
        if !list.iter().all(|entry| sampling(entry).divides(largest)) {
            return Err(Error::CannotKeep("JPEG with fractional subsampling".into()));
        }
        let picture = Extent { across: width, down: height };
        let units = picture.in_blocks().with(largest, usize::div_ceil);
        let component = |entry: &[u8; 3]| Component {
            name: entry[0],
            sampling: sampling(entry),
            size: picture.with(sampling(entry), |a, b| a * b).with(largest, usize::div_ceil),
            grid: units.with(sampling(entry), |a, b| a * b),
            quantizer_slot: entry[2].into(),
            quantizer: [0; BLOCK_LEN],
            bits_to_come: [None; BLOCK_LEN],
            blocks: Vec::new(),
        };
        let components = list.iter().map(component).collect();
        Ok(Self {
            width,
            height,
            progressive,
            components,
            largest_sampling: largest,
            units,
            scans: 0,
        })
    }

    pub fn shape(&self) -> Shape {
        Shape { width: self.width, height: self.height, channels: self.components.len() }
    }

    /// Makes room for the coefficients, if `stored` bytes can hold them at a bit for each block.
    pub fn allocate(&mut self, stored: usize) -> Result<()> {
        for component in &mut self.components {
            if component.size.in_blocks().area() / 8 > stored {
                return Err(damaged("it has too little image data for its size"));
            }
            component.blocks = filled([0; BLOCK_LEN], component.grid.area())?;
        }
        Ok(())
    }

    /// Whether every component has at least the mean of each block.
    pub fn has_every_component(&self) -> bool {
        self.components.iter().all(|component| component.bits_to_come[0].is_some())
    }

    /// Whether every bit of every coefficient is known.
    pub fn is_complete(&self) -> bool {
        self.components.iter().all(|component| component.bits_to_come == [Some(0); BLOCK_LEN])
    }
}
