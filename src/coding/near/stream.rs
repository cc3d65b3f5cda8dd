//! The stream of near copies: a list of patches, in the order in which text is read.
//!
//! A patch names its original by number and takes its size from it, so a letter costs about what it
//! would in a text. Its place is a step from the patch before it, along a baseline that every copy of
//! one original meets at the same height. Sprites and tiles on a sheet follow each other alike.

use super::{Likeness, Patch, Turn};
use crate::base::reserve;
use crate::coding::Matrix;
use crate::coding::equations::EquationCoding;
use crate::coding::fields::{Contexts, Decision, Field, Fields, Split};
use crate::entropy::{Coder, Decoder, Encoder, Gamma, digits, hash};
use crate::system::{Cell, Size};
use crate::{Error, Limit, Limits, Result};

/// All patches together have at most this many cells for each cell of the matrix. That bounds the
/// work of following them.
pub(crate) const MAX_COVER: u64 = 4;

/// What the copies of one original share.
#[derive(Clone, Copy)]
struct Class {
    /// The index of the original among the patches.
    index: u32,
    /// How far it reaches below the baseline.
    drop: i64,
}

/// Writes the stream, which is empty without patches.
pub(crate) fn encode(patches: &[Patch], matrix: Matrix) -> Result<Vec<u8>> {
    if patches.is_empty() {
        return Ok(Vec::new());
    }
    let (mut encoder, unlimited) =
        (Encoder::new(), Limits { max_equations: u64::MAX, ..Limits::default() });
    code(&mut encoder, patches, matrix, &unlimited)?;
    Ok(encoder.finish())
}

/// Reads the stream. Patches count against the limit on equations.
pub(crate) fn decode(stream: &[u8], matrix: Matrix, limits: &Limits) -> Result<Vec<Patch>> {
    if stream.is_empty() {
        return Ok(Vec::new());
    }
    let mut decoder = Decoder::new(stream);
    let patches = code(&mut decoder, &[], matrix, limits)?;
    decoder.finish()?;
    Ok(patches)
}

fn code(
    coder: &mut impl Coder,
    given: &[Patch],
    matrix: Matrix,
    limits: &Limits,
) -> Result<Vec<Patch>> {
    let count = Gamma::new().code(coder, given.len() as u32);
    limits.check(Limit::Equations, count.into())?;
    let mut model = PatchModel::new(count, matrix.size)?;
    let mut room = MAX_COVER * matrix.size.area();
    let unknown = Patch {
        at: Cell { row: 0, col: 0 },
        size: Size::default(),
        original: 0,
        likeness: Likeness::default(),
    };
    for index in 0..count as usize {
        let patch = model.code(coder, given.get(index).unwrap_or(&unknown))?;
        coder.check()?;
        let too_much = || Error::corrupt("the near copies cover the matrix too often");
        room = room.checked_sub(patch.size.area()).ok_or_else(too_much)?;
    }
    Ok(model.patches)
}

struct PatchModel {
    fields: Fields,
    matrix: Size,
    patches: Vec<Patch>,
    classes: Vec<Class>,
    /// The numbers of the last three classes, the latest first.
    history: [u64; 3],
    /// Whether the last patches were originals, the latest lowest.
    originals: u64,
    baseline: i64,
    /// The column at which the current line started.
    margin: i64,
    /// The last steps along a line: to the right, and down.
    last_gap: i64,
    last_slip: i64,
}

impl PatchModel {
    fn new(count: u32, matrix: Size) -> Result<Self> {
        Ok(Self {
            fields: Fields::new(EquationCoding::Full, count.saturating_mul(512))?,
            matrix,
            patches: Vec::new(),
            classes: Vec::new(),
            history: [0; 3],
            originals: 0,
            baseline: 0,
            margin: 0,
            last_gap: 0,
            last_slip: 0,
        })
    }

