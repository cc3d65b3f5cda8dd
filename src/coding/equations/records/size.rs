//! A record's width and height: like those of its neighbours, or else numbers.

use super::{Naming, RecordModel, Site, key};
use crate::coding::equations::Offset;
use crate::coding::fields::{Contexts, Decision, Field};
use crate::entropy::{Coder, Meter, digits, hash};
use crate::system::Size;

/// What is known of a width or a height before it is coded.
struct Side<const GUESSES: usize> {
    guess_field: Field,
    number_field: Field,
    /// Likely values. Those outside `1..=max` are passed over.
    guesses: [u32; GUESSES],
    max: u32,
    /// The first is the way in which the source was named, and the second the source.
    contexts: Contexts,
}

impl RecordModel<'_> {
    /// The price of a size.
    pub fn price_size(&mut self, site: &Site, naming: Naming, size: Size) -> i64 {
        Meter::price(|meter| self.code_size(meter, site, naming, size))
    }

    pub(super) fn code_size(
        &mut self,
        coder: &mut impl Coder,
        site: &Site,
        naming: Naming,
        given: Size,
    ) -> Size {
        let (class, source) = (naming.class(), key(naming.source));
        let offset = Offset::between(naming.source, site.at).key();
        let last = self.last_use(naming.source);
        let previous = self.open.records.last().map_or_else(Size::default, |record| record.size());
        let level = site.level_with_left();
        let [by_class, by_source] = [hash([class]), hash([source])];
        let by_level = hash([class, level.into()]);

        let max = site.room.min(self.matrix.cols - naming.source.col);
        let flush_with_above = site.above.map_or(0, |above| above.right() - site.at.col);
        let width = Side {
            guess_field: Field::ColsGuess,
            number_field: Field::Cols,
            guesses: [last.cols, max, flush_with_above, previous.cols],
            max,
            contexts: [
                by_class,
                by_source,
                hash([offset]),
                by_level,
                hash([class, last.cols.into()]),
            ],
        };
        let cols = self.code_side(coder, &width, given.cols);

        let max = self.room_below(site.at, cols);
        let level_with_right = if cols == site.room { site.level_with_right() } else { 0 };
        let [by_width, by_row] = [hash([class, cols.into()]), hash([site.at.row.into()])];
        let height = Side {
            guess_field: Field::RowsGuess,
            number_field: Field::Rows,
            guesses: [level, last.rows, level_with_right, max, previous.rows],
            max,
            contexts: [by_class, by_source, by_width, by_row, by_level],
        };
        Size { rows: self.code_side(coder, &height, given.rows), cols }
    }

    /// Codes a side: one of the guesses, or else a number.
    fn code_side<const N: usize>(
        &mut self,
        coder: &mut impl Coder,
        side: &Side<N>,
        given: u32,
    ) -> u32 {
        let Side { guesses, max, contexts: [by_class, by_source, _, by_place, _], .. } = *side;
        for (index, &guess) in guesses.iter().enumerate() {
            let backers =
                guesses.iter().rev().fold(0, |mask, &other| mask << 1 | u64::from(other == guess));
            if max == 1 || !(1..=max).contains(&guess) || backers.trailing_zeros() < index as u32 {
                continue;
            }
            let contexts = self.fields.contexts(
                #[inline(always)]
                || {
                    [
                        hash([by_class, backers]),
                        hash([by_source, guess.into()]),
                        hash([by_class, guess.into()]),
                        hash([by_class, backers, digits(guess).into(), digits(max).into()]),
                        hash([by_place, guess.into()]),
                    ]
                },
            );
            let decision = Decision { field: side.guess_field, node: 0, set: index as u32 };
            if self.fields.bit(coder, decision, &contexts, given == guess) {
                return guess;
            }
        }
        self.fields.number(coder, side.number_field, &side.contexts, max, given)
    }
}
