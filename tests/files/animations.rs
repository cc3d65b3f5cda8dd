//! Animated GIF, APNG and WebP become whole frames, as a viewer shows them.

use gif::{DisposalMethod, Frame, Repeat};
use sscodec::files::Format;
use sscodec::{Animation, ColorType, Delay, Image};

use crate::make::{self, Chunk, be, gif_frame, le, png, rows};
use crate::png_files::round_trip;
use crate::{assert_notice, assert_refused, load, png_info, read, write};

const GRAYS: [u8; 12] = [0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3];

fn timing(image: &Image) -> (Vec<(u32, u32)>, u32) {
    let animation = image.layout().animation.as_ref().unwrap();
    let delays = animation.delays.iter().map(|delay| (delay.numerator, delay.denominator));
    (delays.collect(), animation.plays)
}

#[test]
fn gif_frames_are_composed_by_their_disposal_and_stay_indexed() {
    let frames = [
        Frame { delay: 7, ..gif_frame(0, &[1, 1, 1]) },
        Frame { dispose: DisposalMethod::Previous, transparent: Some(0), ..gif_frame(1, &[0, 2]) },
        Frame { dispose: DisposalMethod::Background, delay: 300, ..gif_frame(0, &[3]) },
        gif_frame(1, &[0]),
    ];
    let image = round_trip(&read(&make::gif(3, &GRAYS, Some(Repeat::Infinite), &frames)));
    assert_eq!(image.samples(), [1, 1, 1, 1, 1, 2, 3, 1, 1, 4, 0, 1]);
    assert_eq!(image.layout().palette[3..], [[3, 3, 3, 255], [0; 4]]);
    assert_eq!(timing(&image), (vec![(7, 100), (0, 100), (300, 100), (0, 100)], 0));
    assert_eq!(png_info(&image).animation_control.unwrap().num_frames, 4);
}

#[test]
fn a_gif_plays_once_more_than_it_repeats() {
    let frames = [gif_frame(0, &[0]), gif_frame(0, &[1])];
    let plays = |repeat| timing(&read(&make::gif(1, &GRAYS, repeat, &frames))).1;
    assert_eq!([plays(None), plays(Some(Repeat::Finite(2)))], [1, 3]);
}

#[test]
fn local_gif_palettes_join_the_first_until_it_is_full() {
    let local = Frame { palette: Some(vec![2, 2, 2, 9, 8, 7]), ..gif_frame(0, &[1, 0]) };
    let image = read(&make::gif(2, &GRAYS, None, &[gif_frame(0, &[0, 1]), local.clone()]));
    assert_eq!(image.samples(), [0, 1, 4, 2]);
    assert_eq!(image.layout().palette[4], [9, 8, 7, 255]);

    let full: Vec<u8> = (0..=255).flat_map(|gray| [gray; 3]).collect();
    let loaded = load(&make::gif(2, &full, None, &[gif_frame(0, &[0, 1]), local]));
    assert_eq!(loaded.image.samples(), [0, 0, 0, 1, 1, 1, 9, 8, 7, 2, 2, 2]);
    assert_notice(&loaded.notices, "more than 256");
}

/// The chunks of an APNG one row high. Each frame is its left, width, disposal and blend, and row.
fn apng(hidden: Option<&[u8]>, frames: &[([u8; 4], &[u8])]) -> Vec<Chunk> {
    let mut chunks = vec![(b"acTL", be(&[frames.len() as u32, 5]))];
    chunks.extend(hidden.map(|row| (b"IDAT", rows(&[row]))));
    let mut sequence = 0..;
    for (index, &([left, width, disposal, blend], row)) in frames.iter().enumerate() {
        let place = [sequence.next().unwrap(), width.into(), 1, left.into(), 0, 1 << 16 | 30];
        chunks.push((b"fcTL", [be(&place), vec![disposal, blend]].concat()));
        chunks.push(match (index, hidden) {
            (0, None) => (b"IDAT", rows(&[row])),
            _ => (b"fdAT", [be(&[sequence.next().unwrap()]), rows(&[row])].concat()),
        });
    }
    chunks
}

#[test]
fn a_16_bit_apng_is_blended_at_16_bits_and_keeps_colour_under_transparency() {
    let frames =
        [([0, 2, 0, 1], &[1, 2, 0, 0, 0, 0, 255, 255][..]), ([1, 1, 0, 1], &[0x80, 2, 0x80, 0])];
    let image = round_trip(&read(&png([2, 1], [16, 4, 0], &apng(None, &frames))));
    assert_eq!(image.samples(), [1, 2, 0, 0, 0, 0, 255, 255, 1, 2, 0, 0, 0x40, 1, 255, 255]);
    assert_eq!(timing(&image), (vec![(1, 30); 2], 5));
}

