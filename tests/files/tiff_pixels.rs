//! The ways in which TIFF stores its pixels.

use sscodec::files::Format;
use sscodec::{ColorType, Image, Layout};
use weezl::BitOrder;
use weezl::encode::Encoder;

use crate::make::{self, zlib};
use crate::make_jpeg::Jpeg;
use crate::make_tiff::{self, ASCII, LONG, Page, UNDEFINED};
use crate::{assert_refused, chunk, read, read_quietly, read_with_notice, write};

const COMPRESSION: u16 = 259;
const PHOTOMETRIC: u16 = 262;
const ROWS_PER_STRIP: u16 = 278;
const PREDICTOR: u16 = 317;
const COLOR_MAP: u16 = 320;

fn lzw(bytes: &[u8]) -> Vec<u8> {
    Encoder::with_tiff_size_switch(BitOrder::Msb, 8).encode(bytes).unwrap()
}

fn old_lzw(bytes: &[u8]) -> Vec<u8> {
    Encoder::new(BitOrder::Lsb, 8).encode(bytes).unwrap()
}

fn pack_bits(bytes: &[u8]) -> Vec<u8> {
    let packet = |part: &[u8]| match part {
        [first, second] if first == second => vec![0x80, 0xff, *first],
        _ => [&[part.len() as u8 - 1], part].concat(),
    };
    bytes.chunks(2).flat_map(packet).collect()
}

/// A Zstandard frame of one stored block.
fn zstandard(bytes: &[u8]) -> Vec<u8> {
    let block = ((bytes.len() as u32) << 3 | 1).to_le_bytes();
    [b"\x28\xb5\x2f\xfd\0\x58", &block[..3], bytes].concat()
}

type Compress = fn(&[u8]) -> Vec<u8>;

const SCHEMES: [(u32, Compress); 6] = [
    (1, <[u8]>::to_vec),
    (5, lzw),
    (5, old_lzw),
    (8, zlib),
    (32773, pack_bits),
    (50000, zstandard),
];

/// Bytes from a string of zeros and ones, in which `|` pads to a whole byte.
fn bits(text: &str) -> Vec<u8> {
    let padded = |part: &str| {
        let digits: Vec<u8> = part.bytes().filter(|&digit| digit != b' ').collect();
        let byte = |of: &[u8]| (0..8).fold(0, |byte, at| byte << 1 | of.get(at).unwrap_or(&0) & 1);
        digits.chunks(8).map(byte).collect::<Vec<_>>()
    };
    text.split('|').flat_map(padded).collect()
}

/// Rows of 2 white, 3 black and 3 white pixels; of 3, 2 and 3; and of 8 white, in each fax scheme.
fn fax_pages() -> Vec<Page> {
    let runs = ["0111 10 1000", "1000 11 1000", "10011"];
    // Two runs and no shift; a shift right and none twice; a pass and no shift.
    let modes = ["001 0111 10 1", "011 1 1", "0001 1"];
    let end = "000000000001";
    let page = |scheme, options, code: String| {
        let page = Page::new([8, 3], 1, 1).with(PHOTOMETRIC, &[0]).with(COMPRESSION, &[scheme]);
        page.typed(292, LONG, &[options]).holding(&[bits(&code)])
    };
    vec![
        page(2, 0, runs.join("|")),
        page(32771, 0, runs.join("|")),
        page(3, 0, runs.map(|row| format!("{end} {row}")).concat()),
        page(3, 4, runs.map(|row| format!("0000 {end} {row}|")).concat()),
        page(3, 0, runs.concat()),
        page(3, 1, format!("{end} 1 {} {end} 0 {} {end} 0 {}", runs[0], modes[1], modes[2])),
        page(4, 0, modes.concat()),
    ]
}

pub fn specimens() -> Vec<Vec<u8>> {
    let page = |(scheme, compress): (u32, Compress)| {
        let page = Page::new([3, 2], 1, 8).with(322, &[4]).with(323, &[2]);
        page.with(COMPRESSION, &[scheme]).holding(&[compress(&[1, 1, 2, 0, 1, 1, 2, 0])])
    };
    let jpeg = Page::new([3, 2], 1, 8).with(COMPRESSION, &[7]);
    let jpeg = jpeg.holding(&[Jpeg::new(3, 2, &[[1, 1]]).file()]);
    SCHEMES.map(page).iter().chain(&fax_pages()[5..]).chain([&jpeg]).map(Page::file).collect()
}

