//! A record's source: a guessed offset, a new offset, or a position in the matrix.
//!
//! Offsets recur where a whole area is shifted, and positions where one glyph or sprite is used
//! again and again. The encoder names each source in the way that is cheaper.

use super::{RecordModel, Site, key};
use crate::coding::equations::Offset;
use crate::coding::fields::{Contexts, Decision, Field, LAST_SET, Split};
use crate::entropy::{Coder, Meter, digits, hash};
use crate::system::Cell;

/// The guesses that copy from the cell to the left and the cell above. They come first.
const UNITS: u64 = 2;
/// The number of recently used offsets that are guessed.
pub(super) const RECENT: usize = 4;
/// The unit offsets, those of the left and the upper neighbour, and the recent ones.
pub(super) const GUESSES: usize = UNITS as usize + 2 + RECENT;
/// The ways to name a source that is not guessed.
const RELATIVE: u64 = GUESSES as u64;
const ABSOLUTE: u64 = RELATIVE + 1;

/// A source, and how it is named.
#[derive(Clone, Copy)]
pub(crate) struct Naming {
    pub source: Cell,
    /// The index of a guess, [`RELATIVE`] or [`ABSOLUTE`].
    way: u64,
}

impl Naming {
    /// What a decoder passes for the value to write.
    pub(super) fn unknown(site: &Site) -> Self {
        Self { source: site.at, way: 0 }
    }

    /// 0 and 1 for the unit offsets, 2 for other guesses, 3 for a source that is spelt out.
    pub(super) fn class(self) -> u64 {
        self.way.min(UNITS) + u64::from(self.way >= RELATIVE)
    }
}

impl RecordModel<'_> {
    /// The cheapest way to name a source, and its price.
    pub fn cheapest_naming(&mut self, site: &Site, source: Cell) -> (Naming, i64) {
        let mut price = |way: u64| {
            let naming = Naming { source, way };
            (naming, Meter::price(|meter| self.code_source(meter, site, naming)))
        };
        if let Some(way) = site.guesses.iter().position(|&guess| guess == Some(source)) {
            return price(way as u64);
        }
        std::cmp::min_by_key(price(ABSOLUTE), price(RELATIVE), |&(_, price)| price)
    }

    /// Updates what is remembered about sources.
    pub(super) fn learn_source(&mut self, site: &Site, naming: Naming) {
        let offset = Offset::between(naming.source, site.at);
        // Either way of spelling a source makes the other way cheaper next time.
        match naming.way {
            RELATIVE => _ = self.code_position(&mut Meter::<true>::default(), site, naming.source),
            ABSOLUTE => _ = self.code_offset(&mut Meter::<true>::default(), site, offset),
            _ => {}
        }
        if naming.way >= UNITS {
            let place = self.recent.iter().position(|&other| other == offset).unwrap_or(RECENT - 1);
            self.recent[..=place].rotate_right(1);
            self.recent[0] = offset;
        }
        self.namings = self.namings << 4 | naming.way;
    }

    /// Codes a source. `None` if it is no earlier cell.
    pub(super) fn code_source(
        &mut self,
        coder: &mut impl Coder,
        site: &Site,
        given: Naming,
    ) -> Option<Naming> {
        let contexts = self.fields.contexts(
            #[inline(always)]
            || self.way_contexts(site),
        );
        let mut ask = |way: u64, bit: bool| {
            let decision = Decision { field: Field::Offset, node: way, set: way as u32 };
            self.fields.bit(coder, decision, &contexts, bit)
        };
        if !ask(ABSOLUTE, given.way >= RELATIVE) {
            let guesses = (0..).zip(site.guesses);
            let mut guesses =
                guesses.filter_map(|(way, guess)| Some(Naming { source: guess?, way })).peekable();
            loop {
                let guess = guesses.next()?;
                if guesses.peek().is_none() || ask(guess.way, given.way == guess.way) {
                    return Some(guess);
                }
            }
        }
        if ask(RELATIVE, given.way == RELATIVE) {
            let offset = self.code_offset(coder, site, Offset::between(given.source, site.at));
            return Some(Naming {
                source: offset.source(site.at, self.matrix.cols)?,
                way: RELATIVE,
            });
        }
        let source = self.code_position(coder, site, given.source);
        (source < site.at).then_some(Naming { source, way: ABSOLUTE })
    }

    #[inline(always)]
    fn way_contexts(&self, site: &Site) -> Contexts {
        let around = u64::from(site.left.is_some()) | u64::from(site.above.is_some()) << 1;
        let size_above = site.above.map_or(0, |above| digits(above.rows) * 32 + digits(above.cols));
        [
            hash([around, self.namings & 15]),
            hash([self.namings & 0xFFF]),
            hash([around, digits(site.room).into(), digits(site.level_with_left()).into()]),
            hash([site.left.map_or(0, |left| key(left.source))]),
            hash([size_above.into(), self.starts & 3]),
        ]
    }

    fn code_offset(&mut self, coder: &mut impl Coder, site: &Site, given: Offset) -> Offset {
        let (at, [left, above]) = (site.at, [site.left, site.above].map(Offset::of_any));
        let contexts = [
            0,
            hash([left.up as u64]),
            hash([above.up as u64]),
            hash([at.row.into()]),
            hash([self.recent[0].up as u64]),
        ];
        let up =
            self.fields.number(coder, Field::Up, &contexts, at.row + 1, given.up as u32 + 1) - 1;

        let same_row = u64::from(up == 0);
        let contexts = [
            hash([same_row]),
            hash([up.into()]),
            hash([same_row, left.left.unsigned_abs()]),
            hash([same_row, above.left.unsigned_abs()]),
            hash([same_row, at.col.into()]),
        ];
        let sign = Decision { field: Field::Left, node: 1 << 40, set: LAST_SET };
        let rightwards = up > 0 && self.fields.bit(coder, sign, &contexts, given.left < 0);
        // Numbers start at 1, so where a distance of 0 is possible, all are coded 1 higher.
        let bias = u32::from(up > 0 && !rightwards);
        let max = if rightwards { self.matrix.cols - 1 - at.col } else { at.col + bias };
        let given = given.left.unsigned_abs() as u32 + bias;
        let size = i64::from(self.fields.number(coder, Field::Left, &contexts, max, given) - bias);
        Offset { up: up.into(), left: if rightwards { -size } else { size } }
    }

    fn code_position(&mut self, coder: &mut impl Coder, site: &Site, given: Cell) -> Cell {
        let at = site.at;
        let [left, above] =
            [site.left, site.above].map(|record| record.map_or(0, |r| key(r.source) + 1));
        let level = u64::from(site.level_with_left());
        let contexts = |split: Split| {
            let node = u64::from(split.middle);
            [
                hash([node]),
                hash([node, left]),
                hash([node, at.row.into()]),
                hash([node, level]),
                hash([split.relation(at.row)]),
            ]
        };
        let row = self.fields.coordinate(coder, Field::SourceRow, contexts, at.row, given.row);
        let contexts = |split: Split| {
            let node = key(Cell { row, col: split.middle });
            [
                hash([node]),
                hash([node, left]),
                hash([node, above]),
                hash([split.middle.into()]),
                hash([split.relation(at.col)]),
            ]
        };
        let max = if row == at.row { at.col.saturating_sub(1) } else { self.matrix.cols - 1 };
        Cell { row, col: self.fields.coordinate(coder, Field::SourceCol, contexts, max, given.col) }
    }
}
