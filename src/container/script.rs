//! The script of a scene: its references, and how each frame follows from the one before.
//!
//! A recording repeats itself here too: the same delay, and the same rows, frame after frame. So
//! each number is first asked to equal the last of its field, and otherwise spelt out under
//! contexts that remember what followed before.

use std::ops::Range;

use crate::base::reserve;
use crate::entropy::{Coder, Decoder, Encoder, Votes, digits, hash};
use crate::system::{Cell, Record, Size};
use crate::{Delay, Error, Result};

/// The most frames in a scene, strips in a frame, and kept stretches. They bound what a few bytes
/// can ask for.
pub(crate) const MAX_FRAMES: usize = 1 << 12;
pub(crate) const MAX_STRIPS: usize = 64;
pub(crate) const MAX_KEPT: usize = 1 << 10;

/// The model's table has 2^this contexts, which start to learn at this many sixteenths.
const TABLE_BITS: u32 = 14;
const RATE: i32 = 14;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Script {
    /// The rows of the last scene's matrix that are references, after the screen. `None` for a key
    /// scene, which has no references at all.
    pub kept: Option<Vec<Range<u32>>>,
    pub steps: Vec<Step>,
}

/// What turns one frame into the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub delay: Delay,
    /// A rectangle that is first taken from the same columns of the frame before.
    pub scroll: Option<Record>,
    /// The rows that are then replaced by the next rows of the matrix, from the top down.
    pub strips: Vec<Range<u32>>,
}

impl Step {
    /// What a decoder passes for the step that it is about to read.
    const UNKNOWN: Self =
        Self { delay: Delay { numerator: 0, denominator: 1 }, scroll: None, strips: Vec::new() };

    /// The first step of a key scene.
    pub fn whole(delay: Delay, height: u32) -> Self {
        Self { delay, scroll: None, strips: std::iter::once(0..height).collect() }
    }
}

impl Script {
    pub fn new_rows(&self) -> u64 {
        self.steps.iter().map(|step| rows_of(&step.strips)).sum()
    }

    /// The rows of the references, for frames of this height.
    pub fn known_rows(&self, height: u32) -> u64 {
        self.kept.as_ref().map_or(0, |kept| u64::from(height) + rows_of(kept))
    }

    pub(super) fn encode(&self, frame: Size) -> Result<Vec<u8>> {
        let mut model = Model::new(Encoder::new(), frame)?;
        model.script(self)?;
        Ok(model.coder.finish())
    }

    pub(super) fn decode(stream: &[u8], frame: Size) -> Result<Self> {
        let mut model = Model::new(Decoder::new(stream), frame)?;
        let script = model.script(&Self::default())?;
        model.coder.finish().map(|()| script)
    }
}

pub(super) fn rows_of(stretches: &[Range<u32>]) -> u64 {
    stretches.iter().map(|rows| u64::from(rows.end - rows.start)).sum()
}

/// What a number is about.
#[derive(Clone, Copy)]
enum Field {
    Frames,
    Key,
    Kept,
    KeptGap,
    KeptRows,
    Numerator,
    Denominator,
    Scrolls,
    Upwards,
    Shift,
    Top,
    Below,
    Left,
    Right,
    Strips,
    StripGap,
    StripRows,
}

struct Model<C> {
    coder: C,
    frame: Size,
    votes: Votes,
    /// The last number of each field, and the last of all.
    lasts: [u32; Field::StripRows as usize + 1],
    latest: u32,
}

impl<C: Coder> Model<C> {
    fn new(coder: C, frame: Size) -> Result<Self> {
        Ok(Self { coder, frame, votes: Votes::new(TABLE_BITS, RATE)?, lasts: [0; _], latest: 0 })
    }

    fn script(&mut self, given: &Script) -> Result<Script> {
        let frames = self.within(Field::Frames, 1..=MAX_FRAMES as u32, given.steps.len() as u32)?;
        let mut script = Script::default();
        if !self.flag(Field::Key, given.kept.is_none())? {
            let fields = [Field::Kept, Field::KeptGap, Field::KeptRows];
            let given = given.kept.as_deref().unwrap_or_default();
            script.kept = Some(self.stretches(fields, MAX_KEPT, u32::MAX, given)?);
        }
        reserve(&mut script.steps, frames as usize)?;
        for nth in 0..frames as usize {
            let whole = nth == 0 && script.kept.is_none();
            script.steps.push(self.step(given.steps.get(nth).unwrap_or(&Step::UNKNOWN), whole)?);
        }
        Ok(script)
    }

    fn step(&mut self, given: &Step, whole: bool) -> Result<Step> {
        let numerator = self.within(Field::Numerator, 0..=u32::MAX, given.delay.numerator)?;
        let denominator = self.within(Field::Denominator, 1..=u32::MAX, given.delay.denominator)?;
        let (delay, height) = (Delay { numerator, denominator }, self.frame.rows);
        if whole {
            return Ok(Step::whole(delay, height));
        }
        let scroll = match self.flag(Field::Scrolls, given.scroll.is_some())? {
            true => Some(self.scroll(given.scroll)?),
            false => None,
        };
        let fields = [Field::Strips, Field::StripGap, Field::StripRows];
        Ok(Step {
            delay,
            scroll,
            strips: self.stretches(fields, MAX_STRIPS, height, &given.strips)?,
        })
    }

