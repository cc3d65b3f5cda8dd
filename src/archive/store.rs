//! Fetches pictures and bytes from the parts of an archive, and keeps the recent ones.
//!
//! References always lead to earlier blocks. So the segments that a picture needs are found by
//! following them back as far as pictures that are at hand, and decoded in the order of the file.

use std::collections::{HashMap, HashSet};
use std::io::{Read, Seek};
use std::sync::Arc;

use super::blocks::{BLOB, Blocks, SEGMENT};
use super::cache::Cache;
use super::entry::{Address, Span};
use super::form::{Canvas, Form};
use super::packed;
use super::parts::{Head, MAX_ANCESTORS, MAX_BLOB_LEN};
use crate::raster::Plane;
use crate::segment::Segment;
use crate::{DecodeOptions, Error, Limit, Result};

/// The bytes of decoded pictures and blobs that are kept, besides the last segment and blob.
const KEPT_PICTURES: usize = 96 << 20;
const KEPT_BLOBS: usize = 4 * MAX_BLOB_LEN;

pub(super) struct Store<R> {
    pub blocks: Blocks<R>,
    pub options: DecodeOptions,
    /// The cells and bytes that were decoded since the caller set this to 0.
    pub spent: u64,
    heads: HashMap<u64, Arc<Head>>,
    ancestors: Cache<u64, Vec<u64>>,
    /// Why segments are damaged, so that each is tried once.
    failures: HashMap<u64, String>,
    pictures: Cache<Address, Canvas>,
    blobs: Cache<u64, Vec<u8>>,
}

impl<R: Read + Seek> Store<R> {
    pub fn new(blocks: Blocks<R>, options: DecodeOptions) -> Self {
        Self {
            blocks,
            options,
            spent: 0,
            heads: HashMap::new(),
            ancestors: Cache::new(KEPT_BLOBS),
            failures: HashMap::new(),
            pictures: Cache::new(KEPT_PICTURES),
            blobs: Cache::new(KEPT_BLOBS),
        }
    }

    /// Ends the reading of an archive that is built to be decoded over and over for little output.
    fn spend(&mut self, work: u64) -> Result<()> {
        self.spent = self.spent.saturating_add(work);
        let limits = &self.options.limits;
        let for_one_entry = limits.max_pixels.saturating_add(KEPT_BLOBS as u64);
        limits.check(Limit::OutputBytes, self.spent.saturating_sub(for_one_entry))
    }

    pub fn blob(&mut self, part: u64) -> Result<Arc<Vec<u8>>> {
        if let Some(blob) = self.blobs.get(&part) {
            return Ok(blob);
        }
        self.blobs.trim();
        let data = self.blocks.data(part, BLOB)?;
        let blob = Arc::new(packed::unpack(&data, MAX_BLOB_LEN, |len| self.spend(len as u64))?);
        self.blobs.insert(part, blob.clone(), blob.len());
        Ok(blob)
    }

    /// Hands the bytes of a span to `take`.
    pub fn span<T>(&mut self, span: Span, take: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let blob = self.blob(span.part)?;
        let bytes = blob.get(span.start as usize..).and_then(|rest| rest.get(..span.len as usize));
        bytes.map(take).ok_or_else(|| Error::corrupt("a span passes the end of its blob"))
    }

