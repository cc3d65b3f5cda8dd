//! The colours of a GIF: one table for all frames if they fit, else one for each.

use rustc_hash::FxHashMap;

use crate::files::change::Changes;
use crate::files::{Export, Format, Reel, pixels};
use crate::{ColorType, Layout, Result};

/// The entries of a table.
pub const MOST_COLORS: usize = 256;

/// Tells pixels apart: an index into the table for all frames if there is one, else RGBA.
pub type Code = u32;

/// Distinct codes, numbered in the order in which they were added.
#[derive(Default)]
pub struct Table {
    pub codes: Vec<Code>,
    indices: FxHashMap<Code, u8>,
    last: Option<(Code, u8)>,
}

impl Table {
    /// The index of a code, which is added if it is new. `None` if there is no room for it.
    #[inline]
    pub fn index(&mut self, code: Code) -> Option<u8> {
        if self.last.is_none_or(|(last, _)| last != code) {
            let index = match self.indices.get(&code) {
                Some(&index) => index,
                None => {
                    let index = u8::try_from(self.codes.len()).ok()?;
                    self.codes.push(code);
                    *self.indices.entry(code).or_insert(index)
                }
            };
            self.last = Some((code, index));
        }
        self.last.map(|(_, index)| index)
    }

    #[inline]
    pub fn find(&self, code: Code) -> Option<u8> {
        self.indices.get(&code).copied()
    }

    /// The table of these codes, if they are few enough.
    pub fn of(codes: impl IntoIterator<Item = Code>) -> Option<Self> {
        let mut table = Self::default();
        codes.into_iter().try_for_each(|code| table.index(code).map(drop)).map(|()| table)
    }
}

/// Turns an image's pixels into codes.
pub struct Colors<'a> {
    layout: &'a Layout,
    /// The table for all frames, or else empty.
    pub shared: Vec<[u8; 4]>,
    /// Whether that is the image's palette, so that its indices are the codes.
    indexed: bool,
    /// The code of the one transparent colour.
    pub clear: Option<Code>,
}

impl<'a> Colors<'a> {
    /// The image's own palette if GIF can hold it, else its colours by first use.
    pub fn survey(export: &mut Export<'a>, reel: &mut dyn Reel) -> Result<Self> {
        let layout = export.layout;
        let see_through = layout.palette.iter().filter(|entry| entry[3] != 255).count();
        let indexed = layout.color == ColorType::Indexed && see_through <= 1;
        let mut colors = Self { layout, shared: Vec::new(), indexed, clear: None };
        if indexed {
            layout.palette.iter().try_for_each(|&entry| colors.admit(entry))?;
            colors.shared = layout.palette.clone();
        } else {
            export.direct(&[ColorType::Rgba], &[8])?;
            colors.shared = colors.census(reel)?;
        }
        if !colors.shared.is_empty() {
            let clear = colors.shared.iter().position(|entry| entry[3] == 0);
            colors.clear = clear.map(|index| index as Code);
        }
        Ok(colors)
    }

    pub fn codes(&self, samples: &[u8]) -> Result<Vec<Code>> {
        if self.indexed {
            return Ok(samples.iter().map(|&index| index.into()).collect());
        }
        let colors = self.colors(samples)?;
        let shared = self.shared.iter().map(|&entry| Code::from_le_bytes(entry));
        Ok(match Table::of(shared).filter(|table| !table.codes.is_empty()) {
            Some(mut table) => colors.iter().map(|&c| table.index(c).unwrap_or(0).into()).collect(),
            None => colors,
        })
    }

    fn colors(&self, samples: &[u8]) -> Result<Vec<Code>> {
        let rgba = pixels::convert(self.layout, samples, ColorType::Rgba, 8)?;
        Ok(rgba.as_chunks().0.iter().map(|&color| Code::from_le_bytes(color)).collect())
    }

    /// All colours if one table holds them, else none.
    fn census(&mut self, reel: &mut dyn Reel) -> Result<Vec<[u8; 4]>> {
        let (layout, mut table) = (self.layout, Some(Table::default()));
        let opaque = !pixels::has_alpha(pixels::direct_color(layout));
        let mut changes = Changes::new(layout, reel, 1);
        for _ in 0..layout.frames() {
            for color in self.colors(&changes.next()?.samples)? {
                self.admit(color.to_le_bytes())?;
                table.take_if(|table| table.index(color).is_none());
            }
            if opaque && table.is_none() {
                break;
            }
        }
        Ok(table.unwrap_or_default().codes.into_iter().map(Code::to_le_bytes).collect())
    }

    #[inline]
    fn admit(&mut self, color: [u8; 4]) -> Result<()> {
        let code = Code::from_le_bytes(color);
        match color[3] {
            255 => Ok(()),
            0 if *self.clear.get_or_insert(code) == code => Ok(()),
            0 => Err(Format::Gif.would_lose("the colours under transparent pixels")),
            _ => Err(Format::Gif.would_lose("partial alpha")),
        }
    }
}
