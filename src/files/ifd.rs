//! Image file directories: the tagged fields of TIFF, and of the EXIF data that borrows its form.

use std::collections::BTreeMap;

use super::bytes::span;

/// Field types.
pub(super) const BYTE: u16 = 1;
const SHORT: u16 = 3;
const LONG: u16 = 4;
const RATIONAL: u16 = 5;
pub(super) const UNDEFINED: u16 = 7;

/// Tags that point to a directory of their own: EXIF, GPS and interoperability.
const POINTERS: [u16; 3] = [34665, 34853, 40965];
/// The interoperability directory hangs from the EXIF directory, and nothing hangs from it.
const DEEPEST: usize = 2;

#[derive(Clone)]
pub(super) enum Field {
    /// A type, and values of it with their high bytes first.
    Values(u16, Vec<u8>),
    Directory(Directory),
}

/// Fields by their tags.
#[derive(Clone, Default)]
pub(super) struct Directory(pub BTreeMap<u16, Field>);

/// The bytes of one number, and the numbers in one value, of a field type.
fn shape(kind: u16) -> Option<(usize, usize)> {
    match kind {
        1 | 2 | 6 | 7 => Some((1, 1)),
        3 | 8 => Some((2, 1)),
        4 | 9 | 11 | 13 => Some((4, 1)),
        5 | 10 => Some((4, 2)),
        12 | 16..=18 => Some((8, 1)),
        _ => None,
    }
}

fn big_endian<'a>(bytes: impl Iterator<Item = &'a u8>) -> u64 {
    bytes.fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The first directory of a file, as found there.
pub(super) struct Parsed {
    pub directory: Directory,
    /// Whether another directory follows it.
    pub more: bool,
    /// The range of the file that holds each field's values.
    pub places: BTreeMap<u16, std::ops::Range<usize>>,
}

struct Parser<'a> {
    bytes: &'a [u8],
    little_endian: bool,
    /// The bytes of an offset or a count: 4, or 8 in BigTIFF.
    word: usize,
    /// How much more may be copied. Fields that all point to the same bytes must not add up.
    budget: usize,
}

/// Reads the first directory of a TIFF file or of EXIF data, unless it is damaged.
pub(super) fn parse(bytes: &[u8]) -> Option<Parsed> {
    let (little_endian, word) = match bytes.first_chunk()? {
        b"II*\0" => (true, 4),
        b"II+\0" => (true, 8),
        b"MM\0*" => (false, 4),
        b"MM\0+" => (false, 8),
        _ => return None,
    };
    let mut parser = Parser { bytes, little_endian, word, budget: 2 * bytes.len() };
    parser.directory(parser.number(word, word)?, 0)
}

impl Parser<'_> {
    fn number(&self, at: usize, len: usize) -> Option<usize> {
        let bytes = span(self.bytes, at, len)?.iter();
        if self.little_endian { big_endian(bytes.rev()) } else { big_endian(bytes) }.try_into().ok()
    }

    fn directory(&mut self, mut at: usize, depth: usize) -> Option<Parsed> {
        let (word, mut fields, mut places) = (self.word, BTreeMap::new(), BTreeMap::new());
        let count_len = if word == 8 { 8 } else { 2 };
        let count = self.number(at, count_len)?;
        at += count_len;
        for _ in 0..count {
            let (tag, kind) = (self.number(at, 2)? as u16, self.number(at + 2, 2)? as u16);
            let (count, inline) = (self.number(at + 4, word)?, at + 4 + word);
            at = inline + word;
            self.budget = self.budget.checked_sub(word)?;
            // The standard has readers pass over types that they do not know.
            let Some((size, per_value)) = shape(kind) else { continue };
            let len = count.checked_mul(size * per_value)?;
            let start = if len <= word { inline } else { self.number(inline, word)? };
            self.budget = self.budget.checked_sub(len)?;
            let mut values = span(self.bytes, start, len)?.to_vec();
            if self.little_endian {
                values.chunks_mut(size).for_each(<[u8]>::reverse);
            }
            let field = if POINTERS.contains(&tag) && depth < DEEPEST {
                let child = self.directory(self.number(start, size)?, depth + 1)?;
                Field::Directory(child.directory)
            } else {
                Field::Values(kind, values)
            };
            fields.insert(tag, field);
            places.insert(tag, start..start + len);
        }
        let more = self.number(at, word).is_some_and(|next| next != 0);
        Some(Parsed { directory: Directory(fields), more, places })
    }
}

impl Directory {
    /// The bytes of a field's values.
    pub fn bytes(&self, tag: u16) -> Option<&[u8]> {
        let Field::Values(_, values) = self.0.get(&tag)? else { return None };
        Some(values)
    }

    /// The numbers of a field, two for each fraction; none if the field is absent.
    pub fn numbers(&self, tag: u16) -> Vec<u64> {
        let Some(Field::Values(kind, values)) = self.0.get(&tag) else { return Vec::new() };
        let size = shape(*kind).map_or(1, |(size, _)| size);
        values.chunks(size).map(|number| big_endian(number.iter())).collect()
    }

    /// The first number of a field.
    pub fn number(&self, tag: u16) -> Option<u64> {
        self.numbers(tag).first().copied()
    }

    pub fn set_shorts(&mut self, tag: u16, values: impl IntoIterator<Item = u16>) {
        let values = values.into_iter().flat_map(u16::to_be_bytes).collect();
        self.0.insert(tag, Field::Values(SHORT, values));
    }

    pub fn set_longs(&mut self, tag: u16, values: impl IntoIterator<Item = u32>) {
        let values = values.into_iter().flat_map(u32::to_be_bytes).collect();
        self.0.insert(tag, Field::Values(LONG, values));
    }

    pub fn set_fraction(&mut self, tag: u16, fraction: [u32; 2]) {
        self.0.insert(tag, Field::Values(RATIONAL, fraction.map(u32::to_be_bytes).concat()));
    }

    /// A big-endian TIFF header and this directory. What follows them is up to the caller.
    pub fn to_file(&self) -> Vec<u8> {
        let mut file = b"MM\0*\0\0\0\x08".to_vec();
        self.append_to(&mut file);
        file
    }

    fn append_to(&self, file: &mut Vec<u8>) {
        let table = file.len() + 2;
        file.extend((self.0.len() as u16).to_be_bytes());
        file.resize(table + 12 * self.0.len() + 4, 0);
        for (index, (tag, field)) in self.0.iter().enumerate() {
            let mut value = (file.len() as u32).to_be_bytes().to_vec();
            let (kind, count) = match field {
                Field::Directory(child) => {
                    child.append_to(file);
                    (LONG, 1)
                }
                Field::Values(kind, values) => {
                    if values.len() <= 4 {
                        value.clone_from(values);
                    } else {
                        file.extend(values);
                        file.resize(file.len().next_multiple_of(2), 0);
                    }
                    let (size, per_value) = shape(*kind).unwrap_or((1, 1));
                    (*kind, (values.len() / (size * per_value)) as u32)
                }
            };
            let entry = [&tag.to_be_bytes()[..], &kind.to_be_bytes(), &count.to_be_bytes(), &value];
            let entry = entry.concat();
            file[table + 12 * index..][..entry.len()].copy_from_slice(&entry);
        }
    }
}
