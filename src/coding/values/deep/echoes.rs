//! Finds *echoes*: earlier cells whose surroundings are like those of the current one.
//!
//! The offsets that served the neighbours are tried, and the last cells with the same hash of their
//! surroundings, exact or coarse. So a letter is followed by its twin even where they differ.

use super::scene::Scene;
use super::shades::{CLOSE, NEIGHBOURS, Shades};
use crate::Result;
use crate::base::filled;
use crate::coding::neighbours::Place;
use crate::entropy::{digits, fold, hash};
use crate::raster::Plane;

/// How many of the last cells with the same hash are tried. More are slower, and a little smaller.
const WAYS: usize = 3;
/// The number of hashes of a cell's surroundings.
const HASHES: usize = 3;
/// The distances that neighbours hand on as *trails*, and all that are tried.
const HANDED_ON: usize = 6;
const MOST: usize = HANDED_ON + WAYS * HASHES;
/// What a wrong pixel adds to an unlikeness when trails are chosen.
const MISS: u32 = 1080;
/// Unlikenesses that are far below this all weigh the same.
const NEGLIGIBLE: u32 = 200;

#[derive(Clone, Copy, Default)]
pub(super) struct Echo {
    /// How far back in raster order it lies.
    pub distance: u32,
    pub pixel: u64,
    unlikeness: u32,
    /// What its pixel counts for: 512 for the likest.
    pub weight: u32,
}

impl Echo {
    /// One that says nothing.
    pub const NONE: Self = Self { distance: 0, pixel: 0, unlikeness: 1 << 20, weight: 0 };

    /// The unlikeness on a scale of 0 to 15.
    #[inline(always)]
    pub fn grade(self) -> u32 {
        let size = self.unlikeness.div_ceil(16);
        let octave = digits(size);
        if octave < 6 { octave } else { (2 * octave - 6 + (size >> (octave - 2) & 1)).min(15) }
    }
}

/// The echoes of one cell, likest first.
#[derive(Default)]
pub(super) struct Found {
    list: [Echo; MOST],
    count: usize,
}

impl Found {
    #[inline(always)]
    pub fn all(&self) -> &[Echo] {
        &self.list[..self.count]
    }

    /// The likest, or one that says nothing.
    #[inline(always)]
    pub fn best(&self) -> Echo {
        self.first(|_| true)
    }

    /// The likest whose pixel passes a `test`.
    #[inline(always)]
    pub fn first(&self, test: impl Fn(u64) -> bool) -> Echo {
        *self.all().iter().find(|echo| test(echo.pixel)).unwrap_or(&Echo::NONE)
    }

    #[inline(always)]
    fn insert(&mut self, echo: Echo) {
        let mut place = self.count;
        while place > 0 && self.list[place - 1].unlikeness > echo.unlikeness {
            self.list[place] = self.list[place - 1];
            place -= 1;
        }
        self.list[place] = echo;
        self.count += 1;
    }

    /// Lets weights fall with the cube of the unlikeness.
    #[inline(always)]
    fn weigh(&mut self) {
        let least = self.list[0].unlikeness + NEGLIGIBLE;
        for echo in &mut self.list[..self.count] {
            echo.weight = ((least << 6) / (echo.unlikeness + NEGLIGIBLE)).pow(3) >> 9;
        }
    }
}

/// The hashes of four neighbours, of the twelve in four tones, and of twenty cells in two.
#[inline(always)]
fn hashes(scene: &Scene) -> [u64; HASHES] {
    let (low, high) = scene.template.extremes();
    let above = |quarters: u32| {
        scene.template.at_least(low + (u32::from(high - low) * quarters).div_ceil(4) as u8)
    };
    let tones = hash([above(1) & NEIGHBOURS, above(2) & NEIGHBOURS, above(3) & NEIGHBOURS]);
    [fold(scene.hashes.four, 0), fold(tones, 1), fold(above(2) & CLOSE, 2)]
}

pub(super) struct Echoes {
    /// For each hash, the last cells that had it, as their numbers plus one.
    places: Vec<[u32; WAYS]>,
    shift: u32,
    /// The distances of the best two echoes of each column's last cell, or 0. There is a spare
    /// column at either end.
    trails: Vec<[u32; 2]>,
}

impl Echoes {
    pub fn new(cols: usize, bits: u32) -> Result<Self> {
        Ok(Self {
            places: filled([0; WAYS], 1 << bits)?,
            shift: 64 - bits,
            trails: filled(Default::default(), cols + 2)?,
        })
    }

    /// Notes that `len` columns from `col` on now equal the pixels `distance` places back.
    pub fn follow(&mut self, col: usize, len: usize, distance: u32) {
        for trails in &mut self.trails[col + 1..][..len] {
            *trails = [distance, trails[0]];
        }
    }

    /// What the better trail of the cell's column predicts for it.
    #[inline(always)]
    pub fn trailed(&self, plane: &Plane<'_>, place: Place) -> Option<u64> {
        let distance = self.trails[place.col + 1][0];
        (distance != 0).then(|| plane.before(place.at, distance as usize))
    }

    /// Finds the echoes of a cell, and lets later cells find it.
    #[inline(always)]
    pub fn find(
        &mut self,
        plane: &Plane<'_>,
        shades: &Shades<'_>,
        place: Place,
        scene: &mut Scene,
    ) {
        let [west, north, east] = [0, 1, 2].map(|right| self.trails[place.col + right]);
        let (mut trails, number) = ([0; MOST], place.at as u32 + 1);
        trails[..HANDED_ON]
            .copy_from_slice(&[north[0], west[0], east[0], north[1], west[1], east[1]]);
        for (hash, trails) in hashes(scene).into_iter().zip(trails[HANDED_ON..].chunks_mut(WAYS)) {
            let places = &mut self.places[(hash >> self.shift) as usize];
            trails.copy_from_slice(&places.map(|earlier| number - earlier));
            *places = std::array::from_fn(|way| if way == 0 { number } else { places[way - 1] });
        }
        let (found, mut tried) = (&mut scene.echoes, [0; MOST]);
        found.count = 0;
        for (index, &distance) in trails.iter().enumerate() {
            let known = tried.iter().fold(false, |known, &other| known | (other == distance));
            tried[index] = distance;
            if !known && distance < number {
                let at = place.at - distance as usize;
                let unlikeness = shades.unlikeness(&scene.template, &shades.around(at));
                found.insert(Echo { distance, pixel: plane.get(at), unlikeness, weight: 0 });
            }
        }
        found.weigh();
    }

    /// Keeps the two echoes that are likest now that the pixel is known.
    #[inline(always)]
    pub fn learn(&mut self, col: usize, found: &Found, pixel: u64) {
        let mut best = [(u32::MAX, 0); 2];
        for echo in found.all() {
            let cost = echo.unlikeness + if echo.pixel == pixel { 0 } else { MISS };
            let entry = (cost, echo.distance);
            if cost < best[0].0 {
                best = [entry, best[0]];
            } else if cost < best[1].0 {
                best[1] = entry;
            }
        }
        self.trails[col + 1] = [best[0].1, best[1].1];
    }
}
