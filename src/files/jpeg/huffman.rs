//! The bits of a scan, and the Huffman codes that they are read with.

use std::rc::Rc;

use super::damaged;
use crate::Result;

/// Bits in the longest code.
const LONGEST: usize = 16;
/// Codes up to this length are found by one look-up. More would cost time to build the table,
/// which a TIFF file may ask for with every tile.
const LOOKUP_BITS: usize = 8;

/// The bits of a stretch of coded data, which ends at a marker.
pub struct Bits<'a> {
    data: &'a [u8],
    /// The next byte to go into the window.
    at: usize,
    /// The next bits, from the top. Zeros follow them.
    window: u64,
    /// The bits in the window; negative once more were taken than the data has.
    available: i64,
}

impl<'a> Bits<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, at: 0, window: 0, available: 0 }
    }

    /// Whether bits were taken that the data does not have.
    pub fn overran(&self) -> bool {
        self.available < 0
    }

    /// The data after the last byte that a bit was taken from.
    pub fn rest(&self) -> &'a [u8] {
        let mut at = self.at;
        for _ in 0..self.available / 8 {
            at -= if self.data[..at].ends_with(&[0xff, 0]) { 2 } else { 1 };
        }
        &self.data[at..]
    }

    /// Whether the last bits came out of a longer run of zero bytes, such as fills up a file whose
    /// download broke off. Zeros decode as blocks, but no encoder has written those.
    pub fn ends_amid_zeros(&self) -> bool {
        let (taken, rest) = self.data.split_at(self.data.len() - self.rest().len());
        taken.ends_with(&[0; 2]) && rest.starts_with(&[0])
    }

    fn refill(&mut self) {
        while (0..=56).contains(&self.available) {
            let (byte, len) = match self.data[self.at..] {
                // A zero after 0xff says that it starts no marker.
                [0xff, 0, ..] => (0xff, 2),
                [] | [0xff, ..] => return,
                [byte, ..] => (byte, 1),
            };
            self.window |= u64::from(byte) << (56 - self.available);
            self.available += 8;
            self.at += len;
        }
    }

    /// The next [`LONGEST`] bits.
    #[inline]
    fn peek(&mut self) -> usize {
        if self.available < LONGEST as i64 {
            self.refill();
        }
        (self.window >> (64 - LONGEST)) as usize
    }

    /// A number of up to 16 bits.
    #[inline]
    pub fn take(&mut self, count: u8) -> i32 {
        let value = self.peek() >> (LONGEST - usize::from(count));
        self.window <<= count;
        self.available -= i64::from(count);
        value as i32
    }

    /// A number whose magnitude has `count` bits. The lower half of the patterns is negative.
    #[inline]
    pub fn take_signed(&mut self, count: u8) -> i32 {
        let value = self.take(count);
        if 2 * value < 1 << count { value + 1 - (1 << count) } else { value }
    }
}

#[derive(Clone, Copy, Default)]
struct Entry {
    symbol: u8,
    /// 0 where no code of up to [`LOOKUP_BITS`] bits starts so.
    len: u8,
}

/// The codes of one length, which are consecutive numbers.
#[derive(Clone, Copy, Default)]
struct Run {
    first_code: usize,
    count: usize,
    first_symbol: usize,
}

pub struct Code {
    short: [Entry; 1 << LOOKUP_BITS],
    /// By length less one.
    runs: [Run; LONGEST],
    symbols: Vec<u8>,
}

impl Code {
    /// `None` if there are more codes of some length than fit.
    fn new(counts: &[u8; LONGEST], symbols: Vec<u8>) -> Option<Self> {
        let mut short = [Entry::default(); 1 << LOOKUP_BITS];
        let mut runs = [Run::default(); LONGEST];
        let (mut first_code, mut first_symbol) = (0, 0);
        for (len, &count) in (1..).zip(counts) {
            let count = usize::from(count);
            if first_code + count > 1 << len {
                return None;
            }
            runs[len - 1] = Run { first_code, count, first_symbol };
            if let Some(spare) = LOOKUP_BITS.checked_sub(len) {
                for (code, &symbol) in (first_code..).zip(&symbols[first_symbol..][..count]) {
                    short[code << spare..][..1 << spare].fill(Entry { symbol, len: len as u8 });
                }
            }
            first_code = (first_code + count) << 1;
            first_symbol += count;
        }
        Some(Self { short, runs, symbols })
    }

