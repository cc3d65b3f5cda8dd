//! Writes the frames of a `.sses` file as they are decoded.

use std::io::{Read, Seek, Write};

use super::{Export, Format, Reel, netpbm, write_file};
use crate::{Animation, FrameDecoder, Layout, Result};

impl<R: Read + Seek> Reel for FrameDecoder<R> {
    fn frame(&mut self, nth: usize) -> Result<&[u8]> {
        FrameDecoder::frame(self, nth)
    }

    fn is_held(&self) -> bool {
        self.layout().frames() == 1
    }
}

/// As [`write()`](super::write), in memory that follows the size of a frame. It gives the same
/// bytes, and may go through the frames more than once for them.
///
/// # Errors
/// As [`write()`](super::write) and [`FrameDecoder::frame`].
pub fn write_frames(
    mut writer: impl Write,
    frames: &mut FrameDecoder<impl Read + Seek>,
    format: Format,
) -> Result<Vec<String>> {
    write_file(&mut writer, &frames.layout().clone(), frames, format)
}

/// Writes each frame as an image of its own, one after the other, as ffmpeg's `image2pipe` reads
/// them. Returns notices as [`write()`](super::write) does.
///
/// # Errors
/// As [`write_frames`]. [`Error::WouldLose`](crate::Error::WouldLose) if `format` is no Netpbm
/// format, or when a frame comes that it cannot hold.
pub fn write_netpbm_stream(
    mut writer: impl Write,
    frames: &mut FrameDecoder<impl Read + Seek>,
    format: Format,
) -> Result<Vec<String>> {
    if !format.is_netpbm() {
        return Err(format.would_lose("the frames of a stream, which must be PAM, PPM, PGM or PBM"));
    }
    let (count, mut layout) = (frames.layout().frames(), frames.layout().clone());
    let timing = layout.animation.take();
    let mut notices = Vec::new();
    for nth in 0..count {
        let mut export = Export::new(&layout, format)?;
        export.samples = frames.frame(nth)?;
        netpbm::write(&mut writer, &mut export)?;
        if nth == 0 {
            notices = export.into_notices();
            let maxval = layout.metadata.iter().find(|chunk| chunk.name == *netpbm::MAXVAL_CHUNK);
            layout = Layout { metadata: Vec::from_iter(maxval.cloned()), ..layout.bare() };
        }
    }
    writer.flush()?;
    notices.extend(timing.as_ref().map(timing_notice));
    Ok(notices)
}

fn timing_notice(timing: &Animation) -> String {
    let (first, lack) = (timing.delays[0], "a stream of frames has no timing");
    match timing.delays.iter().all(|&delay| delay == first) && first.numerator > 0 {
        true => {
            format!("{lack}; play it at {}/{} frames a second", first.denominator, first.numerator)
        }
        false => format!("{lack}, and these have no constant rate"),
    }
}
