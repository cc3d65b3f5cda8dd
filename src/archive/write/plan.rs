//! Chooses what goes into the next segment: how many of the waiting pictures, and which references.
//!
//! A segment and all that it depends on stay within a bound on work. A picture whose likeliest
//! reference lies too deep takes the likeliest that does not, so long chains turn into bushes.

use std::collections::{HashMap, HashSet, VecDeque};

use super::Storage;
use super::fingerprint::Fingerprint;
use super::traits::{Known, SEGMENT_CELLS, SEGMENT_WORK, Waiting, work, work_of};
use crate::archive::entry::Address;
use crate::archive::store::Store;
use crate::segment::{self, Hint};
use crate::system::Cell;

/// With fewer bins in common, two pictures are not thought to be alike.
pub(super) const ALIKE: u32 = 3;
/// What it is worth in bins to be the last version of a picture.
const LAST_VERSION_BONUS: u32 = 6;
/// Further references of one picture, and the bins that each must add.
const MOST_FURTHER: usize = 2;
const FURTHER_BINS: u32 = 2;

/// Where a hint's source is.
#[derive(Clone, Copy)]
enum Source {
    Reference(Address),
    Picture(usize),
}

/// A segment to be.
#[derive(Clone, Default)]
pub(super) struct Plan {
    /// The likeliest come last.
    pub references: VecDeque<Known>,
    /// For each picture, the one that it is most like.
    sources: Vec<Option<Source>>,
    /// The segments that the references need, and their work.
    ancestors: HashSet<u64>,
    pub inherited: u64,
    /// An estimate of the pixels that are not found elsewhere.
    pub novel: u64,
}

impl Plan {
    /// The number of pictures.
    pub fn len(&self) -> usize {
        self.sources.len()
    }

    pub fn hints(&self) -> Vec<Hint> {
        let places: HashMap<_, _> = self.references.iter().map(|it| it.address).zip(0..).collect();
        let hint = |(picture, source): (usize, &Option<Source>)| {
            let source = match (*source)? {
                Source::Reference(address) => places[&address],
                Source::Picture(index) => self.references.len() + index,
            };
            Some(Hint { picture, source, offset: Cell { row: 0, col: 0 } })
        };
        self.sources.iter().enumerate().filter_map(hint).collect()
    }

    fn has(&self, known: &Known) -> bool {
        self.references.iter().any(|reference| reference.address == known.address)
    }
}

pub(super) struct Planner<'a, S> {
    pub store: &'a mut Store<S>,
    pub known: &'a VecDeque<Known>,
    pub waiting: &'a [Waiting],
    /// The modelled cells that are expected for 16 novel pixels.
    pub modelled_per_16: u64,
    /// The work that the references may inherit.
    pub allowance: u64,
}

