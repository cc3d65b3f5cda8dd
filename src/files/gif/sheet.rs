//! One frame of a GIF: the pixels of a rectangle, to be drawn over what the screen has.

use super::colors::{Code, Colors, MOST_COLORS, Table};
use super::lzw;
use crate::Result;
use crate::files::change::Area;
use crate::files::{Format, pixels};

/// Stands for the transparent entry of a frame's own table, in an image without such a colour.
const LENT_CLEAR: Code = 0;

pub struct Sheet {
    pub area: Area,
    pub codes: Vec<Code>,
    /// For each pixel, whether the screen has it already.
    pub same: Vec<bool>,
}

/// One way to store a frame.
struct Stored {
    data: Vec<u8>,
    transparent: Option<u8>,
    /// Its own table, as red, green and blue bytes.
    table: Option<Vec<u8>>,
}

impl Sheet {
    /// The pixels that the screen lacks.
    pub fn changed(&self) -> impl Iterator<Item = Code> {
        self.codes.iter().zip(&self.same).filter(|(_, same)| !**same).map(|(&code, _)| code)
    }

    /// Whether one table holds its colours.
    pub fn fits(&self, colors: &Colors) -> bool {
        !colors.shared.is_empty()
            || Table::of(self.changed().chain([colors.clear.unwrap_or(LENT_CLEAR)])).is_some()
            || Table::of(self.codes.iter().copied()).is_some()
    }

    /// The frame, compressed, without its delay and disposal.
    pub fn compress(&self, colors: &Colors) -> Result<gif::Frame<'static>> {
        let spare = self.spare(colors).filter(|_| self.same.contains(&true));
        let ways = [None].into_iter().chain(spare.map(Some));
        let best = ways.filter_map(|spare| self.store(spare, colors));
        let best = best.min_by_key(|way| way.data.len() + way.table.as_ref().map_or(0, Vec::len));
        let too_many = || Format::Gif.would_lose("colours: a frame has more than 256 that are new");
        let Stored { data, transparent, table: palette } = best.ok_or_else(too_many)?;
        let Area { rows, cols } = &self.area;
        let [left, top, width, height] =
            [cols.start, rows.start, cols.len(), rows.len()].map(|number| number as u16);
        let buffer = data.into();
        Ok(gif::Frame {
            left,
            top,
            width,
            height,
            transparent,
            palette,
            buffer,
            ..Default::default()
        })
    }

    /// A code that this frame can make transparent: in a shared table, any that it need not draw.
    fn spare(&self, colors: &Colors) -> Option<Code> {
        if colors.shared.is_empty() || colors.clear.is_some() {
            return Some(colors.clear.unwrap_or(LENT_CLEAR));
        }
        let mut needed = [false; MOST_COLORS];
        self.changed().for_each(|code| needed[code as usize] = true);
        (0..colors.shared.len().next_power_of_two() as Code).find(|&code| !needed[code as usize])
    }

    /// With a `spare` code, pixels that the screen has may be left transparent.
    fn store(&self, spare: Option<Code>, colors: &Colors) -> Option<Stored> {
        let transparent = spare.or(colors.clear);
        let ways = self.codes.iter().zip(&self.same);
        let ways = ways.map(|(&code, &same)| [spare.filter(|_| same).unwrap_or(code), code]);
        if !colors.shared.is_empty() {
            let data = lzw::encode(Vec::from_iter(ways.map(|ways| ways.map(|code| code as u8))));
            return Some(Stored {
                data,
                transparent: transparent.map(|code| code as u8),
                table: None,
            });
        }
        let table = Table::of(ways.clone().map(|ways| ways[0]))?;
        let index = |[first, second]: [Code; 2]| {
            let first = table.find(first).unwrap_or(0);
            [first, table.find(second).unwrap_or(first)]
        };
        let pixels: Vec<_> = ways.map(index).collect();
        let transparent = transparent.and_then(|code| table.find(code));
        let entries: Vec<_> = table.codes.iter().map(|code| code.to_le_bytes()).collect();
        Some(Stored {
            data: lzw::encode(pixels),
            transparent,
            table: Some(pixels::palette_to_rgb(&entries)),
        })
    }
}
