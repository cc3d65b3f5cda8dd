//! How an alphabet is chosen, and stated at the head of a stream.

use super::alphabet::{Alphabet, Channel, ColourTable, Packing};
use crate::model::counter::Counter;
use crate::model::header::{Numbers, flag};
use crate::model::range::Coder;
use crate::{ColorType, Error, Layout, Result};

/// The most colours in a list.
const MAX_COLOURS: usize = 256;
/// A list of colours pays once each is used this often on average.
const USES_PER_COLOUR: usize = 6;

/// What a stream says about its pixels: a list of colours, or else the samples of each channel.
#[derive(Default)]
pub(super) struct Description {
    colours: Vec<u64>,
    channels: Vec<Channel>,
}

impl Description {
    /// The tightest description of these pixels that is worth its bytes.
    pub fn of(layout: &Layout, pixels: impl Iterator<Item = u64>) -> Self {
        let packing = Packing::of(layout);
        let range = usize::from(layout.max_sample()) + 1;
        let mut seen = vec![vec![false; range]; packing.order.len()];
        let mut differs = [true, false, false, false];
        let (mut table, mut colours, mut count) = (ColourTable::new(), Vec::new(), 0);
        for pixel in pixels {
            count += 1;
            if colours.len() <= MAX_COLOURS {
                if !table.insert(pixel, 0) {
                    continue;
                }
                colours.push(pixel);
            }
            let lead = packing.sample(pixel, packing.order[0]);
            for ((seen, differs), &channel) in seen.iter_mut().zip(&mut differs).zip(packing.order)
            {
                seen[usize::from(packing.sample(pixel, channel))] = true;
                *differs |= packing.sample(pixel, channel) != lead;
            }
        }
        let mut channels: Vec<_> = (seen.iter().zip(differs))
            .map(|(seen, differs)| {
                let samples = (0..range).filter(|&sample| seen[sample]).map(|sample| sample as u16);
                Channel { copy: !differs, samples: samples.collect() }
            })
            .collect();
        let varying = channels.iter().filter(|one| !one.copy && one.samples.len() > 1).count();
        if varying > 1 && colours.len() <= MAX_COLOURS && colours.len() * USES_PER_COLOUR <= count {
            let brightness = |colour: u64| {
                let samples = packing.order.iter().map(|&at| u32::from(packing.sample(colour, at)));
                samples.zip([6, 3, 1, 1]).map(|(sample, weight)| sample * weight).sum::<u32>()
            };
            colours.sort_by_key(|&colour| (brightness(colour), colour));
            return Self { colours, channels: Vec::new() };
        }
        for Channel { samples, .. } in &mut channels {
            // Gaps are closed only where they are a property of the image, not of a small sample.
            let last = samples.last().copied().unwrap_or(0);
            let sparse = samples.len() * 2 <= usize::from(last - samples[0]) + 1;
            let steps = samples.windows(2).map(|pair| pair[1] - pair[0]);
            let spaced = steps.min().is_none_or(|step| step > 1);
            if !(spaced || sparse && samples.len() * 4 * USES_PER_COLOUR <= count) {
                *samples = (0..=last).collect();
            }
        }
        Self { colours: Vec::new(), channels }
    }

    /// Codes the description, and returns the alphabet that it stands for.
    pub fn code<C: Coder>(&self, coder: &mut C, layout: &Layout) -> Result<Alphabet> {
        let packing = Packing::of(layout);
        if packing.order.len() > 1 && flag(coder, !self.colours.is_empty()) {
            return Ok(Alphabet::of_colours(packing, self.code_colours(coder, packing)));
        }
        let mut channels = Vec::new();
        for index in 0..packing.order.len() {
            let given = self.channels.get(index).cloned().unwrap_or_default();
            let copy = index > 0 && flag(coder, given.copy);
            let samples =
                if copy { Vec::new() } else { code_samples(coder, &given.samples, layout)? };
            channels.push(Channel { copy, samples });
        }
        if layout.color == ColorType::Indexed {
            channels[0].samples.sort_by_key(|&index| {
                let [red, green, blue, _] = layout.palette[usize::from(index)].map(u32::from);
                3 * red + 6 * green + blue
            });
        }
        Ok(Alphabet::of_channels(packing, &channels))
    }

    fn code_colours(&self, coder: &mut impl Coder, packing: Packing) -> Vec<u64> {
        let count = coder.raw(self.colours.len().saturating_sub(1) as u32, 8) as usize + 1;
        let bytes = packing.order.len() << usize::from(packing.wide);
        let mut repeats = [[Counter::EVEN; 2]; 8];
        let mut colours = Vec::with_capacity(count);
        for index in 0..count {
            let given = self.colours.get(index).copied().unwrap_or(0).to_le_bytes();
            let previous = colours.last().copied().map_or([0; 8], u64::to_le_bytes);
            let mut colour = [0; 8];
            for (at, [as_above, as_before]) in repeats.iter_mut().enumerate().take(bytes) {
                colour[at] = if as_above.code(coder, given[at] == previous[at]) {
                    previous[at]
                } else if at > 0 && as_before.code(coder, given[at] == colour[at - 1]) {
                    colour[at - 1]
                } else {
                    coder.raw(given[at].into(), 8) as u8
                };
            }
            colours.push(u64::from_le_bytes(colour));
        }
        colours
    }
}

/// Codes an ascending list as runs of equal steps.
fn code_samples(coder: &mut impl Coder, given: &[u16], layout: &Layout) -> Result<Vec<u16>> {
    let (mut gaps, mut lengths, mut more) = (Numbers::new(), Numbers::new(), Counter::EVEN);
    let gap_at = |index: usize| {
        let lowest = if index == 0 { 0 } else { u32::from(*given.get(index - 1)?) + 1 };
        Some(u32::from(*given.get(index)?) - lowest)
    };
    let (mut samples, mut lowest) = (Vec::new(), 0);
    loop {
        let gap = gaps.code(coder, gap_at(samples.len()).unwrap_or(0));
        let repeats = (samples.len() + 1..).take_while(|&next| gap_at(next) == Some(gap)).count();
        for _ in 0..=lengths.code(coder, repeats as u32) {
            let sample = gap.saturating_add(lowest);
            if sample > u32::from(layout.max_sample()) {
                return Err(Error::corrupt("the alphabet has a sample that is out of range"));
            }
            samples.push(sample as u16);
            lowest = sample + 1;
        }
        if !more.code(coder, samples.len() < given.len()) {
            return Ok(samples);
        }
    }
}
