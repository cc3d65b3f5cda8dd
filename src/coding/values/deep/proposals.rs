//! The sources that propose a value for a pixel, and the order in which they are asked.
//!
//! Each source learns how often it is right. That *hope* sets the order, and tells when to stop
//! asking, as in a photograph.

use super::samples::Samples;
use super::scene::Scene;
use crate::Result;
use crate::base::filled;
use crate::coding::neighbours::{N, NE, NN, NW, W, WW, matches};
use crate::entropy::{check, fold};

/// The memories: of 12, 4 and 2 neighbours, and of the steps between neighbours.
pub(super) const MEMORIES: usize = 4;
pub(super) const LARGE: usize = 0;
pub(super) const STEPS: usize = MEMORIES - 1;
/// The sources are the memories, and then these.
const ECHO: usize = MEMORIES;
const GUIDE: usize = ECHO + 2;
const NEIGHBOURS: usize = GUIDE + 1;
pub(super) const SOURCES: usize = NEIGHBOURS + 6;
/// Each source tells apart so many situations.
const CLASSES: usize = 18;
/// A hope moves by this power of a half.
const SLOWNESS: u32 = 5;

/// What followed one context the last time that it was seen.
#[derive(Clone, Copy, Default)]
struct Memory {
    check: u32,
    /// How often in a row the pixel has followed, up to 7.
    run: u8,
    pixel: u64,
}

/// A value to ask about.
pub(super) struct Guess {
    pub pixel: u64,
    /// The set of sources that propose it.
    pub backers: u32,
    /// How often the best of them is right, and the best of the others that are left.
    pub hope: u16,
    pub rival: u16,
    /// The number of wrong guesses before it.
    pub rank: u32,
}

pub(super) struct Proposals {
    samples: Samples,
    memories: Vec<Memory>,
    shift: u32,
    /// How often each source is right in each class: at first, and after a wrong guess.
    hopes: Vec<[u16; 2]>,
    keys: [u64; MEMORIES],
    pub runs: [u8; MEMORIES],
    pixels: [u64; SOURCES],
    /// Where the hopes of each source are.
    places: [usize; SOURCES],
    /// Sets of sources: those that have something to say, and those that are not proved wrong,
    /// now and after the first wrong guess.
    present: u32,
    untried: u32,
    after_first: u32,
}

impl Guess {
    /// How good it is, below 32.
    #[inline(always)]
    pub fn promise(&self) -> u32 {
        4 * u32::from(self.hope >> 12).min(7) + (self.backers.count_ones() - 1).min(3)
    }
}

/// The sources in a set.
#[inline(always)]
fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
}

impl Proposals {
    pub fn new(samples: Samples, bits: u32) -> Result<Self> {
        let first_hope = |source| if (ECHO..=GUIDE).contains(&source) { 30000 } else { 20000 };
        Ok(Self {
            samples,
            memories: filled(Memory::default(), 1 << bits)?,
            shift: 64 - bits,
            hopes: (0..SOURCES * CLASSES).map(|place| [first_hope(place / CLASSES); 2]).collect(),
            keys: [0; _],
            runs: [0; _],
            pixels: [0; _],
            places: [0; _],
            present: 0,
            untried: 0,
            after_first: 0,
        })
    }

    #[inline(always)]
    fn propose(&mut self, source: usize, pixel: u64, class: u32, present: bool) {
        self.pixels[source] = pixel;
        self.places[source] = source * CLASSES + class as usize;
        self.present |= u32::from(present) << source;
    }

    /// Asks all sources about a cell.
    #[inline(always)]
    pub fn gather(&mut self, scene: &Scene) {
        self.present = 0;
        self.recall(scene);
        self.look_around(scene);
        (self.untried, self.after_first) = (self.present, 0);
    }

    /// Asks the memories.
    #[inline(always)]
    fn recall(&mut self, scene: &Scene) {
        let (near, samples) = (&scene.near, self.samples);
        let steps =
            near[N..=NN].iter().fold(4, |hash, &pixel| fold(hash, samples.step(0, near[W], pixel)));
        self.keys = [scene.hashes.twelve, scene.hashes.four, scene.hashes.two, steps];
        for index in 0..MEMORIES {
            let memory = self.memories[(self.keys[index] >> self.shift) as usize];
            let run = if memory.check == check(self.keys[index]) { memory.run } else { 0 };
            let pixel =
                if index == STEPS { samples.step(near[W], 0, memory.pixel) } else { memory.pixel };
            self.runs[index] = run;
            self.propose(index, pixel, run.into(), run > 0);
        }
    }

    /// Asks the echoes, the guide and the neighbours.
    #[inline(always)]
    fn look_around(&mut self, scene: &Scene) {
        let (near, samples) = (&scene.near, self.samples);
        let first = scene.echoes.best();
        let second = scene.echoes.first(|pixel| pixel != first.pixel);
        for (source, echo) in (ECHO..).zip([first, second]) {
            self.propose(source, echo.pixel, echo.grade(), echo.distance != 0);
        }
        let agreement = scene.twin.agreement(near);
        if let Some(guide) = &scene.guide {
            let class = if guide.recoloured { 16 + u32::from(guide.known) } else { agreement };
            self.propose(GUIDE, guide.pixel, class, true);
        }
        let others = [
            samples.step(near[N], near[NW], near[W]),
            near[W],
            near[N],
            near[NE],
            samples.step(near[W], near[WW], near[W]),
            samples.step(near[N], near[NN], near[N]),
        ];
        for (source, pixel) in (NEIGHBOURS..).zip(others) {
            self.propose(source, pixel, scene.texture & 7, true);
        }
    }

    /// The best guess after `rank` wrong ones.
    #[inline(always)]
    pub fn best(&self, rank: u32) -> Option<Guess> {
        let best = |set: u32| {
            let entry = |source: usize| {
                u32::from(self.hopes[self.places[source]][usize::from(rank > 0)]) << 8
                    | (255 - source as u32)
            };
            members(set).map(entry).max().unwrap_or(0)
        };
        let first = best(self.untried);
        if first == 0 {
            return None;
        }
        let pixel = self.pixels[255 - first as usize % 256];
        let backers = matches(&self.pixels, pixel) & self.present;
        Some(Guess {
            pixel,
            backers,
            hope: (first >> 8) as u16,
            rival: (best(self.untried & !backers) >> 8) as u16,
            rank,
        })
    }

    /// Drops all who propose `pixel`.
    #[inline(always)]
    pub fn rule_out(&mut self, pixel: u64) {
        self.untried &= !matches(&self.pixels, pixel);
        if self.after_first == 0 {
            self.after_first = self.untried;
        }
    }

    /// Learns the pixel of the cell whose left neighbour is `west`.
    #[inline(always)]
    pub fn learn(&mut self, west: u64, pixel: u64) {
        for (later, set) in [self.present, self.after_first].into_iter().enumerate() {
            for source in members(set) {
                let hope = &mut self.hopes[self.places[source]][later];
                let target = if self.pixels[source] == pixel { 65535 } else { 0 };
                *hope = (i32::from(*hope) + ((target - i32::from(*hope)) >> SLOWNESS)) as u16;
            }
        }
        for (index, key) in self.keys.into_iter().enumerate() {
            let kept = if index == STEPS { self.samples.step(0, west, pixel) } else { pixel };
            let memory = &mut self.memories[(key >> self.shift) as usize];
            let again = memory.check == check(key) && memory.pixel == kept;
            let run = if again { (memory.run + 1).min(7) } else { 1 };
            *memory = Memory { check: check(key), run, pixel: kept };
        }
    }
}
