//! Where a record starts: nowhere in an opening, at its first cell, or after a gap.

use super::RecordModel;
use crate::coding::equations::Opening;
use crate::coding::fields::{Contexts, Decision, Field, LAST_SET};
use crate::entropy::{Coder, Context, Meter, digits, hash};

impl RecordModel<'_> {
    /// What starting a record at `col` costs more than leaving the opening without, in 1/256 bit.
    pub fn price_start(&mut self, opening: Opening, col: u32) -> i64 {
        let mut price = |start| Meter::price(|meter| self.code_start(meter, opening, start));
        price(Some(col)) - price(None)
    }

    /// Codes the column of the first record in an opening, if there is one.
    #[inline]
    pub(super) fn code_start<C: Coder>(
        &mut self,
        coder: &mut C,
        opening: Opening,
        given: Option<u32>,
    ) -> Option<u32> {
        let (first, (corner, contexts)) = (opening.start, self.describe(opening));
        let any = Decision { field: Field::Start, node: 0, set: corner as u32 };
        let at_once = Decision { field: Field::Start, node: 1, set: LAST_SET };
        let found = self.fields.bit(coder, any, &contexts, given.is_some()).then(|| {
            if opening.len() == 1
                || self.fields.bit(coder, at_once, &contexts, given == Some(first))
            {
                return first;
            }
            first + self.code_gap(coder, opening, corner, given.map_or(0, |col| col - first))
        });
        if C::LEARNS {
            self.starts = self.starts << 2 | found.map_or(0, |col| 1 + u64::from(col != first));
        }
        found
    }

    /// What borders an opening on the left and above, and the contexts of its decisions.
    #[inline(always)]
    fn describe(&self, opening: Opening) -> (u64, Contexts) {
        let Opening { row, start, end, limit } = opening;
        let left = self.open.covering(row, start.wrapping_sub(1));
        let corner = Context::EMPTY
            .flag(self.open.is_open_above(end - 1))
            .flag(self.open.is_open_above(start))
            .bits(left.map_or(0, |left| 1 + u32::from(left.at.row == row)), 2)
            .index() as u64;
        let contexts = self.fields.contexts(
            #[inline(always)]
            || {
                let open_rows_above =
                    self.open.owner(start).map_or(row, |above| row - above.bottom());
                let left_goes_on = left.map_or(0, |left| digits(left.bottom() - row));
                [
                    hash([corner, digits(opening.len()).into(), self.starts & 3]),
                    hash([corner, opening.len().into(), u64::from(end == limit)]),
                    hash([corner, self.starts & 0xFF]),
                    hash([corner, open_rows_above.into()]),
                    hash([
                        corner,
                        left_goes_on.into(),
                        digits(limit - start).into(),
                        self.namings & 15,
                    ]),
                ]
            },
        );
        (corner, contexts)
    }

    fn code_gap(&mut self, coder: &mut impl Coder, opening: Opening, corner: u64, gap: u32) -> u32 {
        let len = opening.len();
        let contexts = [
            hash([corner]),
            hash([digits(len).into()]),
            hash([len.into()]),
            0,
            hash([u64::from(opening.start & 7)]),
        ];
        self.fields.number(coder, Field::Gap, &contexts, len - 1, gap)
    }
}
