//! The values that a matrix's pixels can take, and how a pixel splits into small numbers.
//!
//! Models code *parts*, not samples. Constant and repeated channels have none, gaps between the
//! samples in use are closed, and a few colours become one part that numbers them by brightness.

use crate::Layout;
use crate::entropy::fold;

/// The numbers that a pixel splits into. Unused ones are 0.
pub(super) type Parts = [i32; 4];

/// One channel of the image.
#[derive(Clone, Default)]
pub(crate) struct Channel {
    /// It equals the first channel in coding order.
    pub copy: bool,
    /// Its possible samples, ascending.
    pub samples: Vec<u16>,
}

/// Where the samples lie in a pixel.
#[derive(Clone, Copy)]
pub(crate) struct Packing {
    pub wide: bool,
    /// Channels in coding order: green leads, since it predicts red and blue best.
    pub order: &'static [usize],
}

impl Packing {
    pub fn of(layout: &Layout) -> Self {
        let order: [&[usize]; 4] = [&[0], &[0, 1], &[1, 0, 2], &[1, 0, 2, 3]];
        Self { wide: layout.depth > 8, order: order[layout.color.channels() - 1] }
    }

    #[inline(always)]
    pub fn sample(self, pixel: u64, channel: usize) -> u16 {
        if self.wide {
            ((pixel >> (16 * channel)) as u16).swap_bytes()
        } else {
            u16::from((pixel >> (8 * channel)) as u8)
        }
    }

    fn place(self, sample: u16, channel: usize) -> u64 {
        if self.wide {
            u64::from(sample.swap_bytes()) << (16 * channel)
        } else {
            u64::from(sample) << (8 * channel)
        }
    }
}

/// The numbers of up to 256 colours, by open addressing.
pub(crate) struct ColourTable(Vec<Entry>);

#[derive(Clone, Copy)]
struct Entry {
    colour: u64,
    number: i32,
}

impl ColourTable {
    const EMPTY: i32 = -1;

    pub fn new() -> Self {
        Self(vec![Entry { colour: 0, number: Self::EMPTY }; 1024])
    }

    /// The place where `colour` is or belongs.
    #[inline(always)]
    fn place(&self, colour: u64) -> usize {
        let mut place = (fold(0, colour) >> 54) as usize;
        while self.0[place].colour != colour && self.0[place].number != Self::EMPTY {
            place = (place + 1) % 1024;
        }
        place
    }

    /// Adds a colour, and tells whether it is new.
    pub fn insert(&mut self, colour: u64, number: usize) -> bool {
        let place = self.place(colour);
        let new = self.0[place].number == Self::EMPTY;
        if new {
            self.0[place] = Entry { colour, number: number as i32 };
        }
        new
    }
}

/// One of the numbers that a pixel splits into.
struct Part {
    channel: usize,
    /// The number for each sample of the channel.
    numbers: Vec<u16>,
    /// The bits that each number sets in a pixel.
    pixels: Vec<u64>,
}

/// Turns pixels into [`Parts`] and back.
pub(super) struct Alphabet {
    packing: Packing,
    colours: Option<ColourTable>,
    parts: Vec<Part>,
    /// The bits that constant channels set in every pixel.
    constant: u64,
    /// Set if each part is just one byte of the pixel, the usual case: its shift and its mask.
    bytes: Option<[(u32, i32); 4]>,
}

impl Alphabet {
    pub fn of_colours(packing: Packing, pixels: Vec<u64>) -> Self {
        let mut table = ColourTable::new();
        for (number, &colour) in pixels.iter().enumerate() {
            table.insert(colour, number);
        }
        let parts = vec![Part { channel: 0, numbers: Vec::new(), pixels }];
        Self { packing, colours: Some(table), parts, constant: 0, bytes: None }
    }

