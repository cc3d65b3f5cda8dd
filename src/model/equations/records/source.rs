//! A record's source: a guessed offset, a new offset, or a position in the matrix.

use super::{RecordModel, Site, key};
use crate::model::counter::{digits, hash};
use crate::model::equations::Offset;
use crate::model::equations::fields::Field;
use crate::model::range::{Coder, Meter};
use crate::system::Cell;

/// The number of recently used offsets that are guessed.
pub(super) const RECENT: usize = 4;
/// Offsets of the neighbours, the two unit offsets, and the recent ones.
pub(super) const GUESSES: usize = 4 + RECENT;
/// The kinds of source after the guessed ones.
pub(super) const RELATIVE: u64 = GUESSES as u64;
const ABSOLUTE: u64 = RELATIVE + 1;

/// A source, and how it is named.
#[derive(Clone, Copy)]
pub(crate) struct Naming {
    pub source: Cell,
    pub(super) kind: u64,
}

impl RecordModel<'_> {
    /// The cheapest way to name a source, and its price.
    pub fn price_source(&mut self, site: &Site, source: Cell) -> (Naming, i64) {
        let mut price = |kind: u64| {
            let (mut meter, naming) = (Meter::<false>::default(), Naming { source, kind });
            self.code_source(&mut meter, site, naming);
            (naming, meter.cost as i64)
        };
        if let Some(kind) = site.guesses.iter().position(|&guess| guess == Some(source)) {
            return price(kind as u64);
        }
        let (relative, absolute) = (price(RELATIVE), price(ABSOLUTE));
        if relative.1 < absolute.1 { relative } else { absolute }
    }

    /// Updates what is remembered about sources.
    pub(super) fn learn_source(&mut self, site: &Site, naming: Naming) {
        let offset = Offset::between(naming.source, site.at);
        if naming.kind == RELATIVE {
            // Either way of naming a source makes the other way cheaper next time.
            self.code_position(&mut Meter::<true>::default(), site, naming.source);
        }
        if naming.kind == ABSOLUTE {
            self.code_offset(&mut Meter::<true>::default(), site, offset);
        }
        if naming.kind >= 2 {
            let place = self.recent.iter().position(|&other| other == offset).unwrap_or(RECENT - 1);
            self.recent[..=place].rotate_right(1);
            self.recent[0] = offset;
        }
        self.kinds = self.kinds << 4 | naming.kind;
    }

    /// Codes a source. `None` if it is no earlier cell.
    pub(super) fn code_source(
        &mut self,
        coder: &mut impl Coder,
        site: &Site,
        given: Naming,
    ) -> Option<Naming> {
        let around = u64::from(site.left.is_some()) | u64::from(site.above.is_some()) << 1;
        let contexts = [
            hash([around, self.kinds & 15]),
            hash([self.kinds & 0xFFF]),
            hash([around, digits(site.room).into(), digits(site.level_rows()[0]).into()]),
            hash([site.left.map_or(0, |left| key(left.source))]),
            hash([
                site.above.map_or(0, |above| digits(above.rows) * 32 + digits(above.cols)).into(),
                self.starts & 3,
            ]),
        ];
        let mut ask = |node: u64, bit: bool| {
            self.fields.bit(coder, (Field::Offset, node, node as u32), &contexts, bit)
        };
        if ask(ABSOLUTE, given.kind >= RELATIVE) {
            return if ask(RELATIVE, given.kind == RELATIVE) {
                let offset = self.code_offset(coder, site, Offset::between(given.source, site.at));
                Some(Naming { source: offset.source(site.at, self.cols)?, kind: RELATIVE })
            } else {
                let source = self.code_position(coder, site, given.source);
                (source < site.at).then_some(Naming { source, kind: ABSOLUTE })
            };
        }
        let mut guesses = (0..)
            .zip(site.guesses)
            .filter_map(|(kind, guess)| Some(Naming { source: guess?, kind }))
            .peekable();
        while let Some(guess) = guesses.next() {
            if guesses.peek().is_none() || ask(guess.kind, given.kind == guess.kind) {
                return Some(guess);
            }
        }
        None
    }

    fn code_offset(&mut self, coder: &mut impl Coder, site: &Site, given: Offset) -> Offset {
        let [left, above] = [site.left, site.above]
            .map(|record| record.map_or_else(Offset::default, |r| r.offset()));
        let contexts = [
            0,
            hash([left.up as u64]),
            hash([above.up as u64]),
            hash([site.at.row.into()]),
            hash([self.recent[0].up as u64]),
        ];
        let up =
            self.fields.number(coder, Field::Up, &contexts, site.at.row + 1, given.up as u32 + 1)
                - 1;
        let (level, row) = (u64::from(up == 0), u64::from(up));
        let contexts = [
            hash([level]),
            hash([row]),
            hash([level, left.left.unsigned_abs()]),
            hash([level, above.left.unsigned_abs()]),
            hash([level, site.at.col.into()]),
        ];
        let rightwards =
            up > 0 && self.fields.bit(coder, (Field::Left, 1 << 40, 15), &contexts, given.left < 0);
        let (max, bias) = match (rightwards, up) {
            (true, _) => (self.cols - 1 - site.at.col, 0),
            (false, 0) => (site.at.col, 0),
            (false, _) => (site.at.col + 1, 1),
        };
        let size = i64::from(
            self.fields.number(
                coder,
                Field::Left,
                &contexts,
                max,
                given.left.unsigned_abs() as u32 + bias,
            ) - bias,
        );
        Offset { up: up.into(), left: if rightwards { -size } else { size } }
    }

    fn code_position(&mut self, coder: &mut impl Coder, site: &Site, given: Cell) -> Cell {
        let Cell { row: here, col: there } = site.at;
        let [left, above] =
            [site.left, site.above].map(|record| record.map_or(0, |r| key(r.source) + 1));
        let tall = u64::from(site.level_rows()[0]);
        // How a split relates to a coordinate: its digit there, and whether the higher ones agree.
        let relation = |middle: u32, level: u32, own: u32| {
            u64::from(own >> level & 1) | u64::from((middle ^ own) >> level >> 1 == 0) << 1
        };
        let contexts = |middle: u32, level: u32| {
            let node = u64::from(middle);
            [
                hash([node]),
                hash([node, left]),
                hash([node, here.into()]),
                hash([node, tall]),
                hash([relation(middle, level, here)]),
            ]
        };
        let row = self.fields.coordinate(coder, Field::SourceRow, contexts, here, given.row);
        let contexts = |middle: u32, level: u32| {
            let node = u64::from(row) << 32 | u64::from(middle);
            [
                hash([node]),
                hash([node, left]),
                hash([node, above]),
                hash([middle.into()]),
                hash([relation(middle, level, there)]),
            ]
        };
        let max = if row == here { there.saturating_sub(1) } else { self.cols - 1 };
        Cell { row, col: self.fields.coordinate(coder, Field::SourceCol, contexts, max, given.col) }
    }
}
