//! TIFF. A file is a list of pages; a page is a directory of fields and a grid of strips or tiles,
//! here called pieces, each compressed alone.

mod colors;
mod compression;
mod fax;
mod fields;
mod pages;
mod pieces;
mod read;
mod tags;
mod write;

pub(super) use read::{Document, read};
pub(super) use write::{Chain, write};

use super::Format;
use crate::{Error, Result};

fn damaged(cause: impl std::fmt::Display) -> Error {
    Format::Tiff.damaged(cause)
}

fn cannot_keep<T>(what: impl ToString) -> Result<T> {
    Err(Error::CannotKeep(what.to_string()))
}
