//! The model of palettes.
//!
//! A palette is short, so the model must know beforehand how palettes are made: they are sorted,
//! they hold ramps and greys, they come back to a hue, or a program has counted through a colour
//! cube. Each of these gives a prediction of the next sample, and a [`Blend`] finds out which hold.

mod blend;
mod history;
mod levels;

use blend::{Blend, PREDICTIONS, Prediction};
use history::History;
use levels::Levels;

use crate::Result;
use crate::entropy::{Coder, Counter, Decoder, Encoder};

/// Red, green, blue and alpha.
pub(crate) type Entry = [u8; 4];

const ALPHA: usize = 3;

/// What the first entries are predicted from.
const BEFORE_FIRST: Entry = [0, 0, 0, 255];

/// The stream of one palette of 1 to 256 entries.
pub(crate) fn encode(palette: &[Entry]) -> Vec<u8> {
    let mut encoder = Encoder::new();
    PaletteModel::new().code(&mut encoder, palette);
    encoder.finish()
}

/// Reads the stream of one palette.
pub(crate) fn decode(stream: &[u8]) -> Result<Vec<Entry>> {
    let mut decoder = Decoder::new(stream);
    let palette = PaletteModel::new().code(&mut decoder, &[]);
    decoder.finish().map(|()| palette)
}

/// Codes palettes. What it learns from one makes the next cheaper.
pub(crate) struct PaletteModel {
    blends: [Blend; 4],
    /// Whether an entry repeats the one before, and whether its alpha does.
    repeats: Habit,
    keeps_alpha: Habit,
    /// How far each prediction was off for the last sample.
    misses: [u8; PREDICTIONS],
}

/// A bit that is predicted from its last value.
struct Habit {
    counters: [Counter; 2],
    last: bool,
}

impl Habit {
    /// It is likely to be `usual`.
    fn new(usual: bool) -> Self {
        let mut counters = [Counter::EVEN; 2];
        counters[usize::from(usual)] = Counter { p: if usual { 61440 } else { 4096 }, count: 4 };
        Self { counters, last: usual }
    }

    fn code(&mut self, coder: &mut impl Coder, bit: bool) -> bool {
        self.last = self.counters[usize::from(self.last)].code(coder, bit);
        self.last
    }
}

impl PaletteModel {
    pub fn new() -> Self {
        Self {
            blends: std::array::from_fn(|_| Blend::new()),
            repeats: Habit::new(false),
            keeps_alpha: Habit::new(true),
            misses: [255; PREDICTIONS],
        }
    }

    /// Codes a palette of 1 to 256 entries. A decoder is given none.
    pub fn code(&mut self, coder: &mut impl Coder, given: &[Entry]) -> Vec<Entry> {
        let count = coder.raw(given.len().saturating_sub(1) as u32, 8) as usize + 1;
        let colours = given.iter().flat_map(|entry| entry[..ALPHA].iter().copied());
        let colour = Levels::fitting(colours).code(coder);
        let levels = [colour, colour, colour, Levels::ALL];
        let mut history = History::new();
        let mut code_entry = |index| {
            let given = given.get(index).unwrap_or(&BEFORE_FIRST);
            let given = std::array::from_fn(|channel| levels[channel].level(given[channel]));
            let entry = self.code_entry(coder, &mut history, levels, given);
            std::array::from_fn(|channel| levels[channel].sample(entry[channel]))
        };
        (0..count).map(&mut code_entry).collect()
    }

    fn code_entry(
        &mut self,
        coder: &mut impl Coder,
        history: &mut History,
        levels: [Levels; 4],
        given: Entry,
    ) -> Entry {
        let mut entry = history.back(1);
        if self.repeats.code(coder, given == entry) {
            return entry;
        }
        for channel in 0..4 {
            if channel == ALPHA && self.keeps_alpha.code(coder, given[ALPHA] == entry[ALPHA]) {
                break;
            }
            let bits = levels[channel].bits();
            let predicted = history.predict(&entry[..channel]);
            let predictions = std::array::from_fn(|index| Prediction {
                level: predicted[index].clamp(0, (1 << bits) - 1) as u8,
                last_miss: self.misses[index],
            });
            entry[channel] = self.blends[channel].code(coder, &predictions, bits, given[channel]);
            self.misses = predictions.map(|prediction| prediction.level.abs_diff(entry[channel]));
            history.note(channel, entry[channel]);
        }
        history.push(entry);
        entry
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bytes_give_a_palette_that_can_be_written_again() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..100 {
            let mask = [0, 1, 0x11, 0xff][round % 4];
            let bytes: Vec<u8> =
                (0..round * 9).map(|_| (random.u8(..) & mask) ^ ((round as u8 & 4) * 63)).collect();
            let palette = PaletteModel::new().code(&mut Decoder::new(&bytes), &[]);
            assert_eq!(decode(&encode(&palette)).unwrap(), palette);
        }
    }

    #[test]
    fn one_model_codes_many_palettes() {
        let palettes =
            [3, 256, 1, 40].map(|len| Vec::from_iter((0..len).map(|at| [at as u8, 7, 9, 255])));
        let (mut model, mut encoder) = (PaletteModel::new(), Encoder::new());
        palettes.iter().for_each(|palette| drop(model.code(&mut encoder, palette)));
        let stream = encoder.finish();
        assert!(stream.len() < palettes.iter().map(|palette| encode(palette).len()).sum());
        let (mut model, mut decoder) = (PaletteModel::new(), Decoder::new(&stream));
        assert_eq!([(); 4].map(|()| model.code(&mut decoder, &[])), palettes);
    }
}
