//! The `.sses` file: a header, chunks and two checksums. `format-spec.md` describes every byte.
//!
//! Frozen by the format. The container knows nothing of how a model works: modelled streams are
//! opaque bytes here.

mod animation;
mod assemble;
mod deflate;
mod header;
mod metadata;
mod palette;
mod parse;
mod plain;
mod reader;
mod scale;
mod scenes;
mod script;
mod writer;

pub(crate) use assemble::assemble;
pub use header::MAGIC;
pub(crate) use parse::{parse, parse_layout, parse_streaming};
pub(crate) use reader::Reader;
pub(crate) use scenes::{Legacy, Scene, SceneWriter};
pub(crate) use script::{MAX_FRAMES, MAX_KEPT, MAX_STRIPS, Script, Step};
pub(crate) use writer::Writer;

use crate::Layout;
use crate::raster::scale::Scale;
use crate::system::Representation;

/// The chunk types, in the order in which a file holds them.
mod chunk {
    pub const SCALE: u8 = b'S';
    pub const ANIMATION: u8 = b'A';
    pub const RECORDING: u8 = b'R';
    pub const PALETTE: u8 = b'P';
    pub const MODELLED_PALETTE: u8 = b'K';
    pub const TRANSPARENT: u8 = b'T';
    pub const METADATA: u8 = b'M';
    pub const DEFLATED_METADATA: u8 = b'D';
    pub const PLAIN_EQUATIONS: u8 = b'Q';
    pub const PLAIN_ASSIGNMENTS: u8 = b'C';
    pub const MODELLED_EQUATIONS: u8 = b'E';
    pub const NEAR_COPIES: u8 = b'N';
    pub const MODELLED_VALUES: u8 = b'V';
    /// The only type that may come more than once.
    pub const SCENE: u8 = b'F';
    /// Has no length: the two checksums follow, and then the file ends.
    pub const END: u8 = b'Z';

    /// Every type that a version defines.
    pub fn known(version: u8) -> &'static [u8] {
        if version == 1 { b"APTMQCEVZ" } else { b"SARPKTMDENVFZ" }
    }

    /// Set in the type of a chunk that a reader may skip: a lower-case letter, for one.
    pub const SKIPPABLE: u8 = 0x20;
}

/// The most equations, and the most assignments, that the format allows a matrix of `cells` cells.
/// The constant leaves room for redundant hand-written systems on small matrices.
pub(crate) fn max_records(cells: u64) -> u64 {
    4 * cells + (1 << 24)
}

/// The longest stream for a matrix of `cells` cells: more than any model needs, and a bound on what
/// is read from an endless input.
fn max_stream_bytes(cells: u64) -> u64 {
    32 * max_records(cells)
}

/// The newest version of the format.
pub(crate) const VERSION: u8 = 2;

/// The equation stream of a file that has no chunk for it: a coding number, and no equations.
const NO_EQUATIONS: [u8; 1] = [0];

/// The coded form of one matrix.
#[derive(Default)]
pub(crate) struct Streams {
    pub equations: Vec<u8>,
    /// Empty if there are no near copies.
    pub near_copies: Vec<u8>,
    pub values: Vec<u8>,
}

impl Streams {
    pub fn len(&self) -> usize {
        self.equations.len() + self.near_copies.len() + self.values.len()
    }
}

/// The matrix, in one of the two codings. `P` is a [`Representation`] or a reference to one.
pub(crate) enum Body<P = Representation> {
    Plain(P),
    /// The streams describe the matrix reduced by `scale`.
    Modelled {
        scale: Scale,
        streams: Streams,
    },
}

/// What a whole file with a matching checksum holds.
pub(crate) struct Contents {
    pub version: u8,
    pub layout: Layout,
    /// `None` for a recording.
    pub body: Option<Body>,
    /// Those of a recording, unless they were handed on as they were read.
    pub scenes: Vec<Scene>,
    /// The CRC-32 that the decoded samples must have; in a recording, those of the last frame.
    pub samples_checksum: u32,
    pub sizes: Sizes,
}

/// Where the bytes of a file go. A chunk counts with its type and length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// Magic bytes, version, shape, colour type and scale.
    pub header: u64,
    /// Frame delays and loop count, and in a recording which rows change in each frame.
    pub animation: u64,
    /// The palette and the transparent colour.
    pub palette: u64,
    /// Colour information, EXIF, text and the like.
    pub metadata: u64,
    /// The equations.
    pub equations: u64,
    /// The assignments: the values of the free pixels, with their positions in a plain file, and
    /// with the near copies that make them cheap in a modelled one.
    pub values: u64,
    /// Skippable chunks that this version does not know.
    pub skipped: u64,
    /// The end mark and the two checksums.
    pub checksums: u64,
}

impl Sizes {
    /// Each part's field name and size. Together they make up the file.
    pub fn parts(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        [
            ("header", self.header),
            ("animation", self.animation),
            ("palette", self.palette),
            ("metadata", self.metadata),
            ("equations", self.equations),
            ("values", self.values),
            ("skipped", self.skipped),
            ("checksums", self.checksums),
        ]
        .into_iter()
    }

    /// The size of the file.
    pub fn total(&self) -> u64 {
        self.parts().map(|(_, bytes)| bytes).sum()
    }
}
