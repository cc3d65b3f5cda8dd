//! The numbers of TIFF's fields, and of their values.

pub const NEW_SUBFILE_TYPE: u16 = 254;
pub const SUBFILE_TYPE: u16 = 255;
pub const WIDTH: u16 = 256;
pub const HEIGHT: u16 = 257;
pub const BITS: u16 = 258;
pub const COMPRESSION: u16 = 259;
pub const PHOTOMETRIC: u16 = 262;
pub const FILL_ORDER: u16 = 266;
pub const DESCRIPTION: u16 = 270;
pub const STRIP_OFFSETS: u16 = 273;
pub const CHANNELS: u16 = 277;
pub const ROWS_PER_STRIP: u16 = 278;
pub const STRIP_BYTES: u16 = 279;
pub const X_RESOLUTION: u16 = 282;
pub const Y_RESOLUTION: u16 = 283;
pub const PLANAR: u16 = 284;
pub const GROUP_3_OPTIONS: u16 = 292;
pub const RESOLUTION_UNIT: u16 = 296;
pub const PREDICTOR: u16 = 317;
pub const COLOR_MAP: u16 = 320;
pub const TILE_WIDTH: u16 = 322;
pub const TILE_HEIGHT: u16 = 323;
pub const TILE_OFFSETS: u16 = 324;
pub const TILE_BYTES: u16 = 325;
pub const SUB_IMAGES: u16 = 330;
pub const EXTRA_CHANNELS: u16 = 338;
pub const SAMPLE_FORMAT: u16 = 339;
pub const JPEG_TABLES: u16 = 347;
pub const OLD_JPEG_OFFSET: u16 = 513;
pub const XMP: u16 = 700;
/// The slices of a volume.
pub const DEPTH: u16 = 32997;
/// MetaMorph's list with three fractions for each slice of a stack.
pub const METAMORPH_SLICES: u16 = 33629;
pub const ICC: u16 = 34675;
/// GDAL's value for pixels without data, as text.
pub const NO_DATA: u16 = 42113;

pub const RESOLUTION: [u16; 3] = [X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT];

/// Values of [`PHOTOMETRIC`].
pub const WHITE_IS_ZERO: u64 = 0;
pub const BLACK_IS_ZERO: u64 = 1;
pub const RGB: u64 = 2;
pub const PALETTE: u64 = 3;
pub const CMYK: u64 = 5;
pub const YCBCR: u64 = 6;

/// Values of [`EXTRA_CHANNELS`].
pub const UNSPECIFIED: u64 = 0;
pub const PREMULTIPLIED_ALPHA: u64 = 1;
pub const ALPHA: u64 = 2;

/// Values of [`RESOLUTION_UNIT`].
pub const NO_UNIT: u64 = 1;
pub const CENTIMETRE: u64 = 3;

/// The value of [`COMPRESSION`] that is written.
pub const DEFLATE: u64 = 8;

/// Whether the pixels cannot be read without a field that the directory lists.
pub fn is_essential(tag: u16) -> bool {
    matches!(tag, WIDTH..=COMPRESSION | PHOTOMETRIC | FILL_ORDER | STRIP_OFFSETS | PLANAR)
        || matches!(tag, CHANNELS..=STRIP_BYTES | GROUP_3_OPTIONS | PREDICTOR | COLOR_MAP)
        || matches!(tag, TILE_WIDTH..=TILE_BYTES | EXTRA_CHANNELS | SAMPLE_FORMAT | JPEG_TABLES)
}

/// Whether a field says how the pixels are stored, or has a PNG chunk of its own.
pub fn is_structural(tag: u16) -> bool {
    // By number: the range of the samples, free space, Group 4's options, old JPEG and YCbCr.
    is_essential(tag)
        || matches!(tag, NEW_SUBFILE_TYPE | SUBFILE_TYPE | SUB_IMAGES | XMP | ICC)
        || matches!(tag, 280 | 281 | 340 | 341 | 288 | 289 | 293 | 512..=532)
}
