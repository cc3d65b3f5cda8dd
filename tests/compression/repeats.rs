//! What is repeated costs next to nothing.

use sscodec::{Animation, ColorType, Delay, Image, Layout};

use crate::pictures::*;
use crate::{assert_at_most, size};

fn originals() -> [Image; 3] {
    [rgb(256, 192, photo), sample("tile-map"), sample("window")]
}

/// An image above a copy of itself in which one pixel in `rarity` is replaced by noise.
fn above_its_copy(image: &Image, rarity: u32) -> Image {
    let (width, height) = (image.layout().width, image.layout().height);
    rgb(width, 2 * height, |x, y| match y >= height && scatter(x, y, 5) % rarity == 1 {
        true => noise(x, y),
        false => at(image, x, y % height),
    })
}

#[test]
fn an_image_above_its_copy_costs_at_most_2_percent_more() {
    for image in originals() {
        assert_at_most(size(&above_its_copy(&image, 1)), size(&image) * 102 / 100);
    }
}

#[test]
fn a_changed_copy_costs_in_proportion_to_the_changes() {
    for image in originals() {
        for rarity in [100, 1000] {
            // A change holds three bytes of noise and more than a byte of position.
            let changes = image.layout().pixels() as usize / rarity as usize;
            assert_at_most(size(&above_its_copy(&image, rarity)), size(&image) + 10 * changes);
        }
    }
}

#[test]
fn enlarged_pixel_art_costs_at_most_10_percent_more() {
    let map = sample("tile-map");
    let enlarged = |factor: u32| {
        rgb(160 * factor, 112 * factor, |x, y| at(&map, 64 + x / factor, 128 + y / factor))
    };
    for factor in 2..=10 {
        assert_at_most(size(&enlarged(factor)), size(&enlarged(1)) * 110 / 100);
    }
}

fn animation(frames: u32, paint: impl Fn(u32, u32, u32) -> Rgb) -> Image {
    let mut layout = Layout::new(160, 120, ColorType::Rgb, 8);
    layout.animation =
        Some(Animation::new(vec![Delay { numerator: 1, denominator: 25 }; frames as usize], 0));
    draw(layout, |x, y| paint(x, y % 120, y / 120))
}

#[test]
fn scrolling_costs_little_more_than_the_scene() {
    let map = sample("tile-map");
    let scenes: [&dyn Fn(u32, u32) -> Rgb; 2] = [&photo, &|x, y| at(&map, x, y + 100)];
    for scene in scenes {
        let sideways = animation(24, |x, y, frame| scene(x + 5 * frame, y));
        assert_at_most(size(&sideways), size(&rgb(160 + 5 * 23, 120, scene)) * 11 / 10 + 24 * 16);
        let downwards = animation(24, |x, y, frame| scene(x, y + 3 * frame));
        assert_at_most(size(&downwards), size(&rgb(160, 120 + 3 * 23, scene)) * 11 / 10 + 24 * 16);
    }
}

#[test]
fn a_moving_sprite_costs_little_more_than_one_frame() {
    let paint =
        |x: u32, y: u32, frame: u32| match (x.wrapping_sub(5 * frame), y.wrapping_sub(3 * frame)) {
            (x, y) if x < 16 && y < 16 => noise(x / 2, y / 2),
            _ => photo(x, y),
        };
    assert_at_most(size(&animation(24, paint)), size(&animation(1, paint)) * 102 / 100 + 24 * 24);
}
