//! A transparent pixel for an animation that has none.
//!
//! With one, a frame of an APNG can leave pixels as they were, which makes a recording several
//! times smaller. So a palette index or a colour that no frame uses is made transparent. A private
//! chunk says so, and reading takes it back: the image returns as it was.

use crate::files::change::Changes;
use crate::files::{Reel, metadata};
use crate::{ColorType, Layout, Result};

/// Its data is one byte: 1 if the transparent entry was added to the palette, else 0.
pub const CHUNK: &[u8; 4] = b"spAR";

/// With fewer pixels than this to leave alone, the file is better off without the oddity.
const WORTHWHILE_PIXELS: usize = 1 << 16;

/// The green and blue of the 256 colours that are considered.
const GREEN_AND_BLUE: [u8; 2] = [253, 2];

/// The samples of a pixel that is fully transparent, if the layout has one that all viewers blend.
pub fn clear_pixel(layout: &Layout) -> Option<Vec<u8>> {
    match (layout.color, &layout.transparent) {
        (ColorType::Indexed, _) => {
            layout.palette.iter().position(|entry| entry[3] == 0).map(|index| vec![index as u8])
        }
        (ColorType::Rgb, Some(key)) if layout.depth == 8 => {
            Some(key.iter().map(|&sample| sample as u8).collect())
        }
        (ColorType::GrayAlpha | ColorType::Rgba, _) => Some(vec![0; layout.bytes_per_pixel()]),
        _ => None,
    }
}

/// Gives `layout` a transparent pixel if that is possible and pays, and returns the chunk's data.
pub fn lend(layout: &mut Layout, reel: &mut dyn Reel) -> Result<Option<u8>> {
    let indexed = layout.color == ColorType::Indexed;
    let suits = indexed || (layout.color, layout.depth) == (ColorType::Rgb, 8);
    if !suits || layout.frames() < 2 || clear_pixel(layout).is_some() {
        return Ok(None);
    }
    let mut unused = unused_values(layout, reel)?.into_iter();
    if !indexed {
        let [green, blue] = GREEN_AND_BLUE.map(u16::from);
        layout.transparent = unused.next().map(|red| vec![red as u16, green, blue]);
        return Ok(layout.transparent.as_ref().map(|_| 0));
    }
    let palette = &layout.palette;
    // A histogram has a count for each entry.
    let can_add = palette.len() < 1 << layout.depth && metadata::find(layout, b"hIST").is_none();
    let fits = |&index: &usize| palette.get(index).map_or(can_add, |entry| entry[3] == 255);
    let Some(index) = unused.find(fits) else { return Ok(None) };
    let added = index == palette.len();
    layout.palette.extend(added.then_some([0; 4]));
    layout.palette[index][3] = 0;
    Ok(Some(added.into()))
}

/// Undoes [`lend`].
pub fn take_back(layout: &mut Layout, data: &[u8]) {
    layout.transparent = None;
    if data == [1] && layout.palette.len() > 1 {
        layout.palette.pop_if(|entry| entry[3] == 0);
    }
    layout.palette.iter_mut().filter(|entry| entry[3] == 0).for_each(|entry| entry[3] = 255);
}

/// The indices, or the reds of the colours considered, that no frame has. None if too little of
/// the frames is unchanged.
fn unused_values(layout: &Layout, reel: &mut dyn Reel) -> Result<Vec<usize>> {
    let (mut used, mut unchanged) = ([false; 256], 0usize);
    let mut changes = Changes::new(layout, reel, 1);
    for _ in 0..layout.frames() {
        let change = changes.next()?;
        unchanged = unchanged.saturating_add(change.same.iter().filter(|&&same| same).count());
        for pixel in change.samples.chunks_exact(layout.bytes_per_pixel()) {
            if let [value] | [value, _, _] = *pixel
                && pixel[1..].iter().zip(GREEN_AND_BLUE).all(|(&own, wanted)| own == wanted)
            {
                used[usize::from(value)] = true;
            }
        }
    }
    Ok((0..256).filter(|&value| !used[value] && unchanged >= WORTHWHILE_PIXELS).collect())
}