    /// The next symbol, unless the bits are no code.
    #[inline]
    pub fn read(&self, bits: &mut Bits) -> Option<u8> {
        let next = bits.peek();
        let mut entry = self.short[next >> (LONGEST - LOOKUP_BITS)];
        if entry.len == 0 {
            entry = (LOOKUP_BITS + 1..=LONGEST).find_map(|len| {
                let run = self.runs[len - 1];
                let nth = (next >> (LONGEST - len)).wrapping_sub(run.first_code);
                let symbol = || self.symbols[run.first_symbol + nth];
                (nth < run.count).then(|| Entry { symbol: symbol(), len: len as u8 })
            })?;
        }
        bits.take(entry.len);
        Some(entry.symbol)
    }
}

/// The codes that scans can refer to: for the first coefficient of a block, and for the others.
#[derive(Clone)]
pub struct Codes {
    pub dc: [Option<Rc<Code>>; 4],
    pub ac: [Option<Rc<Code>>; 4],
}

impl Codes {
    /// Takes in the definitions of a segment.
    pub fn define(&mut self, mut data: &[u8]) -> Result<()> {
        let invalid = || damaged("a Huffman table is invalid");
        while let Some(([slot, counts @ ..], rest)) = data.split_first_chunk::<{ LONGEST + 1 }>() {
            let len = counts.iter().map(|&count| usize::from(count)).sum();
            let (symbols, rest) = rest.split_at_checked(len).ok_or_else(invalid)?;
            let slot = match usize::from(*slot) {
                slot @ 0x00..=0x03 => &mut self.dc[slot],
                slot @ 0x10..=0x13 => &mut self.ac[slot & 3],
                _ => return Err(invalid()),
            };
            // A table that cannot be is an error only for a scan that uses it.
            *slot = Code::new(counts, symbols.to_vec()).map(Rc::new);
            data = rest;
        }
        Ok(())
    }
}

/// The example codes of the standard's annex K, which frames of Motion JPEG use without defining.
impl Default for Codes {
    fn default() -> Self {
        let dc = |counts| Code::new(counts, (0..12).collect()).map(Rc::new);
        let luma_dc = dc(&[0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0]);
        let chroma_dc = dc(&[0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0]);
        let luma_ac = example_ac(
            &[0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125],
            b"\x01\x02\x03\x00\x04\x11\x05\x12\x21\x31\x41\x06\x13\x51\x61\x07\x22\x71\x14\
              \x32\x81\x91\xa1\x08\x23\x42\xb1\xc1\x15\x52\xd1\xf0\x24\x33\x62\x72\x82",
        );
        let chroma_ac = example_ac(
            &[0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2, 119],
            b"\x00\x01\x02\x03\x11\x04\x05\x21\x31\x06\x12\x41\x51\x07\x61\x71\x13\x22\x32\x81\x08\
              \x14\x42\x91\xa1\xb1\xc1\x09\x23\x33\x52\xf0\x15\x62\x72\xd1\x0a\x16\x24\x34\xe1\x25\
              \xf1",
        );
        Self { dc: [luma_dc, chroma_dc, None, None], ac: [luma_ac, chroma_ac, None, None] }
    }
}

/// An example code for coefficients. Its longest codes go to the remaining symbols in order.
fn example_ac(counts: &[u8; LONGEST], shorter: &[u8]) -> Option<Rc<Code>> {
    let remains = |symbol: &u8| (1..=10).contains(&(symbol & 15)) && !shorter.contains(symbol);
    let symbols = shorter.iter().copied().chain((0..=u8::MAX).filter(remains));
    Code::new(counts, symbols.collect()).map(Rc::new)
}
