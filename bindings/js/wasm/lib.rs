//! The exports of `sscodec.wasm`, which `src/wasm.ts` describes and calls.
//!
//! To JavaScript, a `Box` or a reference is a number. It gives each box back once, to be closed.

// Other targets have no host to link to.
#![cfg(any(target_family = "wasm", clippy))]

mod host;
mod json;

use std::io::{Cursor, Write};

use host::{Output, input, reply};
use sscodec::archive::Entry;
use sscodec::{DecodeOptions, Error, FrameDecoder, Image, Layout, PixelFormat, Result};

/// So many pixels are turned into RGBA at a time. They stay in the cache until they are copied out,
/// and the module's memory, which never shrinks, need not hold the whole result.
const PIXELS_AT_A_TIME: usize = 1 << 15;

type Archive = sscodec::archive::Archive<Cursor<Vec<u8>>>;

enum Frames {
    File(FrameDecoder<Cursor<Vec<u8>>>),
    Page(Image),
}

/// What a handle of JavaScript's stands for.
struct OpenImage {
    /// Without its metadata, which is given once.
    layout: Layout,
    frames: Frames,
}

impl OpenImage {
    /// Answers with the layout, and gives the bytes of its metadata.
    fn announce(frames: Frames) -> Result<(Box<Self>, String)> {
        let mut layout = match &frames {
            Frames::File(decoder) => decoder.layout().clone(),
            Frames::Page(image) => image.layout().clone(),
        };
        let json = json::layout(&layout);
        layout.metadata.drain(..).try_for_each(|chunk| Output.write_all(&chunk.data))?;
        Ok((Box::new(Self { layout, frames }), json))
    }
}

/// The default options, for `set_limit` and then for one of the functions that open.
#[unsafe(no_mangle)]
extern "C" fn new_options() -> Box<DecodeOptions> {
    Box::default()
}

/// Limits are numbered as in `LIMITS` of `src/wasm.ts`.
#[unsafe(no_mangle)]
extern "C" fn set_limit(options: &mut DecodeOptions, limit: usize, max: f64) {
    let limits = &mut options.limits;
    *[
        &mut limits.max_pixels,
        &mut limits.max_streamed_pixels,
        &mut limits.max_equations,
        &mut limits.max_frames,
        &mut limits.max_metadata_bytes,
        &mut limits.max_entries,
        &mut limits.max_output_bytes,
    ][limit] = max as u64;
}

#[unsafe(no_mangle)]
extern "C" fn open_image(options: Box<DecodeOptions>, len: usize) -> Option<Box<OpenImage>> {
    let open = || FrameDecoder::new(Cursor::new(input(len)?), &options);
    reply(|| OpenImage::announce(Frames::File(open()?)))
}

/// Gives a frame, in RGBA or as it is stored.
#[unsafe(no_mangle)]
extern "C" fn read_frame(image: &mut OpenImage, index: usize, rgba: bool) {
    let OpenImage { layout, frames } = image;
    reply(|| {
        let samples = match frames {
            Frames::File(decoder) => decoder.frame(index)?,
            Frames::Page(image) => {
                let len = image.samples().len() / layout.frames();
                &image.samples()[index * len..][..len]
            }
        };
        let format = if rgba { PixelFormat::Rgba8 } else { PixelFormat::Stored };
        for pixels in samples.chunks(PIXELS_AT_A_TIME * layout.bytes_per_pixel()) {
            Output.write_all(&format.convert(layout, pixels)?)?;
        }
        Ok(((), json::NOTHING.into()))
    });
}

#[unsafe(no_mangle)]
extern "C" fn close_image(_: Box<OpenImage>) {}

#[unsafe(no_mangle)]
extern "C" fn open_archive(options: Box<DecodeOptions>, len: usize) -> Option<Box<Archive>> {
    reply(|| {
        let archive = Archive::open(Cursor::new(input(len)?), &options)?;
        let json = json::catalog(archive.all_entries(), archive.damage());
        Ok((Box::new(archive), json))
    })
}

#[unsafe(no_mangle)]
extern "C" fn open_page(archive: &Archive, index: usize, page: usize) -> Option<Box<OpenImage>> {
    reply(|| OpenImage::announce(Frames::Page(archive.read_page(entry(archive, index)?, page)?)))
}

#[unsafe(no_mangle)]
extern "C" fn read_bytes(archive: &Archive, index: usize) {
    reply(|| Ok((archive.read_bytes(entry(archive, index)?, Output)?, json::NOTHING.into())));
}

#[unsafe(no_mangle)]
extern "C" fn close_archive(_: Box<Archive>) {}

fn entry(archive: &Archive, index: usize) -> Result<&Entry> {
    archive.all_entries().get(index).ok_or_else(|| Error::InvalidImage("no such entry".into()))
}
