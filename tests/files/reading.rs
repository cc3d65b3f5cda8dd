//! Still images in the formats other than PNG.

use sscodec::ColorType;
use sscodec::files::Format;

use crate::make::{self, be, bmp, gif_frame, jpeg, tga, tiff};
use crate::{assert_notice, assert_refused, chunk, load, png_info, read, write};

#[test]
fn a_gif_keeps_its_palette_transparent_index_and_comment() {
    let frame = gif::Frame { transparent: Some(1), ..gif_frame(0, &[2, 1, 0]) };
    let mut file = make::gif(3, &[5, 5, 5, 1, 2, 3, 5, 5, 5, 8, 8, 8], None, &[frame]);
    file.splice(file.len() - 1.., *b"!\xfe\x02hi\0;");
    let image = read(&file);
    assert_eq!((image.samples(), &image.layout().animation), (&[2, 1, 0][..], &None));
    assert_eq!(
        image.layout().palette,
        [[5, 5, 5, 255], [1, 2, 3, 0], [5, 5, 5, 255], [8, 8, 8, 255]]
    );
    assert_eq!(chunk(&image, b"tEXt"), b"Comment\0hi");
}

#[test]
fn a_gif_frame_smaller_than_its_screen_has_a_transparent_margin() {
    let image = read(&make::gif(3, &[1, 1, 1, 2, 2, 2], None, &[gif_frame(1, &[1])]));
    assert_eq!((image.samples(), image.layout().palette[2]), (&[2, 1, 2][..], [0; 4]));
}

#[test]
fn an_indexed_bmp_keeps_its_indices_depth_and_density() {
    let palette = [0x01_0203, 0x09_0909, 0x09_0909];
    let plain = read(&bmp([3, 2], 4, 0, &palette, &[0x21, 0x00, 0, 0, 0x01, 0x20, 0, 0]));
    assert_eq!((plain.layout().depth, plain.samples()), (4, &[0, 1, 2, 2, 1, 0][..]));
    assert_eq!(plain.layout().palette, [[1, 2, 3, 255], [9, 9, 9, 255], [9, 9, 9, 255]]);
    assert_eq!(png_info(&plain).pixel_dims.unwrap().xppu, 2835);
    let run_length = read(&bmp([3, 1], 8, 1, &palette, &[2, 2, 1, 1, 0, 1]));
    assert_eq!(run_length.samples(), [2, 2, 1]);
}

#[test]
fn the_fourth_byte_of_a_bmp_pixel_is_kept_if_it_is_used() {
    assert_eq!(
        read(&bmp([1, 2], 32, 0, &[], &[3, 2, 1, 0, 6, 5, 4, 0])).samples(),
        [4, 5, 6, 1, 2, 3]
    );
    let used = read(&bmp([1, 2], 32, 0, &[], &[3, 2, 1, 0, 6, 5, 4, 9]));
    assert_eq!(used.samples(), [4, 5, 6, 9, 1, 2, 3, 0]);
}

#[test]
fn tiff_keeps_low_depths_planes_and_alpha() {
    let inverted = read(&tiff([3, 1], 0, &[(258, &[2])], &[0b00_01_11_00]));
    assert_eq!((inverted.layout().depth, inverted.samples()), (2, &[3, 2, 0][..]));
    assert_eq!(read(&tiff([3, 1], 1, &[(266, &[2])], &[0b011])).samples(), [1, 1, 0]);
    let gray_alpha =
        read(&tiff([1, 1], 1, &[(258, &[16, 16]), (277, &[2]), (338, &[2])], &[1, 2, 3, 4]));
    assert_eq!(
        (gray_alpha.layout().color, gray_alpha.samples()),
        (ColorType::GrayAlpha, &[2, 1, 4, 3][..])
    );
    let planes: [(u16, &[u16]); 5] =
        [(258, &[8; 3]), (273, &[8, 10, 12]), (277, &[3]), (279, &[2; 3]), (284, &[2])];
    assert_eq!(read(&tiff([2, 1], 2, &planes, &[1, 2, 3, 4, 5, 6])).samples(), [1, 3, 5, 2, 4, 6]);
}

