//! All that is known of a cell before its pixel is coded.

use super::echoes::Found;
use super::shades::{Shades, Template};
use crate::coding::near::Guide;
use crate::coding::neighbours::{N, NE, NEAR, NN, NW, W, WW, matches};
use crate::coding::values::linear::clamped_gradient;
use crate::entropy::{Context, fold};
use crate::raster::Plane;

/// The neighbours of a twin as (rows down, columns right): W, N, NW and NE, and then E and S.
pub(super) const AROUND: [(i64, i64); 6] = [(0, -1), (-1, 0), (-1, -1), (-1, 1), (0, 1), (1, 0)];
pub(super) const EAST: usize = 4;
pub(super) const SOUTH: usize = 5;

/// The cell that the current one is taken to be like: that of its near copy, or its likest echo.
#[derive(Default)]
pub(super) struct Twin {
    pub pixel: u64,
    pub near: [u64; AROUND.len()],
}

impl Twin {
    #[inline(always)]
    pub fn of_guide(plane: &Plane<'_>, guide: &Guide) -> Self {
        let mut twin = Self { pixel: guide.reference, ..Self::default() };
        for (pixel, &(down, right)) in twin.near.iter_mut().zip(&AROUND) {
            *pixel = guide.neighbour(plane, down, right);
        }
        twin
    }

    /// The cell `distance` places before number `end`. It stands in for neighbours that it lacks.
    #[inline(always)]
    pub fn at(plane: &Plane<'_>, end: usize, distance: u32) -> Self {
        if distance == 0 {
            return Self::default();
        }
        let at = end - distance as usize;
        let mut twin = Self { pixel: plane.get(at), ..Self::default() };
        for (pixel, &(down, right)) in twin.near.iter_mut().zip(&AROUND) {
            let other = at as i64 + down * plane.cols as i64 + right;
            *pixel = plane.get(if (other as u64) < end as u64 { other as usize } else { at });
        }
        twin
    }

    /// A mask of the neighbours that equal its pixel.
    #[inline(always)]
    pub fn shape(&self) -> u32 {
        matches(&self.near, self.pixel)
    }

    /// A mask of W, N, NW and NE where they equal those in `near`.
    #[inline(always)]
    pub fn agreement(&self, near: &[u64; NEAR]) -> u32 {
        (0..4).fold(0, |mask, index| mask | u32::from(self.near[index] == near[index]) << index)
    }
}

/// The hashes of so many of the nearest neighbours.
#[derive(Default)]
pub(super) struct Hashes {
    pub two: u64,
    pub four: u64,
    pub twelve: u64,
}

/// It is reused from pixel to pixel, which spares copying it.
#[derive(Default)]
pub(super) struct Scene {
    pub col: usize,
    pub near: [u64; NEAR],
    pub hashes: Hashes,
    /// Which of six pairs of neighbours are equal.
    pub texture: u32,
    pub template: Template,
    pub echoes: Found,
    pub twin: Twin,
    pub guide: Option<Guide>,
    /// The colour of the last flat area in this column.
    pub ground: u64,
    /// The shade that W, N and NW suggest, and how much the nearest shades differ.
    pub shade: i32,
    pub activity: i32,
}

impl Scene {
    /// Works out what follows from the neighbours, for a cell in column `col` of `cols`.
    #[inline(always)]
    pub fn look_closer(&mut self, shades: &Shades<'_>, col: usize, cols: usize) {
        let near = &self.near;
        let two = near[..2].iter().copied().fold(0, fold);
        let four = near[2..4].iter().copied().fold(two, fold);
        self.hashes = Hashes { two, four, twelve: near[4..].iter().copied().fold(four, fold) };
        let pairs = [(W, N), (W, NW), (N, NW), (N, NE), (W, WW), (N, NN)];
        let texture =
            pairs.iter().fold(Context::EMPTY, |all, &(a, b)| all.flag(near[a] == near[b]));
        let (w, n, nw, ne) = (
            shades.back(1),
            shades.back(cols),
            shades.back(cols + 1),
            shades.back((cols - 1).max(1)),
        );
        (self.col, self.texture, self.shade) =
            (col, texture.index() as u32, clamped_gradient(w, n, nw));
        self.activity = (w - nw).abs() + (n - nw).abs() + (n - ne).abs();
    }

    /// Where the twin comes from and how like it is, below 32.
    #[inline(always)]
    pub fn twin_class(&self) -> usize {
        match self.guide {
            Some(_) => 16 + self.twin.agreement(&self.near) as usize,
            None => self.echoes.best().grade() as usize,
        }
    }
}
