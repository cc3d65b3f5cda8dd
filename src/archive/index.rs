//! The index: the entries of an update, sorted by name, in columns.
//!
//! Each column holds one sort of field, as differences from what is expected, so that the
//! compressor sees long runs. An entry of a folder of icons takes little more than its hash.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::entry::{Address, FORMATS, Span};
use super::form::Form;
use super::{Entry, Kind, Page, names};
use crate::base::reserve;
use crate::container::{Reader, Writer};
use crate::{Error, Limit, Limits, Result};

/// The most bytes that an index block unpacks to.
pub(super) const MAX_LEN: usize = 1 << 26;

/// The kinds, by their numbers. An image has the last, plus the number of its format.
const KINDS: [Kind; 4] = [Kind::Removed, Kind::Folder, Kind::File, Kind::Image];
const IMAGE: u8 = 3;
/// Added to the number of the kind if the entry has a time.
const TIMED: u8 = 0x80;
const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// The columns, and what the next fields are expected to be. `C` reads or writes a column.
#[derive(Default)]
struct Columns<C> {
    names: C,
    shapes: C,
    places: C,
    times: C,
    hashes: C,
    /// The offsets of the parts that the entries use, ascending.
    parts: Vec<u64>,
    /// For each part, the picture or the byte after the last that was named.
    next: Vec<u32>,
    name: Vec<u8>,
    seconds: i64,
}

fn zigzag(difference: i64) -> u64 {
    (difference << 1 ^ difference >> 63) as u64
}

fn unzigzag(number: u64) -> i64 {
    (number >> 1) as i64 ^ -((number & 1) as i64)
}

/// The bytes of an index, before they are packed.
pub(super) fn write(entries: &[Entry]) -> Result<Vec<u8>> {
    let of_spans = entries.iter().flat_map(Entry::spans).map(|span| span.part);
    let of_pictures = entries.iter().flat_map(Entry::pictures).map(|address| address.part);
    let mut parts: Vec<_> = of_spans.chain(of_pictures).collect();
    parts.sort_unstable();
    parts.dedup();
    let mut out = Writer::default();
    out.varint(entries.len() as u64)?;
    out.varint(parts.len() as u64)?;
    parts.iter().try_fold(0, |last, &part| out.varint(part - last).map(|()| part))?;
    let mut columns = Columns::<Writer> { next: vec![0; parts.len()], parts, ..Columns::default() };
    entries.iter().try_for_each(|entry| columns.entry(entry))?;
    for column in [columns.names, columns.shapes, columns.places, columns.times, columns.hashes] {
        let bytes = column.into_written();
        out.varint(bytes.len() as u64)?;
        out.bytes(&bytes)?;
    }
    Ok(out.into_written())
}

impl Columns<Writer> {
    fn entry(&mut self, entry: &Entry) -> Result<()> {
        let name = entry.name.as_bytes();
        let shared = name.iter().zip(&self.name).take_while(|(own, last)| own == last).count();
        self.names.varint(shared as u64)?;
        self.names.bytes(&[&name[shared..], &[0]].concat())?;
        self.name = name.into();
        let kind = KINDS.iter().position(|&kind| kind == entry.kind).unwrap_or_default() as u8;
        self.shapes.bytes(&[kind + entry.format + entry.modified.map_or(0, |_| TIMED)])?;
        entry.modified.map_or(Ok(()), |time| self.time(time))?;
        match entry.kind {
            Kind::Image => {
                self.shapes.varint(entry.pages.len() as u64)?;
                entry.pages.iter().try_for_each(|page| self.page(page))
            }
            Kind::File => {
                self.spans(&entry.bytes)?;
                self.hashes.checksum(entry.bytes_hash)
            }
            Kind::Folder | Kind::Removed => Ok(()),
        }
    }

    fn time(&mut self, time: SystemTime) -> Result<()> {
        let nanos = match time.duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        let seconds = nanos.div_euclid(NANOS_PER_SECOND) as i64;
        self.times.varint(zigzag(seconds.wrapping_sub(self.seconds)))?;
        self.seconds = seconds;
        self.times.varint(nanos.rem_euclid(NANOS_PER_SECOND) as u64)
    }

