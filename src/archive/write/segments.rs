//! Gathers pictures into segments, and writes those.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use super::plan::{Plan, Planner};
use super::traits::{
    Known, MAX_REACH, SEGMENT_CELLS, SEGMENT_PICTURES, SEGMENT_WORK, Traits, Waiting, work_of,
};
use super::{PENDING, Storage, WriteOptions};
use crate::archive::blocks::SEGMENT;
use crate::archive::entry::Address;
use crate::archive::form::{Canvas, Form};
use crate::archive::parts::Head;
use crate::archive::store::{Store, with_planes};
use crate::raster::Plane;
use crate::segment::{Draft, Encoded, Segment};
use crate::{DecodeOptions, Error, Limits, Result};

/// The most pictures that are considered as references. Planning takes time for each.
const MOST_KNOWN: usize = 1 << 13;
/// With this many bins in common with a known picture, no further segments are searched.
const WELL_MATCHED: u32 = 8;
/// The work that an update may spend on decoding old segments in search of references: so much at
/// first, and so much more for each new pixel.
const FIRST_CREDIT: u64 = 2 * MAX_REACH;
const CREDIT_PER_PIXEL: u64 = 8;

pub(super) struct Segments {
    options: WriteOptions,
    waiting: Vec<Waiting>,
    /// Of the pictures of this update that are written, by their tickets.
    addresses: Vec<Address>,
    /// The latest come last.
    known: VecDeque<Known>,
    /// The segments whose pictures are known, or that are damaged.
    met: HashSet<u64>,
    credit: u64,
    /// What the last segment had: see [`Planner`].
    modelled_per_16: u64,
}

impl Segments {
    pub fn new(options: &WriteOptions) -> Self {
        Self {
            options: options.clone(),
            waiting: Vec::new(),
            addresses: Vec::new(),
            known: VecDeque::new(),
            met: HashSet::new(),
            credit: FIRST_CREDIT,
            modelled_per_16: 16,
        }
    }

    /// The true address, if the picture is written.
    pub fn resolve(&self, address: Address) -> Option<Address> {
        match address.part.checked_sub(PENDING) {
            Some(ticket) => self.addresses.get(ticket as usize).copied(),
            None => Some(address),
        }
    }

    /// A picture that was added or that the archive had.
    pub fn get<S: Storage>(&self, store: &mut Store<S>, address: Address) -> Result<Arc<Canvas>> {
        let waiting = || &self.waiting[(address.part - PENDING) as usize - self.addresses.len()];
        self.resolve(address).map_or_else(|| Ok(waiting().canvas.clone()), |it| store.picture(it))
    }

    /// Queues a picture, and returns its ticket. `last` is its last version, and `leads` are old
    /// segments that may hold a like one, the likeliest first.
    pub fn add<S: Storage>(
        &mut self,
        store: &mut Store<S>,
        canvas: Canvas,
        last: Option<Address>,
        leads: impl Iterator<Item = u64>,
    ) -> Result<Address> {
        let traits = Traits::of(&canvas)?;
        self.credit += CREDIT_PER_PIXEL * traits.size.area();
        last.map_or(Ok(()), |last| self.meet_last(store, last.part))?;
        self.search(store, &traits, leads)?;
        let ticket = (self.addresses.len() + self.waiting.len()) as u64;
        self.waiting.push(Waiting { canvas: Arc::new(canvas), traits, last });
        while self.is_full() {
            self.write_next(store)?;
        }
        Ok(Address { part: PENDING + ticket, item: 0 })
    }

    /// Whether more pictures are waiting than the next segment can take.
    fn is_full(&self) -> bool {
        let cells: u64 = self.waiting.iter().map(|it| it.traits.size.area()).sum();
        let [first, .., last] = &self.waiting[..] else { return cells >= SEGMENT_CELLS };
        cells >= SEGMENT_CELLS
            || self.waiting.len() >= SEGMENT_PICTURES
            || !first.traits.goes_with(&last.traits)
    }

    /// Writes all that is waiting.
    pub fn flush<S: Storage>(&mut self, store: &mut Store<S>) -> Result<()> {
        while !self.waiting.is_empty() {
            self.write_next(store)?;
        }
        Ok(())
    }

    /// Meets the segment of a picture's last version or, if that lies too deep, those that its
    /// chain starts from.
    fn meet_last<S: Storage>(&mut self, store: &mut Store<S>, part: u64) -> Result<()> {
        if reach(store, part).is_some_and(|work| work <= MAX_REACH - SEGMENT_WORK) {
            return self.meet(store, part);
        }
        for &ancestor in store.ancestors(part).unwrap_or_default().iter() {
            let is_start =
                |head: Arc<Head>| head.references.is_empty() && work_of(&head) < MAX_REACH;
            if store.head(ancestor).is_ok_and(is_start) {
                self.meet(store, ancestor)?;
            }
        }
        Ok(())
    }

    /// Meets old segments until one has a like picture, or the credit is used up.
    fn search<S: Storage>(
        &mut self,
        store: &mut Store<S>,
        traits: &Traits,
        leads: impl Iterator<Item = u64>,
    ) -> Result<()> {
        let matches = |other: &Traits| traits.print.likeness(&other.print) >= WELL_MATCHED;
        for part in leads {
            if self.met.contains(&part) {
                continue;
            }
            let waiting = self.waiting.iter().map(|it| &it.traits);
            if waiting.chain(self.known.iter().map(|it| &it.traits)).any(matches) {
                break;
            }
            match reach(store, part).filter(|&work| work <= MAX_REACH - SEGMENT_WORK) {
                Some(work) if work > self.credit => break,
                Some(work) => self.credit -= work,
                None => continue,
            }
            self.meet(store, part)?;
        }
        Ok(())
    }

