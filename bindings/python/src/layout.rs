//! A layout in Python's own types.

use pyo3::prelude::*;
use sscodec::{Animation, ColorType, Delay, MetadataChunk};

use crate::call::invalid;

const COLORS: [ColorType; 5] =
    [ColorType::Gray, ColorType::GrayAlpha, ColorType::Rgb, ColorType::Rgba, ColorType::Indexed];

/// It is read from a `sscodec.Layout`, and written as the keyword arguments of one.
#[derive(FromPyObject, IntoPyObject)]
pub struct Layout {
    width: u32,
    height: u32,
    color: String,
    depth: u8,
    palette: Vec<(u8, u8, u8, u8)>,
    transparent: Option<Vec<u16>>,
    delays: Option<Vec<(u32, u32)>>,
    plays: u32,
    hidden_first_frame: bool,
    metadata: Vec<(String, Vec<u8>)>,
}

pub fn delay((numerator, denominator): (u32, u32)) -> Delay {
    Delay { numerator, denominator }
}

impl From<&sscodec::Layout> for Layout {
    fn from(layout: &sscodec::Layout) -> Self {
        let animation = layout.animation.as_ref();
        let fraction = |delay: &Delay| (delay.numerator, delay.denominator);
        let chunk = |it: &MetadataChunk| (it.name.escape_ascii().to_string(), it.data.clone());
        Self {
            width: layout.width,
            height: layout.height,
            color: format!("{:?}", layout.color),
            depth: layout.depth,
            palette: layout.palette.iter().map(|&entry| entry.into()).collect(),
            transparent: layout.transparent.clone(),
            delays: animation.map(|animation| animation.delays.iter().map(fraction).collect()),
            plays: animation.map_or(0, |animation| animation.plays),
            hidden_first_frame: animation.is_some_and(|animation| animation.hidden_first_frame),
            metadata: layout.metadata.iter().map(chunk).collect(),
        }
    }
}

impl TryFrom<Layout> for sscodec::Layout {
    type Error = PyErr;

    fn try_from(given: Layout) -> PyResult<Self> {
        let color = COLORS.into_iter().find(|color| format!("{color:?}") == given.color);
        let color = color.ok_or_else(|| invalid(format!("{:?} is no colour type", given.color)))?;
        let mut layout = Self::new(given.width, given.height, color, given.depth);
        layout.palette = given.palette.into_iter().map(Into::into).collect();
        layout.transparent = given.transparent;
        layout.animation = given.delays.map(|delays| {
            let mut animation =
                Animation::new(delays.into_iter().map(delay).collect(), given.plays);
            animation.hidden_first_frame = given.hidden_first_frame;
            animation
        });
        for (name, data) in given.metadata {
            let wrong = |_| invalid(format!("{name:?} is no PNG chunk type"));
            let name = name.as_bytes().try_into().map_err(wrong)?;
            layout.metadata.push(MetadataChunk { name, data });
        }
        Ok(layout)
    }
}
