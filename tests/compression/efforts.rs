//! Efforts, threads, and what the equations contribute.

use sscodec::{DecodeOptions, Effort, EncodeOptions};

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
        assert_at_most(sizes[8], sizes[4]);
        (default, smallest) = (default + sizes[4], smallest + sizes[8]);
    }
    assert_at_most(smallest, default * 92 / 100);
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
fn equations_make_a_map_and_a_page_much_smaller_than_the_model_alone() {
    let mut without = EncodeOptions::default();
    without.equations = false;
    for image in [sample("tile-map"), sample("text-page")] {
        assert_at_most(size(&image), encode(&image, &without).len() * 3 / 4);
    }
}
