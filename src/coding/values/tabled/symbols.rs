//! The lists of symbols of the tabled coding, and their two directions.
//!
//! An encoder drafts the symbols in the order of the pixels, and then sorts them into their lists.
//! A decoder reads all lists, and hands out their symbols as the pixels ask for them.

use crate::base::{filled, reserve};
use crate::entropy::logistic::cost;
use crate::entropy::{Coder, Gamma, RansReader, RansWriter, Roots, Table};
use crate::{Error, Result};

/// The ways in which a pixel is given.
const WAYS: usize = 6;
/// There is a list of ways for each context of that choice. The lists of bytes come after them.
const WAY_LISTS: usize = 64;
const LISTS: usize = WAY_LISTS + 16;

/// How often each symbol occurs in one list.
type Counts = [u32; 256];

/// What is stated of a list that is not empty.
struct Head {
    list: usize,
    len: usize,
    table: Table,
}

/// Codes the length and the table of each list. A decoder has no `counts`.
fn code_heads(coder: &mut impl Coder, counts: &[Counts]) -> Result<Vec<Head>> {
    let (mut lengths, mut ways, mut bytes) = (Gamma::new(), Roots::new(), Roots::new());
    let mut heads = Vec::new();
    for list in 0..LISTS {
        let counts = counts.get(list).unwrap_or(&[0; _]);
        let len = lengths.code(coder, counts.iter().sum()) as usize;
        let table = match list {
            _ if len == 0 => continue,
            // The low bits of the context rule out some ways.
            ..WAY_LISTS => {
                Table::code(coder, &mut ways, &counts[..WAYS], |way, _| 4 * way + list % 4)
            }
            _ => Table::code(coder, &mut bytes, counts, |_, before| before),
        }?;
        heads.push(Head { list, len, table });
    }
    Ok(heads)
}

/// Where each list starts if they lie one after another, and where the last ends.
fn starts(heads: &[Head]) -> [usize; LISTS + 1] {
    let mut starts = [0; _];
    heads.iter().for_each(|head| starts[head.list + 1] = head.len);
    (0..LISTS).for_each(|list| starts[list + 1] += starts[list]);
    starts
}

/// As a [`Coder`], each method takes the symbol to write and returns the one written or read.
pub(super) trait Symbols {
    const DECODES: bool;

    /// Codes the next symbol of any list.
    fn code(&mut self, list: usize, symbol: u8) -> u8;

    /// The same for one of the lists of bytes, which are numbered from 0 here.
    #[inline(always)]
    fn byte(&mut self, list: usize, byte: u8) -> u8 {
        self.code(WAY_LISTS + list, byte)
    }

    /// About what a byte would cost, in 1/256 bit. Only an encoder asks.
    fn price(&self, _list: usize, _byte: u8) -> u64 {
        0
    }

    /// Gets ready for up to so many more symbols.
    fn make_room(&mut self, _symbols: usize) -> Result<()> {
        Ok(())
    }
}

/// The lists as a decoder has them.
pub(super) struct Lists {
    symbols: Vec<u8>,
    starts: [usize; LISTS + 1],
    /// The place of each list's next symbol.
    next: [usize; LISTS + 1],
}

impl Lists {
    /// Reads the lists for so many `pixels` of `size` bytes.
    pub fn read(coder: &mut impl Coder, pixels: usize, size: usize) -> Result<Self> {
        let heads = code_heads(coder, &[])?;
        let total: u64 = heads.iter().map(|head| head.len as u64).sum();
        if total > pixels as u64 * (size as u64 + 1) {
            return Err(Error::corrupt("the lists have more symbols than the pixels can take"));
        }
        let mut reader = RansReader::new(coder)?;
        let mut symbols = filled(0, usize::try_from(total).unwrap_or(usize::MAX))?;
        let starts = starts(&heads);
        for Head { list, len, table } in &heads {
            reader.read(table, &mut symbols[starts[*list]..][..*len]);
        }
        reader.finish().map(|()| Self { symbols, starts, next: starts })
    }

    /// Fails unless each list was just long enough. Until now, a short one has run into the next.
    pub fn finish(self) -> Result<()> {
        if self.next[..LISTS] != self.starts[1..] {
            return Err(Error::corrupt("a list has too few or too many symbols"));
        }
        Ok(())
    }
}

impl Symbols for Lists {
    const DECODES: bool = true;

    #[inline(always)]
    fn code(&mut self, list: usize, _: u8) -> u8 {
        let at = self.next[list];
        self.next[list] = at.wrapping_add(1);
        self.symbols.get(at).copied().unwrap_or(0)
    }
}

/// A symbol with its list.
#[derive(Clone, Copy)]
struct Entry {
    list: u8,
    symbol: u8,
}

/// The symbols as an encoder meets them.
pub(super) struct Draft {
    entries: Vec<Entry>,
    counts: Vec<Counts>,
    lengths: [u32; LISTS],
}

impl Draft {
    pub fn new() -> Result<Self> {
        Ok(Self { entries: Vec::new(), counts: filled([0; _], LISTS)?, lengths: [0; _] })
    }

    pub fn write(self, coder: &mut impl Coder) -> Result<()> {
        let heads = code_heads(coder, &self.counts)?;
        let (mut symbols, mut ends) = (filled(0, self.entries.len())?, starts(&heads));
        for Entry { list, symbol } in self.entries {
            symbols[ends[usize::from(list)]] = symbol;
            ends[usize::from(list)] += 1;
        }
        let mut writer = RansWriter::new();
        for Head { list, len, table } in heads.iter().rev() {
            writer.prepend(table, &symbols[ends[*list] - len..ends[*list]])?;
        }
        writer.finish(coder);
        Ok(())
    }
}

impl Symbols for Draft {
    const DECODES: bool = false;

    #[inline(always)]
    fn code(&mut self, list: usize, symbol: u8) -> u8 {
        self.entries.push(Entry { list: list as u8, symbol });
        self.counts[list][usize::from(symbol)] += 1;
        self.lengths[list] += 1;
        symbol
    }

    /// By the counts so far, as if each byte had been seen half a time more.
    #[inline(always)]
    fn price(&self, list: usize, byte: u8) -> u64 {
        let count = u64::from(self.counts[WAY_LISTS + list][usize::from(byte)]);
        cost((((2 * count + 1) << 15) / (u64::from(self.lengths[WAY_LISTS + list]) + 128)) as u32)
    }

    fn make_room(&mut self, symbols: usize) -> Result<()> {
        reserve(&mut self.entries, symbols)
    }
}