#[test]
fn tiles_that_overhang_the_page_are_read_in_every_scheme() {
    const SIDE: u32 = 48;
    for seed in 0..40u32 {
        let [width, height] = [50 + seed, 97 - seed];
        let sample = |x: u32, y: u32| {
            let noise = (x / (1 + seed % 5) + 131 * y + seed).pow(2).wrapping_mul(0x9e37_79b9);
            if x < width && y < height { (noise >> (24 + seed % 7)) as u8 } else { 0 }
        };
        let area = |left, top, [across, down]: [u32; 2]| -> Vec<u8> {
            (0..across * down).map(|at| sample(left + at % across, top + at / across)).collect()
        };
        let tile = |nth: u32| area(nth % 2 * SIDE, nth / 2 * SIDE, [SIDE; 2]);
        for (scheme, compress) in SCHEMES {
            let count = 2 * height.div_ceil(SIDE);
            let tiles: Vec<_> = (0..count).map(|nth| compress(&tile(nth))).collect();
            let page = Page::new([width, height], 1, 8).with(322, &[SIDE]).with(323, &[SIDE]);
            let file = page.with(COMPRESSION, &[scheme]).holding(&tiles).file();
            assert!(read_quietly(&file).samples() == area(0, 0, [width, height]), "{scheme}");
        }
    }
}

#[test]
fn a_piece_that_is_short_or_fails_its_checksum_is_damage() {
    let page =
        |scheme| Page::new([2, 2], 1, 8).with(ROWS_PER_STRIP, &[1]).with(COMPRESSION, &[scheme]);
    for (scheme, compress) in SCHEMES {
        let file = page(scheme).holding(&[compress(&[1]), compress(&[2, 3])]).file();
        assert_refused(&file, "ends too early");
    }
    let mut wrong = zlib(&[1, 2]);
    *wrong.last_mut().unwrap() ^= 1;
    assert_refused(&page(8).holding(&[&wrong, &wrong]).file(), "damaged TIFF");
    assert_refused(&page(1).holding(&[[1, 2]]).file(), "too few strips");
}

#[test]
fn the_predictor_counts_only_where_libtiff_applies_it() {
    for (scheme, compress) in SCHEMES {
        let page = Page::new([2, 1], 2, 16).with(COMPRESSION, &[scheme]).with(PREDICTOR, &[2]);
        let stored = [0, 0xff, 0, 2, 0, 1, 0xff, 0xff];
        let file = make_tiff::file(&[page.holding(&[compress(&stored)])], true);
        match scheme {
            1 | 32773 => assert_eq!(read_with_notice(&file, "predictor").samples(), stored),
            _ => assert_eq!(read_quietly(&file).samples(), [0, 0xff, 0, 2, 1, 0, 0, 1]),
        }
    }
    let low = Page::new([2, 1], 1, 4).with(COMPRESSION, &[5]).with(PREDICTOR, &[2]);
    assert_refused(&low.holding(&[lzw(&[0x11])]).file(), "predictor 2 at 4 bits");
}

#[test]
fn every_fax_scheme_is_read_and_no_missing_row_is_made_up() {
    let rows = [[1, 1, 0, 0, 0, 1, 1, 1], [1, 1, 1, 0, 0, 1, 1, 1], [1; 8]];
    for page in fax_pages() {
        assert_eq!(read_with_notice(&page.file(), "inverted").samples(), rows.as_flattened());
        assert_refused(&page.clone().with(257, &[4]).file(), "invalid or missing");
        assert_refused(&page.with(256, &[4]).file(), "invalid or missing");
    }
}

#[test]
fn jpeg_strips_take_their_colours_from_the_directory() {
    let in_strips = |jpeg: &Jpeg, photometric| {
        let page = Page::new([21, 34], jpeg.names.len() as u32, 8).with(ROWS_PER_STRIP, &[17]);
        let tables = [&[0xff, 0xd8][..], &Jpeg::tables(), &[0xff, 0xd9]].concat();
        let page = page.with(COMPRESSION, &[7]).bytes(347, UNDEFINED, &tables);
        let file =
            page.with(PHOTOMETRIC, &[photometric]).holding(&[jpeg.after(&[]), jpeg.after(&[])]);
        read_with_notice(&file.file(), "not the JPEG data").samples().to_vec()
    };
    let ycbcr = Jpeg::new(21, 17, &[[2, 2], [1, 1], [1, 1]]);
    let rgb = Jpeg { names: b"RGB".into(), ..ycbcr.clone() };
    assert_eq!(in_strips(&rgb, 6), read(&ycbcr.file()).samples().repeat(2));
    assert_eq!(in_strips(&ycbcr, 2), read(&rgb.file()).samples().repeat(2));
    assert_eq!(in_strips(&Jpeg::new(21, 17, &[[1, 1]; 2]), 1)[..4], [88, 117, 88, 117]);
    assert_eq!(in_strips(&Jpeg::new(21, 17, &[[1, 1]; 4]), 2)[..4], [88, 117, 146, 94]);

    let old = Page::new([21, 17], 3, 8).with(COMPRESSION, &[6]).with(PHOTOMETRIC, &[6]);
    assert_eq!(read(&old.clone().holding(&[ycbcr.file()]).file()), read(&ycbcr.file()));
    assert_refused(&old.holding(&[[1, 2, 3]]).file(), "old-style JPEG");
}

