//! Chooses the alphabet of a band: the tightest that is worth its bytes.

use crate::Layout;
use crate::coding::values::{
    ByteSummary, Channel, ColourTable, Description, MAX_COLOURS, Packing, ValueCoding,
};

/// A list of colours pays once each is used this often on average.
const USES_PER_COLOUR: usize = 6;
/// The share of each channel, in coding order, in the brightness that colours are sorted by.
const BRIGHTNESS: [u32; 4] = [6, 3, 1, 1];

/// What a coding states about these pixels.
pub(super) fn describe(
    coding: ValueCoding,
    layout: &Layout,
    pixels: impl Iterator<Item = u64>,
) -> Description {
    match coding {
        ValueCoding::Raw | ValueCoding::Ink | ValueCoding::Tabled => Description::default(),
        ValueCoding::Quick => {
            Description { bytes: ByteSummary::of(layout, pixels), ..Description::default() }
        }
        _ => Census::of(layout, pixels).into_description(Packing::of(layout)),
    }
}

/// The values that some pixels take.
struct Census {
    pixels: usize,
    /// The distinct pixels, until there are too many for a list.
    colours: Vec<u64>,
    channels: Vec<Channel>,
}

impl Census {
    fn of(layout: &Layout, pixels: impl Iterator<Item = u64>) -> Self {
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
        let channels = (seen.iter().zip(differs))
            .map(|(seen, differs)| {
                let samples = (0..range).filter(|&sample| seen[sample]).map(|sample| sample as u16);
                Channel { copy: !differs, samples: samples.collect() }
            })
            .collect();
        Self { pixels: count, colours, channels }
    }

    fn into_description(self, packing: Packing) -> Description {
        let Self { pixels, mut colours, mut channels } = self;
        let varying = channels.iter().filter(|one| !one.copy && one.samples.len() > 1).count();
        if varying > 1 && colours.len() <= MAX_COLOURS && colours.len() * USES_PER_COLOUR <= pixels
        {
            let brightness = |colour: u64| {
                let samples = packing.order.iter().map(|&at| u32::from(packing.sample(colour, at)));
                samples.zip(BRIGHTNESS).map(|(sample, weight)| sample * weight).sum::<u32>()
            };
            colours.sort_by_key(|&colour| (brightness(colour), colour));
            return Description { colours, ..Description::default() };
        }
        for Channel { samples, .. } in &mut channels {
            if !has_true_gaps(samples, pixels) {
                *samples = (0..=samples[samples.len() - 1]).collect();
            }
        }
        Description { channels, ..Description::default() }
    }
}

/// Whether the gaps between these samples are a property of the image, and not of a small count.
fn has_true_gaps(samples: &[u16], pixels: usize) -> bool {
    let sparse = samples.len() * 2 <= usize::from(samples[samples.len() - 1] - samples[0]) + 1;
    let spaced = samples.windows(2).all(|pair| pair[1] - pair[0] > 1);
    spaced || sparse && samples.len() * 4 * USES_PER_COLOUR <= pixels
}
