//! Sorts marks into classes that look alike.
//!
//! Each class has a typical shape: what most of its members agree on. A mark joins the nearest class
//! if they differ in little more than noise along the outline, and founds a new one otherwise.

use rustc_hash::FxHashMap;

use super::marks::{Mark, Stroke};
use super::shape::{PAD, Shape, Shift};
use crate::system::Size;

/// A mark with a shorter outline costs less than its patch would.
const MIN_OUTLINE: u32 = 28;
/// At most this many classes are compared with one mark, which keeps the search linear.
const MAX_COMPARISONS: usize = 400;
/// What each halving of a class counts as, in cells: a common one is cheaper to name, and its
/// average is better.
const RARITY: u32 = 2;
/// Classes are filed by their sides, in steps of this.
const SIZE_STEP: u32 = 4;

/// A mark in a class, and where it lies against the class's typical shape.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub mark: usize,
    pub shift: Shift,
}

pub(super) struct Class {
    typical: Shape,
    pub members: Vec<Member>,
    /// The members that `typical` was made from.
    weight: usize,
}

/// The best class for a mark so far.
#[derive(Clone, Copy)]
struct Fit {
    class: usize,
    shift: Shift,
    distance: u32,
}

pub(super) struct Sorter<'a> {
    marks: &'a [Mark],
    strokes: &'a [Stroke],
    shapes: Vec<Shape>,
    /// The cells in which a mark may differ from its class, for each 256 of its outline.
    tolerance: u32,
    pub classes: Vec<Class>,
    by_size: FxHashMap<(u32, u32), Vec<usize>>,
}

impl<'a> Sorter<'a> {
    /// Sorts all marks, and then again for each further one of `passes`.
    pub fn new(marks: &'a [Mark], strokes: &'a [Stroke], tolerance: u32, passes: usize) -> Self {
        let shapes = marks.iter().map(|mark| Shape::of(mark, strokes)).collect();
        let mut sorter = Self {
            marks,
            strokes,
            shapes,
            tolerance,
            classes: Vec::new(),
            by_size: FxHashMap::default(),
        };
        for pass in 0..passes {
            if pass > 0 {
                sorter.start_again();
            }
            (0..marks.len()).for_each(|mark| sorter.place(mark));
        }
        sorter
    }

    /// Keeps the typical shapes of the classes with several members, so that early marks can join
    /// classes that were not yet distinct when they were placed.
    fn start_again(&mut self) {
        let classes = std::mem::take(&mut self.classes);
        self.by_size.clear();
        for mut class in classes.into_iter().filter(|class| class.members.len() > 2) {
            self.average(&mut class);
            class.members.clear();
            self.found(class);
        }
    }

    fn found(&mut self, class: Class) {
        let Size { rows, cols } = class.typical.size;
        self.by_size
            .entry((rows / SIZE_STEP, cols / SIZE_STEP))
            .or_default()
            .push(self.classes.len());
        self.classes.push(class);
    }

    fn place(&mut self, mark: usize) {
        let shape = &self.shapes[mark];
        if shape.outline < MIN_OUTLINE {
            return;
        }
        let Some(Fit { class, shift, .. }) = self.best_fit(shape) else {
            let members = vec![Member { mark, shift: Shift::default() }];
            return self.found(Class { typical: shape.clone(), members, weight: 1 });
        };
        let mut joined = self.classes.swap_remove(class);
        joined.members.push(Member { mark, shift });
        if joined.members.len() > 2 * joined.weight && joined.weight < 31 {
            self.average(&mut joined);
        }
        let last = self.classes.len();
        self.classes.push(joined);
        self.classes.swap(class, last);
    }

    fn best_fit(&self, shape: &Shape) -> Option<Fit> {
        let Size { rows, cols } = shape.size;
        let steps = |side: u32| side.saturating_sub(3) / SIZE_STEP..=(side + 3) / SIZE_STEP;
        let sizes = steps(rows).flat_map(|rows| steps(cols).map(move |cols| (rows, cols)));
        let rivals = sizes.filter_map(|size| self.by_size.get(&size));
        let (mut best, mut limit) = (None, shape.outline * self.tolerance / 256);
        for &class in rivals.flat_map(|list| list.iter().rev().take(MAX_COMPARISONS / 4)) {
            let Class { typical, weight, .. } = &self.classes[class];
            let shift = shape.centred_on(typical);
            if typical.stride == shape.stride
                && typical.ink.abs_diff(shape.ink) <= limit
                && typical.outline.abs_diff(shape.outline) <= 8 + shape.outline / 6
                && shift.down.abs().max(shift.right.abs()) < PAD
            {
                let rarity = RARITY * (5 - weight.ilog2().min(5));
                let distance = shape.distance(typical, shift, limit);
                if distance <= limit
                    && best.is_none_or(|best: Fit| distance + rarity < best.distance)
                {
                    best = Some(Fit { class, shift, distance: distance + rarity });
                    limit = limit.min(distance + rarity);
                }
            }
        }
        best.map(|fit| self.nudged(shape, fit))
    }

    /// The fit under the best of the shifts next to its own.
    fn nudged(&self, shape: &Shape, fit: Fit) -> Fit {
        let (typical, Shift { down, right }) = (&self.classes[fit.class].typical, fit.shift);
        let shifts = [(0, 0), (0, 1), (0, -1), (1, 0), (-1, 0)];
        let shifts = shifts.map(|step| Shift { down: down + step.0, right: right + step.1 });
        let shift = shifts.into_iter().min_by_key(|&it| shape.distance(typical, it, fit.distance));
        Fit { shift: shift.unwrap_or(fit.shift), ..fit }
    }

    /// Makes the typical shape what most members have, within its bounds.
    fn average(&self, class: &mut Class) {
        let Size { rows, cols } = class.typical.size;
        let mut counts = vec![0; (rows * cols) as usize];
        let members = &class.members[..class.members.len().min(63)];
        for member in members {
            let mark = &self.marks[member.mark];
            let moved = |col: u32| {
                ((col - mark.at.col) as i32 + member.shift.right).clamp(0, cols as i32) as usize
            };
            for stroke in &self.strokes[mark.strokes.clone()] {
                let row = ((stroke.row - mark.at.row) as i32 + member.shift.down) as usize;
                if row < rows as usize {
                    let cells =
                        &mut counts[row * cols as usize..][moved(stroke.start)..moved(stroke.end)];
                    cells.iter_mut().for_each(|count: &mut u8| *count += 1);
                }
            }
        }
        let is_ink = |count: &u8| 2 * usize::from(*count) >= members.len();
        let strokes = (0..).zip(counts.chunks(cols as usize)).flat_map(|(row, counts)| {
            let mut end = 0;
            counts.chunk_by(|a, b| is_ink(a) == is_ink(b)).filter_map(move |run| {
                end += run.len() as u32;
                is_ink(&run[0]).then_some(Stroke { row, start: end - run.len() as u32, end })
            })
        });
        class.typical = Shape::new(class.typical.size, class.typical.stride, strokes);
        class.weight = class.members.len();
    }
}
