//! The schemes that a strip or tile is compressed with.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use weezl::BitOrder;

use super::{cannot_keep, damaged, fax, tags};
use crate::base::{filled, reserve};
use crate::files::ifd::Directory;
use crate::files::jpeg::{self, Channels};
use crate::files::{Import, lzw};
use crate::{Error, Result};

/// The memory in KiB that an LZMA stream may ask for: enough for the highest preset.
const MOST_LZMA_MEMORY: u32 = 80 << 10;

/// The shape of a strip or tile.
#[derive(Clone, Copy)]
pub struct Piece {
    pub width: usize,
    /// The rows that lie on the page.
    pub rows: usize,
    /// With those below the page, which may be stored too.
    pub most_rows: usize,
    pub channels: usize,
    pub bits: u8,
}

impl Piece {
    /// The bytes of a packed row.
    pub fn row_len(self) -> usize {
        (self.width * self.channels * usize::from(self.bits)).div_ceil(8)
    }

    /// The bytes of the packed rows that lie on the page.
    pub fn len(self) -> usize {
        self.rows * self.row_len()
    }
}

pub enum Compression {
    None,
    PackBits,
    Lzw,
    Deflate,
    Lzma,
    Zstandard,
    Fax(fax::Scheme),
    Jpeg(Box<Jpeg>),
    OldJpeg(Box<Jpeg>),
    WebP,
}

pub struct Jpeg {
    decoder: jpeg::Decoder,
    channels: Channels,
}

fn too_short() -> Error {
    damaged("a strip or tile ends too early")
}

fn wrong_shape() -> Error {
    damaged("a strip or tile holds a picture of another shape")
}

impl Compression {
    pub fn of(directory: &Directory) -> Result<Self> {
        let two_dimensional = directory.number(tags::GROUP_3_OPTIONS).unwrap_or(0) & 1 != 0;
        Ok(match directory.number(tags::COMPRESSION).unwrap_or(1) {
            1 => Self::None,
            2 => Self::Fax(fax::Scheme::AlignedRows { bits: 8 }),
            3 => Self::Fax(fax::Scheme::Group3 { two_dimensional }),
            4 => Self::Fax(fax::Scheme::Group4),
            5 => Self::Lzw,
            6 => Self::OldJpeg(Jpeg::of(directory)?),
            7 => Self::Jpeg(Jpeg::of(directory)?),
            tags::DEFLATE | 32946 => Self::Deflate,
            32771 => Self::Fax(fax::Scheme::AlignedRows { bits: 16 }),
            32773 => Self::PackBits,
            34925 => Self::Lzma,
            50000 => Self::Zstandard,
            50001 => Self::WebP,
            other => return cannot_keep(format_args!("TIFF compression {other}{}", name(other))),
        })
    }

    pub fn is_jpeg(&self) -> bool {
        matches!(self, Self::Jpeg(_) | Self::OldJpeg(_))
    }

    /// libtiff applies a predictor with these schemes, and with no other.
    pub fn takes_predictor(&self) -> bool {
        matches!(self, Self::Lzw | Self::Deflate | Self::Lzma | Self::Zstandard)
    }

    /// The packed rows of a piece: at least [`Piece::len`] bytes.
    pub fn decode<'a>(
        &self,
        stored: Cow<'a, [u8]>,
        piece: Piece,
        import: &mut Import,
    ) -> Result<Cow<'a, [u8]>> {
        let data = &stored[..];
        let rows = match self {
            Self::None => stored,
            Self::PackBits => unpack_bits(data, piece.len())?.into(),
            Self::Lzw => {
                lzw::decode(lzw_decoder(data), data, piece.len())?.ok_or_else(too_short)?.into()
            }
            Self::Deflate => drain(flate2::bufread::ZlibDecoder::new(data), piece)?.into(),
            Self::Lzma => {
                drain(lzma_rust2::XzReader::new_mem_limit(data, false, MOST_LZMA_MEMORY), piece)?
                    .into()
            }
            Self::Zstandard => {
                drain(ruzstd::decoding::StreamingDecoder::new(data).map_err(damaged)?, piece)?
                    .into()
            }
            Self::Fax(scheme) => fax::decode(*scheme, data, piece)?.into(),
            Self::Jpeg(jpeg) | Self::OldJpeg(jpeg) => jpeg.decode(data, piece, import)?.into(),
            Self::WebP => decode_webp(data, piece, import)?.into(),
        };
        if rows.len() < piece.len() { Err(too_short()) } else { Ok(rows) }
    }
}

