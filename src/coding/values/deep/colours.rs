//! The pixels that predictions are made from, split into their parts.

use super::scene::{AROUND, Scene};
use crate::coding::neighbours::NEAR;
use crate::coding::values::alphabet::{Alphabet, Parts};

/// The places of the neighbours that have no names elsewhere, and of the colours after them.
pub(super) const NNE: usize = 7;
pub(super) const NNW: usize = 8;
pub(super) const NNWW: usize = 10;
pub(super) const NNEE: usize = 11;
pub(super) const TWIN: usize = NEAR;
pub(super) const GROUND: usize = NEAR + 1;
/// So many echoes are averaged.
const AVERAGED: usize = 8;

pub(super) struct Colours {
    /// The neighbours, then the twin and the ground.
    pub all: [Parts; NEAR + 2],
    pub twin_near: [Parts; AROUND.len()],
    /// The weighted mean of the likest echoes, in eighths.
    pub echoed: Parts,
}

impl Colours {
    #[inline(always)]
    pub fn of(alphabet: &Alphabet, scene: &Scene) -> Self {
        let mut all = [[0; 4]; NEAR + 2];
        all[..NEAR].copy_from_slice(&alphabet.split_all::<NEAR>(&scene.near));
        all[TWIN] = alphabet.split(scene.twin.pixel);
        all[GROUND] = alphabet.split(scene.ground);
        let (mut echoed, mut total) = ([0; 4], 0);
        for echo in scene.echoes.all().iter().take(AVERAGED) {
            total += echo.weight as i32;
            for (sum, part) in echoed.iter_mut().zip(alphabet.split(echo.pixel)) {
                *sum += echo.weight as i32 * part;
            }
        }
        echoed
            .iter_mut()
            .for_each(|sum| *sum = (8 * i64::from(*sum) / i64::from(total.max(1))) as i32);
        Self { all, twin_near: alphabet.split_all(&scene.twin.near), echoed }
    }
}
