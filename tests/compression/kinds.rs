//! Kinds of image that have little to gain from equations.

use sscodec::{ColorType, Layout};

use crate::pictures::*;
use crate::{assert_at_most, png_size, size};

#[test]
fn noise_grows_by_at_most_a_hundredth_and_64_bytes() {
    let bits = |depth: u8| {
        let layout = Layout::new(200, 200, ColorType::Gray, depth);
        draw(layout, |x, y| [noise(x, y)[0] >> (8 - depth)])
    };
    let deep =
        draw(Layout::new(99, 99, ColorType::GrayAlpha, 16), |x, y| scatter(x, y, 1).to_le_bytes());
    for image in
        [rgb(300, 300, noise), rgb(3, 5, noise), rgb(1, 9000, noise), bits(1), bits(4), deep]
    {
        let layout = image.layout();
        let raw =
            layout.pixels() as usize * layout.color.channels() * usize::from(layout.depth) / 8;
        assert_at_most(size(&image), raw + raw / 100 + 64);
    }
}

#[test]
fn a_large_flat_image_takes_at_most_100_bytes() {
    assert_at_most(size(&rgb(4096, 4096, |_, _| [12, 34, 56])), 100);
    // No factor divides these sides, so equations alone have to do it.
    assert_at_most(size(&gray(4093, 4091, |_, _| 7)), 100);
}

#[test]
fn an_icon_is_smaller_than_its_png() {
    let map = sample("tile-map");
    let sprite = rgb(16, 16, |x, y| at(&map, x + 128, y + 192));
    let disc = draw(Layout::new(16, 16, ColorType::Rgba, 8), |x, y| {
        let distance = (2 * x).abs_diff(15).pow(2) + (2 * y).abs_diff(15).pow(2);
        [200, 8 * x as u8, 16 * y as u8, (5 * 225u32.saturating_sub(distance)).min(255) as u8]
    });
    for icon in [sprite, disc, rgb(16, 16, photo)] {
        assert_at_most(size(&icon), png_size(&icon) - 1);
    }
}

#[test]
fn sixteen_bits_beat_png_and_widened_samples_cost_no_more_than_eight() {
    let deep = |paint: &dyn Fn(u32, u32) -> [u16; 3]| {
        draw::<6>(Layout::new(256, 192, ColorType::Rgb, 16), |x, y| {
            paint(x, y).map(u16::to_be_bytes).as_flattened().try_into().unwrap()
        })
    };
    let true_depth = deep(&deep_photo);
    assert_at_most(size(&true_depth), png_size(&true_depth) * 9 / 10);
    let narrow = size(&rgb(256, 192, photo));
    for factor in [256, 257] {
        let widened = deep(&|x, y| photo(x, y).map(|sample| u16::from(sample) * factor));
        assert_at_most(size(&widened), narrow + narrow / 50);
    }
}

#[test]
fn dithering_stays_small() {
    assert_at_most(size(&gray(320, 240, ordered_dither)), 1000);
    assert_at_most(size(&diffused_dither(320, 240)), 4400);
}

#[test]
fn gradients_stay_small() {
    let linear = rgb(400, 300, |x, y| {
        [(x * 255 / 399) as u8, (y * 255 / 299) as u8, ((x + 2 * y) / 4) as u8]
    });
    assert_at_most(size(&linear), 600);
    let radial = rgb(400, 300, |x, y| {
        let radius = (x.abs_diff(170).pow(2) + y.abs_diff(120).pow(2)).isqrt();
        [(255 - radius * 3 / 4) as u8, (200 - radius / 2) as u8, (radius / 3) as u8]
    });
    assert_at_most(size(&radial), 8200);
}

#[test]
fn gradients_of_16_bits_are_smaller_than_their_png() {
    let ramp = |side: u32, paint: &dyn Fn(u32, u32) -> u32| {
        draw(Layout::new(side, side, ColorType::Gray, 16), |x, y| {
            (paint(x, y) as u16).to_be_bytes()
        })
    };
    let stepped = ramp(200, &|x, y| scatter(x, 0, 1) % 60_000 + 700 * y);
    for image in [stepped, ramp(32, &|x, y| (2 * x + y) * 65535 / 93)] {
        assert_at_most(size(&image), png_size(&image));
    }
}

#[test]
fn anti_aliased_text_stays_small() {
    assert_at_most(size(&smooth_text()), 4700);
}

#[test]
fn a_photo_inside_a_screenshot_costs_about_what_both_do_apart() {
    let window = sample("window");
    let (width, height) = (window.layout().width, window.layout().height);
    for (across, down) in [(100, 80), (280, 200)] {
        let both = rgb(width, height, |x, y| match (x.wrapping_sub(50), y.wrapping_sub(60)) {
            (x, y) if x < across && y < down => photo(x, y),
            _ => at(&window, x, y),
        });
        let apart = size(&window) + size(&rgb(across, down, photo));
        assert_at_most(size(&both), apart + apart / 10);
    }
}
