//! Efforts, threads, and what the equations contribute.

use sscodec::{ColorType, DecodeOptions, Effort, EncodeOptions, Layout};

use crate::pictures::*;
use crate::{assert_at_most, encode, png_size, size};

fn options(level: u8, threads: usize) -> EncodeOptions {
    let mut options = EncodeOptions::default();
    (options.effort, options.threads) = (Effort::new(level).unwrap(), threads);
    options
}

#[test]
fn each_effort_comes_back_and_higher_ones_are_smaller() {
    let (mut default, mut smallest) = (0, 0);
    for image in [sample("tile-map"), sample("window"), smooth_text()] {
        let sizes =
            [1, 2, 3, 4, 5, 6, 7, 8, 9].map(|level| encode(&image, &options(level, 1)).len());
        assert_at_most(sizes[0], png_size(&image) * 2 / 3);
        assert_at_most(sizes[4], sizes[0] - 1);
        sizes[5..].iter().for_each(|&size| assert_at_most(size, sizes[4]));
        (default, smallest) = (default + sizes[4], smallest + sizes[8]);
    }
    assert_at_most(smallest, default * 88 / 100);
}

#[test]
fn no_higher_effort_loses_to_the_default_on_two_colours_or_without_equations() {
    for image in [diffused_dither(48, 32), gray(40, 30, ordered_dither), rgb(9, 9, photo)] {
        for equations in [true, false] {
            let size = |level| {
                let mut options = options(level, 1);
                options.equations = equations;
                encode(&image, &options).len()
            };
            (6..=9).for_each(|level| assert_at_most(size(level), size(5)));
        }
    }
}

#[test]
fn high_efforts_beat_png_on_computed_gradients_of_8_and_16_bits() {
    let gradients: [fn(u32, u32) -> u32; 4] = [
        |x, y| scatter(x, 0, 1) % 65536 + 77 * y,
        |x, y| 97 * x + 53 * y,
        |x, y| x * y,
        |x, y| (100 * (x * x + y * y)).isqrt(),
    ];
    for paint in gradients {
        let layout = |depth| Layout::new(128, 96, ColorType::Gray, depth);
        let narrow = draw(layout(8), |x, y| [paint(x, y) as u8]);
        let wide = draw(layout(16), |x, y| (paint(x, y) as u16).to_be_bytes());
        for image in [narrow, wide] {
            assert_at_most(encode(&image, &options(7, 1)).len(), png_size(&image));
        }
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_number_of_threads() {
    // The photograph is large enough to be cut into bands.
    let (map, large) = (sample("tile-map"), gray(1100, 1000, |x, y| photo(x, y)[1]));
    for (image, level) in [(&map, 1), (&map, 5), (&map, 9), (&large, 1), (&large, 5)] {
        let file = sscodec::encode(image, &options(level, 1)).unwrap();
        for threads in [0, 3] {
            assert!(sscodec::encode(image, &options(level, threads)).unwrap() == file);
            let mut decoding = DecodeOptions::default();
            decoding.threads = threads;
            assert!(sscodec::decode(&file, &decoding).unwrap() == *image);
        }
    }
}

#[test]
fn a_huge_image_is_searched_in_halves_that_share_their_sources_on_any_threads() {
    // Squares of noise, of eight kinds, far apart.
    let scramble = |seed: u32| fastrand::Rng::with_seed(seed.into()).u8(..);
    let image = gray(4096, 3100, |x, y| match (x % 256, y % 256) {
        (x_in @ ..64, y_in @ ..64) => {
            let kind = u32::from(scramble(y / 256 * 16 + x / 256) % 8);
            scramble(kind << 12 | y_in << 6 | x_in)
        }
        _ => 0,
    });
    let file = encode(&image, &options(2, 1));
    assert!(sscodec::encode(&image, &options(2, 2)).unwrap() == file);
    assert_at_most(file.len(), 8 * 64 * 64 * 3 / 2);
}

#[test]
fn equations_make_a_map_and_a_page_much_smaller_than_the_model_alone() {
    let mut without = EncodeOptions::default();
    without.equations = false;
    for image in [sample("tile-map"), sample("text-page")] {
        assert_at_most(size(&image), encode(&image, &without).len() * 3 / 4);
    }
}
