//! The animation chunk: frame count, loop count, and runs of equal delays.

use std::io::Read;

use super::reader::Reader;
use super::writer::Writer;
use crate::base::reserve;
use crate::{Animation, Delay, Error, Layout, Limit, Limits, Result};

pub(super) fn write(out: &mut Writer, animation: &Animation) -> Result<()> {
    out.varint(animation.delays.len() as u64)?;
    write_playing(out, animation)?;
    for run in animation.delays.chunk_by(Delay::eq) {
        out.varint(run.len() as u64)?;
        out.varint(run[0].numerator)?;
        out.varint(run[0].denominator)?;
    }
    Ok(())
}

/// The loop count and the hidden-frame flag, which are all of a recording's own chunk.
pub(super) fn write_playing(out: &mut Writer, animation: &Animation) -> Result<()> {
    out.varint(animation.plays)?;
    out.bytes(&[animation.hidden_first_frame.into()])
}

/// The same, as an animation without frames.
pub(super) fn read_playing(input: &mut Reader<impl Read>) -> Result<Animation> {
    let plays = input.varint()?;
    let hidden_first_frame = match input.byte()? {
        0 => false,
        1 => true,
        _ => return Err(Error::corrupt("the hidden-frame flag is neither 0 nor 1")),
    };
    Ok(Animation { delays: Vec::new(), plays, hidden_first_frame })
}

/// Reads the animation of an image whose frames have the layout `frame`.
pub(super) fn read(
    input: &mut Reader<impl Read>,
    frame: &Layout,
    limits: &Limits,
) -> Result<Animation> {
    let frames: u32 = input.varint()?;
    limits.check(Limit::Frames, frames.into())?;
    limits.check(Limit::Pixels, frame.pixels().saturating_mul(frames.into()))?;
    let (playing, mut delays) = (read_playing(input)?, Vec::new());
    while delays.len() < frames as usize {
        let run = input.varint::<u32>()? as usize;
        if !(1..=frames as usize - delays.len()).contains(&run) {
            return Err(Error::corrupt("a run of delays is empty or passes the last frame"));
        }
        let delay = Delay { numerator: input.varint()?, denominator: input.varint()? };
        reserve(&mut delays, run)?;
        delays.resize(delays.len() + run, delay);
    }
    Ok(Animation { delays, ..playing })
}
