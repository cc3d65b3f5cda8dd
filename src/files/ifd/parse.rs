//! Finds directories and their fields in a file.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{ByteOrder, Directory, Field, OFFSETS, Shape};
use crate::files::bytes::span;

/// Tags that point to a directory of their own: EXIF, GPS and interoperability.
const POINTERS: [u16; 3] = [34665, 34853, 40965];
/// The interoperability directory hangs from the EXIF directory, and nothing hangs from it.
const DEEPEST: usize = 2;

/// A TIFF file, or EXIF data.
#[derive(Clone, Copy)]
pub struct File<'a> {
    pub bytes: &'a [u8],
    pub order: ByteOrder,
    /// The bytes of an offset or a count: 4, or 8 in BigTIFF.
    word: usize,
}

/// A directory whose values are still where the file has them.
pub struct Table<'a> {
    file: File<'a>,
    entries: BTreeMap<u16, Entry>,
    /// The bytes that the table itself takes.
    pub place: Range<usize>,
    /// Where the next directory is, or 0.
    pub next: usize,
}

struct Entry {
    kind: u16,
    shape: Shape,
    /// Where the values are, unless that is outside the file.
    place: Option<Range<usize>>,
}

/// The first directory of a file, unless its table is damaged.
pub fn first_directory(bytes: &[u8]) -> Option<Directory> {
    let file = File::open(bytes)?;
    Some(file.table(file.first_offset()?)?.load())
}

impl<'a> File<'a> {
    pub fn open(bytes: &'a [u8]) -> Option<Self> {
        let (order, word) = match bytes.first_chunk()? {
            b"II*\0" => (ByteOrder::Little, 4),
            b"II+\0" => (ByteOrder::Little, 8),
            b"MM\0*" => (ByteOrder::Big, 4),
            b"MM\0+" => (ByteOrder::Big, 8),
            _ => return None,
        };
        Some(Self { bytes, order, word })
    }

    pub fn first_offset(self) -> Option<usize> {
        self.number(self.word, self.word)
    }

    fn number(self, at: usize, len: usize) -> Option<usize> {
        self.order.number(span(self.bytes, at, len)?).try_into().ok()
    }

    /// The table at an offset, if the file holds all of it.
    pub fn table(self, start: usize) -> Option<Table<'a>> {
        let (count_len, entry_len) = (if self.word == 8 { 8 } else { 2 }, 4 + 2 * self.word);
        let len = self.number(start, count_len)?.checked_mul(entry_len)?;
        let first = start + count_len;
        // An offset of 0 means that there is none.
        span(self.bytes, first, len).filter(|_| start != 0)?;
        let mut entries = BTreeMap::new();
        for at in (first..first + len).step_by(entry_len) {
            // The standard has readers pass over types that they do not know. Of two entries with
            // one tag, libtiff takes the first.
            if let Some(entry) = self.entry(at) {
                entries.entry(self.number(at, 2)? as u16).or_insert(entry);
            }
        }
        let next = self.number(first + len, self.word).unwrap_or(0);
        Some(Table { file: self, entries, place: start..first + len + self.word, next })
    }

    fn entry(self, at: usize) -> Option<Entry> {
        let kind = self.number(at + 2, 2)? as u16;
        let shape = Shape::of(kind)?;
        let place = || {
            let len = self.number(at + 4, self.word)?.checked_mul(shape.value_len)?;
            let inline = at + 4 + self.word;
            let start = if len <= self.word { inline } else { self.number(inline, self.word)? };
            span(self.bytes, start, len).map(|_| start..start + len)
        };
        Some(Entry { kind, shape, place: place() })
    }
}

impl<'a> Table<'a> {
    /// The numbers of a field; none if it is absent or damaged.
    pub fn numbers(&self, tag: u16) -> impl Iterator<Item = u64> {
        let entry = self.entries.get(&tag);
        let place = entry.and_then(|entry| entry.place.clone()).unwrap_or_default();
        let len = entry.map_or(1, |entry| entry.shape.number_len);
        self.file.bytes[place].chunks(len).map(|number| self.file.order.number(number))
    }

    /// The first number of a field.
    pub fn number(&self, tag: u16) -> Option<u64> {
        self.numbers(tag).next()
    }

    /// Where the last of the table, its values and the directories that belong to it ends.
    pub fn end(&self) -> usize {
        self.end_within(DEEPEST)
    }

    fn end_within(&self, depth: usize) -> usize {
        let values = self.entries.values().filter_map(|entry| Some(entry.place.as_ref()?.end));
        let below = POINTERS.iter().filter(|_| depth > 0).filter_map(|&tag| self.below(tag));
        values
            .chain(below.map(|table| table.end_within(depth - 1)))
            .fold(self.place.end, usize::max)
    }

    fn below(&self, tag: u16) -> Option<Table<'a>> {
        self.file.table(self.number(tag)?.try_into().ok()?)
    }

    /// Copies the fields out of the file.
    pub fn load(&self) -> Directory {
        // Fields that all point to the same bytes must not add up.
        let mut budget = 2 * self.file.bytes.len();
        self.load_within(DEEPEST, &mut budget)
    }

    fn load_within(&self, depth: usize, budget: &mut usize) -> Directory {
        let mut directory = Directory { order: self.file.order, ..Directory::default() };
        for (&tag, entry) in &self.entries {
            let field = if POINTERS.contains(&tag) && depth > 0 {
                let below = self.below(tag).map(|table| table.load_within(depth - 1, budget));
                directory.lost.extend(below.iter().flat_map(|below| &below.lost));
                below.map(Field::Directory)
            } else {
                self.values(entry, budget)
            };
            match field {
                Some(field) => _ = directory.fields.insert(tag, field),
                None => directory.lost.push(tag),
            }
        }
        directory
    }

    fn values(&self, entry: &Entry, budget: &mut usize) -> Option<Field> {
        // An offset would lead nowhere in another file.
        let place = entry.place.clone().filter(|_| !OFFSETS.contains(&entry.kind))?;
        *budget = budget.checked_sub(place.len())?;
        let mut bytes = self.file.bytes[place].to_vec();
        self.file.order.swap(&mut bytes, entry.shape.number_len);
        Some(Field::Values { kind: entry.kind, bytes })
    }
}