#[test]
fn webp_strips_are_read() {
    let image = make::image(ColorType::Rgba, 8);
    let page = Page::new([11, 5], 4, 8).with(COMPRESSION, &[50001]);
    assert_eq!(read_quietly(&page.holding(&[write(&image, Format::WebP)]).file()), image);
}

#[test]
fn empty_pieces_are_zeros_unless_they_stand_for_something_else() {
    let page = Page::new([2, 2], 1, 8).with(ROWS_PER_STRIP, &[1]).holding(&[&[][..], &[5, 6]]);
    assert_eq!(read_with_notice(&page.file(), "stored as zeros").samples(), [0, 0, 5, 6]);
    assert_refused(&page.clone().bytes(42113, ASCII, b"255\0").file(), "other than zero");
    assert_refused(&page.with(279, &[2, 2]).file(), "lies in its header");
}

#[test]
fn the_length_of_the_only_strip_may_be_wrong() {
    let page = Page::new([2, 2], 1, 8).holding(&[[1, 2, 3, 4]]);
    for lens in [&[][..], &[0], &[2]] {
        let page = page.clone().with(279, lens);
        assert_eq!(read_with_notice(&page.file(), "missing or wrong").samples(), [1, 2, 3, 4]);
        assert_refused(&page.with(257, &[3]).file(), "ends too early");
    }
}

#[test]
fn other_depths_are_scaled_up() {
    let twelve = Page::new([2, 1], 1, 12).holding(&[[0xff, 0xf1, 0x23]]).file();
    let twelve = read_with_notice(&twelve, "12 bits are stored scaled to 16");
    assert_eq!(
        (twelve.samples(), chunk(&twelve, b"sBIT")),
        (&[255, 255, 0x12, 0x31][..], &[12][..])
    );
    let four = Page::new([1, 1], 3, 4).holding(&[[0x1f, 0x80]]).file();
    assert_eq!(read(&four).samples(), [0x11, 0xff, 0x88]);
}

#[test]
fn a_palette_may_have_alpha_beside_it_or_bytes_in_it() {
    let map = |scale: u32| (0..768).map(|at| (at + at / 256) % 256 * scale).collect::<Vec<_>>();
    let page =
        |channels| Page::new([1, 1], channels, 8).with(PHOTOMETRIC, &[3]).holding(&[[7, 99]]);
    let with_alpha = page(2).with(338, &[2]).with(COLOR_MAP, &map(257)).file();
    assert_eq!(read_with_notice(&with_alpha, "instead of indices").samples(), [7, 8, 9, 99]);
    let of_bytes = read_with_notice(&page(1).with(COLOR_MAP, &map(1)).file(), "8-bit colours");
    assert_eq!(of_bytes.layout().palette[7], [7, 8, 9, 255]);
}

#[test]
fn an_unspecified_channel_is_dropped_only_if_it_is_padding() {
    let file = |last| {
        Page::new([2, 1], 4, 8).with(338, &[0]).holding(&[[1, 2, 3, 255, 4, 5, 6, last]]).file()
    };
    assert_eq!(read_with_notice(&file(255), "padding").samples(), [1, 2, 3, 4, 5, 6]);
    assert_refused(&file(0), "extra channels");
}

#[test]
fn a_missing_colour_model_is_the_usual_one() {
    let file = Page::new([1, 1], 3, 8).without(PHOTOMETRIC).holding(&[[1, 2, 3]]).file();
    let rgb = Image::new(Layout::new(1, 1, ColorType::Rgb, 8), vec![1, 2, 3]).unwrap();
    assert_eq!(read_with_notice(&file, "no colour model"), rgb);
}

#[test]
fn what_is_not_read_is_named() {
    let page = || Page::new([1, 1], 3, 8).holding(&[[1, 2, 3]]);
    assert_refused(&page().with(PHOTOMETRIC, &[6]).file(), "YCbCr colours outside JPEG");
    assert_refused(&page().with(PHOTOMETRIC, &[8]).file(), "Lab colours");
    assert_refused(&page().with(258, &[5, 6, 5]).file(), "different depths");
    assert_refused(&page().with(COMPRESSION, &[34661]).file(), "34661 (JBIG)");
    assert_refused(&page().with(322, &[65520]).with(323, &[65520]).file(), "exceed the limit");
}
