//! The headers of a bitmap, and the rows that they describe.

use crate::files::Format;
use crate::files::bytes::field;
use crate::{Error, Result};

/// The length of the file header, which the bitmap header follows.
pub const FILE_HEADER: usize = 14;
/// The lengths of the bitmap header's versions. OS/2's second may stop anywhere from 16 bytes on.
pub const CORE: usize = 12;
pub const INFO: usize = 40;
pub const OS2: usize = 64;
pub const V4: usize = 108;
pub const V5: usize = 124;

/// Places in the file.
pub const FILE_LEN_AT: usize = 2;
const DATA_START_AT: usize = 10;
const WIDTH_AT: usize = 18;
const HEIGHT_AT: usize = 22;
pub const PLANES_AT: usize = 26;
const COMPRESSION_AT: usize = 30;
pub const DENSITY_AT: usize = 38;
pub const COLORS_AT: usize = 46;
pub const MASKS_AT: usize = 54;
pub const COLOR_SPACE_AT: usize = 70;
pub const PROFILE_AT: usize = 126;

/// Values of the compression field.
pub const UNCOMPRESSED: u32 = 0;
pub const RUNS_OF_BYTES: u32 = 1;
pub const RUNS_OF_NIBBLES: u32 = 2;
pub const BIT_FIELDS: u32 = 3;
pub const JPEG: u32 = 4;
pub const PNG: u32 = 5;
pub const ALPHA_BIT_FIELDS: u32 = 6;

/// Values of the colour space field.
pub const CALIBRATED: u32 = 0;
pub const EMBEDDED_PROFILE: u32 = u32::from_be_bytes(*b"MBED");
pub const LINKED_PROFILE: u32 = u32::from_be_bytes(*b"LINK");

/// The fields that all versions of the headers have or imply.
pub struct Header {
    /// The length of the bitmap header.
    pub len: usize,
    pub data_start: usize,
    pub width: u32,
    pub height: u32,
    pub top_row_first: bool,
    pub bits: u16,
    pub compression: u32,
    pub colors: u32,
}

pub fn number(bytes: &[u8], at: usize) -> Result<u32> {
    field(bytes, at).map(u32::from_le_bytes).ok_or_else(|| Format::Bmp.truncated())
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let len = number(bytes, FILE_HEADER)? as usize;
        let own = |at: usize| if at + 4 <= FILE_HEADER + len { number(bytes, at) } else { Ok(0) };
        let (width, height, bits) = match len {
            // Its fields have 16 bits each.
            CORE => (own(WIDTH_AT)? & 0xffff, own(WIDTH_AT)? >> 16, own(HEIGHT_AT)? >> 16),
            16..=V5 => (own(WIDTH_AT)?, own(HEIGHT_AT)?, own(PLANES_AT)? >> 16),
            _ => return Err(Format::Bmp.damaged(format_args!("a header of {len} bytes"))),
        };
        let header = Self {
            len,
            data_start: number(bytes, DATA_START_AT)? as usize,
            width,
            height: (height as i32).unsigned_abs(),
            top_row_first: (height as i32) < 0,
            bits: bits as u16,
            compression: own(COMPRESSION_AT)?,
            colors: own(COLORS_AT)?,
        };
        match (header.compression, bits) {
            (BIT_FIELDS, 1) => Err(Error::CannotKeep("OS/2's Huffman-coded BMP".into())),
            (JPEG, 24) if len <= OS2 && len != INFO => {
                Err(Error::CannotKeep("OS/2's 24-bit run-length BMP".into()))
            }
            _ => Ok(header),
        }
    }

    pub fn end(&self) -> usize {
        FILE_HEADER + self.len
    }

    /// The row of the picture that is stored as the `nth`.
    pub fn row_at(&self, nth: usize) -> usize {
        if self.top_row_first { nth } else { self.height as usize - 1 - nth }
    }

    /// Takes the uncompressed rows off the front of `data`, and gives them from the top down. The
    /// last may lack its padding.
    pub fn take_rows<'a>(
        &self,
        data: &mut &'a [u8],
    ) -> Result<impl Iterator<Item = &'a [u8]> + Clone + use<'a, '_>> {
        let row_len = (u64::from(self.width) * u64::from(self.bits)).div_ceil(8);
        let stride = row_len.next_multiple_of(4);
        let len = stride * u64::from(self.height);
        if len - (stride - row_len) > data.len() as u64 {
            return Err(Format::Bmp.truncated());
        }
        let rows = data.split_off(..data.len().min(len as usize)).unwrap_or_default();
        let row = move |y| &rows[self.row_at(y) * stride as usize..][..row_len as usize];
        Ok((0..self.height as usize).map(row))
    }
}
