//! The prefix codes of lossless WebP.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::files::bytes::LowBits;

/// The longest code of a symbol, and of a symbol's length.
const LONGEST: u8 = 15;
const LONGEST_FOR_LENGTHS: u8 = 7;

/// The order in which the code for the lengths is stored.
const LENGTH_ORDER: [usize; 19] =
    [17, 18, 0, 1, 2, 3, 4, 5, 16, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/// The symbols for 3 to 10 lengths of zero, and for 11 to 138.
const FEW_ZEROS: usize = 17;
const MANY_ZEROS: usize = 18;

/// A symbol, and the bits that follow it as they are.
#[derive(Clone, Copy)]
pub struct Symbol {
    pub number: usize,
    pub extra: usize,
    pub extra_bits: u32,
}

impl Symbol {
    pub fn bare(number: usize) -> Self {
        Self { number, extra: 0, extra_bits: 0 }
    }
}

/// A canonical prefix code.
pub struct Code {
    lengths: Vec<u8>,
    /// With the first bit lowest.
    words: Vec<u16>,
    /// A code of one symbol takes no bits.
    single: bool,
}

impl Code {
    /// Writes the description of a code for symbols that occur this often, and returns the code.
    pub fn describe(bits: &mut LowBits, counts: &[u32]) -> Self {
        let code = Self::new(counts, LONGEST);
        let first = code.lengths.iter().position(|&length| length > 0).unwrap_or(0);
        if code.single && first < 256 {
            // The simple form, with one symbol of 1 or 8 bits.
            bits.put(1 | usize::from(first > 1) << 2, 3);
            bits.put(first, if first > 1 { 8 } else { 1 });
            return code;
        }
        let symbols = code.length_symbols();
        let mut counts = [0; LENGTH_ORDER.len()];
        symbols.iter().for_each(|symbol| counts[symbol.number] += 1);
        let for_lengths = Self::new(&counts, LONGEST_FOR_LENGTHS);
        let stored = LENGTH_ORDER.iter().rposition(|&at| counts[at] > 0).map_or(0, |last| last + 1);
        let stored = &LENGTH_ORDER[..stored.max(4)];
        bits.put((stored.len() - 4) << 1, 5);
        stored.iter().for_each(|&at| bits.put(for_lengths.lengths[at].into(), 3));
        // Lengths follow for the whole alphabet.
        bits.put(0, 1);
        symbols.into_iter().for_each(|symbol| for_lengths.put(bits, symbol));
        code
    }

    #[inline]
    pub fn put(&self, bits: &mut LowBits, symbol: Symbol) {
        if !self.single {
            bits.put(self.words[symbol.number].into(), self.lengths[symbol.number].into());
        }
        bits.put(symbol.extra, symbol.extra_bits);
    }

    fn new(counts: &[u32], longest: u8) -> Self {
        // Raising the rarest counts flattens the tree until it fits.
        let mut trees = (0..u32::BITS).map(|shift| depths(counts, 1 << shift));
        let lengths = trees.find(|lengths| lengths.iter().all(|&length| length <= longest));
        let lengths = lengths.expect("equal counts give a balanced tree");
        let mut used: Vec<usize> = (0..counts.len()).filter(|&at| lengths[at] > 0).collect();
        used.sort_by_key(|&at| lengths[at]);
        let (mut words, mut next) = (vec![0; counts.len()], 0u32);
        for &at in &used {
            words[at] = (next as u16).reverse_bits();
            next += 1 << (u16::BITS - u32::from(lengths[at]));
        }
        Self { lengths, words, single: used.len() < 2 }
    }

    fn length_symbols(&self) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        for run in self.lengths.chunk_by(u8::eq).flat_map(|run| run.chunks(138)) {
            let zeros = |number, least: usize, extra_bits| Symbol {
                number,
                extra: run.len() - least,
                extra_bits,
            };
            match (run[0], run.len()) {
                (0, 11..) => symbols.push(zeros(MANY_ZEROS, 11, 7)),
                (0, 3..) => symbols.push(zeros(FEW_ZEROS, 3, 3)),
                _ => symbols.extend(run.iter().map(|&length| Symbol::bare(length.into()))),
            }
        }
        symbols
    }
}

/// The depth of each symbol in Huffman's tree, if each that occurs counts at least `least` times.
fn depths(counts: &[u32], least: u32) -> Vec<u8> {
    let used = counts.iter().enumerate().filter(|(_, count)| **count > 0);
    let mut heap: BinaryHeap<_> =
        used.map(|(at, &count)| Reverse((u64::from(count.max(least)), at))).collect();
    let mut parents = vec![None; counts.len()];
    while let (Some(Reverse(lighter)), Some(Reverse(heavier))) = (heap.pop(), heap.pop()) {
        let parent = parents.len();
        (parents[lighter.1], parents[heavier.1]) = (Some(parent), Some(parent));
        parents.push(None);
        heap.push(Reverse((lighter.0 + heavier.0, parent)));
    }
    let depth = |at: usize| std::iter::successors(parents[at], |&node| parents[node]).count();
    (0..counts.len()).map(|at| if counts[at] == 0 { 0 } else { depth(at).max(1) as u8 }).collect()
}
