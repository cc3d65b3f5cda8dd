//! Pixels in the caller's memory, and the layout from the start of a file.

use sscodec::{
    ColorType, DecodeOptions, EncodeOptions, ErrorKind, Image, Layout, Limits, PixelFormat, Result,
};

use crate::forge::Forged;
use crate::{both_codings, counting, image_with_every_chunk};

const GAP: u8 = 0xee;

/// The rows of `len` bytes with `gap` bytes between them.
fn spread(samples: &[u8], len: usize, gap: usize) -> Vec<u8> {
    samples.chunks(len).collect::<Vec<_>>().join(&vec![GAP; gap][..])
}

fn decode_into(file: &[u8], buffer: &mut [u8], stride: usize, to: PixelFormat) -> Result<Layout> {
    sscodec::decode_into(file, buffer, stride, to, &DecodeOptions::default())
}

#[test]
fn rows_with_gaps_go_in_and_come_out() {
    let image = image_with_every_chunk();
    let [_, file] = both_codings(&image);
    for gap in [0, 1, 50] {
        let mut pixels = spread(image.samples(), 18, gap);
        pixels.extend(vec![GAP; 2 * gap + 3]);
        let options = EncodeOptions::default();
        assert_eq!(
            sscodec::encode_pixels(image.layout(), &pixels, 18 + gap, &options).unwrap(),
            file
        );
        let mut buffer = vec![GAP; pixels.len()];
        let layout = decode_into(&file, &mut buffer, 18 + gap, PixelFormat::Stored).unwrap();
        assert_eq!((&layout, buffer), (image.layout(), pixels));
    }
}

#[test]
fn pixels_are_converted_and_checked_wherever_they_lie_in_a_block() {
    let convert = |color, depth, samples: &[u8]| {
        PixelFormat::Rgba8.convert(&Layout::new(1, 1, color, depth), samples).map(Vec::from)
    };
    for len in 1..40 {
        let bytes = Vec::from_iter(0..3 * len);
        let grey = Vec::from_iter(bytes.iter().flat_map(|&it| [it, it, it, 255]));
        let rgb = Vec::from_iter(bytes.chunks(3).flat_map(|it| [it[0], it[1], it[2], 255]));
        assert_eq!(convert(ColorType::Gray, 8, &bytes).unwrap(), grey);
        assert_eq!(convert(ColorType::Rgb, 8, &bytes).unwrap(), rgb);
        let one_too_large = Vec::from_iter((1..40).map(|at| 3 + u8::from(at == len)));
        assert!(convert(ColorType::Gray, 2, &one_too_large).is_err());
    }
}

#[test]
fn every_pixel_format_becomes_rgba() {
    use ColorType::*;
    let check = |color, depth, key: &[u16], samples: &[u8], expected: [[u8; 4]; 2]| {
        let mut layout = Layout::new(1, 2, color, depth);
        layout.transparent = (!key.is_empty()).then(|| key.to_vec());
        if color == Indexed {
            layout.palette = vec![[1, 2, 3, 4], [5, 6, 7, 255]];
        }
        let [_, file] = both_codings(&Image::new(layout, samples.to_vec()).unwrap());
        let mut buffer = [GAP; 11];
        decode_into(&file, &mut buffer, 7, PixelFormat::Rgba8).unwrap();
        assert_eq!(buffer[..], spread(expected.as_flattened(), 4, 3), "{color:?} {depth}");
    };
    check(Gray, 1, &[], &[1, 0], [[255; 4], [0, 0, 0, 255]]);
    check(Gray, 2, &[2], &[1, 2], [[85, 85, 85, 255], [170, 170, 170, 0]]);
    check(Gray, 8, &[], &[9, 255], [[9, 9, 9, 255], [255; 4]]);
    check(Gray, 16, &[128], &[0, 128, 0, 129], [[0; 4], [1, 1, 1, 255]]);
    check(GrayAlpha, 8, &[], &[1, 2, 3, 4], [[1, 1, 1, 2], [3, 3, 3, 4]]);
    check(GrayAlpha, 16, &[], &[1, 1, 2, 2, 3, 3, 255, 255], [[1, 1, 1, 2], [3, 3, 3, 255]]);
    check(Rgb, 8, &[], &[1, 2, 3, 4, 5, 6], [[1, 2, 3, 255], [4, 5, 6, 255]]);
    check(Rgb, 8, &[4, 5, 6], &[1, 2, 3, 4, 5, 6], [[1, 2, 3, 255], [4, 5, 6, 0]]);
    check(Rgb, 16, &[], &[7; 12], [[7, 7, 7, 255]; 2]);
    check(Rgba, 8, &[], &[1, 2, 3, 4, 5, 6, 7, 8], [[1, 2, 3, 4], [5, 6, 7, 8]]);
    check(Rgba, 16, &[], &[7; 16], [[7; 4]; 2]);
    check(Indexed, 4, &[], &[1, 0], [[5, 6, 7, 255], [1, 2, 3, 4]]);
}

#[test]
fn a_buffer_that_does_not_fit_is_refused_and_a_failure_leaves_it_alone() {
    let image = counting(Layout::new(4, 3, ColorType::Gray, 4), 16);
    let [_, file] = both_codings(&image);
    let encode = |pixels: &[u8], stride| {
        sscodec::encode_pixels(image.layout(), pixels, stride, &EncodeOptions::default())
    };
    for (len, stride) in [(99, 3), (99, 0), (11, 4), (13, 5), (99, usize::MAX)] {
        let error = decode_into(&file, &mut vec![0; len], stride, PixelFormat::Stored).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidInput);
        assert_eq!(encode(&vec![0; len], stride).unwrap_err().to_string(), error.to_string());
    }
    assert!(decode_into(&file, &mut [0; 47], 16, PixelFormat::Rgba8).is_err());
    assert!(encode(&[16; 12], 4).unwrap_err().to_string().contains("a sample is 16"));

    let mut wrong = Forged::split(&file);
    wrong.samples_checksum ^= 1;
    let mut buffer = [GAP; 12];
    let error = decode_into(&wrong.join(), &mut buffer, 4, PixelFormat::Stored).unwrap_err();
    assert_eq!((error.kind(), buffer), (ErrorKind::Corrupt, [GAP; 12]));
}

#[test]
fn the_layout_needs_no_byte_of_the_streams() {
    let image = image_with_every_chunk();
    for file in both_codings(&image) {
        let sizes = sscodec::inspect(&file, &DecodeOptions::default()).unwrap().sizes;
        let needed = (sizes.header + sizes.animation + sizes.palette + sizes.metadata) as usize + 1;
        for len in 0..=file.len() {
            let layout = sscodec::probe(&file[..len], &Limits::default()).unwrap();
            assert_eq!(layout.as_ref(), (len >= needed).then_some(image.layout()));
        }
        let mut limits = Limits::default();
        assert_eq!(sscodec::probe(b"P", &limits).unwrap_err().kind(), ErrorKind::UnknownFormat);
        limits.max_pixels = 17;
        let error = sscodec::probe(&file[..9], &limits).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    }
}
