//! Pixels as up to four parts of a byte each, and what their neighbours suggest for them.

use crate::coding::near::Guide;
use crate::coding::neighbours::{N, NE, NEAR, NW, Place, W};
use crate::coding::values::alphabet::Alphabet;
use crate::coding::values::linear::clamped_gradient;
use crate::raster::Plane;

/// Neighbours whose first parts span this much are taken for blends of two colours.
const EDGE: i32 = 8;
/// An alphabet with no more values than this is symbolic.
const FEW: i32 = 64;
/// The nearest neighbours, whose parts are looked at.
const SPLIT: usize = 8;

pub(super) type Parts = [u8; 4];

/// How a pixel's parts lie in its bytes.
#[derive(Clone, Copy)]
enum Order {
    /// The one part is the first byte.
    Grey,
    /// The first part is the second byte, and the others follow in order.
    Colour,
    /// They must be looked up.
    Other,
}

/// An alphabet, with a short way for the usual case in which parts are the bytes of a pixel.
pub(super) struct Splitter<'a> {
    alphabet: &'a Alphabet,
    order: Order,
    pub count: usize,
    /// Whether pixels are few or mere numbers, so that their top bits say nothing of their looks.
    pub symbolic: bool,
    /// The highest value of each part.
    pub last: [i32; 4],
    /// The pixel whose parts are all 0.
    constant: u32,
}

#[inline(always)]
fn swap_first_two(pixel: u32) -> u32 {
    pixel & !0xFFFF | u32::from((pixel as u16).swap_bytes())
}

impl<'a> Splitter<'a> {
    pub fn new(alphabet: &'a Alphabet, indexed: bool) -> Self {
        let count = alphabet.len();
        let last =
            std::array::from_fn(|part| if part < count { alphabet.range(part) - 1 } else { 0 });
        let order = match alphabet.bytes().as_ref().map(|bytes| &bytes[..count]) {
            Some([0]) => Order::Grey,
            Some([1, 0, 2] | [1, 0, 2, 3]) => Order::Colour,
            _ => Order::Other,
        };
        let mut splitter = Self {
            alphabet,
            order,
            count,
            symbolic: count == 1 && (indexed || alphabet.is_list() || last[0] < FEW),
            last,
            constant: alphabet.join([0; 4]) as u32,
        };
        // A channel that repeats the first part is no part, but is not constant either.
        if last[0] > 0 && splitter.join([1, 0, 0, 0]) != alphabet.join([1, 0, 0, 0]) as u32 {
            splitter.order = Order::Other;
        }
        splitter
    }

    /// The parts of some pixels. Those beyond `count` mean nothing.
    #[inline(always)]
    pub fn split<const COUNT: usize>(&self, pixels: [u32; COUNT]) -> [Parts; COUNT] {
        let mut all = [[0; 4]; COUNT];
        let each = all.iter_mut().zip(pixels);
        match self.order {
            Order::Grey => each.for_each(|(parts, pixel)| *parts = pixel.to_le_bytes()),
            Order::Colour => {
                each.for_each(|(parts, pixel)| *parts = swap_first_two(pixel).to_le_bytes())
            }
            Order::Other => each.for_each(|(parts, pixel)| *parts = self.look_up(pixel)),
        }
        all
    }

    #[inline(always)]
    fn look_up(&self, pixel: u32) -> Parts {
        let [a, b, c, d] = self.alphabet.split(pixel.into());
        [a as u8, b as u8, c as u8, d as u8]
    }

    /// The pixel with these parts, each within its range.
    #[inline(always)]
    pub fn join(&self, parts: Parts) -> u32 {
        match self.order {
            Order::Grey => u32::from(parts[0]) | self.constant,
            Order::Colour => swap_first_two(u32::from_le_bytes(parts)) | self.constant,
            Order::Other => self.alphabet.join(parts.map(i32::from)) as u32,
        }
    }
}

/// What is known around a pixel that has to be spelt.
pub(super) struct Around<'a> {
    pub splitter: &'a Splitter<'a>,
    pub near: &'a [u32; NEAR],
    pub col: usize,
    parts: [Parts; SPLIT],
    /// The reference of a near copy, moved by how W and N differ from its neighbours.
    pub guided: Option<[i32; 4]>,
}

/// The later parts that go with a first one, and how far the neighbours are from that rule.
pub(super) struct Blend {
    pub parts: Parts,
    pub misfits: [i32; 4],
}

impl Blend {
    #[inline(always)]
    pub fn misfit(&self) -> i32 {
        self.misfits.iter().sum()
    }
}

impl<'a> Around<'a> {
    #[inline(always)]
    pub fn new(splitter: &'a Splitter<'a>, near: &'a [u32; NEAR], place: Place) -> Self {
        let parts = splitter.split(near.first_chunk().copied().unwrap_or_default());
        Self { splitter, near, col: place.col, parts, guided: None }
    }

    pub fn follow(&mut self, plane: &Plane<'_>, guide: &Guide) {
        let theirs =
            [guide.reference, guide.neighbour(plane, 0, -1), guide.neighbour(plane, -1, 0)];
        let [reference, west, north] = self.splitter.split(theirs.map(|pixel| pixel as u32));
        self.guided = Some(std::array::from_fn(|part| {
            let change = self.at(W, part) + self.at(N, part)
                - i32::from(west[part])
                - i32::from(north[part]);
            i32::from(reference[part]) + (change >> 1)
        }));
    }

    /// A part of a neighbour.
    #[inline(always)]
    pub fn at(&self, neighbour: usize, part: usize) -> i32 {
        self.parts[neighbour % SPLIT][part % 4].into()
    }

    /// A part of W, N, NW and NE.
    #[inline(always)]
    pub fn nearest(&self, part: usize) -> [i32; 4] {
        [self.at(W, part), self.at(N, part), self.at(NW, part), self.at(NE, part)]
    }

    /// Near an edge, pixels are blends of two colours, and so lie on a line through the neighbours
    /// with the lowest and the highest first part. Elsewhere, parts change as the first one does.
    #[inline(always)]
    pub fn blend(&self, first: u8) -> Blend {
        let (mut blend, first) =
            (Blend { parts: [first, 0, 0, 0], misfits: [0; 4] }, i32::from(first));
        let firsts = self.nearest(0);
        let ranked = (0..4).map(|index| firsts[index] << 2 | index as i32);
        let (low, high) = (ranked.clone().fold(i32::MAX, i32::min), ranked.fold(0, i32::max));
        let (least, span) = (low >> 2, (high >> 2) - (low >> 2));
        let inverse = (1 << 14) / span.max(EDGE);
        for part in 1..self.splitter.count.min(4) {
            let own = self.nearest(part);
            let (value, misfit) = if span < EDGE {
                let [w, n, nw, ne] = [
                    own[W] - firsts[W],
                    own[N] - firsts[N],
                    own[NW] - firsts[NW],
                    own[NE] - firsts[NE],
                ];
                let steps = (w - nw).abs() + (n - nw).abs() + (n - ne).abs();
                (clamped_gradient(w, n, nw) + first, 2 * steps + (first - least).abs() / 8)
            } else {
                let base = self.at(low as usize & 3, part);
                let slope = (self.at(high as usize & 3, part) - base) * inverse;
                let along = |first: i32| base + (((first - least) * slope + (1 << 13)) >> 14);
                (
                    along(first),
                    3 * ((own[W] - along(firsts[W])).abs() + (own[N] - along(firsts[N])).abs()),
                )
            };
            (blend.parts[part], blend.misfits[part]) =
                (value.max(0).min(self.splitter.last[part]) as u8, misfit);
        }
        blend
    }
}