    fn code(&mut self, coder: &mut impl Coder, given: &Patch) -> Result<Patch> {
        let index = self.patches.len() as u32;
        let number = self.code_class(coder, given);
        let class = self.classes.get(number).copied();
        let (size, likeness) = match class {
            None => (self.code_size(coder, given.size), Likeness::default()),
            Some(class) => {
                let likeness = self.code_likeness(coder, number, given.likeness);
                (likeness.turn.size(self.patches[class.index as usize].size), likeness)
            }
        };
        let outside = || Error::corrupt("a near copy leaves the matrix");
        let at = self.code_place(coder, number, size, given).ok_or_else(outside)?;
        let patch = Patch { at, size, original: class.map_or(index, |it| it.index), likeness };
        if class.is_none() {
            reserve(&mut self.classes, 1)?;
            self.classes.push(Class { index, drop: i64::from(patch.bottom()) - self.baseline });
        }
        self.history = [number as u64, self.history[0], self.history[1]];
        self.originals = self.originals << 1 | u64::from(class.is_none());
        reserve(&mut self.patches, 1)?;
        self.patches.push(patch);
        Ok(patch)
    }

    fn flag(&mut self, coder: &mut impl Coder, node: u64, contexts: &Contexts, bit: bool) -> bool {
        self.fields.bit(
            coder,
            Decision { field: Field::PatchFlag, node, set: node as u32 },
            contexts,
            bit,
        )
    }

    /// Codes the number of a patch's class: the next new one for an original.
    fn code_class(&mut self, coder: &mut impl Coder, given: &Patch) -> usize {
        let (known, [first, second, third]) = (self.classes.len() as u32, self.history);
        let number = self.classes.partition_point(|class| class.index < given.original) as u32;
        let contexts = [
            0,
            hash([self.originals & 1]),
            hash([self.originals & 15]),
            hash([digits(known).into()]),
            hash([first]),
        ];
        if known == 0 || self.flag(coder, 0, &contexts, number == known) {
            return known as usize;
        }
        let after_original = self.originals & 1;
        let contexts = |split: Split| {
            let node = u64::from(split.middle);
            [
                hash([node]),
                hash([node, first]),
                hash([node, first, second]),
                hash([node, first, second, third]),
                hash([split.relation(known - 1), split.relation(first as u32), after_original]),
            ]
        };
        self.fields.coordinate(coder, Field::Class, contexts, known - 1, number) as usize
    }

    fn code_size(&mut self, coder: &mut impl Coder, given: Size) -> Size {
        let last = self.patches.last().map_or_else(Size::default, |patch| patch.size);
        let mut side = |field, max, given, alike: u32, other: u32| {
            let [alike, other] = [alike, other].map(u64::from);
            let contexts = [0, hash([alike]), hash([other]), hash([alike / 4]), hash([other / 4])];
            self.fields.number(coder, field, &contexts, max, given)
        };
        let rows = side(Field::Rows, self.matrix.rows, given.rows, last.rows, last.cols);
        Size { rows, cols: side(Field::Cols, self.matrix.cols, given.cols, last.cols, rows) }
    }

    fn code_likeness(&mut self, coder: &mut impl Coder, class: usize, given: Likeness) -> Likeness {
        let last = self.patches.iter().rev().take(2).map(|patch| patch.likeness);
        let last = last.fold(0, |all, likeness| all << 5 | bits_of(likeness));
        let mut bits = 0;
        for place in 0..5 {
            let contexts = [
                hash([bits]),
                hash([bits, last]),
                hash([bits, class as u64]),
                hash([last & 31]),
                0,
            ];
            let bit = self.flag(coder, 2 + place, &contexts, bits_of(given) >> place & 1 == 1);
            bits |= u64::from(bit) << place;
        }
        let [mirrored, upside_down, transposed, recoloured, exact] =
            std::array::from_fn(|place| bits >> place & 1 == 1);
        Likeness { turn: Turn { mirrored, upside_down, transposed }, recoloured, exact }
    }

