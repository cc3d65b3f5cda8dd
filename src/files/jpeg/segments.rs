//! The markers of a JPEG stream, and the segments that they start.

use crate::files::bytes::{field, span};

pub const BASELINE_FRAME: u8 = 0xc0;
pub const PROGRESSIVE_FRAME: u8 = 0xc2;
pub const HUFFMAN_TABLES: u8 = 0xc4;
pub const FIRST_RESTART: u8 = 0xd0;
pub const LAST_RESTART: u8 = 0xd7;
pub const END_OF_IMAGE: u8 = 0xd9;
pub const START_OF_SCAN: u8 = 0xda;
pub const QUANTIZERS: u8 = 0xdb;
pub const LINE_COUNT: u8 = 0xdc;
pub const RESTART_INTERVAL: u8 = 0xdd;
pub const FIRST_APPLICATION: u8 = 0xe0;
pub const LAST_APPLICATION: u8 = 0xef;
pub const COMMENT: u8 = 0xfe;
/// A marker without a meaning or a length.
const TEMPORARY: u8 = 0x01;

/// A marker, and the data that its length covers.
#[derive(Clone, Copy)]
pub struct Segment<'a> {
    pub marker: u8,
    pub data: &'a [u8],
}

/// A position in a stream.
pub struct Segments<'a> {
    pub rest: &'a [u8],
    /// Whether anything but padding was passed over on the way to a marker.
    pub stray_bytes: bool,
}

impl<'a> Segments<'a> {
    pub fn new(stream: &'a [u8]) -> Self {
        Self { rest: stream, stray_bytes: false }
    }

    /// Moves past the next marker, if there is one.
    pub fn next_marker(&mut self) -> Option<u8> {
        let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 0xff);
        let at = self.rest.windows(2).position(is_marker)?;
        self.stray_bytes |= self.rest[..at].iter().any(|byte| !matches!(byte, 0 | 0xff));
        let marker = self.rest[at + 1];
        self.rest = &self.rest[at + 2..];
        Some(marker)
    }

    /// Moves past the next segment, if all of it is there.
    pub fn next_segment(&mut self) -> Option<Segment<'a>> {
        let marker = self.next_marker()?;
        if matches!(marker, TEMPORARY | FIRST_RESTART..=END_OF_IMAGE) {
            return Some(Segment { marker, data: &[] });
        }
        // The length counts its own two bytes.
        let len = usize::from(u16::from_be_bytes(field(self.rest, 0)?)).max(2);
        let data = span(self.rest, 2, len - 2)?;
        self.rest = &self.rest[len..];
        Some(Segment { marker, data })
    }
}

/// What is unusual about the frame that a marker starts, if it is of a kind that is not read.
pub fn unread_frame(marker: u8) -> Option<&'static str> {
    match marker {
        0xc3 | 0xcb | 0xf7 => Some("lossless"),
        0xc5..=0xc7 | 0xcd..=0xcf | 0xde => Some("hierarchical"),
        0xc9 | 0xca => Some("arithmetic-coded"),
        _ => None,
    }
}
