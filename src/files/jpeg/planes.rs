//! From a frame's coefficients to pixels: transform, enlarge the subsampled channels, convert.

use super::frame::{BLOCK_LEN, BLOCK_SIDE, Component, Extent, Frame};
use super::idct;
use crate::Result;
use crate::base::filled;

/// What the components of a frame stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum Channels {
    AsStored,
    /// Three components, to be turned into red, green and blue.
    YCbCr,
}

/// What lies beyond the last column and row of a subsampled channel, for blending.
#[derive(Clone, Copy, PartialEq)]
pub enum Edges {
    /// That column or row again, as in libjpeg.
    Repeat,
    /// The samples that fill up the blocks there.
    BlendWithPadding,
}

/// The samples of one component.
struct Plane {
    samples: Vec<u8>,
    stride: usize,
    /// The samples that may be looked at.
    size: Extent,
    /// The pixels that one sample covers.
    scale: Extent,
    /// Whether enlarging blends neighbours, instead of repeating each sample.
    blends: bool,
}

/// Three parts of the nearer sample and one of the other.
#[inline]
fn blend(near: u8, far: u8) -> u8 {
    ((3 * u16::from(near) + u16::from(far) + 2) / 4) as u8
}

/// The second nearest of `len` samples to a place on a line of twice as many.
#[inline]
fn second_nearest(place: usize, len: usize) -> usize {
    let nearest = place / 2;
    if place.is_multiple_of(2) { nearest.saturating_sub(1) } else { (nearest + 1).min(len - 1) }
}

impl Plane {
    fn new(component: Component, largest_sampling: Extent, edges: Edges) -> Result<Self> {
        let Component { grid, blocks, quantizer, .. } = component;
        let stride = grid.across * BLOCK_SIDE;
        let mut samples = filled(0, grid.area() * BLOCK_LEN)?;
        for (band, blocks) in
            samples.chunks_mut(stride * BLOCK_SIDE).zip(blocks.chunks(grid.across))
        {
            for (left, block) in (0..).step_by(BLOCK_SIDE).zip(blocks) {
                for (y, row) in idct::samples(block, &quantizer).iter().enumerate() {
                    band[y * stride + left..][..BLOCK_SIDE].copy_from_slice(row);
                }
            }
        }
        let size = match edges {
            Edges::Repeat => component.size,
            Edges::BlendWithPadding => Extent { across: stride, down: grid.down * BLOCK_SIDE },
        };
        let scale = largest_sampling.with(component.sampling, |largest, own| largest / own);
        // As libjpeg: only doubling blends, and across only in a row of more than two samples.
        let blends = scale.down <= 2 && (scale.across == 1 || scale.across == 2 && size.across > 2);
        Ok(Self { samples, stride, size, scale, blends })
    }

    fn stored_row(&self, y: usize) -> &[u8] {
        &self.samples[y * self.stride..][..self.size.across]
    }

    /// Fills `row` with the channel's samples for row `y` of the picture. `between` is scratch.
    fn enlarged_row(&self, y: usize, between: &mut Vec<u8>, row: &mut [u8]) {
        let mut stored = self.stored_row(y / self.scale.down);
        if self.blends && self.scale.down == 2 {
            let far = self.stored_row(second_nearest(y, self.size.down));
            between.clear();
            between.extend(stored.iter().zip(far).map(|(&near, &far)| blend(near, far)));
            stored = between;
        }
        if self.scale.across == 1 {
            row.copy_from_slice(&stored[..row.len()]);
        } else if self.blends {
            for (x, sample) in row.iter_mut().enumerate() {
                *sample = blend(stored[x / 2], stored[second_nearest(x, stored.len())]);
            }
        } else {
            row.chunks_mut(self.scale.across).zip(stored).for_each(|(run, &value)| run.fill(value));
        }
    }
}

/// JFIF's conversion, with factors of 14 binary places.
#[inline]
fn to_rgb([luma, blue, red]: [u8; 3]) -> [u8; 3] {
    const PLACES: u32 = 14;
    const ALMOST_HALF: i32 = (1 << (PLACES - 1)) - 1;
    /// 1.402, 0.714, 0.344 and 1.772.
    const RED_IN_RED: i32 = 22970;
    const RED_IN_GREEN: i32 = -11700;
    const BLUE_IN_GREEN: i32 = -5638;
    const BLUE_IN_BLUE: i32 = 29032;
    let (blue, red) = (i32::from(blue) - 128, i32::from(red) - 128);
    let channel = |by: i32| (i32::from(luma) + ((by + ALMOST_HALF) >> PLACES)).clamp(0, 255) as u8;
    let green = red * RED_IN_GREEN + blue * BLUE_IN_GREEN;
    [channel(red * RED_IN_RED), channel(green), channel(blue * BLUE_IN_BLUE)]
}

/// Writes the frame's pixels, one byte for each component.
pub fn render(frame: Frame, channels: Channels, edges: Edges, pixels: &mut [u8]) -> Result<()> {
    let plane = |component| Plane::new(component, frame.largest_sampling, edges);
    let planes = frame.components.into_iter().map(plane).collect::<Result<Vec<_>>>()?;
    let (mut between, mut samples) = (Vec::new(), vec![0; frame.width]);
    for (y, row) in pixels.chunks_mut(frame.width * planes.len()).enumerate() {
        for (channel, plane) in planes.iter().enumerate() {
            plane.enlarged_row(y, &mut between, &mut samples);
            let pixels = row.chunks_exact_mut(planes.len());
            pixels.zip(&samples).for_each(|(pixel, &sample)| pixel[channel] = sample);
        }
        if channels == Channels::YCbCr {
            row.as_chunks_mut().0.iter_mut().for_each(|pixel| *pixel = to_rgb(*pixel));
        }
    }
    Ok(())
}
