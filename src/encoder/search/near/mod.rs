//! The search for near copies among the cells that equations leave free.
//!
//! Each block with costly free cells is a seed. Its lookalikes give overlays, the best of those are
//! grown into rectangles, and the one that saves most is taken if that pays for naming it.

mod lookalikes;
mod overlay;
mod scales;

use lookalikes::{BLOCK, Lookalikes, SIDE};
use overlay::{Area, Overlay};
use scales::{Candidate, Rates, Scales};

use super::Survey;
use crate::Result;
use crate::base::Bits;
use crate::coding::equations::{Equations, Tiles};
use crate::coding::near::{Likeness, MAX_COVER, Patch, Turn};
use crate::container::Streams;
use crate::entropy::BIT;
use crate::system::{Cell, Record};

/// Cells that may be weighed for each cell of a seed, and for each of the matrix.
const CREDIT_PER_SEED_CELL: u64 = 48;
const CREDIT_PER_CELL: u64 = 4;

/// A seed has this many free cells and this estimated cost, and an overlay must save this much on it.
const MIN_SEED_CELLS: u32 = 24;
const MIN_SEED_COST: i64 = 300;
const MIN_SEED_GAIN: i64 = 8 * BIT;
/// What a copy must save: about 55 bits for its two patches, and a margin for the errors of estimates.
const PRICE: i64 = 80 * BIT;
/// The most that a unit of estimated cost in a record is taken to be worth.
const MAX_COVERED_RATE: i64 = 8;

/// Near copies, and the records that they leave needed.
pub(in crate::encoder) struct NearCopies {
    pub patches: Vec<Patch>,
    pub records: Vec<Record>,
    /// An estimate of the bytes that they save.
    pub saving: u64,
}

fn set(bits: &mut Bits, area: Area, cols: usize, value: bool) {
    for row in area.top as usize..area.bottom as usize {
        bits.set(row * cols + area.left as usize..row * cols + area.right as usize, value);
    }
}

fn area_of(record: &Record) -> Area {
    Area::new(record.at, record.size())
}

/// One search.
struct Finder<'a> {
    survey: &'a Survey<'a>,
    scales: Scales<'a>,
    hints: &'a [Record],
    depth: usize,
    found: Vec<Candidate>,
}

impl Survey<'_> {
    /// Finds near copies for `equations`, which alone lead to these `streams`. The search follows
    /// up to `depth` lookalikes of a block in each turn.
    pub(in crate::encoder) fn near_copies(
        &self,
        equations: &Equations,
        streams: &Streams,
        hints: &[Record],
        depth: usize,
    ) -> Result<NearCopies> {
        let mut finder = Finder {
            survey: self,
            scales: self.scales(equations, streams)?,
            hints,
            depth,
            found: Vec::new(),
        };
        let seeds = finder.seeds();
        if !seeds.is_empty() {
            let lookalikes = Lookalikes::new(&self.digest, &seeds, finder.centres());
            let mut credit = CREDIT_PER_CELL * self.digest.size().area();
            for seed in seeds {
                credit += CREDIT_PER_SEED_CELL * BLOCK.area() * depth as u64 / 2;
                if finder.scales.work < credit && finder.is_seed(seed) {
                    finder.try_seed(seed, &lookalikes);
                }
            }
        }
        finder.finish(&equations.records)
    }

    /// Scales whose estimates add up to the real sizes of the streams.
    fn scales(&self, equations: &Equations, streams: &Streams) -> Result<Scales<'_>> {
        let (size, cols) = (self.digest.size(), self.digest.cols);
        let unknown = Area { top: self.known, left: 0, bottom: size.rows, right: size.cols };
        let (mut free, claimed) = (Bits::new(self.plane.cells())?, Bits::new(self.plane.cells())?);
        set(&mut free, unknown, cols, true);
        let tiles = equations.tiles.iter().flat_map(Tiles::records);
        let mut covered = 0;
        for record in
            tiles.chain(equations.records.iter().copied()).filter(|it| it.at.row < size.rows)
        {
            set(&mut free, area_of(&record), cols, false);
            covered += self.costs.of(record.at, record.rows, record.cols);
        }
        let all: i64 = (self.known..size.rows)
            .map(|row| self.costs.of(Cell { row, col: 0 }, 1, size.cols))
            .sum();
        let rate = |stream: &[u8], estimate: i64| 8 * BIT * stream.len() as i64 / estimate.max(1);
        // Tiles stay, whatever covers them.
        let records = if equations.tiles.is_some() { 0 } else { rate(&streams.equations, covered) };
        let rates = Rates {
            free: rate(&streams.values, all - covered),
            covered: records.min(MAX_COVERED_RATE),
        };
        Ok(Scales::new(self, free, claimed, rates))
    }
}

