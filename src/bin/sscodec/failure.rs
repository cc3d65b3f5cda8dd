//! Why a command failed, in words for its user.

use std::fmt::Display;
use std::io;

use sscodec::{Error, Limit};

use crate::console;

pub type Result<T = (), E = Failure> = std::result::Result<T, E>;

pub enum Failure {
    /// Something is wrong with a file. The text names the file and the cause.
    File(String),
    /// The arguments do not fit together.
    Usage(String),
    /// Whoever read the output has stopped reading, which is their business.
    ClosedPipe,
    /// Files have failed, and each has been reported.
    Reported,
}

impl Failure {
    pub fn about(file: impl Display, cause: impl Display) -> Self {
        Self::File(format!("{file}: {cause}"))
    }

    pub fn report(&self) {
        if let Self::File(text) | Self::Usage(text) = self {
            console::say(format_args!("sscodec: {text}"));
        }
    }
}

/// Gives an error the name of the file that it is about.
pub trait Blame<T> {
    fn blame(self, file: impl Display) -> Result<T>;
}

impl<T, E: Into<Error>> Blame<T> for Result<T, E> {
    fn blame(self, file: impl Display) -> Result<T> {
        self.map_err(|error| match error.into() {
            Error::Io(error) if error.kind() == io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            error => Failure::about(file, format_args!("{error}{}", advice(&error))),
        })
    }
}

fn advice(error: &Error) -> &'static str {
    match error {
        Error::LimitExceeded { limit, .. } => match limit {
            Limit::Pixels | Limit::ModelledPixels => "; raise it with --max-pixels",
            Limit::Equations => "; raise it with --max-equations",
            Limit::Frames => "; raise it with --max-frames",
            Limit::MetadataBytes => "; raise it with --max-metadata",
            Limit::Entries => "; raise it with --max-entries",
            Limit::OutputBytes => "; raise it with --max-output",
            _ => "",
        },
        Error::CannotKeep(what) if what.contains("further pages") => {
            "; `sscodec archive` keeps them all"
        }
        Error::WouldLose { what, .. } if what.ends_with("pages") => "; extract it as TIFF",
        Error::WouldLose { format: "PNG", .. } => "; try WebP",
        Error::WouldLose { format: "PAM" | "PPM" | "PGM" | "PBM" | "PNM", what, .. }
            if what.ends_with(" frames") =>
        {
            "; PNG keeps them, and `sscodec decode` has --frames for a stream and --frame for one"
        }
        Error::CannotKeep(what) if what.starts_with("the further images in this P") => {
            "; if they are the frames of an animation, give its rate with --fps"
        }
        Error::WouldLose { .. } => "; decode to PNG instead",
        _ => "",
    }
}
