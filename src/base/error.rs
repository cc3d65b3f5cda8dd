//! The library's error type.

use crate::Limit;

/// A result whose error is this library's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The input does not start as a `.sses` file does.
    #[error("not a .sses file")]
    NotSses,
    /// A `.sses` file uses something that a later version of the format defines. The text names it.
    #[error("the file uses {0}, which this version of sscodec does not know: upgrade sscodec")]
    Unsupported(String),
    /// A `.sses` file breaks a rule of the format. The text names the rule.
    #[error("damaged file: {0}")]
    Corrupt(String),
    /// The parts of an image do not fit together. The text says which.
    #[error("invalid image: {0}")]
    InvalidImage(String),
    /// A system is malformed, or does not describe exactly one matrix.
    #[error(transparent)]
    System(#[from] super::SystemError),
    /// The bytes are in none of the image formats that can be read.
    #[error("not a PNG, GIF, BMP, TIFF, WebP, TGA, QOI, PNM or JPEG image")]
    UnknownImageFormat,
    /// An image file breaks a rule of its format.
    #[error("damaged {format} file: {cause}")]
    #[non_exhaustive]
    BadImageFile {
        /// The name of the format.
        format: &'static str,
        /// What is wrong.
        cause: String,
    },
    /// An image file holds something that an [`Image`](crate::Image) cannot. The text names it.
    #[error("cannot keep {0} exactly")]
    CannotKeep(String),
    /// An image holds something that the format to be written cannot.
    #[error("{format} would lose {what}")]
    #[non_exhaustive]
    WouldLose {
        /// The name of the format.
        format: &'static str,
        /// What it cannot hold.
        what: String,
    },
    /// A line of the [text format](crate::text) is wrong.
    #[error("line {line}: {cause}")]
    #[non_exhaustive]
    Text {
        /// The line, counted from 1.
        line: u64,
        /// What is wrong with it.
        cause: String,
    },
    /// The input is larger than the [`Limits`](crate::Limits) allow.
    #[error("{given} {limit} exceed the limit of {max}")]
    #[non_exhaustive]
    LimitExceeded {
        /// The limit that was reached.
        limit: Limit,
        /// What the input asks for.
        given: u64,
        /// The most that is allowed.
        max: u64,
    },
    /// A large buffer could not be allocated.
    #[error("out of memory: could not allocate {bytes} bytes")]
    #[non_exhaustive]
    OutOfMemory {
        /// The size of the request.
        bytes: u64,
    },
    /// A frame was asked for that the image does not have.
    #[error("there is no frame {index}: the frames are numbered 0 to {}", frames - 1)]
    #[non_exhaustive]
    NoSuchFrame {
        /// The number that was asked for.
        index: usize,
        /// How many frames there are.
        frames: usize,
    },
    /// The caller's buffer cannot hold the rows of the image. The text says why.
    #[error("the buffer does not fit the image: {0}")]
    InvalidBuffer(String),
    /// The input does not start as an [archive](crate::archive) does.
    #[error("not a .ssar archive")]
    NotArchive,
    /// An entry of an archive has a name that is not allowed, or is not what it was taken for.
    #[error("{name}: {cause}")]
    #[non_exhaustive]
    BadEntry {
        /// Its name, which may hold control characters.
        name: String,
        /// What is wrong.
        cause: String,
    },
    /// The [`Progress`](crate::Progress) callback has cancelled the work.
    #[error("cancelled")]
    Cancelled,
}

/// What a program can do about an [`Error`], without its details.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Reading or writing failed.
    Io,
    /// The input is not of the format that was asked for.
    UnknownFormat,
    /// The file needs a later version of sscodec.
    Unsupported,
    /// The file is damaged or cut short.
    Corrupt,
    /// An image, a buffer, a system or a text that the caller gave is wrong.
    InvalidInput,
    /// A conversion would not be exact.
    WouldLose,
    /// The input is larger than the [`Limits`](crate::Limits) allow.
    LimitExceeded,
    /// A large buffer could not be allocated.
    OutOfMemory,
    /// The [`Progress`](crate::Progress) callback has cancelled the work.
    Cancelled,
}

impl Error {
    /// The kind of this error. A later release may add errors, but will not change their kinds.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Io(_) => ErrorKind::Io,
            Self::NotSses | Self::NotArchive | Self::UnknownImageFormat => ErrorKind::UnknownFormat,
            Self::Unsupported(_) => ErrorKind::Unsupported,
            Self::Corrupt(_) | Self::BadImageFile { .. } => ErrorKind::Corrupt,
            Self::InvalidImage(_)
            | Self::InvalidBuffer(_)
            | Self::BadEntry { .. }
            | Self::NoSuchFrame { .. }
            | Self::System(_)
            | Self::Text { .. } => ErrorKind::InvalidInput,
            Self::CannotKeep(_) | Self::WouldLose { .. } => ErrorKind::WouldLose,
            Self::LimitExceeded { .. } => ErrorKind::LimitExceeded,
            Self::OutOfMemory { .. } => ErrorKind::OutOfMemory,
            Self::Cancelled => ErrorKind::Cancelled,
        }
    }

    pub(crate) fn corrupt(rule: impl Into<String>) -> Self {
        Self::Corrupt(rule.into())
    }

    pub(crate) fn short_stream() -> Self {
        Self::corrupt("a modelled stream ends too early")
    }

    /// Blames the file for an image or a system that was read from it.
    pub(crate) fn into_corrupt(self) -> Self {
        match self {
            Self::InvalidImage(rule) => Self::Corrupt(rule),
            Self::System(error) => Self::Corrupt(error.to_string()),
            other => other,
        }
    }
}
