//! TIFF: the tags and values that reading and writing share.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

const WIDTH: u16 = 256;
const HEIGHT: u16 = 257;
const BITS: u16 = 258;
const COMPRESSION: u16 = 259;
const PHOTOMETRIC: u16 = 262;
const FILL_ORDER: u16 = 266;
const STRIP_OFFSETS: u16 = 273;
const CHANNELS: u16 = 277;
const ROWS_PER_STRIP: u16 = 278;
const STRIP_BYTES: u16 = 279;
const X_RESOLUTION: u16 = 282;
const Y_RESOLUTION: u16 = 283;
const PLANAR: u16 = 284;
const RESOLUTION_UNIT: u16 = 296;
const COLOR_MAP: u16 = 320;
const TILE_OFFSETS: u16 = 324;
const TILE_BYTES: u16 = 325;
const SUB_IMAGES: u16 = 330;
const EXTRA_CHANNELS: u16 = 338;
const SAMPLE_FORMAT: u16 = 339;
const XMP: u16 = 700;
const ICC: u16 = 34675;

/// Values of [`PHOTOMETRIC`].
const WHITE_IS_ZERO: u64 = 0;
const BLACK_IS_ZERO: u64 = 1;
const RGB: u64 = 2;
const PALETTE: u64 = 3;

/// Values of [`EXTRA_CHANNELS`].
const PREMULTIPLIED_ALPHA: u64 = 1;
const ALPHA: u64 = 2;

/// Values of [`COMPRESSION`].
const JPEG: u64 = 7;
const DEFLATE: u16 = 8;

/// Whether a field says how the pixels are stored, or has a PNG chunk of its own. All others are
/// kept as EXIF.
fn is_structural(tag: u16) -> bool {
    matches!(tag, 254..=259 | 262 | 266 | 273 | 277..=284 | 288 | 289 | 292 | 293 | 296 | 317)
        || matches!(tag, 320 | 322..=325 | 330 | 338..=341 | 347 | 512..=532 | XMP | ICC)
}
