//! Image file directories: the tagged fields of TIFF, and of the EXIF data that borrows its form.

mod parse;

use std::collections::BTreeMap;

pub(super) use parse::{File, Table, first_directory};

/// Field types.
pub(super) const BYTE: u16 = 1;
const SHORT: u16 = 3;
const LONG: u16 = 4;
const RATIONAL: u16 = 5;
pub(super) const UNDEFINED: u16 = 7;
/// The types of an offset to a directory.
const OFFSETS: [u16; 2] = [13, 18];

const IPTC: u16 = 33723;
const PHOTOSHOP_RESOURCES: u16 = 34377;
const MAKER_NOTE: u16 = 37500;
const USER_COMMENT: u16 = 37510;

/// The bytes of an entry in a directory that is not BigTIFF's, and those of them for its values.
const ENTRY_LEN: usize = 12;
const INLINE_LEN: usize = 4;

/// Which byte of a number comes first.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum ByteOrder {
    Little,
    #[default]
    Big,
}

impl ByteOrder {
    /// The number that up to 8 bytes stand for.
    pub fn number(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }

    /// Turns numbers of `size` bytes from this order to big-endian, or back.
    pub fn swap(self, numbers: &mut [u8], size: usize) {
        if self == Self::Little && size > 1 {
            numbers.chunks_mut(size).for_each(<[u8]>::reverse);
        }
    }

    fn bytes<const N: usize>(self, mut big_endian: [u8; N]) -> [u8; N] {
        self.swap(&mut big_endian, N);
        big_endian
    }
}

#[derive(Clone)]
pub(super) enum Field {
    /// Values of a type, with their high bytes first.
    Values {
        kind: u16,
        bytes: Vec<u8>,
    },
    Directory(Directory),
}

#[derive(Clone, Default)]
pub(super) struct Directory {
    /// By their tags.
    pub fields: BTreeMap<u16, Field>,
    /// The order that the fields were found in, and are written in.
    pub order: ByteOrder,
    /// The tags, here or in a directory below, whose values could not be read.
    pub lost: Vec<u16>,
}

/// How the values of a field type are stored.
#[derive(Clone, Copy)]
struct Shape {
    number_len: usize,
    value_len: usize,
}

impl Shape {
    fn of(kind: u16) -> Option<Self> {
        let number_len = match kind {
            1 | 2 | 6 | 7 => 1,
            3 | 8 => 2,
            4 | 5 | 9..=11 | 13 => 4,
            12 | 16..=18 => 8,
            _ => return None,
        };
        let is_fraction = matches!(kind, 5 | 10);
        Some(Self { number_len, value_len: if is_fraction { 2 * number_len } else { number_len } })
    }
}

/// Whether a field's type hides its structure, so that it can only be copied in its byte order.
fn is_opaque(tag: u16, kind: u16, bytes: &[u8]) -> bool {
    match tag {
        // Bytes, which Photoshop labels as numbers.
        IPTC | PHOTOSHOP_RESOURCES => !matches!(Shape::of(kind), Some(Shape { number_len: 1, .. })),
        USER_COMMENT => bytes.starts_with(b"UNICODE"),
        // Versions and text of GPS, EXIF and Windows, which are the same in both orders.
        0 | 2 | 27 | 28 | 36864 | 37121 | 40960 | 40091..=40095 | 41728 | 41729 => false,
        _ => matches!(kind, BYTE | UNDEFINED) && bytes.len() > 1,
    }
}

impl Directory {
    pub fn has(&self, tag: u16) -> bool {
        self.fields.contains_key(&tag)
    }

    /// The bytes of a field's values.
    pub fn bytes(&self, tag: u16) -> Option<&[u8]> {
        let Field::Values { bytes, .. } = self.fields.get(&tag)? else { return None };
        Some(bytes)
    }

    /// The numbers of a field, two for each fraction; none if the field is absent.
    pub fn numbers(&self, tag: u16) -> impl Iterator<Item = u64> {
        let (shape, bytes) = match self.fields.get(&tag) {
            Some(Field::Values { kind, bytes }) => (Shape::of(*kind), &bytes[..]),
            _ => (None, &[][..]),
        };
        let len = shape.map_or(1, |shape| shape.number_len);
        bytes.chunks(len).map(|number| ByteOrder::Big.number(number))
    }

    /// The first number of a field.
    pub fn number(&self, tag: u16) -> Option<u64> {
        self.numbers(tag).next()
    }

