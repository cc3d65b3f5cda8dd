//! Still PNG files.

use sscodec::files::Format;
use sscodec::{ColorType, DecodeOptions, EncodeOptions, Image};

use crate::make::{self, be, png, rows, zlib};
use crate::{assert_notice, assert_refused, load, png_info, read, read_with_notice, write};

/// The image after a trip through `.sses` and PNG.
pub fn round_trip(image: &Image) -> Image {
    let file = sscodec::encode(image, &EncodeOptions::default()).unwrap();
    read(&write(&sscodec::decode(&file, &DecodeOptions::default()).unwrap(), Format::Png))
}

#[test]
fn every_colour_type_comes_back_at_its_depth() {
    for (color, depth) in make::all_kinds() {
        let image = make::image(color, depth);
        assert_eq!(round_trip(&image), image);
        assert_eq!(png_info(&image).bit_depth as u8, depth);
    }
}

#[test]
fn low_depths_are_unpacked_and_not_scaled() {
    let file = png([5, 2], [2, 0, 0], &[(b"IDAT", rows(&[&[0x1b, 0x40], &[0xe4, 0x80]]))]);
    assert_eq!(read(&file).samples(), [0, 1, 2, 3, 1, 3, 2, 1, 0, 2]);
}

#[test]
fn interlaced_pixels_find_their_places() {
    let passes = rows(&[&[0x10], &[0x30], &[0x20], &[0x45, 0x60]]);
    assert_eq!(read(&png([3, 2], [4, 0, 1], &[(b"IDAT", passes)])).samples(), [1, 2, 3, 4, 5, 6]);
}

#[test]
fn a_palette_keeps_its_order_duplicates_unused_entries_and_alpha() {
    let palette = vec![9, 9, 9, 1, 2, 3, 9, 9, 9, 7, 7, 7];
    let chunks =
        [(b"PLTE", palette.clone()), (b"tRNS", vec![255, 40]), (b"IDAT", rows(&[&[2, 0, 1]]))];
    let image = round_trip(&read(&png([3, 1], [8, 3, 0], &chunks)));
    assert_eq!((image.layout().color, image.samples()), (ColorType::Indexed, &[2, 0, 1][..]));
    let info = png_info(&image);
    assert_eq!(*info.palette.unwrap(), palette);
    assert_eq!(*info.trns.unwrap(), [255, 40]);
}

#[test]
fn a_transparent_colour_stays_one() {
    let pixel = [1, 2, 3, 4, 5, 6];
    let file = png([1, 1], [16, 2, 0], &[(b"tRNS", pixel.into()), (b"IDAT", rows(&[&pixel]))]);
    let image = round_trip(&read(&file));
    assert_eq!(image.layout().color, ColorType::Rgb);
    assert_eq!(image.layout().transparent, Some(vec![0x102, 0x304, 0x506]));
}

