//! What the entries so far say of the next sample.
//!
//! It may stay as it was, follow a pattern of steps, move with the channel before it, stand to that
//! channel as in the most similar entry, or equal it, as in a grey.

use super::blend::PREDICTIONS;
use super::{BEFORE_FIRST, Entry};

/// The entries so far, as levels and without repeats.
pub(super) struct History {
    entries: Vec<Entry>,
    /// For each distance from 1 on: how many samples in a row have made the same step from the
    /// entry before as the sample so many entries back.
    streaks: Vec<u32>,
}

impl History {
    pub fn new() -> Self {
        Self { entries: vec![BEFORE_FIRST; 2], streaks: vec![0] }
    }

    pub fn back(&self, distance: usize) -> Entry {
        self.entries[self.entries.len() - distance]
    }

    /// The steps that one channel has made from entry to entry, the latest first.
    fn steps(entries: &[Entry], channel: usize) -> impl Iterator<Item = i32> {
        entries
            .windows(2)
            .rev()
            .map(move |pair| i32::from(pair[1][channel]) - i32::from(pair[0][channel]))
    }

    /// Predicts the sample that follows the `known` ones of a new entry.
    pub fn predict(&self, known: &[u8]) -> [i32; PREDICTIONS] {
        let channel = known.len();
        let sample = |entry: Entry| i32::from(entry[channel]);
        let previous = sample(self.back(1));
        let streaks = self.streaks.iter().zip(Self::steps(&self.entries, channel));
        let step = streaks.min_by_key(|&(&streak, _)| std::cmp::Reverse(streak));
        let pattern = previous + step.map_or(0, |(_, step)| step);
        let Some(&last) = known.last() else {
            let second = sample(self.back(2));
            return [previous, pattern, 2 * previous - second, second, 0];
        };
        let distance = |entry: &&Entry| -> u32 {
            known.iter().zip(*entry).map(|(&own, &other)| u32::from(own.abs_diff(other))).sum()
        };
        let nearest = *self.entries.iter().rev().min_by_key(distance).unwrap_or(&BEFORE_FIRST);
        let beside = |entry: Entry| sample(entry) + i32::from(last) - i32::from(entry[channel - 1]);
        [previous, pattern, beside(self.back(1)), beside(nearest), last.into()]
    }

    /// Learns a sample of the new entry.
    pub fn note(&mut self, channel: usize, level: u8) {
        let made = i32::from(level) - i32::from(self.back(1)[channel]);
        for (streak, step) in self.streaks.iter_mut().zip(Self::steps(&self.entries, channel)) {
            *streak = if step == made { *streak + 1 } else { 0 };
        }
    }

    pub fn push(&mut self, entry: Entry) {
        self.entries.push(entry);
        self.streaks.push(0);
    }
}
