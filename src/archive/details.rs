//! The rest of an image's layout, as bytes: timing, the transparent colour and the metadata.
//!
//! They go into blobs as they are, where the compressor finds what entries have in common.

use crate::base::reserve;
use crate::container::{Reader, Writer};
use crate::{Animation, Delay, Error, Layout, Limit, Limits, MetadataChunk, Result};

/// The bits of the first byte.
const ANIMATED: u8 = 1;
const HIDDEN_FIRST_FRAME: u8 = 2;
const KEYED: u8 = 4;

/// The most bytes of the flags, the loop count and the key, and those of one frame's delay.
const MOST_FIXED: u64 = 32;
const MOST_PER_FRAME: u64 = 10;
/// The bytes of a chunk's name and length, which the limit does not count. They may add up to the
/// limit again, and to this much under any limit.
const MOST_NAMING: u64 = 1 << 16;

/// The details of a layout, with `metadata` in place of its own. Most images have none.
pub(super) fn write(layout: &Layout, metadata: &[MetadataChunk]) -> Result<Vec<u8>> {
    let hidden = layout.animation.as_ref().is_some_and(|animation| animation.hidden_first_frame);
    let flags = u8::from(layout.animation.is_some()) * ANIMATED
        + u8::from(hidden) * HIDDEN_FIRST_FRAME
        + u8::from(layout.transparent.is_some()) * KEYED;
    let mut out = Writer::default();
    if flags != 0 || !metadata.is_empty() {
        out.bytes(&[flags])?;
    }
    if let Some(animation) = &layout.animation {
        out.varint(animation.plays)?;
        for delay in &animation.delays {
            out.varint(delay.numerator)?;
            out.varint(delay.denominator)?;
        }
    }
    layout.transparent.iter().flatten().try_for_each(|&sample| out.varint(sample))?;
    for chunk in metadata {
        out.bytes(&chunk.name)?;
        out.varint(chunk.data.len() as u64)?;
        out.bytes(&chunk.data)?;
    }
    Ok(out.into_written())
}

/// Refuses details of `len` bytes before they are read, if they cannot be within the limits.
pub(super) fn admit(len: u64, frames: usize, limits: &Limits) -> Result<()> {
    let besides = MOST_FIXED + MOST_PER_FRAME * frames as u64 + MOST_NAMING;
    limits.check(Limit::MetadataBytes, len.saturating_sub(besides) / 2)
}

/// Completes the layout of an image of so many frames.
pub(super) fn read(
    bytes: &[u8],
    frames: usize,
    layout: &mut Layout,
    limits: &Limits,
) -> Result<()> {
    let mut input = Reader::new(bytes);
    let flags = if bytes.is_empty() { 0 } else { input.byte()? };
    if flags > ANIMATED | HIDDEN_FIRST_FRAME | KEYED {
        return Err(Error::Unsupported(format!("the details {flags} of an image")));
    }
    if flags & ANIMATED != 0 {
        let plays = input.varint()?;
        let delay = |_| Ok(Delay { numerator: input.varint()?, denominator: input.varint()? });
        let delays = (0..frames).map(delay).collect::<Result<_>>()?;
        let hidden_first_frame = flags & HIDDEN_FIRST_FRAME != 0;
        layout.animation = Some(Animation { delays, plays, hidden_first_frame });
    } else if frames > 1 || flags & HIDDEN_FIRST_FRAME != 0 {
        return Err(Error::corrupt("a still image has frames"));
    }
    if flags & KEYED != 0 {
        let key = (0..layout.color.channels()).map(|_| input.varint());
        layout.transparent = Some(key.collect::<Result<_>>()?);
    }
    let mut total = 0u64;
    while !input.at_end()? {
        let (name, len) = (input.array()?, input.varint()?);
        total = total.saturating_add(len);
        limits.check(Limit::MetadataBytes, total)?;
        reserve(&mut layout.metadata, 1)?;
        layout.metadata.push(MetadataChunk { name, data: input.bytes(len)? });
    }
    Ok(())
}