    /// The bytes of some spans, whose length the caller has checked.
    pub fn bytes(&mut self, spans: &[Span]) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        spans.iter().try_for_each(|&span| self.span(span, |part| bytes.extend_from_slice(part)))?;
        Ok(bytes)
    }

    /// Runs a step on a segment, unless one has found it damaged.
    fn attempt<T>(&mut self, part: u64, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if let Some(rule) = self.failures.get(&part) {
            return Err(Error::corrupt(rule));
        }
        step(self).inspect_err(|error| {
            if let Error::Corrupt(rule) = error {
                self.failures.insert(part, rule.clone());
            }
        })
    }

    pub fn head(&mut self, part: u64) -> Result<Arc<Head>> {
        if let Some(head) = self.heads.get(&part) {
            return Ok(head.clone());
        }
        let read = |store: &mut Self| Ok(Head::read(part, &store.blocks.data(part, SEGMENT)?)?.0);
        let head = Arc::new(self.attempt(part, read)?);
        self.heads.insert(part, head.clone());
        Ok(head)
    }

    /// A segment, and all that it depends on.
    pub fn ancestors(&mut self, part: u64) -> Result<Arc<Vec<u64>>> {
        if let Some(ancestors) = self.ancestors.get(&part) {
            return Ok(ancestors);
        }
        let (mut found, mut seen, mut next) = (vec![part], HashSet::new(), 0);
        while let Some(&segment) = found.get(next) {
            let head = self.head(segment)?;
            self.spend(head.references.len() as u64)?;
            found.extend(head.references.iter().map(|it| it.part).filter(|&it| seen.insert(it)));
            if found.len() > MAX_ANCESTORS {
                return Err(Error::corrupt("a segment depends on too many others"));
            }
            next += 1;
        }
        let (bytes, found) = (size_of_val(&found[..]), Arc::new(found));
        self.ancestors.trim();
        self.ancestors.insert(part, found.clone(), bytes);
        Ok(found)
    }

    /// The cells of a segment and of all that it depends on.
    pub fn reach(&mut self, part: u64) -> Result<u64> {
        self.ancestors(part)?.iter().map(|&part| Ok(self.head(part)?.cells)).sum()
    }

    pub fn picture(&mut self, address: Address) -> Result<Arc<Canvas>> {
        if let Some(canvas) = self.pictures.get(&address) {
            return Ok(canvas);
        }
        let mut canvases = self.segment(address.part)?.into_iter();
        canvases.nth(address.item as usize).ok_or_else(no_such_picture)
    }

    /// Decodes a segment, and whatever of its references is not at hand.
    pub fn segment(&mut self, part: u64) -> Result<Vec<Arc<Canvas>>> {
        let reach = self.reach(part)?;
        self.options.limits.check(Limit::Pixels, reach)?;
        // The cache may drop a reference before its turn, so they are all held here.
        let mut held: HashMap<Address, Option<Arc<Canvas>>> = HashMap::new();
        let (mut missing, mut next) = (vec![part], 0);
        while let Some(&segment) = missing.get(next) {
            for &address in &self.attempt(segment, |store| store.head(segment))?.references {
                let canvas = held.entry(address).or_insert_with(|| self.pictures.get(&address));
                if canvas.is_none() && !missing.contains(&address.part) {
                    missing.push(address.part);
                }
            }
            next += 1;
        }
        missing.sort_unstable();
        let mut canvases = Vec::new();
        for part in missing {
            canvases.clear();
            canvases = self.attempt(part, |store| store.decode(part, &held))?;
            for (canvas, item) in canvases.iter().zip(0..) {
                held.entry(Address { part, item }).and_modify(|it| *it = Some(canvas.clone()));
            }
        }
        Ok(canvases)
    }

    fn decode(
        &mut self,
        part: u64,
        held: &HashMap<Address, Option<Arc<Canvas>>>,
    ) -> Result<Vec<Arc<Canvas>>> {
        self.pictures.trim();
        let data = self.blocks.data(part, SEGMENT)?;
        let (head, bytes) = Head::read(part, &data)?;
        self.spend(head.cells + data.len() as u64)?;
        let references = head.references.iter().map(|address| held.get(address)?.clone());
        let references = references.collect::<Option<Vec<_>>>().ok_or_else(no_such_picture)?;
        let segment = Segment::parse(bytes)?;
        let sizes: Vec<_> = references.iter().map(|canvas| canvas.picture.size).collect();
        if segment.cells(&sizes)? != head.cells {
            return Err(Error::corrupt("the head of a segment misstates its size"));
        }
        let layout = head.form.layout();
        let decode = |planes: &[Plane<'_>]| segment.decode(&layout, planes, &self.options);
        let pictures = with_planes(&references, head.form, decode)?;
        let samples = pictures.iter().flat_map(|picture| &picture.samples);
        if head.form.depth == 1 && samples.fold(0, |all, sample| all | sample) > 1 {
            return Err(Error::corrupt("a sample is too large for its depth"));
        }
        let canvas = |picture| Arc::new(Canvas { form: head.form, picture });
        let canvases: Vec<_> = pictures.into_iter().map(canvas).collect();
        self.keep(part, &canvases);
        Ok(canvases)
    }

    /// Puts the pictures of a segment at hand.
    pub fn keep(&mut self, part: u64, canvases: &[Arc<Canvas>]) {
        self.pictures.trim();
        for (canvas, item) in canvases.iter().zip(0..) {
            let bytes = canvas.picture.samples.len();
            self.pictures.insert(Address { part, item }, canvas.clone(), bytes);
        }
    }
}

fn no_such_picture() -> Error {
    Error::corrupt("a segment lacks a picture that is asked of it")
}

/// Calls `work` with the pictures in one form.
pub(super) fn with_planes<T>(
    canvases: &[Arc<Canvas>],
    form: Form,
    work: impl FnOnce(&[Plane<'_>]) -> Result<T>,
) -> Result<T> {
    let samples = canvases.iter().map(|canvas| canvas.to(form)).collect::<Result<Vec<_>>>()?;
    let (size, widths) =
        (form.layout().bytes_per_pixel(), canvases.iter().map(|it| it.picture.size.cols));
    let planes =
        samples.iter().zip(widths).map(|(bytes, cols)| Plane { bytes, size, cols: cols as usize });
    work(&planes.collect::<Vec<_>>())
}