impl<S: Storage> Planner<'_, S> {
    /// Takes as many of the waiting pictures as fit, and at least one.
    pub fn plan(&mut self) -> Plan {
        let mut plan = Plan::default();
        self.take_next(&mut plan);
        let first = &self.waiting[0].traits;
        while self.waiting.get(plan.len()).is_some_and(|next| next.traits.goes_with(first)) {
            let mut larger = plan.clone();
            if !self.take_next(&mut larger) || !self.fits(&larger) {
                break;
            }
            plan = larger;
        }
        plan
    }

    fn cells(&self, plan: &Plan) -> u64 {
        let references = Vec::from_iter(plan.references.iter().map(|known| known.traits.size));
        let new = Vec::from_iter(self.waiting[..plan.len()].iter().map(|it| it.traits.size));
        segment::cells(&references, &new)
    }

    fn fits(&self, plan: &Plan) -> bool {
        let (cells, modelled) = (self.cells(plan), plan.novel * self.modelled_per_16 / 16);
        cells <= SEGMENT_CELLS && work(self.waiting[0].canvas.form, cells, modelled) <= SEGMENT_WORK
    }

    /// Adds the next picture and its references. Returns `false` if it would have a better reference
    /// in a segment of its own.
    fn take_next(&mut self, plan: &mut Plan) -> bool {
        let (earlier, next) = (&self.waiting[..plan.len()], &self.waiting[plan.len()]);
        let scores = earlier.iter().map(|other| next.traits.score(&other.traits));
        let sibling = scores.zip(0..).max().filter(|&(score, _)| score >= ALIKE);
        let bonus =
            |known: &Known| LAST_VERSION_BONUS * u32::from(Some(known.address) == next.last);
        let score = |known: &Known| next.traits.score(&known.traits) + bonus(known);
        let bar = sibling.map_or(ALIKE, |(score, _)| score + 1);
        let reference = self.best(plan, bar, score);
        let reached = reference.as_ref().map_or(bar, score) + LAST_VERSION_BONUS;
        let fares_well = plan.len() == 0 || self.best(&Plan::default(), reached, score).is_none();

        let (mut shared, mut source) = (0, None);
        if let Some(known) = reference {
            self.refer_to(plan, known, VecDeque::push_back);
            shared = next.traits.print.shared(&known.traits.print);
            source = Some(Source::Reference(known.address));
        } else if let Some((_, index)) = sibling {
            shared = next.traits.print.shared(&earlier[index].traits.print);
            source = Some(Source::Picture(index));
        }
        plan.sources.push(source);
        shared =
            earlier.iter().fold(shared, |all, it| all | next.traits.print.shared(&it.traits.print));
        plan.novel += next.traits.print.novel(self.cover(plan, &next.traits.print, shared));
        fares_well
    }

    /// Adds references for the bins of a picture that are not `shared` yet. Returns those that are.
    fn cover(&mut self, plan: &mut Plan, print: &Fingerprint, mut shared: u32) -> u32 {
        shared =
            plan.references.iter().fold(shared, |all, it| all | print.shared(&it.traits.print));
        for _ in 0..MOST_FURTHER {
            let adds = |known: &Known| (print.shared(&known.traits.print) & !shared).count_ones();
            let Some(known) = self.best(plan, FURTHER_BINS, adds) else { break };
            if !self.try_in_front(plan, known) {
                break;
            }
            shared |= print.shared(&known.traits.print);
        }
        shared
    }

    /// Adds a lesser reference, unless the matrix would get too large.
    fn try_in_front(&mut self, plan: &mut Plan, known: Known) -> bool {
        let mut larger = plan.clone();
        self.refer_to(&mut larger, known, VecDeque::push_front);
        let most = if plan.len() == 1 { 2 * SEGMENT_CELLS } else { SEGMENT_CELLS };
        (self.cells(&larger) <= most).then(|| *plan = larger).is_some()
    }

    /// Of the known pictures that the plan can afford, the latest with the highest score, if that is
    /// at least `bar`.
    fn best(&mut self, plan: &Plan, mut bar: u32, score: impl Fn(&Known) -> u32) -> Option<Known> {
        let (mut best, mut too_deep) = (None, None);
        for known in self.known.iter().rev() {
            if score(known) >= bar && too_deep != Some(known.address.part) {
                match self.affords(plan, known) {
                    true => (best, bar) = (Some(*known), score(known) + 1),
                    false => too_deep = Some(known.address.part),
                }
            }
        }
        best
    }

    fn affords(&mut self, plan: &Plan, known: &Known) -> bool {
        let inherited = self.inheritance(plan, known).map(|(_, work)| plan.inherited + work);
        let cells = segment::cells(&[known.traits.size], &[self.waiting[0].traits.size]);
        inherited.is_some_and(|work| work <= self.allowance) && cells <= 2 * SEGMENT_WORK
    }

    /// The segments that a reference would add to those of the plan, and their work.
    fn inheritance(&mut self, plan: &Plan, known: &Known) -> Option<(Vec<u64>, u64)> {
        let ancestors = self.store.ancestors(known.address.part).ok()?;
        let new =
            Vec::from_iter(ancestors.iter().copied().filter(|it| !plan.ancestors.contains(it)));
        let work = new.iter().map(|&part| Some(work_of(&*self.store.head(part).ok()?)));
        let work = work.sum::<Option<u64>>()?;
        Some((new, work))
    }

    fn refer_to(&mut self, plan: &mut Plan, known: Known, put: fn(&mut VecDeque<Known>, Known)) {
        if !plan.has(&known) {
            let (ancestors, work) = self.inheritance(plan, &known).unwrap_or_default();
            plan.ancestors.extend(ancestors);
            plan.inherited += work;
            put(&mut plan.references, known);
        }
    }
}