    /// Makes the pictures of an old segment known, unless it is damaged.
    fn meet<S: Storage>(&mut self, store: &mut Store<S>, part: u64) -> Result<()> {
        if self.met.insert(part) {
            for (canvas, item) in store.segment(part).unwrap_or_default().iter().zip(0..) {
                self.learn(Known { address: Address { part, item }, traits: Traits::of(canvas)? });
            }
        }
        Ok(())
    }

    fn learn(&mut self, known: Known) {
        if self.known.len() == MOST_KNOWN {
            self.known.pop_front().map(|oldest| self.met.remove(&oldest.address.part));
        }
        self.known.push_back(known);
    }

    /// Writes one segment. Plans rest on estimates, so one that turns out too costly is made again.
    fn write_next<S: Storage>(&mut self, store: &mut Store<S>) -> Result<()> {
        let (mut most, mut allowance) = (self.waiting.len(), MAX_REACH - SEGMENT_WORK);
        loop {
            let (known, waiting) = (&self.known, &self.waiting[..most]);
            let modelled_per_16 = self.modelled_per_16;
            let plan = Planner { store, known, waiting, modelled_per_16, allowance }.plan();
            let (head, bytes) = self.encode(store, &plan)?;
            self.modelled_per_16 = (16 * head.modelled / plan.novel.max(1)).clamp(4, 256);
            let work = work_of(&head);
            if plan.len() > 1 && (work > 2 * SEGMENT_WORK || plan.inherited + work > MAX_REACH) {
                most = (plan.len() as u64 * SEGMENT_WORK / work).max(1) as usize;
            } else if plan.inherited + self.borrowed(&plan, &head) > MAX_REACH {
                allowance = plan.inherited / 2;
            } else {
                return self.write(store, &plan, &head, &bytes);
            }
        }
    }

    /// The work of a segment that is not its first picture's own, if that is the only one.
    fn borrowed(&self, plan: &Plan, head: &Head) -> u64 {
        let own = self.waiting[0].traits.size.area();
        if plan.len() == 1 && !head.references.is_empty() { head.cells - own } else { 0 }
    }

    fn encode<S: Storage>(&self, store: &mut Store<S>, plan: &Plan) -> Result<(Head, Vec<u8>)> {
        let new = Vec::from_iter(self.waiting[..plan.len()].iter().map(|it| it.canvas.clone()));
        let form = new.iter().map(|canvas| canvas.form).fold(new[0].form, Form::join);
        let references = Vec::from_iter(plan.references.iter().map(|known| known.address));
        let all = references.iter().map(|&address| store.picture(address));
        let all = all.chain(new.into_iter().map(Ok)).collect::<Result<Vec<_>>>()?;
        let (layout, hints) = (&form.layout(), &plan.hints());
        let Encoded { bytes, cells, modelled, .. } = with_planes(&all, form, |planes| {
            let (references, pictures) = planes.split_at(references.len());
            let draft = Draft { layout, references, pictures, hints };
            let encoded = draft.encode(&self.options.encode)?;
            if self.options.verify && !self.decodes_to(&encoded.bytes, &draft)? {
                return Err(Error::CannotKeep("some pictures, through a bug in sscodec,".into()));
            }
            Ok(encoded)
        })?;
        Ok((Head { form, cells, modelled, references }, bytes))
    }

    fn decodes_to(&self, bytes: &[u8], draft: &Draft<'_>) -> Result<bool> {
        let limits = Limits { max_pixels: u64::MAX, max_equations: u64::MAX, ..Limits::default() };
        let options =
            DecodeOptions { limits, threads: self.options.encode.threads, ..Default::default() };
        let wanted = draft.pictures.iter().map(|plane: &Plane<'_>| plane.bytes);
        match Segment::parse(bytes)
            .and_then(|it| it.decode(draft.layout, draft.references, &options))
        {
            Err(Error::Corrupt(_)) => Ok(false),
            decoded => Ok(decoded?.iter().map(|picture| &picture.samples[..]).eq(wanted)),
        }
    }

    fn write<S: Storage>(
        &mut self,
        store: &mut Store<S>,
        plan: &Plan,
        head: &Head,
        bytes: &[u8],
    ) -> Result<()> {
        let part = store.blocks.append(SEGMENT, &head.write(store.blocks.len, bytes)?)?;
        let written: Vec<_> = self.waiting.drain(..plan.len()).collect();
        store.keep(part, &Vec::from_iter(written.iter().map(|it| it.canvas.clone())));
        for (Waiting { traits, .. }, item) in written.into_iter().zip(0..) {
            self.addresses.push(Address { part, item });
            self.learn(Known { address: Address { part, item }, traits });
        }
        Ok(())
    }
}

/// The work of a segment and all that it depends on, unless one of them is damaged.
fn reach<S: Storage>(store: &mut Store<S>, part: u64) -> Option<u64> {
    let ancestors = store.ancestors(part).ok()?;
    ancestors.iter().map(|&part| Some(work_of(&*store.head(part).ok()?))).sum()
}
