//! JPEG, for reading only: Huffman-coded sequential and progressive files at 8 bits.
//!
//! The decoder is our own because it must know whether every block was in the file. The crates
//! that we tried fill a scan that stops early with guesses, and do not tell.

mod application;
mod decoder;
mod frame;
mod huffman;
mod idct;
mod planes;
mod scan;
mod segments;

pub(super) use decoder::Decoder;
pub(super) use planes::Channels;

use application::Hints;
use frame::Frame;
use planes::Edges;

use super::{Format, Import, pixels};
use crate::{Error, Image, Layout, Result};

fn damaged(cause: impl std::fmt::Display) -> Error {
    Format::Jpeg.damaged(cause)
}

pub fn read(bytes: &[u8], import: &mut Import) -> Result<Image> {
    import.notice("the decoded pixels are stored, not the JPEG");

    let decoded =
        Decoder::default().decode(bytes, import, |frame, import| match frame.channels {
            1 | 3 => import.admit(frame.width as u32, frame.height as u32, 1),
            4 => Err(Error::CannotKeep("CMYK colours".into())),
            other => Err(Error::CannotKeep(format!("JPEG with {other} channels"))),
        })?;
    let hints = application::keep_metadata(&decoded.remarks, import)?;
    let frame = decoded.frame;
    let color = pixels::color_of(frame.components.len());
    let layout = Layout::new(frame.width as u32, frame.height as u32, color, 8);
    let mut samples = import.samples(&layout)?;
    let (channels, edges) = (channels(&frame, &hints), edges(&frame));
    planes::render(frame, channels, edges, &mut samples)?;
    import.finish(layout, samples)
}

/// What three components stand for. As in libjpeg, JFIF outranks Adobe's marker, and that
/// outranks the components' names.
fn channels(frame: &Frame, hints: &Hints) -> Channels {
    let names: Vec<u8> = frame.components.iter().map(|component| component.name).collect();
    let is_rgb = match hints.adobe_transform {
        _ if hints.jfif => false,
        Some(transform) => transform == 0,
        None => names == b"RGB",
    };
    if names.len() == 3 && !is_rgb { Channels::YCbCr } else { Channels::AsStored }
}

/// The common kinds of file must give the same samples in every release, and the first release
/// blended their edges with the padding.
fn edges(frame: &Frame) -> Edges {
    let full_size_luma = frame.components[0].sampling == frame.largest_sampling;
    if full_size_luma && (frame.progressive || frame.scans == 1) {
        Edges::BlendWithPadding
    } else {
        Edges::Repeat
    }
}
