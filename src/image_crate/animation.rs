//! The `image` crate's trait for animations.

use std::num::NonZero;
use std::time::Duration;

use image::metadata::LoopCount;
use image::{AnimationDecoder, Frame, Frames, RgbaImage};

use super::decoder::{SsesDecoder, failed};
use crate::{Delay, Layout, PixelFormat, Result};

impl<'a> AnimationDecoder<'a> for SsesDecoder {
    /// Whole frames in 8-bit RGBA, decoded as they are asked for. A still is one frame, and a
    /// hidden first frame is left out. An error is the last item.
    fn into_frames(self) -> Frames<'a> {
        let (still, timing) = (self.layout.bare(), self.layout.animation.clone());
        let mut decoder = match self.into_frame_decoder() {
            Ok(decoder) => decoder,
            Err(error) => return Frames::new(Box::new([Err(failed(error))].into_iter())),
        };
        let first = usize::from(timing.as_ref().is_some_and(|timing| timing.hidden_first_frame));
        let frames = (first..decoder.layout().frames()).scan(true, move |sound, nth| {
            let delay = timing.as_ref().map(|timing| timing.delays[nth]);
            let made = sound.then(|| frame(&still, decoder.frame(nth)?, delay))?;
            *sound = made.is_ok();
            Some(made.map_err(failed))
        });
        Frames::new(Box::new(frames))
    }

    fn loop_count(&self) -> LoopCount {
        let plays = self.layout.animation.as_ref().map_or(1, |timing| timing.plays);
        NonZero::new(plays).map_or(LoopCount::Infinite, LoopCount::Finite)
    }
}

fn frame(still: &Layout, samples: &[u8], delay: Option<Delay>) -> Result<Frame> {
    let rgba = PixelFormat::Rgba8.convert(still, samples)?.into_owned();
    let buffer = RgbaImage::from_raw(still.width, still.height, rgba).expect("it has every row");
    let Delay { numerator, denominator } = delay.unwrap_or(Delay { numerator: 0, denominator: 1 });
    let delay = match numerator.checked_mul(1000) {
        Some(milliseconds) => image::Delay::from_numer_denom_ms(milliseconds, denominator),
        None => image::Delay::from_saturating_duration(
            Duration::from_secs(numerator.into()) / denominator,
        ),
    };
    Ok(Frame::from_parts(buffer, 0, 0, delay))
}
