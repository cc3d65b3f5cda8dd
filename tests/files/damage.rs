//! Damaged and oversized image files are errors, never panics or other pixels.

use std::io::{self, Read};

use sscodec::files::{self, Format};
use sscodec::{ColorType, Delay, Error, Limit, Limits};

use crate::animations::animated;
use crate::writing::WRITABLE;
use crate::{make, read, write};

/// A small file of each format and of each kind of animation.
fn specimens() -> Vec<Vec<u8>> {
    let mut files = vec![make::jpeg(1, &[]), make::jpeg(3, &[])];
    files.extend(WRITABLE.map(|format| write(&make::image(ColorType::Gray, 1), format)));
    let color = make::image(ColorType::Rgba, 8);
    files.extend([Format::Bmp, Format::Tiff, Format::Tga].map(|format| write(&color, format)));
    files.push(write(&make::image(ColorType::Indexed, 2), Format::Tiff));
    files.extend(animations());
    files.extend(crate::jpeg_files::specimens());
    files.extend(crate::tiff_pixels::specimens());
    files.push(crate::bmp_files::in_runs(&[3, 0x12, 0, 0, 0, 3, 0x21, 0, 0, 1]));
    files.push(make::tga(9, [8, 0], &[3, 2, 1, 6, 5, 4], &[0x80, 1, 0, 0]));
    files
}

fn animations() -> [Vec<u8>; 3] {
    let image = animated(ColorType::Rgb, Delay { numerator: 1, denominator: 10 });
    [Format::Png, Format::Gif, Format::WebP].map(|format| write(&image, format))
}

fn limits(change: impl FnOnce(&mut Limits)) -> Limits {
    let mut limits = Limits::default();
    change(&mut limits);
    limits
}

fn reached(file: impl Read, limits: &Limits) -> Option<Limit> {
    match files::read_from(file, limits) {
        Err(Error::LimitExceeded { limit, .. }) => Some(limit),
        other => other.map(|_| None).unwrap(),
    }
}

#[test]
fn a_truncated_file_never_gives_other_pixels() {
    for file in specimens() {
        let whole = read(&file);
        for len in 0..file.len() {
            if let Ok(part) = files::read(&file[..len], &Limits::default()) {
                // A GIF that is cut between two frames looks like one that only lacks its trailer.
                let has_fewer_frames = part.image.layout().frames() < whole.layout().frames();
                if part.format == Format::Gif && has_fewer_frames {
                    crate::assert_notice(&part.notices, "it may have had more frames");
                    assert!(crate::colors(&whole).starts_with(&crate::colors(&part.image)));
                    continue;
                }
                assert_eq!(part.image, whole, "{len} of {} bytes of {}", file.len(), part.format);
            }
        }
    }
}

#[test]
fn changed_bytes_are_noticed_without_a_panic() {
    let limits = limits(|limits| limits.max_pixels = 10_000);
    for file in specimens() {
        let mut refused = 0;
        for at in 0..file.len() {
            for byte in [0, 1, 0xff, file[at] ^ 2, file[at] ^ 0x10] {
                let mut changed = file.clone();
                changed[at] = byte;
                refused += usize::from(files::read(&changed, &limits).is_err());
            }
        }
        assert!(refused > 0);
    }
}

#[test]
fn every_format_obeys_the_limits_to_the_pixel() {
    for file in specimens() {
        let pixels = read(&file).layout().pixels();
        let at_most = |most| reached(&file[..], &limits(|limits| limits.max_pixels = most));
        assert_eq!([at_most(pixels), at_most(pixels - 1)], [None, Some(Limit::Pixels)]);
    }
    for file in animations() {
        let at_most = |most| reached(&file[..], &limits(|limits| limits.max_frames = most));
        assert_eq!([at_most(5), at_most(4)], [None, Some(Limit::Frames)]);
    }
    let commented = &b"P1\n#a long comment\n1 1 0"[..];
    let tight = limits(|limits| limits.max_metadata_bytes = 10);
    assert_eq!(reached(commented, &tight), Some(Limit::MetadataBytes));
}

#[test]
fn an_endless_input_is_refused_by_its_start() {
    let headers = [
        make::png([60_000; 2], [8, 6, 0], &[]),
        make::bmp([60_000; 2], 24, 0, &[], &[]),
        make::tiff([60_000; 2], 1, &[], &[]),
        [b"qoif", &make::be(&[60_000; 2])[..]].concat(),
        b"P6 60000 60000 255\n".into(),
    ];
    for header in headers {
        assert_eq!(reached(header.chain(io::repeat(0)), &Limits::default()), Some(Limit::Pixels));
    }
    let webp = [&b"RIFF\0\0\0\x7fWEBPVP8X\x0a\0\0\0"[..], &[0; 4], &[0, 0, 1, 0, 0, 1]].concat();
    assert_eq!(reached(webp.chain(io::repeat(0)), &Limits::default()), Some(Limit::Pixels));
    let signature_and_header = &make::png([1, 1], [8, 0, 0], &[])[..33];
    let long_text = signature_and_header.chain(&b"\x7f\0\0\0tEXt"[..]).chain(io::repeat(0));
    assert_eq!(reached(long_text, &Limits::default()), Some(Limit::MetadataBytes));
    let zeros = files::read_from(io::repeat(0), &Limits::default());
    assert!(matches!(zeros, Err(Error::UnknownImageFormat)));
}
