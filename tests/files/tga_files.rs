//! TGA's alpha, its order of pixels, and data that only looks like TGA.

use sscodec::files::Format;

use crate::make::{le, tga};
use crate::{assert_refused, read, read_quietly, read_with_notice};

const OPAQUE: [u8; 6] = [1, 2, 3, 4, 5, 6];

fn with_spare(alpha_bits: u8, [first, second]: [u8; 2]) -> Vec<u8> {
    tga(2, [32, alpha_bits], &[], &[3, 2, 1, first, 6, 5, 4, second])
}

/// The file with an extension area that gives this attribute type.
fn extended(file: Vec<u8>, attribute: u8) -> Vec<u8> {
    let area = [&495u16.to_le_bytes()[..], &[0; 492], &[attribute]].concat();
    let offsets = le(&[file.len() as u32, 0]);
    [file, area, offsets, b"TRUEVISION-XFILE.\0".into()].concat()
}

#[test]
fn the_extension_area_says_whether_there_is_alpha() {
    for attribute in 0..=2 {
        assert_eq!(read_quietly(&extended(with_spare(8, [0, 0]), attribute)).samples(), OPAQUE);
        let varying = extended(with_spare(8, [0, 7]), attribute);
        assert_eq!(read_with_notice(&varying, "which are not alpha").samples(), OPAQUE);
    }
    assert_eq!(
        read_quietly(&extended(with_spare(0, [0, 7]), 3)).samples(),
        [1, 2, 3, 0, 4, 5, 6, 7]
    );
    assert_eq!(read_quietly(&extended(tga(3, [16, 8], &[], &[1, 0, 2, 0]), 0)).samples(), [1, 2]);
    assert_eq!(read_quietly(&extended(with_spare(8, [0, 255]), 4)), read(&with_spare(8, [0, 255])));
    assert_refused(&extended(with_spare(8, [0, 7]), 4), "premultiplied alpha");
}

#[test]
fn doubtful_alpha_gets_a_notice() {
    let undeclared = read_with_notice(&with_spare(0, [0, 7]), "kept as alpha");
    assert_eq!(undeclared, read_quietly(&with_spare(8, [0, 7])));
    read_with_notice(&with_spare(8, [0, 0]), "every pixel is transparent");
    read_with_notice(&tga(2, [16, 0], &[], &[0, 0x80, 0, 0]), "which are not alpha");
}

#[test]
fn bytes_after_the_pixels_get_a_notice() {
    for file in [with_spare(8, [1, 2]), tga(10, [24, 0], &[], &[0x81, 1, 2, 3])] {
        let longer = [&file[..], b"text"].concat();
        assert_eq!(read_with_notice(&longer, "4 bytes after"), read_quietly(&file));
        read_with_notice(&extended(longer, 3), "4 bytes after");
    }
}

#[test]
fn pixels_may_start_in_any_corner() {
    for (descriptor, right) in
        [(0, [3, 4, 1, 2]), (0x10, [4, 3, 2, 1]), (0x20, [1, 2, 3, 4]), (0x30, [2, 1, 4, 3])]
    {
        let mut file = tga(11, [8, descriptor], &[], &[2, 1, 2, 3, 0x80, 4]);
        file[14] = 2;
        assert_eq!(read_quietly(&file).samples(), right);
    }
}

#[test]
fn indices_of_two_bytes_become_colours() {
    let file = |index| tga(1, [16, 0], &[6, 5, 4, 3, 2, 1], &[1, 0, 0, index]);
    assert_eq!(read_with_notice(&file(0), "instead of indices").samples(), OPAQUE);
    assert_refused(&file(1), "outside the colour map");
}

#[test]
fn a_table_of_numbers_is_no_image() {
    let table = |start: [u16; 9]| -> Vec<u8> {
        start.into_iter().chain(40..2000).flat_map(u16::to_le_bytes).collect()
    };
    assert_refused(&table([1, 2, 3, 4, 6, 8, 12, 16, 24]), "irregular");
    assert_eq!(Format::detect(&table([1, 2, 3, 4, 5, 6, 7, 7, 8])), None, "true colour at 8 bits");
    assert_eq!(Format::detect(&table([0, 2, 0, 0, 0, 0, 0, 0, 24])), None, "no pixels");
}