    fn page(&mut self, page: &Page) -> Result<()> {
        let numbers = [page.width, page.height, page.frames() as u32, page.palette_len.into()];
        numbers.into_iter().try_for_each(|number| self.shapes.varint(number))?;
        self.shapes.bytes(&[Form::of(&page.layout()).byte()])?;
        page.pictures.iter().try_for_each(|picture| self.place(picture.part, picture.item, 1))?;
        if page.frames() == 1 {
            self.spans(&page.shifts)?;
        }
        if page.palette_len > 0 {
            self.spans(&page.palette)?;
        }
        self.spans(&page.details)?;
        self.hashes.checksum(page.hash)
    }

    fn spans(&mut self, spans: &[Span]) -> Result<()> {
        self.places.varint(spans.len() as u64)?;
        spans.iter().try_for_each(|span| {
            self.places.varint(span.len)?;
            self.place(span.part, span.start, span.len)
        })
    }

    fn place(&mut self, part: u64, start: u32, len: u32) -> Result<()> {
        let number = self.parts.partition_point(|&other| other < part);
        let expected = std::mem::replace(&mut self.next[number], start + len);
        self.places.varint(number as u64)?;
        self.places.varint(zigzag(i64::from(start) - i64::from(expected)))
    }
}

/// Counts what the indexes of an archive take, against the limit on entries.
pub(super) struct Budget {
    limits: Limits,
    entries: u64,
    bytes: u64,
}

impl Budget {
    /// Long names and many frames count as further entries, at this many bytes each. They only do
    /// so against the default limit or a higher one, so that a lower one counts entries alone.
    const BYTES_PER_ENTRY: u64 = 512;

    pub fn new(limits: &Limits) -> Self {
        Self { limits: *limits, entries: 0, bytes: 0 }
    }

    fn count(&mut self, entries: u64) -> Result<()> {
        self.entries = self.entries.saturating_add(entries);
        self.limits.check(Limit::Entries, self.entries)
    }

    /// Fails if so many more bytes are too many.
    pub fn admit(&self, bytes: u64) -> Result<()> {
        let max_entries = self.limits.max_entries.max(Limits::default().max_entries);
        let entries = self.bytes.saturating_add(bytes) / Self::BYTES_PER_ENTRY;
        Limits { max_entries, ..self.limits }.check(Limit::Entries, entries)
    }

    /// Counts `count` items of the type `T`.
    pub fn spend<T>(&mut self, count: usize) -> Result<()> {
        let bytes = (count as u64).saturating_mul(size_of::<T>() as u64);
        self.admit(bytes).map(|()| self.bytes += bytes)
    }
}

type Column<'a> = Reader<&'a [u8]>;

fn damaged() -> Error {
    Error::corrupt("a field is out of range")
}

/// The entries of an index. Their names are UTF-8, but not yet checked against the rules.
pub(super) fn read(bytes: &[u8], budget: &mut Budget) -> Result<Vec<Entry>> {
    let mut input = Reader::new(bytes);
    let count: usize = input.varint()?;
    budget.count(count as u64)?;
    let mut last = 0u64;
    let parts = list(input.varint()?, budget, |_| {
        last = last.checked_add(input.varint()?).ok_or_else(damaged)?;
        Ok(last)
    })?;
    let mut rest = &bytes[input.position() as usize..];
    let mut column = || {
        let mut input = Reader::new(rest);
        let len: usize = input.varint()?;
        rest = &rest[input.position() as usize..];
        rest.split_off(..len).map(Reader::new).ok_or_else(damaged)
    };
    let [names, shapes, places, times, hashes] =
        [column()?, column()?, column()?, column()?, column()?];
    let (next, name) = (vec![0; parts.len()], Vec::new());
    let mut columns =
        Columns { names, shapes, places, times, hashes, parts, next, name, seconds: 0 };
    let entries = list(count, budget, |budget| columns.entry(budget))?;
    let Columns { names, shapes, places, times, hashes, .. } = columns;
    for mut column in [names, shapes, places, times, hashes, Reader::new(rest)] {
        if !column.at_end()? {
            return Err(Error::corrupt("bytes follow the last entry"));
        }
    }
    Ok(entries)
}

