//! How an alphabet is stated at the head of a band.

use super::alphabet::{Alphabet, Channel, Packing};
use super::{ByteSummary, Inking};
use crate::entropy::{Coder, Counter, Gamma};
use crate::{ColorType, Error, Layout, Result};

/// The most colours in a list.
pub(crate) const MAX_COLOURS: usize = 256;

/// What the encoder states about the free pixels of a band. A decoder passes an empty one.
#[derive(Default)]
pub(crate) struct Description {
    /// A list of all colours, or else
    pub colours: Vec<u64>,
    /// the samples of each channel, in coding order.
    pub channels: Vec<Channel>,
    /// All that the quick coding states.
    pub bytes: ByteSummary,
    /// All that the ink coding states.
    pub inking: Inking,
    /// Whether the smooth coding gives up some bytes for speed.
    pub hasty: bool,
}

impl Description {
    /// Codes the description, and returns the alphabet that it stands for.
    pub(super) fn code<C: Coder>(&self, coder: &mut C, layout: &Layout) -> Result<Alphabet> {
        let packing = Packing::of(layout);
        if packing.order.len() > 1 && coder.flag(!self.colours.is_empty()) {
            return Ok(Alphabet::of_colours(packing, self.code_colours(coder, packing)));
        }
        let mut channels = Vec::new();
        for index in 0..packing.order.len() {
            let given = self.channels.get(index).cloned().unwrap_or_default();
            let copy = index > 0 && coder.flag(given.copy);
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
    let (mut gaps, mut lengths, mut more) = (Gamma::new(), Gamma::new(), Counter::EVEN);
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