    /// The two rectangles together are named by their margins, which stay while the shift changes.
    fn scroll(&mut self, given: Option<Record>) -> Result<Record> {
        let (Size { rows, cols }, origin) = (self.frame, Cell { row: 0, col: 0 });
        let given = given.unwrap_or(Record::new(origin, origin, Size::default()));
        let upwards = self.flag(Field::Upwards, given.at.row < given.source.row)?;
        let shift =
            self.within(Field::Shift, 1..=rows - 1, given.at.row.abs_diff(given.source.row))?;
        let room = rows - shift;
        let top = self.within(Field::Top, 0..=room - 1, given.at.row.min(given.source.row))?;
        let below = self.within(Field::Below, 0..=room - top - 1, room - top - given.rows)?;
        let left = self.within(Field::Left, 0..=cols - 1, given.at.col)?;
        let right = self.within(Field::Right, 0..=cols - left - 1, cols - given.right())?;
        let [upper, lower] = [top, top + shift].map(|row| Cell { row, col: left });
        let (at, source) = if upwards { (upper, lower) } else { (lower, upper) };
        Ok(Record { at, source, rows: room - top - below, cols: cols - left - right })
    }

    /// Up to `most` stretches of the first `rows` rows, in order.
    fn stretches(
        &mut self,
        [count, gap, len]: [Field; 3],
        most: usize,
        rows: u32,
        given: &[Range<u32>],
    ) -> Result<Vec<Range<u32>>> {
        let (mut stretches, mut end) = (Vec::new(), 0);
        for nth in 0..self.within(count, 0..=most as u32, given.len() as u32)? {
            let given = given.get(nth as usize).cloned().unwrap_or(end..end);
            let start = end + self.within(gap, 0..=rows - end, given.start - end)?;
            end = start + self.within(len, 1..=rows - start, given.end - given.start)?;
            stretches.push(start..end);
        }
        Ok(stretches)
    }

    fn flag(&mut self, field: Field, set: bool) -> Result<bool> {
        Ok(self.within(field, 0..=1, set.into())? == 1)
    }

    /// Codes a number, and fails unless it is `allowed`.
    fn within(
        &mut self,
        field: Field,
        allowed: std::ops::RangeInclusive<u32>,
        given: u32,
    ) -> Result<u32> {
        let (last, latest) = (self.lasts[field as usize], self.latest);
        let contexts = [0, 1 << 32 | u64::from(last), 2 << 32 | u64::from(latest)];
        let mut decide = |node: u64, bit: bool| {
            let keys = contexts.map(|context| hash([field as u64, node, context]));
            self.votes.code(&mut self.coder, bit, &keys)
        };
        let mut number = last;
        if !decide(0, given == last) {
            let longer = |&len: &u32| decide(1 << 32 | u64::from(len), len < digits(given));
            let len = (0..u32::BITS).take_while(longer).count() as u32;
            number = (0..len.saturating_sub(1)).rev().fold(len.min(1), |high, place| {
                let node = u64::from(len + 1) << 32 | u64::from(high);
                high << 1 | u32::from(decide(node, given >> place & 1 == 1))
            });
        }
        (self.lasts[field as usize], self.latest) = (number, number);
        self.coder.check()?;
        let allowed = allowed.contains(&number).then_some(number);
        allowed.ok_or_else(|| Error::corrupt("a number of a scene's script is out of range"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME: Size = Size { rows: 90, cols: 70 };

    fn script() -> Script {
        let (at, source) = (Cell { row: 3, col: 5 }, Cell { row: 20, col: 5 });
        let scroll = Record { at, source, rows: 70, cols: 60 };
        let step = |numerator, scroll, strips| Step {
            delay: Delay { numerator, denominator: u32::MAX },
            scroll,
            strips,
        };
        let steps = vec![
            step(0, Some(scroll), vec![0..1, 1..90]),
            step(u32::MAX, Some(scroll.reversed()), vec![]),
            step(7, None, vec![4..9, 89..90]),
        ];
        Script { kept: Some(vec![0..5, 70_000..70_001]), steps }
    }

    #[test]
    fn a_script_comes_back() {
        assert_eq!(Script::decode(&script().encode(FRAME).unwrap(), FRAME).unwrap(), script());
    }

    #[test]
    fn whatever_is_read_lies_inside_the_frame() {
        let (stream, mut accepted) = (script().encode(FRAME).unwrap(), 0);
        for bit in 0..8 * stream.len() {
            let mut damaged = stream.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            for frame in [FRAME, Size { rows: 1, cols: 1 }, Size { rows: 89, cols: 6 }] {
                for step in Script::decode(&damaged, frame).unwrap_or_default().steps {
                    accepted += 1;
                    assert!(
                        step.strips.iter().all(|rows| !rows.is_empty() && rows.end <= frame.rows)
                    );
                    for rectangle in step.scroll.into_iter().flat_map(|it| [it, it.reversed()]) {
                        assert!(
                            rectangle.bottom() <= frame.rows && rectangle.right() <= frame.cols
                        );
                    }
                }
            }
        }
        assert!(accepted > 0);
    }
}
