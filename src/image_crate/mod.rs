//! `.sses` files through the traits and hooks of the [`image`] crate.
//!
//! ```
//! use sscodec::image_crate::{self, SsesEncoder};
//!
//! let picture = image::RgbImage::from_fn(40, 30, |x, y| image::Rgb([x as u8, y as u8, 7]));
//! let mut file = Vec::new();
//! picture.write_with_encoder(SsesEncoder::new(&mut file))?;
//!
//! image_crate::register_hooks(); // From here on, image::open("a.sses") works too.
//! assert_eq!(image::load_from_memory(&file)?.into_rgb8(), picture);
//! # Ok::<(), image::ImageError>(())
//! ```

mod animation;
mod decoder;
mod encoder;

use image::error::{
    ImageFormatHint, LimitError, LimitErrorKind, UnsupportedError, UnsupportedErrorKind,
};
use image::{ImageError, hooks};

pub use decoder::SsesDecoder;
pub use encoder::SsesEncoder;

use crate::{ColorType, Error, Limit, MAGIC};

/// The colour types that both crates have, with our type and depth for each.
const SHARED_COLORS: [(image::ColorType, ColorType, u8); 8] = [
    (image::ColorType::L8, ColorType::Gray, 8),
    (image::ColorType::La8, ColorType::GrayAlpha, 8),
    (image::ColorType::Rgb8, ColorType::Rgb, 8),
    (image::ColorType::Rgba8, ColorType::Rgba, 8),
    (image::ColorType::L16, ColorType::Gray, 16),
    (image::ColorType::La16, ColorType::GrayAlpha, 16),
    (image::ColorType::Rgb16, ColorType::Rgb, 16),
    (image::ColorType::Rgba16, ColorType::Rgba, 16),
];

/// Teaches the `image` crate to open `.sses` files, by extension and by content. Further calls do
/// nothing.
pub fn register_hooks() {
    let hook: hooks::DecodingHook = Box::new(|reader| Ok(Box::new(SsesDecoder::new(reader)?)));
    if hooks::register_decoding_hook("sses".into(), hook) {
        hooks::register_format_detection_hook("sses".into(), &MAGIC, None);
    }
}

fn format_hint() -> ImageFormatHint {
    ImageFormatHint::Name("SSES".into())
}

fn unsupported(kind: UnsupportedErrorKind) -> ImageError {
    ImageError::Unsupported(UnsupportedError::from_format_and_kind(format_hint(), kind))
}

/// Our error as the `image` crate's. `other` wraps those for which it has no kind of its own.
fn image_error(error: Error, other: impl FnOnce(Error) -> ImageError) -> ImageError {
    let limit = |kind| ImageError::Limits(LimitError::from_kind(kind));
    match error {
        Error::Io(error) => ImageError::IoError(error),
        Error::LimitExceeded { limit: Limit::Pixels, .. } => limit(LimitErrorKind::DimensionError),
        Error::LimitExceeded { .. } | Error::OutOfMemory { .. } => {
            limit(LimitErrorKind::InsufficientMemory)
        }
        error => other(error),
    }
}
