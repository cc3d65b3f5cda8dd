//! Puts glyphs in the order of reading, in which each is a small and usual step from the last.
//!
//! Lines grow from the left, all at once. Each follows its own height, so a skewed page does no harm.

use std::collections::BTreeSet;

use super::Glyph;

struct Line {
    glyphs: Vec<Glyph>,
    /// Twice the row of its middle, lately.
    middle: i64,
}

fn middle(glyph: &Glyph) -> i64 {
    2 * i64::from(glyph.at.row) + i64::from(glyph.size.rows)
}

pub(super) fn in_reading_order(mut glyphs: Vec<Glyph>) -> impl Iterator<Item = Glyph> {
    let mut heights: Vec<u32> = glyphs.iter().map(|glyph| glyph.size.rows).collect();
    heights.sort_unstable();
    let usual = heights.get(heights.len() * 2 / 3).copied().unwrap_or(0);
    // In half rows: a glyph joins a line whose middle is within one usual height of its own.
    let reach = 2 * i64::from(usual);
    glyphs.sort_by_key(|glyph| glyph.at.col);
    let (mut lines, mut by_height) = (Vec::<Line>::new(), BTreeSet::<(i64, usize)>::new());
    for glyph in glyphs {
        let height = middle(&glyph);
        let near = by_height.range((height - reach, 0)..(height + reach, 0));
        let number = match near.min_by_key(|(middle, _)| middle.abs_diff(height)) {
            Some(&found) => {
                by_height.remove(&found);
                found.1
            }
            None => {
                lines.push(Line { glyphs: Vec::new(), middle: height });
                lines.len() - 1
            }
        };
        let line = &mut lines[number];
        // Dots and commas say little about where the line is.
        if 2 * glyph.size.rows > usual {
            line.middle += (height - line.middle) / (line.glyphs.len() as i64 + 1).min(4);
        }
        line.glyphs.push(glyph);
        by_height.insert((line.middle, number));
    }
    lines.sort_by_key(|line| middle(&line.glyphs[0]));
    lines.into_iter().flat_map(|line| line.glyphs)
}