impl Finder<'_> {
    fn is_seed(&self, corner: Cell) -> bool {
        let (cols, scales) = (self.survey.digest.cols, &self.scales);
        let open = |row: u32| {
            let at = corner.number(cols) + row as usize * cols;
            ((scales.free.window(at) & !scales.claimed.window(at)) as u8).count_ones()
        };
        self.survey.costs.of(corner, SIDE, SIDE) >= MIN_SEED_COST
            && (0..SIDE).map(open).sum::<u32>() >= MIN_SEED_CELLS
    }

    fn seeds(&self) -> Vec<Cell> {
        let (size, known) = (self.survey.digest.size(), self.survey.known);
        let rows = (0..(size.rows - known) / SIDE).map(|down| known + down * SIDE);
        let corners = rows.flat_map(|row| {
            (0..size.cols / SIDE).map(move |across| Cell { row, col: across * SIDE })
        });
        corners.filter(|&corner| self.is_seed(corner)).collect()
    }

    /// The cells around which originals are looked for: the free ones, since all else repeats them,
    /// and those of known rows that lie on an edge.
    fn centres(&self) -> impl Iterator<Item = usize> {
        let (bytes, cols) = (&self.survey.digest.bytes, self.survey.digest.cols);
        let known = (cols..self.survey.known as usize * cols)
            .filter(move |&at| bytes[at] != bytes[at - 1] || bytes[at] != bytes[at - cols]);
        known.chain(self.scales.free.ones())
    }

    /// The seed under each overlay, in the colouring that suits it, best first.
    fn candidates(&mut self, seed: Cell, lookalikes: &Lookalikes<'_>) -> Vec<Candidate> {
        let area = Area::new(seed, BLOCK);
        let hints = self.hints.iter().filter(|hint| area_of(hint).contains(area));
        let mut overlays: Vec<_> =
            hints.map(|hint| Overlay::new(area_of(hint), hint.source, Turn::default())).collect();
        let recent = self.found.iter().rev().take(2).map(|copy| copy.overlay);
        let mut add = |overlay| {
            if !overlays.contains(&overlay) {
                overlays.push(overlay);
            }
        };
        recent.for_each(&mut add);
        lookalikes.of(seed, self.depth, add);
        let mut weigh = |overlay| {
            let exact = Candidate { area, overlay, recoloured: false, exact: true, gain: 0 };
            self.scales.weigh(exact).or_else(|| {
                let loose = self.scales.weigh(Candidate { exact: false, ..exact });
                let recoloured = Candidate { recoloured: true, ..exact };
                let recoloured = self
                    .scales
                    .weigh(recoloured)
                    .or_else(|| self.scales.weigh(Candidate { exact: false, ..recoloured }));
                [recoloured, loose].into_iter().flatten().max_by_key(|it| it.gain)
            })
        };
        let mut candidates: Vec<_> = overlays
            .into_iter()
            .filter_map(&mut weigh)
            .filter(|it| it.gain > MIN_SEED_GAIN)
            .collect();
        candidates.sort_by_key(|candidate| -candidate.gain);
        candidates
    }

    fn try_seed(&mut self, seed: Cell, lookalikes: &Lookalikes<'_>) {
        let (mut best, mut bar) = (None, PRICE);
        for candidate in self.candidates(seed, lookalikes).into_iter().take(self.depth) {
            let grown = self.scales.grow(candidate);
            // Differences may be worth their cost beyond where an exact copy ends.
            let loose = grown
                .filter(|it| it.exact)
                .and_then(|it| self.scales.grow(Candidate { exact: false, ..it }));
            for grown in [grown, loose].into_iter().flatten() {
                if grown.gain > bar {
                    (best, bar) = (Some(grown), grown.gain);
                }
            }
        }
        if let Some(best) = best {
            set(&mut self.scales.claimed, best.area, self.survey.digest.cols, true);
            if best.exact {
                self.found.retain(|other| !best.area.contains(other.area));
            }
            self.found.push(Candidate { gain: best.gain - PRICE, ..best });
        }
    }

    /// Lists each copy after its original, and drops the records inside exact ones.
    fn finish(self, records: &[Record]) -> Result<NearCopies> {
        let (matrix, cols) = (self.survey.digest.size(), self.survey.digest.cols);
        let (mut patches, mut room, mut saving) = (Vec::new(), MAX_COVER * matrix.area(), 0);
        let mut exact = Bits::new(self.survey.plane.cells())?;
        for copy in &self.found {
            let (size, original) = (copy.area.size(), patches.len() as u32);
            let Some(source) = copy.overlay.source(copy.area, matrix) else { continue };
            let Some(left) = room.checked_sub(2 * size.area()) else { continue };
            patches.push(Patch {
                at: source,
                size: copy.overlay.turn.size(size),
                original,
                likeness: Likeness::default(),
            });
            patches.push(Patch {
                at: copy.area.corner(),
                size,
                original,
                likeness: copy.likeness(),
            });
            (room, saving) = (left, saving + copy.gain);
            if copy.exact {
                set(&mut exact, copy.area, cols, true);
            }
        }
        let is_needed = |record: &&Record| {
            let starts = (0..record.rows as usize).map(|row| record.at.number(cols) + row * cols);
            let mut rows = starts.map(|start| start..start + record.cols as usize);
            record.at.row >= matrix.rows || rows.any(|cells| exact.find(cells, false).is_some())
        };
        Ok(NearCopies {
            patches,
            records: records.iter().filter(is_needed).copied().collect(),
            saving: (saving / (8 * BIT)) as u64,
        })
    }
}
