//! A few numbers that tell how much two pictures have in common.
//!
//! Wherever a pixel differs from its left neighbour, the pixels before it are hashed in two ways:
//! by their colours, and by which of them equal their neighbours, which recolouring leaves alone.
//! The hashes are dealt into bins, and each bin keeps its smallest. Two pictures then agree in about
//! the share of bins that they share of their details, wherever those lie.

use crate::Result;
use crate::archive::form::{Canvas, Form};
use crate::entropy::fold;

/// The bins for each way of hashing.
const HALF: usize = 16;
pub(in crate::archive) const BINS: usize = 2 * HALF;
/// A bin that no hash fell into.
const EMPTY: u16 = 0;
/// How far the hash of the colours moves for each pixel: it forgets after 16.
const COLOR_SHIFT: u32 = 4;
/// A pattern with fewer edges than this, or fewer places without one, is in most pictures.
const FEWEST_EDGES: u32 = 6;

#[derive(Clone, Copy)]
pub(in crate::archive) struct Fingerprint {
    /// Those of the colours, then those of the patterns.
    pub bins: [u16; BINS],
    /// The pixels that differ from their left and their upper neighbour.
    pub busy: u64,
}

/// The smallest hash of each bin so far.
struct Tally {
    smallest: [u64; BINS],
    busy: u64,
}

impl Tally {
    fn note(&mut self, first_bin: usize, feature: u64) {
        let hash = fold(0, feature ^ feature >> 29);
        let smallest = &mut self.smallest[first_bin + (hash >> 32) as usize % HALF];
        *smallest = hash.min(*smallest);
    }

    fn row(&mut self, row: &[[u8; 4]], above: &[[u8; 4]]) {
        let (mut colors, mut pattern, mut west) = (0u64, 0u64, row[0]);
        for (col, (&pixel, &north)) in row.iter().zip(above).enumerate() {
            colors = (colors << COLOR_SHIFT).wrapping_add(u32::from_le_bytes(pixel).into());
            pattern = pattern << 2 | u64::from(pixel != west) << 1 | u64::from(pixel != north);
            if pixel != west {
                self.busy += u64::from(pixel != north);
                self.note(0, colors);
                let (edges, places) = (pattern.count_ones(), 2 * (col + 1).min(32) as u32);
                if edges.min(places - edges) >= FEWEST_EDGES {
                    self.note(HALF, pattern);
                }
            }
            west = pixel;
        }
    }
}

impl Fingerprint {
    pub fn of(canvas: &Canvas) -> Result<Self> {
        let (plane, layout) = (canvas.picture.plane(), canvas.form.layout());
        let mut tally = Tally { smallest: [u64::MAX; BINS], busy: 0 };
        let (mut last, mut above) = (&[][..], vec![0; 4 * plane.cols].into());
        for samples in plane.bytes.chunks(plane.cols * plane.size) {
            if samples != last {
                let row = Form::RGBA.convert(&layout, samples)?;
                let old = std::mem::replace(&mut above, row);
                tally.row(above.as_chunks().0, old.as_chunks().0);
            }
            last = samples;
        }
        let bin = |hash: u64| if hash == u64::MAX { EMPTY } else { (hash >> 16) as u16 | 1 };
        Ok(Self { bins: tally.smallest.map(bin), busy: tally.busy })
    }

    /// One bit for each bin in which the two agree.
    pub fn shared(&self, other: &Self) -> u32 {
        let agree = |bin: usize| self.bins[bin] == other.bins[bin] && self.bins[bin] != EMPTY;
        (0..BINS).fold(0, |shared, bin| shared | u32::from(agree(bin)) << bin)
    }

    /// The number of bins in which the two agree.
    pub fn likeness(&self, other: &Self) -> u32 {
        let agree = |(&own, &other): (&u16, &u16)| u16::from(own == other && own != EMPTY);
        self.bins.iter().zip(&other.bins).map(agree).sum::<u16>().into()
    }

    /// The busy pixels that are thought to be new, if the bins of `shared` are found elsewhere.
    pub fn novel(&self, shared: u32) -> u64 {
        let unshared = HALF as u32 - (shared as u16).count_ones();
        self.busy * u64::from(unshared + 1) / (HALF as u64 + 1)
    }
}