#[test]
fn tiff_planes_in_padded_tiles_are_put_together() {
    let tile = |first: u8| [&[first, first + 1][..], &[0; 254]].concat();
    let fields: [(u16, &[u16]); 10] = [
        (258, &[8; 2]),
        (273, &[]),
        (277, &[2]),
        (279, &[]),
        (284, &[2]),
        (322, &[16]),
        (323, &[16]),
        (324, &[8, 264]),
        (325, &[256; 2]),
        (338, &[2]),
    ];
    assert_eq!(
        read(&tiff([2, 1], 1, &fields, &[tile(1), tile(3)].concat())).samples(),
        [1, 3, 2, 4]
    );
}

#[test]
fn a_tiff_palette_is_kept_and_never_rounded() {
    let with_map = |map| read(&tiff([2, 1], 3, &[(320, map)], &[0x80]));
    let indexed = with_map(&[0, 0x101, 0, 0x202, 0, 0xffff]);
    assert_eq!((indexed.samples(), indexed.layout().palette[1]), (&[1, 0][..], [1, 2, 255, 255]));
    assert_eq!(with_map(&[0, 0x401, 0, 2, 0, 3]).samples(), [4, 1, 0, 2, 0, 3, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn tiff_orientation_becomes_exif() {
    let image = read(&tiff([1, 1], 1, &[(274, &[6])], &[0]));
    let orientation = image::metadata::Orientation::from_exif_chunk(chunk(&image, b"eXIf"));
    assert_eq!(orientation, Some(image::metadata::Orientation::Rotate90));
}

#[test]
fn what_cannot_be_kept_is_refused_by_name() {
    let four = |photometric, extra: &[u16]| {
        tiff([1, 1], photometric, &[(258, &[8; 4]), (277, &[4]), (338, extra)], &[9; 4])
    };
    assert_refused(&four(5, &[]), "CMYK");
    assert_refused(&four(2, &[0]), "extra channels");
    assert_refused(&four(2, &[1]), "premultiplied alpha");
    assert_refused(&tiff([1, 1], 1, &[(258, &[32]), (339, &[3])], &[0; 4]), "floating-point");
    assert_refused(&tiff([1, 1], 1, &[(258, &[16]), (339, &[2])], &[0; 2]), "signed");
    assert_refused(&tiff([1, 1], 1, &[(258, &[32])], &[0; 4]), "32-bit samples");
    assert_refused(&jpeg(4, &[]), "CMYK");
    assert_refused(b"Pf 1 1 -1.0\n\0\0\0\0", "floating-point");
    assert_refused(b"P5 1 1 255\naP5 1 1 255\nb", "further images");
    assert_refused(
        b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE CMYK\nENDHDR\nabcd",
        "CMYK",
    );
    assert_refused(b"BMW makes cars, not images", "not a PNG, GIF");
}

#[test]
fn a_jpeg_gives_its_pixels_its_metadata_and_a_notice() {
    let segments: [(u8, &[u8]); 7] = [
        (0xe0, b"JFIF\0\x01\x01\x01\x01\x2c\x01\x2c\0\0"),
        (0xe1, b"Exif\0\0MM\0*\0\0\0\x08\0\0\0\0\0\0"),
        (0xe1, b"http://ns.adobe.com/xap/1.0/\0<x/>"),
        (0xe2, b"ICC_PROFILE\0\x02\x02file"),
        (0xe2, b"ICC_PROFILE\0\x01\x02pro"),
        (0xe5, b"Maker\0data"),
        (0xfe, b"a note"),
    ];
    let loaded = load(&jpeg(1, &segments));
    assert_eq!(loaded.image.samples(), [192; 64]);
    assert_notice(&loaded.notices, "the decoded pixels are stored, not the JPEG");
    assert_notice(&loaded.notices, "not kept: the APP5 segment \"Maker\"");
    let info = png_info(&loaded.image);
    assert_eq!(info.pixel_dims.unwrap().xppu, 11811);
    assert_eq!(*info.icc_profile.unwrap(), *b"profile");
    assert_eq!(*info.exif_metadata.unwrap(), segments[1].1[6..]);
    assert_eq!(info.utf8_text[0].get_text().unwrap(), "<x/>");
    assert_eq!(info.uncompressed_latin1_text[0].text, "a note");
    assert_eq!(read(&jpeg(3, &[])).layout().color, ColorType::Rgb);
}

#[test]
fn a_jpeg_with_a_second_picture_is_refused_unless_that_is_a_preview() {
    let with_second = |kind: u32| {
        let list = be(&[0xb002_0007, 32, 26, 0, 0x3_0000, 0, 0, 0, kind, 0, 0, 0]);
        jpeg(1, &[(0xe2, &[b"MPF\0MM\0*\0\0\0\x08\0\x01", &list[..]].concat())])
    };
    assert_refused(&with_second(0x2_0002), "further images");
    assert_eq!(read(&with_second(0x1_0001)).samples(), [192; 64]);
}

#[test]
fn tga_keeps_its_colour_map_and_one_bit_alpha() {
    let mapped = read(&tga(9, [8, 0], &[3, 2, 1, 3, 2, 1], &[0x81, 1]));
    assert_eq!(
        (mapped.samples(), &mapped.layout().palette[..]),
        (&[1, 1][..], &[[1, 2, 3, 255]; 2][..])
    );
    assert_eq!(
        read(&tga(2, [16, 1], &[], &[0x1f, 0x80, 0, 0x7c])).samples(),
        [0, 0, 255, 255, 255, 0, 0, 0]
    );
    assert_eq!(
        read(&tga(2, [32, 0], &[], &[3, 2, 1, 0, 6, 5, 4, 0])).samples(),
        [1, 2, 3, 4, 5, 6]
    );
}

#[test]
fn linear_qoi_gets_a_gamma_of_one() {
    let image = read(b"qoif\0\0\0\x01\0\0\0\x01\x03\x01\xfe\x01\x02\x03\0\0\0\0\0\0\0\x01");
    assert_eq!((image.samples(), chunk(&image, b"gAMA")), (&[1, 2, 3][..], &be(&[100_000])[..]));
}

#[test]
fn bytes_after_a_qoi_image_get_a_notice() {
    let image = make::image(ColorType::Rgba, 8);
    let file = write(&image, Format::Qoi);
    assert_eq!(crate::read_quietly(&file), image);
    assert_eq!(crate::read_with_notice(&[&file[..], b"more"].concat(), "4 bytes after"), image);
}

#[test]
fn netpbm_is_read_in_plain_and_raw_form() {
    assert_eq!(read(b"P1 3 1 101").samples(), [0, 1, 0]);
    assert_eq!(read(b"P4 3 2\n\xa0\x40").samples(), [0, 1, 0, 1, 0, 1]);
    assert_eq!(read(b"P3\r\n1 1\r\n65535\r\n1 2 258").samples(), [0, 1, 0, 2, 1, 2]);
    let commented = read(b"P5\n# scanned\n2 1 15\n\n\x0f");
    assert_eq!((commented.layout().depth, commented.samples()), (4, &[10, 15][..]));
    assert_eq!(chunk(&commented, b"tEXt"), b"Comment\0scanned");
    assert_refused(b"P5 1 1 15\n\x10", "over the maximum of 15");
}

#[test]
fn an_unusual_maximum_value_comes_back() {
    for maxval in [2u16, 100, 254, 256, 1023, 65534] {
        let bytes = |value: u16| value.to_be_bytes().into_iter().skip(usize::from(maxval < 256));
        let mut file = format!("P5\n{} 1\n{maxval}\n", maxval + 1).into_bytes();
        file.extend((0..=maxval).flat_map(bytes));
        let image = read(&write(&read(&file), Format::Png));
        assert_eq!(image.samples().last(), Some(&255), "white stays white");
        assert!(write(&image, Format::Pgm) == file, "maximum {maxval}");
    }
}
