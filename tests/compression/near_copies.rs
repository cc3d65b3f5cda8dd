//! What is nearly repeated costs little.

use sscodec::{ColorType, DecodeOptions, EncodeOptions, Image, Layout};

use crate::pictures::*;
use crate::{assert_at_most, encode, size};

const SHEET: u32 = 96;

/// Shaded blobs in a dozen colours, each in a square of its own.
fn sprites(x: u32, y: u32) -> Rgb {
    let distance = (x % 24).abs_diff(12).pow(2) + (y % 24).abs_diff(12).pow(2);
    let shade = terrain(5 * x, 5 * y, 1) / 1500 % 12 + 1;
    noise(if distance < 110 { shade } else { 0 }, 0)
}

/// The sheet with another beside it.
fn beside(other: impl Fn(u32, u32) -> Rgb) -> Image {
    rgb(2 * SHEET, SHEET, |x, y| if x < SHEET { sprites(x, y) } else { other(x - SHEET, y) })
}

#[test]
fn a_mirrored_or_recoloured_sheet_adds_at_most_15_percent() {
    let bound = size(&rgb(SHEET, SHEET, sprites)) * 115 / 100;
    assert_at_most(size(&beside(|x, y| sprites(SHEET - 1 - x, y))), bound);
    assert_at_most(size(&beside(|x, y| sprites(x, y).map(|sample| sample / 2))), bound);
    let swapped = |[red, green, blue]: Rgb| [blue, red, green];
    assert_at_most(size(&beside(|x, y| swapped(sprites(x, y)))), bound);
}

/// Lines of letters from an alphabet of this size. A scanner has frayed their edges.
fn scan(alphabet: u32) -> Image {
    draw(Layout::new(640, 480, ColorType::Gray, 1), |x, y| {
        let (letter, u, v) = (scatter(x / 32, y / 40, 2) % alphabet, x % 32, y % 40);
        let distance = u.abs_diff(16).pow(2) + v.abs_diff(20).pow(2);
        let bulge = terrain(4 * u, 4 * v, letter) / 100 % 100;
        [u8::from(distance + scatter(x, y, 3) % 12 > 60 + bulge)]
    })
}

#[test]
fn letters_that_come_back_in_a_scan_cost_far_less_than_new_ones() {
    let file = encode(&scan(6), &EncodeOptions::default());
    assert!(sscodec::inspect(&file, &DecodeOptions::default()).unwrap().near_copies > 150);
    assert_at_most(file.len(), size(&scan(1 << 20)) * 7 / 10);
}

#[test]
fn rows_that_are_the_row_above_plus_a_constant_cost_little_more_than_one() {
    let paint = |x: u32, y: u32| noise(x, 0).map(|sample| sample.wrapping_add((3 * y) as u8));
    assert_at_most(size(&rgb(200, 200, paint)), size(&rgb(200, 1, paint)) * 3 / 2);
}
