//! LZW for pixels that may be written in two ways: as their colour, or as transparent.
//!
//! An ordinary encoder must be told which. This one follows both through its dictionary, and takes
//! whichever spelling gives the longest string. On dithered screens that saves a quarter.

use crate::files::bytes::LowBits;

/// A dictionary has this many codes.
const CODES: usize = 1 << 12;
/// The spellings that are followed at once. More find slightly longer strings, and take longer.
const FOLLOWED: usize = 8;
/// A string of up to this many pixels may leave its last to the next, if the two then reach a third
/// further. For less, the entry that the dictionary misses is worth more.
const SHORT_STRING: usize = 48;

/// A string of the dictionary.
#[derive(Clone, Copy)]
struct Spelling {
    code: u16,
    first: u8,
}

struct Dictionary {
    literal_bits: u32,
    /// For each code and index, the code of the longer string, or 0.
    longer: Vec<u16>,
    /// The places in `longer` that are set.
    added: Vec<usize>,
    /// The string that was written last. With the first index of the next it makes a new one.
    last: Option<u16>,
}

/// The code size and the codes for pixels that are each given as two indices, which may be equal.
pub fn encode(mut pixels: Vec<[u8; 2]>) -> Vec<u8> {
    // Of equally long spellings the first is taken, and that is best one which continues a run.
    for at in 1..pixels.len() {
        if pixels[at][1] == pixels[at - 1][0] {
            pixels[at].reverse();
        }
    }
    let largest = pixels.as_flattened().iter().fold(3, |largest, &index| index.max(largest));
    let literal_bits = largest.ilog2() + 1;
    let mut dictionary = Dictionary {
        literal_bits,
        longer: vec![0; CODES << literal_bits],
        added: Vec::new(),
        last: None,
    };
    let (mut bits, reset) = (LowBits::default(), 1 << literal_bits);
    bits.put(literal_bits as usize, 8);
    bits.put(reset, dictionary.width());
    let mut rest = &pixels[..];
    while !rest.is_empty() {
        let (spelling, len) = dictionary.choose(rest);
        rest = &rest[len..];
        bits.put(spelling.code.into(), dictionary.width());
        dictionary.add(spelling);
        if dictionary.next() == CODES - 1 {
            bits.put(reset, dictionary.width());
            dictionary.clear();
        }
    }
    bits.put(reset + 1, dictionary.width());
    bits.finish()
}

impl Dictionary {
    /// The code of the next new string.
    fn next(&self) -> usize {
        (1 << self.literal_bits) + 2 + self.added.len()
    }

    fn width(&self) -> u32 {
        self.next().ilog2() + 1
    }

    fn place(&self, code: u16, index: u8) -> usize {
        usize::from(code) << self.literal_bits | usize::from(index)
    }

    /// The string to write for the first pixels, and their number.
    fn choose(&self, pixels: &[[u8; 2]]) -> (Spelling, usize) {
        let longest @ (_, len) = self.longest(pixels);
        if !(2..=SHORT_STRING).contains(&len) || len == pixels.len() {
            return longest;
        }
        let [whole, cut] = [len, len - 1].map(|len| len + self.longest(&pixels[len..]).1);
        if cut > whole + whole / 3 + 1 { self.longest(&pixels[..len - 1]) } else { longest }
    }

    /// The longest string that spells the first pixels, and their number.
    fn longest(&self, pixels: &[[u8; 2]]) -> (Spelling, usize) {
        let ways = |pixel: [u8; 2]| pixel.into_iter().take(1 + usize::from(pixel[0] != pixel[1]));
        let (mut alive, mut count) = ([Spelling { code: 0, first: 0 }; FOLLOWED], 0);
        for first in ways(pixels[0]) {
            (alive[count], count) = (Spelling { code: first.into(), first }, count + 1);
        }
        for (len, &pixel) in pixels.iter().enumerate().skip(1) {
            let (before, followed) = (alive, std::mem::take(&mut count));
            for &spelling in &before[..followed] {
                for code in ways(pixel).filter_map(|index| self.extend(spelling, index)) {
                    if count < FOLLOWED {
                        (alive[count], count) = (Spelling { code, ..spelling }, count + 1);
                    }
                }
            }
            if count == 0 {
                return (before[0], len);
            }
        }
        (alive[0], pixels.len())
    }

    /// A string may be the very one that writing it adds.
    #[inline]
    fn extend(&self, Spelling { code, first }: Spelling, index: u8) -> Option<u16> {
        match self.longer[self.place(code, index)] {
            0 => (self.last == Some(code) && index == first).then(|| self.next() as u16),
            longer => Some(longer),
        }
    }

    fn add(&mut self, written: Spelling) {
        if let Some(last) = self.last.replace(written.code) {
            let (place, code) = (self.place(last, written.first), self.next() as u16);
            // A spelling that was not followed may have made this string before.
            if self.longer[place] == 0 {
                self.longer[place] = code;
            }
            self.added.push(place);
        }
    }

    fn clear(&mut self) {
        self.added.drain(..).for_each(|place| self.longer[place] = 0);
        self.last = None;
    }
}

#[cfg(test)]
mod tests {
    use weezl::BitOrder;
    use weezl::decode::Decoder;

    use super::*;

    #[test]
    fn each_pixel_comes_back_in_one_of_its_two_ways() {
        let random = &mut fastrand::Rng::with_seed(1);
        for len in (1..300).chain([70_000; 8]) {
            let (top, mut pixel) = (u8::MAX >> random.u8(..8), [0; 2]);
            let mut next = || {
                if random.u8(..3) == 0 {
                    pixel = [random.u8(..=top), random.u8(..=top)];
                }
                pixel
            };
            let pixels: Vec<_> = (0..len).map(|_| next()).collect();
            let stream = encode(pixels.clone());
            let indices = Decoder::new(BitOrder::Lsb, stream[0]).decode(&stream[1..]).unwrap();
            assert_eq!(indices.len(), len);
            assert!(pixels.iter().zip(indices).all(|(ways, index)| ways.contains(&index)));
        }
    }
}