    /// Codes a patch's corner. `None` if it does not lie inside the matrix.
    fn code_place(
        &mut self,
        coder: &mut impl Coder,
        class: usize,
        size: Size,
        given: &Patch,
    ) -> Option<Cell> {
        let last = self.patches.last().copied();
        let (last_left, pen) = last.map_or((0, 0), |it| (it.at.col.into(), it.right().into()));
        let drop = self.classes.get(class).map(|class| class.drop);
        let (left, bottom) = (i64::from(given.at.col), i64::from(given.bottom()));
        let (own, before) = (class as u64, self.history[0]);
        let share = pen as u64 * 32 / u64::from(self.matrix.cols);
        let contexts = [0, hash([share]), hash([before]), hash([own]), hash([share / 4])];
        let new_line = self.flag(coder, 1, &contexts, left < last_left);

        let kind = u64::from(new_line) << 1 | u64::from(drop.is_none());
        let from = if new_line { self.margin } else { pen };
        let by = |context: u64| hash([kind, context]);
        let contexts =
            [by(0), by(before), by(own), hash([kind, before, own]), by(self.last_gap as u64)];
        let gap = self.fields.signed(coder, Field::Left, &contexts, left - from);

        let expected = self.baseline + drop.unwrap_or(0);
        let far = u64::from(digits(gap.unsigned_abs() as u32));
        let height = u64::from(size.rows);
        let contexts =
            [by(far), by(self.last_slip as u64), by(own), hash([kind, before, own]), by(height)];
        let slip = self.fields.signed(coder, Field::Up, &contexts, bottom - expected);

        let (left, bottom) = (from + gap, expected + slip);
        (self.last_gap, self.last_slip) = (gap, slip);
        if new_line {
            self.margin = left;
        }
        if new_line || drop.is_some() {
            self.baseline += slip;
        }
        let at = Cell {
            row: (bottom - i64::from(size.rows)).try_into().ok()?,
            col: left.try_into().ok()?,
        };
        let inside = bottom <= self.matrix.rows.into()
            && left + i64::from(size.cols) <= self.matrix.cols.into();
        inside.then_some(at)
    }
}

fn bits_of(likeness: Likeness) -> u64 {
    let Likeness { turn: Turn { mirrored, upside_down, transposed }, recoloured, exact } = likeness;
    let flags = [mirrored, upside_down, transposed, recoloured, exact];
    flags.iter().rev().fold(0, |bits, &flag| bits << 1 | u64::from(flag))
}

#[cfg(test)]
mod tests {
    use super::*;

    const MATRIX: Matrix = Matrix { size: Size { rows: 40, cols: 60 }, known: 0 };

    fn patch(row: u32, col: u32, size: Size) -> Patch {
        Patch { at: Cell { row, col }, size, original: 0, likeness: Likeness::default() }
    }

    #[test]
    fn patches_come_back_in_any_order_and_likeness() {
        let (mut random, mut patches) = (fastrand::Rng::with_seed(3), Vec::<Patch>::new());
        for index in 0..150 {
            let size = Size { rows: random.u32(1..9), cols: random.u32(1..9) };
            let mut next =
                Patch { original: index, ..patch(random.u32(..33), random.u32(..53), size) };
            if index > 0 && random.bool() {
                let [mirrored, upside_down, transposed, recoloured, exact] =
                    [(); _].map(|()| random.bool());
                let turn = Turn { mirrored, upside_down, transposed };
                next.original = patches[random.usize(..patches.len())].original;
                next.size = turn.size(patches[next.original as usize].size);
                next.likeness = Likeness { turn, recoloured, exact };
            }
            patches.push(next);
        }
        let stream = encode(&patches, MATRIX).unwrap();
        assert_eq!(decode(&stream, MATRIX, &Limits::default()).unwrap(), patches);
        let few = Limits { max_equations: 149, ..Limits::default() };
        assert!(matches!(decode(&stream, MATRIX, &few), Err(Error::LimitExceeded { .. })));
    }

    #[test]
    fn patches_stay_inside_and_cover_the_matrix_at_most_four_times() {
        let error = |patches: &[Patch]| encode(patches, MATRIX).unwrap_err().to_string();
        let (whole, cell) = (patch(0, 0, MATRIX.size), Size { rows: 1, cols: 1 });
        assert!(encode(&[whole; 4], MATRIX).is_ok());
        assert!(error(&[whole; 5]).contains("too often"));
        assert!(encode(&[patch(39, 59, cell)], MATRIX).is_ok());
        assert!(error(&[patch(40, 0, cell)]).contains("leaves"));
        assert!(error(&[patch(0, 60, cell)]).contains("leaves"));
    }
}