#[test]
fn metadata_comes_back_byte_for_byte_on_its_side_of_the_palette() {
    let described = [
        (b"gAMA", be(&[45455])),
        (b"cHRM", be(&[31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000])),
        (b"sRGB", vec![1]),
        (b"cICP", vec![9, 16, 0, 1]),
        (b"iCCP", [b"Display\0\0", &zlib(b"a profile")[..]].concat()),
        (b"PLTE", vec![1, 2, 3]),
        (b"bKGD", vec![0]),
        (b"eXIf", b"MM\0*\0\0\0\x08\0\0\0\0\0\0".into()),
        (b"pHYs", [be(&[2835, 2835]), vec![1]].concat()),
        (b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0<x/>".into()),
        (b"zTXt", [b"Title\0\0", &zlib(b"A map")[..]].concat()),
        (b"grAb", be(&[4, 7])),
    ];
    let (pixels, late) = ([(b"IDAT", rows(&[&[0]]))], [(b"tEXt", b"Author\0\xe9".to_vec())]);
    let loaded = load(&png([1, 1], [8, 3, 0], &[&described[..], &pixels, &late].concat()));
    assert_eq!(loaded.notices, [""; 0]);
    let expected = png([1, 1], [8, 3, 0], &[&described[..], &late].concat());
    let without_end = &expected[..expected.len() - 12];
    assert!(write(&round_trip(&loaded.image), Format::Png).starts_with(without_end));
}

#[test]
fn what_is_not_kept_is_named() {
    let pixels = (b"IDAT", rows(&[&[0]]));
    let appended =
        [png([1, 1], [8, 0, 0], std::slice::from_ref(&pixels)), b"PK\x03\x04".into()].concat();
    assert_notice(&load(&appended).notices, "4 bytes after the end");
    assert_refused(
        &png([1, 1], [8, 0, 0], &[(b"NEWS", vec![]), pixels]),
        "critical PNG chunk NEWS",
    );
}

#[test]
fn indices_past_the_palette_are_kept_and_show_black() {
    let loaded = load(&png([1, 1], [8, 3, 0], &[(b"PLTE", vec![5; 3]), (b"IDAT", rows(&[&[1]]))]));
    assert_eq!(loaded.image.layout().palette, [[5, 5, 5, 255], [0, 0, 0, 255]]);
    assert_notice(&loaded.notices, "past the end of the palette");
}

#[test]
fn damage_is_named() {
    let pixels = [(b"IDAT", rows(&[&[0]]))];
    assert_refused(&png([1, 1], [3, 0, 0], &pixels), "no depth of 3 bits");
    assert_refused(&png([1, 1], [8, 1, 0], &pixels), "unknown colour type 1");
    assert_refused(&png([1, 1], [8, 3, 0], &pixels), "palette is missing");
    assert_refused(&png([1, 1], [8, 0, 0], &[]), "no IDAT");
    assert_refused(&png([1, 2], [8, 0, 0], &pixels), "damaged PNG file");
    assert_refused(&png([20_000, 20_000], [16, 6, 0], &pixels), "too little image data");
    let mut flipped = png([1, 1], [8, 0, 0], &pixels);
    flipped[42] ^= 1;
    assert_refused(&flipped, "wrong checksum on the IDAT chunk");
    let mut apple = png([1, 1], [8, 0, 0], &[(b"CgBI", vec![0; 4])]);
    apple.drain(8..33);
    assert_refused(&apple, "CgBI");
}

#[test]
fn damage_outside_the_pixels_gets_a_notice() {
    const END_LEN: usize = 12;
    let (pixels, key) = ((b"IDAT", rows(&[&[7]])), (b"tRNS", vec![0, 7]));
    let file = |chunks: &[make::Chunk]| png([1, 1], [8, 0, 0], chunks);
    let whole = file(std::slice::from_ref(&pixels));
    let with_first_damaged = |first: make::Chunk| {
        let mut damaged = file(&[first, pixels.clone()]);
        damaged[41] ^= 1;
        damaged
    };
    let text = with_first_damaged((b"tEXt", b"a\0b".into()));
    assert_eq!(read_with_notice(&text, "the tEXt chunk, whose checksum is wrong"), read(&whole));
    assert_refused(&with_first_damaged(key.clone()), "wrong checksum on the tRNS chunk");
    assert_eq!(read_with_notice(&whole[..whole.len() - END_LEN], "without an IEND"), read(&whole));
    assert_eq!(read_with_notice(&file(&[pixels, key]), "follows the pixels"), read(&whole));
}

#[test]
fn a_wrong_checksum_of_the_compressed_pixels_gets_a_notice() {
    for (side, chunk_len) in [(1, 100), (1, 1), (600, 1 << 20), (600, 999)] {
        let row: Vec<u8> = (0..side).map(|x: u32| (x * x / 7) as u8).collect();
        let mut data = rows(&vec![&row[..]; side as usize]);
        let file = |data: &[u8]| {
            let chunks: Vec<_> =
                data.chunks(chunk_len).map(|part| (b"IDAT", part.into())).collect();
            png([side; 2], [8, 0, 0], &chunks)
        };
        let right = crate::read_quietly(&file(&data));
        *data.last_mut().unwrap() ^= 1;
        assert_eq!(read_with_notice(&file(&data), "wrong checksum"), right);
    }
}
