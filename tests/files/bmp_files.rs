//! Bitmaps with masks, runs and irregular headers.

use sscodec::ColorType;
use sscodec::files::Format;

use crate::make::{self, bmp, le};
use crate::{assert_refused, chunk, read, read_quietly, read_with_notice, write};

const BYTE_MASKS: [u32; 4] = [0xff_0000, 0xff00, 0xff, 0xff00_0000];

/// Three pixels by two, in runs of 4-bit indices.
pub fn in_runs(data: &[u8]) -> Vec<u8> {
    bmp([3, 2], 4, 2, &[0, 0x11_1111, 0x22_2222], data)
}

#[test]
fn masks_give_the_channels() {
    let alpha = bmp([1, 1], 32, 6, &[0xff, 0xff00, 0xff00_0000, 0xff_0000], &[1, 2, 3, 4]);
    assert_eq!(read_quietly(&alpha).samples(), [1, 2, 4, 3]);
    let nibbles = bmp([1, 1], 16, 6, &[0xf00, 0xf0, 0xf, 0xf000], &[0x23, 0x41, 0, 0]);
    assert_eq!(read_quietly(&nibbles).samples(), [0x11, 0x22, 0x33, 0x44]);
    assert_eq!(read_quietly(&bmp([1, 1], 16, 0, &[], &[0x03, 0x7c])).samples(), [255, 0, 25]);
    let deep = bmp([1, 1], 32, 3, &[0x3ff << 20, 0x3ff << 10, 0x3ff], &le(&[0x3ff << 20 | 1]));
    let deep = read_with_notice(&deep, "10 bits are stored scaled to 16");
    assert_eq!(
        (deep.samples(), chunk(&deep, b"sBIT")),
        (&[255, 255, 0, 0, 0, 64][..], &[10; 3][..])
    );
    assert_refused(&bmp([1, 1], 32, 3, &[0x3_ffff, 0, 0], &[0; 4]), "18 bits");
    assert_refused(&bmp([1, 1], 32, 3, &[5, 2, 8], &[0; 4]), "gap");
}

#[test]
fn spare_bits_that_vary_get_a_notice() {
    let file = |spare| bmp([2, 1], 32, 3, &BYTE_MASKS[..3], &[3, 2, 1, 0, 6, 5, 4, spare]);
    assert_eq!(read_with_notice(&file(9), "belong to no channel"), read_quietly(&file(0)));
    read_with_notice(&bmp([2, 1], 16, 0, &[], &[0, 0x80, 0, 0]), "belong to no channel");
}

#[test]
fn a_picture_whose_alpha_is_all_zero_is_opaque_unless_it_is_blank() {
    let file = |data| bmp([2, 1], 32, 6, &BYTE_MASKS, data);
    let picture = read_with_notice(&file(&[3, 2, 1, 0, 6, 5, 4, 0]), "show as opaque");
    assert_eq!(picture.samples(), [1, 2, 3, 4, 5, 6]);
    assert_eq!(read_quietly(&file(&[0; 8])).samples(), [0; 8]);
}

#[test]
fn runs_may_overshoot_skip_and_lack_their_end() {
    let right = [2, 1, 0, 1, 2, 1];
    for data in
        [&[4, 0x12, 0, 0, 0, 4, 0x21, 0x02, 0, 0, 0, 1][..], &[3, 0x12, 0, 0, 0, 3, 0x21, 0]]
    {
        assert_eq!(read_quietly(&in_runs(data)).samples(), right);
    }
    let padded = in_runs(&[3, 0x12, 0, 0, 0, 3, 0x21, 0, 5, 0, 0, 0, 0, 1]);
    assert_eq!(read_quietly(&padded).samples(), right);
    let far = in_runs(&[99, 0x12, 0, 0, 0, 3, 0x21, 0, 0, 1]);
    assert_eq!(read_with_notice(&far, "past the end of their row").samples(), right);
    let skipping = in_runs(&[1, 0x10, 0, 2, 1, 1, 1, 0x20, 0, 1]);
    assert_eq!(read_with_notice(&skipping, "skip").samples(), [0, 0, 2, 1, 0, 0]);
    assert_refused(&in_runs(&[3, 0x12, 0, 0, 2, 0x21]), "ends too early");
}

#[test]
fn an_offset_that_points_at_the_headers_is_mended() {
    let indexed = bmp([2, 1], 8, 0, &[0x01_0203, 0x04_0506], &[1, 0, 0, 0]);
    let masked = bmp([1, 1], 32, 3, &BYTE_MASKS[..3], &[1, 2, 3, 0]);
    for file in [indexed, masked] {
        for offset in [0, 54] {
            let wrong = [&file[..10], &le(&[offset]), &file[14..]].concat();
            assert_eq!(read_with_notice(&wrong, "offset"), read_quietly(&file));
        }
    }
}

#[test]
fn bytes_after_the_pixels_get_a_notice() {
    for file in [bmp([1, 1], 24, 0, &[], &[1, 2, 3, 0]), in_runs(&[3, 0, 0, 0, 3, 0, 0, 0, 0, 1])] {
        let longer = [&file[..], b"text"].concat();
        assert_eq!(read_with_notice(&longer, "4 bytes after"), read_quietly(&file));
    }
}

#[test]
fn the_short_headers_of_os2_are_read() {
    for header in [le(&[12, 1 << 16 | 1, 24 << 16 | 1]), le(&[16, 1, 1, 24 << 16 | 1])] {
        let start = le(&[0, 0, 14 + header.len() as u32]);
        assert_eq!(
            read_quietly(&[b"BM", &start[..], &header, &[3, 2, 1]].concat()).samples(),
            [1, 2, 3]
        );
    }
    assert_refused(&bmp([1, 1], 1, 3, &[0, 0], &[0; 4]), "Huffman");
    let mut runs_of_colors = bmp([1, 1], 24, 4, &[0; 6], &[1, 3, 2, 1, 0, 1]);
    runs_of_colors[14] = 64;
    assert_refused(&runs_of_colors, "24-bit run-length");
    assert_refused(&bmp([1, 1], 64, 0, &[], &[0; 8]), "64-bit BMP");
}

#[test]
fn a_wrapped_png_or_jpeg_is_read() {
    let png = write(&make::image(ColorType::Rgb, 8), Format::Png);
    for (compression, size, inner) in [(5, [11, 5], png), (4, [8, 8], make::jpeg(3, &[]))] {
        assert_eq!(
            read_with_notice(&bmp(size, 0, compression, &[], &inner), "BMP header"),
            read(&inner)
        );
    }
}
