//! A TIFF writer that takes any fields, in either byte order.

use std::collections::BTreeMap;

pub const ASCII: u16 = 2;
pub const SHORT: u16 = 3;
pub const LONG: u16 = 4;
pub const RATIONAL: u16 = 5;
pub const UNDEFINED: u16 = 7;

#[derive(Clone)]
struct Field {
    kind: u16,
    numbers: Vec<u32>,
}

/// A directory, and its strips or tiles. An empty one is left out of the file.
#[derive(Clone, Default)]
pub struct Page {
    fields: BTreeMap<u16, Field>,
    pieces: Vec<Vec<u8>>,
}

impl Page {
    /// An uncompressed page, grey for one or two channels and else RGB.
    pub fn new([width, height]: [u32; 2], channels: u32, bits: u32) -> Self {
        let page = Self::default().with(256, &[width]).with(257, &[height]).with(277, &[channels]);
        page.with(258, &vec![bits; channels as usize])
            .with(262, &[if channels < 3 { 1 } else { 2 }])
    }

    pub fn with(self, tag: u16, numbers: &[u32]) -> Self {
        self.typed(tag, SHORT, numbers)
    }

    pub fn typed(mut self, tag: u16, kind: u16, numbers: &[u32]) -> Self {
        self.fields.insert(tag, Field { kind, numbers: numbers.into() });
        self
    }

    pub fn bytes(self, tag: u16, kind: u16, bytes: &[u8]) -> Self {
        self.typed(tag, kind, &bytes.iter().map(|&byte| byte.into()).collect::<Vec<_>>())
    }

    pub fn without(mut self, tag: u16) -> Self {
        self.fields.remove(&tag);
        self
    }

    pub fn holding(self, pieces: &[impl AsRef<[u8]>]) -> Self {
        Self { pieces: pieces.iter().map(|piece| piece.as_ref().into()).collect(), ..self }
    }

    /// A little-endian file of this page alone.
    pub fn file(&self) -> Vec<u8> {
        file(std::slice::from_ref(self), false)
    }

    /// Appends the pieces to a file, and gives the fields with their offsets and lengths.
    fn store_pieces(&self, file: &mut Vec<u8>) -> BTreeMap<u16, Field> {
        let (mut offsets, mut lens) = (Vec::new(), Vec::new());
        for piece in &self.pieces {
            offsets.push(if piece.is_empty() { 0 } else { file.len() as u32 });
            lens.push(piece.len() as u32);
            file.extend(piece);
        }
        let mut fields = self.fields.clone();
        let tags = if fields.contains_key(&322) { [324, 325] } else { [273, 279] };
        for (tag, numbers) in tags.into_iter().zip([offsets, lens]) {
            fields.entry(tag).or_insert(Field { kind: LONG, numbers });
        }
        fields
    }
}

/// A file in which each page's directory follows its pieces and values.
pub fn file(pages: &[Page], big_endian: bool) -> Vec<u8> {
    let number = |value: u32, len: usize| match big_endian {
        true => value.to_be_bytes()[4 - len..].to_vec(),
        false => value.to_le_bytes()[..len].to_vec(),
    };
    let mut file = if big_endian { b"MM\0*\0\0\0\0" } else { b"II*\0\0\0\0\0" }.to_vec();
    for page in pages {
        let link = file.len() - 4;
        let fields = page.store_pieces(&mut file);
        let mut table = number(fields.len() as u32, 2);
        for (tag, Field { kind, numbers }) in fields {
            let len = match kind {
                ASCII | UNDEFINED => 1,
                SHORT => 2,
                _ => 4,
            };
            let mut values: Vec<u8> = numbers.iter().flat_map(|&at| number(at, len)).collect();
            if values.len() > 4 {
                let offset = number(file.len() as u32, 4);
                file.extend(std::mem::replace(&mut values, offset));
            }
            values.resize(4, 0);
            let count = numbers.len() as u32 / if kind == RATIONAL { 2 } else { 1 };
            let entry = [number(tag.into(), 2), number(kind.into(), 2), number(count, 4), values];
            table.extend(entry.concat());
        }
        file.splice(link..link + 4, number(file.len() as u32, 4));
        file.extend([table, vec![0; 4]].concat());
    }
    file
}

/// The numbers of a field in the first directory of a file, and none if it is absent.
pub fn numbers(file: &[u8], tag: u16) -> Vec<u32> {
    let number = |at: usize, len: usize| {
        let place = |nth| if file[0] == b'M' { at + nth } else { at + len - 1 - nth };
        (0..len).fold(0, |sum, nth| sum << 8 | usize::from(file[place(nth)]))
    };
    let mut entries = (0..number(number(4, 4), 2)).map(|nth| number(4, 4) + 2 + 12 * nth);
    let Some(entry) = entries.find(|&at| number(at, 2) == tag.into()) else { return Vec::new() };
    let (len, count) = match (number(entry + 2, 2) as u16, number(entry + 4, 4)) {
        (SHORT, count) => (2, count),
        (LONG, count) => (4, count),
        (RATIONAL, count) => (4, 2 * count),
        (_, count) => (1, count),
    };
    let start = if len * count > 4 { number(entry + 8, 4) } else { entry + 8 };
    (0..count).map(|nth| number(start + len * nth, len) as u32).collect()
}
