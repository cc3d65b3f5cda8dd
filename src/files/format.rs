//! The image formats, and how to tell them apart.

use std::ffi::OsStr;
use std::fmt;

use crate::Error;

/// An image file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// PNG, and APNG for an animation.
    Png,
    /// GIF.
    Gif,
    /// Windows bitmap.
    Bmp,
    /// TIFF.
    Tiff,
    /// WebP, which is written in its lossless form.
    WebP,
    /// Truevision TGA.
    Tga,
    /// The Quite OK Image format.
    Qoi,
    /// Netpbm's format for any channels.
    Pam,
    /// Netpbm's black-and-white format.
    Pbm,
    /// Netpbm's grey format.
    Pgm,
    /// Netpbm's RGB format.
    Ppm,
    /// For writing: whichever of PBM, PGM and PPM fits the image.
    Pnm,
    /// JPEG, which can only be read.
    Jpeg,
}

impl Format {
    /// The format of a file that starts with these bytes. The first 18 are enough.
    pub fn detect(bytes: &[u8]) -> Option<Self> {
        Some(match bytes {
            // Half the signature, so that a mangled PNG is reported as one.
            [_, b'P', b'N', b'G', ..] | [0x89, _, _, _, b'\r', b'\n', 0x1a, ..] => Self::Png,
            [b'G', b'I', b'F', b'8', ..] => Self::Gif,
            // Text may start with these letters too, but has no header length of 12 to 124.
            [b'B', b'M', ..] if matches!(bytes.get(14..18), None | Some([12..=124, 0, 0, 0])) => {
                Self::Bmp
            }
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Self::WebP,
            [b'q', b'o', b'i', b'f', ..] => Self::Qoi,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            [b'P', kind, b'\t'..=b'\r' | b' ' | b'#', ..] => match kind {
                b'1' | b'4' => Self::Pbm,
                b'2' | b'5' | b'f' => Self::Pgm,
                b'3' | b'6' | b'F' => Self::Ppm,
                b'7' => Self::Pam,
                _ => return None,
            },
            _ if super::tga::could_start(bytes) => Self::Tga,
            _ => return None,
        })
    }

    /// The format that a file name's extension, in any letter case, stands for.
    pub fn from_extension(extension: impl AsRef<OsStr>) -> Option<Self> {
        Some(match extension.as_ref().to_ascii_lowercase().to_str()? {
            "png" | "apng" => Self::Png,
            "gif" => Self::Gif,
            "bmp" => Self::Bmp,
            "tif" | "tiff" => Self::Tiff,
            "webp" => Self::WebP,
            "tga" => Self::Tga,
            "qoi" => Self::Qoi,
            "pam" => Self::Pam,
            "pbm" => Self::Pbm,
            "pgm" => Self::Pgm,
            "ppm" => Self::Ppm,
            "pnm" => Self::Pnm,
            "jpg" | "jpeg" => Self::Jpeg,
            _ => return None,
        })
    }

    /// Whether one file can hold an animation.
    pub(super) fn is_animated(self) -> bool {
        matches!(self, Self::Png | Self::Gif | Self::WebP)
    }

    /// Whether this is a Netpbm format, whose images can follow each other in a stream.
    pub fn is_netpbm(self) -> bool {
        matches!(self, Self::Pam | Self::Pbm | Self::Pgm | Self::Ppm | Self::Pnm)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Png => "PNG",
            Self::Gif => "GIF",
            Self::Bmp => "BMP",
            Self::Tiff => "TIFF",
            Self::WebP => "WebP",
            Self::Tga => "TGA",
            Self::Qoi => "QOI",
            Self::Pam => "PAM",
            Self::Pbm => "PBM",
            Self::Pgm => "PGM",
            Self::Ppm => "PPM",
            Self::Pnm => "PNM",
            Self::Jpeg => "JPEG",
        }
    }

    /// The error for a file that breaks a rule of this format.
    pub(super) fn damaged(self, cause: impl fmt::Display) -> Error {
        Error::BadImageFile { format: self.name(), cause: cause.to_string().trim().into() }
    }

    /// The error for a file of this format that is cut short.
    pub(super) fn truncated(self) -> Error {
        self.damaged("it ends too early")
    }

    /// The error for an image that this format cannot hold.
    pub(super) fn would_lose(self, what: impl fmt::Display) -> Error {
        Error::WouldLose { format: self.name(), what: what.to_string() }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