/// The name of a scheme that is not read, in brackets after a space.
fn name(scheme: u64) -> &'static str {
    match scheme {
        32766 => " (NeXT)",
        32809 => " (ThunderScan)",
        32909 => " (PixarLog)",
        33003 | 33005 | 34712 => " (JPEG 2000)",
        34661 => " (JBIG)",
        34676 | 34677 => " (LogLuv)",
        34887 => " (LERC)",
        50002 | 52546 => " (JPEG XL)",
        _ => "",
    }
}

/// A stream starts with the code that clears the table, which shows the order of its bits. Before
/// TIFF 5 the low bits came first, and codes grew one step later.
fn lzw_decoder(data: &[u8]) -> weezl::decode::Configuration {
    match data {
        [0, second, ..] if second & 1 == 1 => weezl::decode::Configuration::new(BitOrder::Lsb, 8),
        _ => weezl::decode::Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
    }
}

/// Reads a stream to its checksum, unless it goes on beyond the piece.
fn drain(stream: impl Read, piece: Piece) -> Result<Vec<u8>> {
    let mut rows = Vec::new();
    let most = piece.most_rows as u64 * piece.row_len() as u64;
    match stream.take(most + 1).read_to_end(&mut rows) {
        // Whether the rows are all there is for the caller to see.
        Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => Err(damaged(error)),
        _ => Ok(rows),
    }
}

/// Undoes PackBits, until there are `len` bytes or the data ends.
fn unpack_bits(mut data: &[u8], len: usize) -> Result<Vec<u8>> {
    let mut rows = Vec::new();
    while let (Some(&header), true) = (data.split_off_first(), rows.len() < len) {
        let count = usize::from((header as i8).unsigned_abs()) + 1;
        reserve(&mut rows, count)?;
        match header as i8 {
            i8::MIN => {}
            0.. => rows.extend(data.split_off(..count.min(data.len())).unwrap_or_default()),
            _ => rows.resize(rows.len() + count, *data.split_off_first().ok_or_else(too_short)?),
        }
    }
    Ok(rows)
}

impl Jpeg {
    fn of(directory: &Directory) -> Result<Box<Self>> {
        let decoder =
            jpeg::Decoder::with_tables(directory.bytes(tags::JPEG_TABLES).unwrap_or(&[]))?;
        // The directory says what the components are, whatever markers the streams have.
        let channels = match (directory.number(tags::PHOTOMETRIC), directory.number(tags::CHANNELS))
        {
            (Some(tags::YCBCR), Some(3)) => Channels::YCbCr,
            (None | Some(tags::RGB), Some(3)) if directory.number(tags::COMPRESSION) == Some(6) => {
                return cannot_keep("old-style JPEG in TIFF");
            }
            _ => Channels::AsStored,
        };
        Ok(Box::new(Self { decoder, channels }))
    }

    fn decode(&self, data: &[u8], piece: Piece, import: &mut Import) -> Result<Vec<u8>> {
        if piece.bits != 8 {
            return cannot_keep(format_args!("{}-bit JPEG", piece.bits));
        }
        import.notice("the decoded pixels are stored, not the JPEG data in this TIFF");
        self.decoder.samples(data, self.channels, import, |shape, _| {
            // The last strip may be coded as high as the others, even if there are no others.
            let fits = shape.width == piece.width && shape.channels == piece.channels;
            let tall_enough = (piece.rows..=2 * piece.most_rows + 32).contains(&shape.height);
            if fits && tall_enough { Ok(()) } else { Err(wrong_shape()) }
        })
    }
}

fn decode_webp(data: &[u8], piece: Piece, import: &mut Import) -> Result<Vec<u8>> {
    let mut decoder = image_webp::WebPDecoder::new(Cursor::new(data)).map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    let channels = if decoder.has_alpha() { 4 } else { 3 };
    let fits = width as usize == piece.width && height as usize <= piece.most_rows;
    if !fits || piece.bits != 8 || channels > piece.channels || decoder.is_animated() {
        return Err(wrong_shape());
    }
    if decoder.is_lossy() {
        import.notice("the decoded pixels are stored, not the WebP data in this TIFF");
    }
    let mut samples = filled(0, piece.width * height as usize * channels)?;
    decoder.read_image(&mut samples).map_err(damaged)?;
    if channels == piece.channels {
        return Ok(samples);
    }
    // WebP leaves out an alpha channel that is opaque.
    Ok(samples
        .as_chunks()
        .0
        .iter()
        .flat_map(|&[red, green, blue]| [red, green, blue, 255])
        .collect())
}