/// Reads `count` items. Memory grows with those that really come.
fn list<T>(
    count: usize,
    budget: &mut Budget,
    mut item: impl FnMut(&mut Budget) -> Result<T>,
) -> Result<Vec<T>> {
    let mut items = Vec::with_capacity(count.min(1));
    for _ in 0..count {
        budget.spend::<T>(1)?;
        reserve(&mut items, 1)?;
        items.push(item(budget)?);
    }
    Ok(items)
}

impl Columns<Column<'_>> {
    fn entry(&mut self, budget: &mut Budget) -> Result<Entry> {
        let name = self.name()?;
        budget.spend::<u8>(name.len())?;
        let byte = self.shapes.byte()?;
        let number = byte & !TIMED;
        let modified = if byte & TIMED == 0 { None } else { self.time()? };
        let mut entry = Entry::new(name, KINDS[usize::from(number.min(IMAGE))], modified);
        entry.format = number.saturating_sub(IMAGE);
        if usize::from(entry.format) >= FORMATS.len() {
            return Err(Error::Unsupported(format!("entries of kind {number}")));
        }
        if entry.kind == Kind::File {
            (entry.bytes, entry.bytes_hash) = (self.spans(budget)?, self.hashes.checksum()?);
        } else if entry.kind == Kind::Image {
            let pages = Some(self.shapes.varint()?).filter(|&pages| pages > 0);
            entry.pages = list(pages.ok_or_else(damaged)?, budget, |budget| self.page(budget))?;
        }
        Ok(entry)
    }

    fn name(&mut self) -> Result<String> {
        let shared = Some(self.names.varint()?).filter(|&shared| shared <= self.name.len());
        self.name.truncate(shared.ok_or_else(damaged)?);
        loop {
            match self.names.byte()? {
                0 => return String::from_utf8(self.name.clone()).map_err(|_| damaged()),
                _ if self.name.len() == names::MAX_LEN => return Err(damaged()),
                byte => self.name.push(byte),
            }
        }
    }

    /// `None` for a time that this system cannot express.
    fn time(&mut self) -> Result<Option<SystemTime>> {
        self.seconds = self.seconds.wrapping_add(unzigzag(self.times.varint()?));
        let nanos = Some(self.times.varint::<u32>()?).filter(|&it| NANOS_PER_SECOND > it.into());
        let nanos = Duration::from_nanos(nanos.ok_or_else(damaged)?.into());
        let whole = match Duration::from_secs(self.seconds.unsigned_abs()) {
            before if self.seconds < 0 => UNIX_EPOCH.checked_sub(before),
            after => UNIX_EPOCH.checked_add(after),
        };
        Ok(whole.and_then(|whole| whole.checked_add(nanos)))
    }

    fn page(&mut self, budget: &mut Budget) -> Result<Page> {
        let (width, height): (u32, u32) = (self.shapes.varint()?, self.shapes.varint()?);
        let (frames, palette_len): (u32, u16) = (self.shapes.varint()?, self.shapes.varint()?);
        let Form { color, depth } = Form::from_byte(self.shapes.byte()?)?;
        let pixels = width.checked_mul(height).and_then(|pixels| pixels.checked_mul(frames));
        if pixels.is_none_or(|pixels| pixels == 0) || palette_len > 256 {
            return Err(damaged());
        }
        let pictures = list(frames as usize, budget, |_| self.place(1))?;
        let shifts = if frames == 1 { self.spans(budget)? } else { Vec::new() };
        let palette = if palette_len > 0 { self.spans(budget)? } else { Vec::new() };
        let (details, hash) = (self.spans(budget)?, self.hashes.checksum()?);
        Ok(Page {
            width,
            height,
            color,
            depth,
            palette_len,
            hash,
            pictures,
            shifts,
            palette,
            details,
        })
    }

    fn spans(&mut self, budget: &mut Budget) -> Result<Vec<Span>> {
        list(self.places.varint()?, budget, |_| {
            let len = self.places.varint()?;
            self.place(len).map(|Address { part, item }| Span { part, start: item, len })
        })
    }

    fn place(&mut self, len: u32) -> Result<Address> {
        let number: usize = self.places.varint()?;
        let next = self.next.get_mut(number).ok_or_else(damaged)?;
        let item = unzigzag(self.places.varint()?).saturating_add((*next).into());
        let item = u32::try_from(item).map_err(|_| damaged())?;
        *next = item.checked_add(len).ok_or_else(damaged)?;
        Ok(Address { part: self.parts[number], item })
    }
}