    /// The first value of a field of fractions, whole numbers or floating-point numbers.
    pub fn real(&self, tag: u16) -> Option<f64> {
        const FLOAT: u16 = 11;
        const DOUBLE: u16 = 12;
        let Field::Values { kind, .. } = *self.fields.get(&tag)? else { return None };
        let (shape, first) = (Shape::of(kind)?, self.number(tag)?);
        let real = match kind {
            FLOAT => f32::from_bits(first as u32).into(),
            DOUBLE => f64::from_bits(first),
            _ if shape.value_len == shape.number_len => first as f64,
            _ => first as f64 / self.numbers(tag).nth(1)? as f64,
        };
        real.is_finite().then_some(real)
    }

    pub fn set_bytes(&mut self, tag: u16, kind: u16, bytes: Vec<u8>) {
        self.fields.insert(tag, Field::Values { kind, bytes });
    }

    pub fn set_shorts(&mut self, tag: u16, values: impl IntoIterator<Item = u16>) {
        self.set_bytes(tag, SHORT, values.into_iter().flat_map(u16::to_be_bytes).collect());
    }

    pub fn set_longs(&mut self, tag: u16, values: impl IntoIterator<Item = u32>) {
        self.set_bytes(tag, LONG, values.into_iter().flat_map(u32::to_be_bytes).collect());
    }

    pub fn set_fraction(&mut self, tag: u16, fraction: [u32; 2]) {
        self.set_bytes(tag, RATIONAL, fraction.map(u32::to_be_bytes).concat());
    }

    /// Whether the tag, type and bytes of some field, here or below, pass a test.
    fn any(&self, test: fn(u16, u16, &[u8]) -> bool) -> bool {
        self.fields.iter().any(|(&tag, field)| match field {
            Field::Values { kind, bytes } => test(tag, *kind, bytes),
            Field::Directory(below) => below.any(test),
        })
    }

    /// Whether there is a camera's own block, which may hold offsets into the file that it was in.
    pub fn has_maker_note(&self) -> bool {
        self.any(|tag, _, _| tag == MAKER_NOTE)
    }

    /// Changes to big-endian, so that equal fields give equal bytes, unless that would spoil one.
    pub fn settle_order(&mut self) {
        if !self.any(is_opaque) {
            self.order = ByteOrder::Big;
        }
    }

    /// A TIFF header and this directory. What follows them is up to the caller.
    pub fn to_file(&self) -> Vec<u8> {
        self.to_page(0, 0)
    }

    /// The bytes of a file from the even offset `start` on: the header if that is 0, and this
    /// directory, which names the offset of the `next`.
    pub fn to_page(&self, start: usize, next: usize) -> Vec<u8> {
        let mut file = match self.order {
            _ if start > 0 => Vec::new(),
            ByteOrder::Little => b"II*\0\x08\0\0\0".to_vec(),
            ByteOrder::Big => b"MM\0*\0\0\0\x08".to_vec(),
        };
        let link = file.len() + 2 + ENTRY_LEN * self.fields.len();
        self.append_to(&mut file, start, self.order);
        file[link..][..4].copy_from_slice(&self.order.bytes((next as u32).to_be_bytes()));
        file
    }

    fn append_to(&self, file: &mut Vec<u8>, start: usize, order: ByteOrder) {
        let short = |number: u16| order.bytes(number.to_be_bytes());
        let long = |number: usize| order.bytes((number as u32).to_be_bytes());
        file.extend(short(self.fields.len() as u16));
        let table = file.len();
        // The entries, and the offset of no further directory.
        file.resize(table + ENTRY_LEN * self.fields.len() + 4, 0);
        for (index, (&tag, field)) in self.fields.iter().enumerate() {
            let mut inline = long(start + file.len()).to_vec();
            let (kind, count) = match field {
                Field::Directory(below) => {
                    below.append_to(file, start, order);
                    (LONG, 1)
                }
                Field::Values { kind, bytes } => {
                    let shape = Shape::of(*kind).unwrap_or(Shape { number_len: 1, value_len: 1 });
                    let mut values = bytes.clone();
                    order.swap(&mut values, shape.number_len);
                    if values.len() <= INLINE_LEN {
                        inline = values;
                    } else {
                        file.extend(values);
                        file.resize(file.len().next_multiple_of(2), 0);
                    }
                    (*kind, bytes.len() / shape.value_len)
                }
            };
            let entry = [&short(tag)[..], &short(kind), &long(count), &inline].concat();
            file[table + ENTRY_LEN * index..][..entry.len()].copy_from_slice(&entry);
        }
    }
}
