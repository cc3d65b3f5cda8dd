//! One frame of a GIF: the pixels of a rectangle, to be drawn over what the screen has.

use std::borrow::Cow;

use super::colors::{Code, Colors, MOST_COLORS, Table};
use crate::Result;
use crate::files::change::{Area, Filling, smallest};
use crate::files::{Format, pixels};

/// Stands for the transparent entry of a frame's own table, in an image without such a colour.
const LENT_CLEAR: Code = 0;

pub struct Sheet {
    pub area: Area,
    pub codes: Vec<Code>,
    /// For each pixel, whether the screen has it already.
    pub same: Vec<bool>,
}

/// A frame's indices in one filling, before they are compressed.
struct Indexed {
    indices: Vec<u8>,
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
        let spare = self.spare(colors);
        let fillings = Filling::choices(spare.is_some() && self.same.contains(&true));
        let index = |&filling: &Filling| self.index(filling, spare.unwrap_or(LENT_CLEAR), colors);
        let ways: Vec<Indexed> = fillings.iter().filter_map(index).collect();
        if ways.is_empty() {
            return Err(Format::Gif.would_lose("colours: a frame has more than 256 that are new"));
        }
        let (way, buffer) = smallest(&self.area, &Vec::from_iter(&ways), |way, span| {
            let mut frame = gif::Frame { buffer: way.indices[span].into(), ..Default::default() };
            frame.make_lzw_pre_encoded();
            // The table counts too.
            Ok([&frame.buffer[..], way.table.as_deref().unwrap_or_default()].concat())
        })?;
        let data = &buffer[..buffer.len() - way.table.as_ref().map_or(0, Vec::len)];
        let Area { rows, cols } = &self.area;
        let [left, top, width, height] =
            [cols.start, rows.start, cols.len(), rows.len()].map(|number| number as u16);
        let (transparent, palette, buffer) =
            (way.transparent, way.table.clone(), data.to_vec().into());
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

    fn index(&self, filling: Filling, spare: Code, colors: &Colors) -> Option<Indexed> {
        let codes: Cow<[Code]> = filling.apply(&self.codes, &self.same, spare);
        if !colors.shared.is_empty() {
            let transparent = if filling == Filling::Plain { colors.clear } else { Some(spare) };
            let indices = codes.iter().map(|&code| code as u8).collect();
            return Some(Indexed {
                indices,
                transparent: transparent.map(|t| t as u8),
                table: None,
            });
        }
        let mut table = Table::default();
        let indices = codes.iter().map(|&code| table.index(code)).collect::<Option<_>>()?;
        let transparent = table.codes.iter().position(|&code| code == spare).map(|at| at as u8);
        let entries: Vec<_> = table.codes.iter().map(|code| code.to_le_bytes()).collect();
        Some(Indexed { indices, transparent, table: Some(pixels::palette_to_rgb(&entries)) })
    }
}