    pub fn of_channels(packing: Packing, channels: &[Channel]) -> Self {
        let (mut parts, mut constant) = (Vec::new(), 0);
        let ordered = || channels.iter().zip(packing.order.iter().copied());
        for (index, (one, channel)) in ordered().enumerate().filter(|(_, (one, _))| !one.copy) {
            let copies = || ordered().filter(|(other, _)| index == 0 && other.copy);
            let spread = |&sample: &u16| {
                let own = packing.place(sample, channel);
                copies().fold(own, |pixel, (_, copy)| pixel | packing.place(sample, copy))
            };
            let pixels: Vec<u64> = one.samples.iter().map(spread).collect();
            if let [only] = pixels[..] {
                constant |= only;
                continue;
            }
            let mut numbers = vec![0; if packing.wide { 1 << 16 } else { 1 << 8 }];
            for (number, &sample) in one.samples.iter().enumerate() {
                numbers[usize::from(sample)] = number as u16;
            }
            parts.push(Part { channel, numbers, pixels });
        }
        let dense = |part: &Part| {
            (0..)
                .zip(&part.pixels)
                .all(|(number, &pixel)| u32::from(packing.sample(pixel, part.channel)) == number)
        };
        let byte = |part: usize| {
            parts.get(part).map_or((0, 0), |part: &Part| (8 * part.channel as u32, 255))
        };
        let bytes = (!packing.wide && parts.iter().all(dense)).then(|| std::array::from_fn(byte));
        Self { packing, colours: None, parts, constant, bytes }
    }

    /// The same for a matrix in which other pixels occur too, as in known rows.
    pub fn among_strangers(self) -> Self {
        let full = self.parts.iter().all(|part| part.pixels.len() == 256);
        Self { bytes: self.bytes.filter(|_| full), ..self }
    }

    /// The byte of a pixel that each part is, if the parts are nothing else.
    pub fn bytes(&self) -> Option<[usize; 4]> {
        self.bytes.map(|bytes| bytes.map(|(shift, _)| shift as usize / 8))
    }

    /// Whether the one part numbers a list of colours.
    pub fn is_list(&self) -> bool {
        self.colours.is_some()
    }

    /// The number of parts: 0 if there is only one pixel value.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.parts.len()
    }

    /// How many values a part can take.
    #[inline(always)]
    pub fn range(&self, part: usize) -> i32 {
        self.parts[part].pixels.len() as i32
    }

    /// The parts of a pixel. What is not in the alphabet counts as 0.
    #[inline(always)]
    pub fn split(&self, pixel: u64) -> Parts {
        let Some([a, b, c, d]) = self.bytes else { return self.look_up(pixel) };
        let byte = |(shift, mask): (u32, i32)| (pixel >> shift) as i32 & mask;
        [byte(a), byte(b), byte(c), byte(d)]
    }

    /// The bits that are set in every pixel.
    pub fn constant(&self) -> u64 {
        self.constant
    }

    /// The bits that each value of a part adds to those.
    pub fn bits(&self, part: usize) -> &[u64] {
        &self.parts[part].pixels
    }

    /// The parts of the first `COUNT` pixels.
    #[inline(always)]
    pub fn split_all<const COUNT: usize>(&self, pixels: &[u64]) -> [Parts; COUNT] {
        let mut all = [[0; 4]; COUNT];
        all.iter_mut().zip(&pixels[..COUNT]).for_each(|(parts, &pixel)| *parts = self.split(pixel));
        all
    }

    fn look_up(&self, pixel: u64) -> Parts {
        if let Some(table) = &self.colours {
            return [table.0[table.place(pixel)].number.max(0), 0, 0, 0];
        }
        let mut numbers = [0; 4];
        for (number, part) in numbers.iter_mut().zip(&self.parts) {
            *number = part.numbers[usize::from(self.packing.sample(pixel, part.channel))].into();
        }
        numbers
    }

    /// The pixel with these parts, each within its range.
    #[inline(always)]
    pub fn join(&self, numbers: Parts) -> u64 {
        let parts = self.parts.iter().zip(numbers);
        parts.fold(self.constant, |pixel, (part, number)| pixel | part.pixels[number as usize])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::ColorType;

    #[test]
    fn a_palette_in_any_order_of_brightness_splits_into_its_ranks() {
        let packing = Packing::of(&Layout::new(1, 1, ColorType::Indexed, 8));
        for samples in [vec![0, 1], vec![1, 0], vec![5, 1], vec![9, 1, 2]] {
            let alphabet = Alphabet::of_channels(
                packing,
                &[Channel { copy: false, samples: samples.clone() }],
            );
            for (rank, index) in (0..).zip(samples) {
                assert_eq!(alphabet.split(index.into()), [rank, 0, 0, 0]);
                assert_eq!(alphabet.join([rank, 0, 0, 0]), u64::from(index));
            }
        }
    }
}
