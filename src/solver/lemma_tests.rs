//! Each lemma alone, by its own postconditions and for all four types.

use std::collections::HashMap;

use super::families::Random;
use super::reduce::Reducer;
use super::shorten::shorten;
use super::simple_split::{quarters, simple_split};
use super::special_split::special_split;
use super::typed::{Corner, Typed, short_side};
use crate::system::System;

/// Wide enough for the sides of depth 3. Only Reduce needs the matrix in memory.
const WIDE: u32 = 60_000;

/// A k-special equation of a random type in a matrix of `size` x `size` cells.
fn special(random: &mut Random, k: u32, size: u32, sides: (u32, u32)) -> Typed {
    loop {
        let side = random.range(sides.0, sides.1);
        let origins = [(); 2].map(|()| random.corner((size, size), side));
        let corner = Corner::ALL[random.range(0, 3) as usize];
        let equation = Typed::new(origins.map(|cell| cell.row * size + cell.col), side, corner);
        if is_special(equation, k, size) {
            return equation;
        }
    }
}

/// The definition, read off the corner's coordinates without the code under test.
fn is_special(equation: Typed, k: u32, cols: u32) -> bool {
    let span = equation.side() - 1;
    let (down, right) = [(0, 0), (span, 0), (span, span), (0, span)][equation.corner as usize];
    let coordinates = equation.origins.map(|at| [at / cols + down, at % cols + right]);
    coordinates.as_flattened().iter().all(|at| (0..k).all(|place| at / 16_u32.pow(place) % 16 > 0))
}

/// Asserts that the pieces pair the same cells as `whole`, stay inside it and cover it.
fn assert_covers(whole: Typed, pieces: &[Typed], cols: u32) {
    let [first, second] = whole.origins;
    let boxes = pieces.iter().map(|piece| {
        let shift = piece.origins[0] - first;
        assert_eq!(piece.origins[1] - second, shift);
        let (top, left) = (shift / cols, shift % cols);
        assert!(top.max(left) + piece.side() <= whole.side(), "{piece:?} leaves {whole:?}");
        (top..top + piece.side(), left..left + piece.side())
    });
    let mut boxes: Vec<_> = boxes.collect();
    boxes.sort_by_key(|(_, cols)| cols.start);
    // A gap would begin in the first row, or in the row below a piece.
    let rows = boxes.iter().map(|(rows, _)| rows.end).chain([0]).filter(|&row| row < whole.side());
    for row in rows.collect::<std::collections::BTreeSet<_>>() {
        let crossing = boxes.iter().filter(|(rows, _)| rows.contains(&row));
        let reach = crossing.fold(0, |reach, (_, cols)| match cols.start <= reach {
            true => cols.end.max(reach),
            false => reach,
        });
        assert_eq!(reach, whole.side(), "row {row} of {whole:?} is not covered");
    }
}

#[test]
fn special_split_covers_with_short_and_special_pieces() {
    let mut random = Random::new(2);
    for k in 0..3 {
        let mut split_types = [0; 4];
        for _ in 0..20_000 {
            let longest = short_side(k + 1) * random.range(1, 4) + 2;
            let whole = special(&mut random, k, WIDE, (short_side(k + 1) - 2, longest));
            let (short, special) = special_split(vec![whole], k, WIDE).unwrap();
            assert!(short.iter().all(|&e| e.side() <= 32 << (4 * k) && is_special(e, k, WIDE)));
            assert!(special.iter().all(|&e| is_special(e, k + 1, WIDE)));
            assert!(matches!((short.len(), special.len()), (1, 0) | (0, 1) | (1, 3)));
            split_types[whole.corner as usize] += special.len() / 3;
            assert_covers(whole, &[short, special].concat(), WIDE);
        }
        assert!(split_types.iter().all(|&count| count > 5), "{split_types:?}");
    }
}

#[test]
fn quarters_cover_stay_special_and_are_short_after_five_steps() {
    let mut random = Random::new(3);
    for k in 0..4 {
        for _ in 0..3000 {
            let longest = short_side(k + 1).min(WIDE / 2);
            let mut whole = special(&mut random, k, WIDE, (short_side(k) + 1, longest));
            for _ in 0..5 {
                if !whole.is_short(k) {
                    let pieces = quarters(whole, k, WIDE);
                    assert!(pieces.iter().all(|&piece| is_special(piece, k, WIDE)));
                    assert_covers(whole, &pieces, WIDE);
                    whole = pieces[random.range(0, 3) as usize];
                }
            }
            assert!(whole.side() <= 2 << (4 * k));
        }
    }
}

#[test]
fn simple_split_and_shorten_cover_with_short_special_pieces() {
    let (mut random, size) = (Random::new(4), 2400);
    let mut reducer = Reducer::new(&System::new(size, size).unwrap()).unwrap();
    for (k, longest) in [(0, 32), (1, 512), (2, 1500), (0, 70), (1, 700)] {
        for _ in 0..24 {
            let whole = special(&mut random, k, size, (short_side(k), longest));
            let split = if longest <= short_side(k + 1) { simple_split } else { shorten };
            let pieces = split(vec![whole], k, short_side(k), &mut reducer).unwrap();
            assert!(pieces.iter().all(|&e| e.side() <= 2 << (4 * k) && is_special(e, k, size)));
            assert_covers(whole, &pieces, size);
        }
    }
}

#[test]
fn reduce_keeps_a_maximum_spanning_forest_of_each_type() {
    let (mut random, size) = (Random::new(5), 7);
    let mut reducer = Reducer::new(&System::new(size, size).unwrap()).unwrap();
    // The edges that join two trees, among the equations of one type with at least this side.
    let tree_edges = |equations: &[Typed], corner, least| {
        let mut parents = HashMap::new();
        let chosen = equations.iter().filter(|e| e.corner == corner && e.side() >= least);
        for equation in chosen {
            let [a, b] = equation.anchors(size).map(|vertex| {
                std::iter::successors(Some(vertex), |at| parents.get(at).copied()).last().unwrap()
            });
            if a != b {
                parents.insert(a, b);
            }
        }
        parents.len()
    };
    for count in 0..300 {
        let all: Vec<_> = (0..count).map(|_| special(&mut random, 0, size, (1, 5))).collect();
        let kept = reducer.reduce(all.clone()).unwrap();
        assert!(kept.iter().all(|equation| all.contains(equation)));
        let spanning = Corner::ALL.map(|corner| tree_edges(&all, corner, 1));
        assert_eq!(kept.len(), spanning.iter().sum());
        for corner in Corner::ALL {
            for least in 1..=5 {
                assert_eq!(tree_edges(&kept, corner, least), tree_edges(&all, corner, least));
            }
        }
    }
}