#[test]
fn an_indexed_apng_keeps_duplicate_entries_apart() {
    let frames = apng(None, &[([0, 2, 0, 0], &[0x90]), ([0, 2, 0, 1], &[0x20])]);
    let palette = vec![(b"PLTE", vec![7; 9]), (b"tRNS", vec![0])];
    let image = round_trip(&read(&png([2, 1], [2, 3, 0], &[palette, frames].concat())));
    assert_eq!((image.layout().depth, image.samples()), (2, &[2, 1, 2, 2][..]));
}

#[test]
fn an_opaque_apng_gains_alpha_only_if_a_cleared_area_shows() {
    let cleared =
        |next| read(&png([2, 1], [8, 0, 0], &apng(None, &[([0, 2, 1, 0], &[1, 2]), next])));
    assert_eq!(cleared(([0, 2, 0, 0], &[3, 4])).samples(), [1, 2, 3, 4]);
    assert_eq!(cleared(([1, 1, 0, 0], &[4])).samples(), [1, 255, 2, 255, 0, 0, 4, 255]);
}

#[test]
fn a_default_image_outside_the_animation_stays_outside() {
    let frames = apng(Some(&[9]), &[([0, 1, 0, 0], &[1]), ([0, 1, 0, 0], &[2])]);
    let image = round_trip(&read(&png([1, 1], [8, 0, 0], &frames)));
    assert_eq!(image.samples(), [9, 1, 2]);
    let info = png_info(&image);
    assert_eq!(info.animation_control.unwrap().num_frames, 2);
    assert!(info.frame_control.is_none());
}

#[test]
fn missing_and_misplaced_apng_frames_are_errors() {
    let frames = apng(None, &[([0, 1, 0, 0], &[1]), ([1, 1, 0, 0], &[2])]);
    assert_refused(&png([1, 1], [8, 0, 0], &frames), "outside the image");
    assert_refused(&png([1, 1], [8, 0, 0], &frames[..3]), "announces 2 frames and has 1");
}

#[test]
fn webp_frames_are_blended_and_disposed_of() {
    let chunk = |name: &[u8], data: &[u8]| [name, &le(&[data.len() as u32]), data].concat();
    let frame = |half_left: u8, milliseconds: u8, flags: u8, pixels: &[u8]| {
        let (mut still, width) = (Vec::new(), pixels.len() as u8 / 4);
        let encoder = image_webp::WebPEncoder::new(&mut still);
        encoder.encode(pixels, width.into(), 1, image_webp::ColorType::Rgba8).unwrap();
        let place = [half_left, 0, 0, 0, 0, 0, width - 1, 0, 0, 0, 0, 0, milliseconds, 0, 0, flags];
        chunk(b"ANMF", &[&place, &still[12..]].concat())
    };
    let (red, blue) = ([255, 0, 0, 255], [0, 0, 255, 255]);
    let body = [
        b"WEBP".to_vec(),
        chunk(b"VP8X", &[0x12, 0, 0, 0, 2, 0, 0, 0, 0, 0]),
        chunk(b"ANIM", &[255, 255, 255, 255, 4, 0]),
        frame(0, 10, 0, &[red; 3].concat()),
        frame(1, 20, 1, &[0, 0, 255, 51]),
        frame(0, 33, 0, &[[0; 4], blue].concat()),
    ];
    let image = round_trip(&read(&chunk(b"RIFF", &body.concat())));
    let shown = [red, red, red, red, red, [204, 0, 51, 255], red, blue, [0; 4]];
    assert_eq!(image.samples(), shown.concat());
    assert_eq!(timing(&image), (vec![(10, 1000), (20, 1000), (33, 1000)], 4));
}

/// Five frames of one row each.
pub fn animated(color: ColorType, delay: Delay) -> Image {
    make::changed(make::image(color, 8), |layout| {
        (layout.height, layout.animation) = (1, Some(Animation::new(vec![delay; 5], 3)));
    })
}

#[test]
fn gif_and_webp_are_written_with_their_frames() {
    let delay = |denominator| Delay { numerator: 20, denominator };
    let clear = |layout: &mut sscodec::Layout| layout.palette[121][3] = 0;
    let gif = make::changed(animated(ColorType::Indexed, delay(100)), clear);
    assert_eq!(read(&write(&gif, Format::Gif)), gif);
    let webp = animated(ColorType::Rgba, delay(1000));
    assert_eq!(read(&write(&webp, Format::WebP)), webp);
}
