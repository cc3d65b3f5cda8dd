//! Lists of symbols under fixed [`Table`]s, by asymmetric numeral systems (rANS).
//!
//! The low bits of a number, the *state*, name a slot, and its owner is the symbol. So reading needs
//! no search, no division and no branch, and four states that take turns keep a processor busy. The
//! price is that the last symbol must be written first. States and the words that top them up travel
//! as the raw bits of a [`Coder`].

use std::hint::select_unpredictable;

use super::table::{SLOTS, Share};
use super::{Coder, Gamma, Table};
use crate::base::{reserve, work};
use crate::{Error, Result};

const STATES: usize = 4;
/// A lower state is topped up with a word. It is also each state after the last symbol.
const LOW: u32 = 1 << 16;

/// Takes lists from the last to the first, with fewer than 2^32 - 1 symbols in all.
pub(crate) struct RansWriter {
    states: [u32; STATES],
    words: Vec<u16>,
}

impl RansWriter {
    pub fn new() -> Self {
        Self { states: [LOW; _], words: Vec::new() }
    }

    /// Puts a list before all others. Each of its symbols must own a slot.
    pub fn prepend(&mut self, table: &Table, symbols: &[u8]) -> Result<()> {
        for (index, &symbol) in symbols.iter().enumerate().rev() {
            let Share { start, len } = table.shares[usize::from(symbol)];
            let (state, len) = (&mut self.states[index % STATES], u32::from(len));
            if *state >> (32 - SLOTS.ilog2()) >= len {
                reserve(&mut self.words, 1)?;
                self.words.push(*state as u16);
                *state >>= 16;
            }
            *state = *state / len * SLOTS + *state % len + u32::from(start);
        }
        Ok(())
    }

    pub fn finish(self, coder: &mut impl Coder) {
        Gamma::new().code(coder, self.words.len() as u32);
        let states = self.states.into_iter().flat_map(|state| [state as u16, (state >> 16) as u16]);
        states.chain(self.words.into_iter().rev()).for_each(|word| _ = coder.raw(word.into(), 16));
    }
}

/// Gives lists from the first to the last.
pub(crate) struct RansReader {
    states: [u32; STATES],
    words: Vec<u16>,
    taken: usize,
}

impl RansReader {
    pub fn new(coder: &mut impl Coder) -> Result<Self> {
        let count = Gamma::new().code(coder, 0) as usize;
        let states = std::array::from_fn(|_| coder.raw(0, 16) | coder.raw(0, 16) << 16);
        if states.iter().any(|&state| state < LOW) {
            return Err(Error::corrupt("a state of the lists of symbols is too low"));
        }
        // The count is trusted only as far as there are bytes for it.
        let mut words = Vec::new();
        while words.len() < count {
            let more = (count - words.len()).min(1 << 16);
            reserve(&mut words, more)?;
            words.extend((0..more).map(|_| coder.raw(0, 16) as u16));
            coder.check()?;
        }
        Ok(Self { states, words, taken: 0 })
    }

    /// Fills `symbols` with the next list.
    pub fn read(&mut self, table: &Table, symbols: &mut [u8]) {
        work::count(symbols.len());
        if let Some(only) = table.only_symbol() {
            return symbols.fill(only);
        }
        let (mut owners, mut shares) = ([0; SLOTS as usize], [Share::default(); 256]);
        for (symbol, &share) in (0..=u8::MAX).zip(&table.shares) {
            owners[share.start.into()..][..share.len.into()].fill(symbol);
            shares[usize::from(symbol)] = share;
        }
        let (words, mut states, mut taken) = (&self.words[..], self.states, self.taken);
        let mut next = |state: &mut u32| {
            let (slot, word) = (*state % SLOTS, words.get(taken).copied().unwrap_or(0));
            let symbol = owners[slot as usize];
            let Share { start, len } = shares[usize::from(symbol)];
            let rest = *state / SLOTS * u32::from(len) + (slot - u32::from(start));
            *state = select_unpredictable(rest < LOW, rest << 16 | u32::from(word), rest);
            taken += usize::from(rest < LOW);
            symbol
        };
        let (rounds, last) = symbols.as_chunks_mut::<STATES>();
        for round in rounds {
            for turn in 0..STATES {
                round[turn] = next(&mut states[turn]);
            }
        }
        self.states = states;
        last.iter_mut().zip(&mut self.states).for_each(|(symbol, state)| *symbol = next(state));
        self.taken = taken;
    }

    /// Fails unless the words were just enough, and the states are those that a writer starts from.
    pub fn finish(self) -> Result<()> {
        if self.taken != self.words.len() || self.states != [LOW; _] {
            return Err(Error::corrupt("the lists of symbols do not end with their words"));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::entropy::{Decoder, Encoder, Meter, Roots};

    fn table(symbols: &[u8]) -> Table {
        let mut counts = [0; 256];
        symbols.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
        Table::code(&mut Meter::<true>::default(), &mut Roots::new(), &counts, |_, _| 0).unwrap()
    }

    /// Writes the lists, with a `change` at the end, and reads them.
    fn pass(lists: &[Vec<u8>], change: impl Fn(&mut RansWriter)) -> Result<Vec<Vec<u8>>> {
        let (mut writer, mut encoder) = (RansWriter::new(), Encoder::new());
        lists.iter().rev().try_for_each(|list| writer.prepend(&table(list), list))?;
        change(&mut writer);
        writer.finish(&mut encoder);
        let mut reader = RansReader::new(&mut Decoder::new(&encoder.finish()))?;
        let read = |list: &Vec<u8>| {
            let mut symbols = vec![0; list.len()];
            reader.read(&table(list), &mut symbols);
            symbols
        };
        let read = lists.iter().map(read).collect();
        reader.finish().map(|()| read)
    }

    fn lists() -> Vec<Vec<u8>> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut list = |len| (0..len).map(|_| random.u8(..) >> random.u32(..8)).collect();
        let mut skewed = vec![9; 100_000];
        skewed[77] = 255;
        vec![list(1), list(2), vec![7; 50], list(3), skewed, list(4), list(5001)]
    }

    #[test]
    fn lists_of_any_length_and_odds_come_back() {
        assert!(pass(&lists(), |_| {}).unwrap() == lists());
    }

    #[test]
    fn wrong_states_and_words_are_refused() {
        let refusal = |change: fn(&mut RansWriter)| pass(&lists(), change).unwrap_err().to_string();
        assert!(refusal(|it| it.states[2] = LOW - 1).contains("too low"));
        assert!(refusal(|it| it.states[2] ^= 1).contains("do not end"));
        assert!(refusal(|it| it.words.insert(0, 0)).contains("do not end"));
    }

    #[test]
    fn more_words_than_bytes_are_refused() {
        let mut encoder = Encoder::new();
        Gamma::new().code(&mut encoder, 1 << 31);
        (0..8).for_each(|_| _ = encoder.raw(0xFFFF, 16));
        let error = RansReader::new(&mut Decoder::new(&encoder.finish())).err().unwrap();
        assert!(error.to_string().contains("ends too early"));
    }
}
