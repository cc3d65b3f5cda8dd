//! A record's width and height: like those of its neighbours, or else numbers.

use super::source::{Naming, RELATIVE};
use super::{RecordModel, Site, key};
use crate::model::counter::{digits, hash};
use crate::model::equations::Offset;
use crate::model::equations::fields::{Contexts, Field};
use crate::model::range::{Coder, Meter};

impl RecordModel<'_> {
    /// The price of a size.
    pub fn price_size(&mut self, site: &Site, naming: Naming, size: (u32, u32)) -> i64 {
        let mut meter = Meter::<false>::default();
        self.code_size(&mut meter, site, naming, size);
        meter.cost as i64
    }

    /// Codes (rows, columns).
    pub(super) fn code_size(
        &mut self,
        coder: &mut impl Coder,
        site: &Site,
        naming: Naming,
        given: (u32, u32),
    ) -> (u32, u32) {
        let (source, kind) =
            (key(naming.source), naming.kind.min(2) + u64::from(naming.kind >= RELATIVE));
        let offset = Offset::between(naming.source, site.at).key();
        let (last_rows, last_cols) = self.last_use(naming.source);
        let previous =
            self.sweep.records.last().map_or((0, 0), |record| (record.rows, record.cols));
        let level = site.level_rows();

        let max = site.room.min(self.cols - naming.source.col);
        let guesses = [
            last_cols,
            max,
            site.above.map_or(0, |above| above.at.col + above.cols - site.at.col),
            previous.1,
        ];
        let contexts = [
            hash([kind]),
            hash([source]),
            hash([offset]),
            hash([kind, level[0].into()]),
            hash([kind, last_cols.into()]),
        ];
        let cols = self.code_side(
            coder,
            (Field::ColsGuess, Field::Cols),
            (&guesses, contexts),
            max,
            given.1,
        );

        let max = self.room_below(site.at, cols);
        let guesses =
            [level[0], last_rows, if cols == site.room { level[1] } else { 0 }, max, previous.0];
        let contexts = [
            hash([kind]),
            hash([source]),
            hash([kind, cols.into()]),
            hash([site.at.row.into()]),
            hash([kind, level[0].into()]),
        ];
        (
            self.code_side(
                coder,
                (Field::RowsGuess, Field::Rows),
                (&guesses, contexts),
                max,
                given.0,
            ),
            cols,
        )
    }

    /// Codes a side from 1 to `max`: one of the guesses, or else a number.
    fn code_side(
        &mut self,
        coder: &mut impl Coder,
        fields: (Field, Field),
        (guesses, contexts): (&[u32], Contexts),
        max: u32,
        given: u32,
    ) -> u32 {
        for (index, &guess) in guesses.iter().enumerate() {
            if max > 1 && (1..=max).contains(&guess) && !guesses[..index].contains(&guess) {
                let backers = guesses
                    .iter()
                    .rev()
                    .fold(0, |mask, &other| mask << 1 | u64::from(other == guess));
                let contexts = [
                    hash([contexts[0], backers]),
                    hash([contexts[1], guess.into()]),
                    hash([contexts[0], guess.into()]),
                    hash([contexts[0], backers, digits(guess).into(), digits(max).into()]),
                    hash([contexts[3], guess.into()]),
                ];
                if self.fields.bit(coder, (fields.0, 0, index as u32), &contexts, given == guess) {
                    return guess;
                }
            }
        }
        self.fields.number(coder, fields.1, &contexts, max, given)
    }
}
