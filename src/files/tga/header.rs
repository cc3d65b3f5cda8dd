//! The header of a TGA file.

use crate::files::bytes::field;

pub const LEN: usize = 18;

/// The bit of the image type for run-length coding.
const RUN_LENGTH: u8 = 8;

/// Parts of the descriptor.
const ALPHA_BITS: u8 = 0x0f;
const RIGHT_TO_LEFT: u8 = 0x10;
const TOP_TO_BOTTOM: u8 = 0x20;
const INTERLEAVED_ROWS: u8 = 0xc0;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Mapped,
    TrueColor,
    Gray,
}

/// Where a colour map starts among the indices, its entries, and the bits of each.
#[derive(Clone, Copy, Default)]
pub struct Map {
    pub first: usize,
    pub entries: usize,
    pub bits: u8,
}

pub struct Header {
    pub id_len: usize,
    pub kind: Kind,
    pub in_runs: bool,
    pub map: Map,
    pub width: u32,
    pub height: u32,
    pub bits: u8,
    pub alpha_bits: u8,
    pub right_to_left: bool,
    pub top_to_bottom: bool,
    /// Whether fields that have no meaning in this file are what programs leave in them.
    pub tidy: bool,
}

impl Header {
    /// `None` unless the fields fit together, which is all that tells TGA from other data.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes: [u8; LEN] = field(bytes, 0)?;
        let number = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]);
        let [id_len, has_map, kind, _, _, _, _, map_bits, .., bits, descriptor] = bytes;
        let in_runs = kind & RUN_LENGTH != 0;
        let is_color = |bits| matches!(bits, 15 | 16 | 24 | 32);
        let kind = match (kind & !RUN_LENGTH, has_map) {
            (1, 1) if matches!(bits, 8 | 16) && is_color(map_bits) => Kind::Mapped,
            (2, 0 | 1) if is_color(bits) => Kind::TrueColor,
            (3, 0 | 1) if matches!(bits, 8 | 16) => Kind::Gray,
            _ => return None,
        };
        let map = Map { first: number(3).into(), entries: number(5).into(), bits: map_bits };
        let (width, height) = (number(12).into(), number(14).into());
        let alpha_bits = descriptor & ALPHA_BITS;
        (width > 0 && height > 0 && descriptor & INTERLEAVED_ROWS == 0).then_some(Self {
            id_len: id_len.into(),
            kind,
            in_runs,
            map: if has_map == 1 { map } else { Map::default() },
            width,
            height,
            bits,
            alpha_bits,
            right_to_left: descriptor & RIGHT_TO_LEFT != 0,
            top_to_bottom: descriptor & TOP_TO_BOTTOM != 0,
            tidy: matches!(alpha_bits, 0 | 1 | 8)
                && (map_bits == 0 || is_color(map_bits))
                && (has_map == 1 || map.first == 0),
        })
    }

    pub fn pixel_len(&self) -> usize {
        self.bits.div_ceil(8).into()
    }
}

impl Map {
    pub fn entry_len(self) -> usize {
        self.bits.div_ceil(8).into()
    }
}
