//! A format is written with every pixel exact, or not at all.

use sscodec::files::{self, Format};
use sscodec::{ColorType, Delay, Error, Image, MetadataChunk};

use crate::animations::animated;
use crate::make::{self, be, zlib};
use crate::{assert_notice, chunk, colors, png_info, read, write};

pub const WRITABLE: [Format; 12] = {
    use Format::*;
    [Png, Gif, Bmp, Tiff, WebP, Tga, Qoi, Pam, Pbm, Pgm, Ppm, Pnm]
};

/// What the format would lose. Nothing has been written then.
#[track_caller]
fn loss(image: &Image, format: Format) -> String {
    let mut file = Vec::new();
    match files::write(&mut file, image, format) {
        Err(Error::WouldLose { what, .. }) if file.is_empty() => what,
        other => panic!("{format}: {other:?} after {} bytes", file.len()),
    }
}

#[test]
fn each_format_takes_what_it_can_hold_exactly_and_refuses_the_rest() {
    use ColorType::{Gray, GrayAlpha, Rgba};
    for (color, depth) in make::all_kinds() {
        let (image, alpha) = (make::image(color, depth), matches!(color, GrayAlpha | Rgba));
        for format in WRITABLE {
            let fits = match format {
                Format::Png | Format::Tiff | Format::Pam => true,
                Format::Ppm | Format::Pnm => !alpha,
                Format::Pgm => color == Gray,
                Format::Pbm => (color, depth) == (Gray, 1),
                Format::Gif => !alpha && depth <= 8,
                _ => depth <= 8,
            };
            if fits {
                let back = read(&write(&image, format));
                assert_eq!(colors(&back), colors(&image), "{color:?} at {depth} in {format}");
            } else {
                loss(&image, format);
            }
        }
    }
}

#[test]
fn transparency_without_an_alpha_channel_is_not_lost() {
    let keyed =
        make::changed(make::image(ColorType::Gray, 2), |layout| layout.transparent = Some(vec![1]));
    let indexed =
        make::changed(make::image(ColorType::Indexed, 2), |layout| layout.palette[1][3] = 0);
    for image in [keyed, indexed] {
        for format in &WRITABLE[..8] {
            assert_eq!(colors(&read(&write(&image, *format))), colors(&image), "{format}");
        }
        assert_eq!(loss(&image, Format::Ppm), "alpha");
    }
}

#[test]
fn a_refusal_names_the_loss() {
    let rgb = make::image(ColorType::Rgb, 8);
    assert_eq!(loss(&make::image(ColorType::Rgb, 16), Format::Bmp), "the depth of 16 bits");
    assert_eq!(loss(&make::image(ColorType::Rgba, 8), Format::Ppm), "alpha");
    assert_eq!(loss(&rgb, Format::Pgm), "the colours");
    assert_eq!(loss(&rgb, Format::Jpeg), "the exact colours");
    let many = (0..257u16).flat_map(|index| [index as u8, (index >> 8) as u8, 0]).collect();
    let many = Image::new(sscodec::Layout::new(257, 1, ColorType::Rgb, 8), many).unwrap();
    assert!(loss(&many, Format::Gif).contains("more than 256"));

    let timed = |numerator, denominator| animated(ColorType::Rgb, Delay { numerator, denominator });
    for &format in WRITABLE[2..].iter().filter(|&&format| format != Format::WebP) {
        assert_eq!(loss(&timed(1, 10), format), "all but one of 5 frames");
    }
    assert_eq!(loss(&timed(1, 30), Format::Gif), "a frame delay of 1/30 s");
    assert_eq!(loss(&timed(70_001, 1000), Format::Png), "a frame delay of 70001/1000 s");
    let reduced = png_info(&timed(70_000, 1000)).frame_control.unwrap();
    assert_eq!((reduced.delay_num, reduced.delay_den), (70, 1));
}

#[test]
fn indices_are_written_where_the_format_has_them_and_missed_aloud_elsewhere() {
    let image = make::image(ColorType::Indexed, 4);
    for format in [Format::Gif, Format::Bmp, Format::Tiff] {
        assert_eq!(read(&write(&image, format)), image, "{format}");
    }
    assert_notice(&files::write(Vec::new(), &image, Format::Qoi).unwrap(), "indices");
}

#[test]
fn metadata_goes_where_the_format_has_a_place_and_is_missed_aloud_elsewhere() {
    let exif = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let chunks = [
        (*b"iCCP", [b"Name\0\0", &zlib(b"profile")[..]].concat()),
        (*b"eXIf", exif.into()),
        (*b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0<xmp/>".into()),
        (*b"pHYs", [be(&[3780, 2835]), vec![1]].concat()),
        (*b"tEXt", b"Title\0A map".into()),
    ];
    let image = make::changed(make::image(ColorType::Rgb, 8), |layout| {
        layout.metadata = chunks.clone().map(|(name, data)| MetadataChunk { name, data }).into();
    });
    let missed =
        [(Format::Tiff, "tEXt"), (Format::WebP, "pHYs, tEXt"), (Format::Bmp, "eXIf, iTXt, tEXt")];
    for (format, missed) in missed {
        let mut file = Vec::new();
        assert_notice(&files::write(&mut file, &image, format).unwrap(), &format!(": {missed}"));
        let back = read(&file);
        assert_eq!(*png_info(&back).icc_profile.unwrap(), *b"profile");
        for (name, data) in &chunks[1..] {
            if !missed.contains(str::from_utf8(name).unwrap()) {
                assert_eq!(chunk(&back, name), data, "{format}");
            }
        }
    }
}

#[test]
fn a_png_gets_the_filter_that_suits_its_picture() {
    const SIDE: usize = 256;
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..SIDE * SIDE).map(|_| random.u8(..)).collect();
    let bytes = |sample: &dyn Fn(usize, usize) -> u8| {
        let samples = (0..SIDE * SIDE).map(|at| sample(at / SIDE, at % SIDE)).collect();
        let layout = sscodec::Layout::new(SIDE as u32, SIDE as u32, ColorType::Gray, 8);
        let image = Image::new(layout, samples).unwrap();
        let file = write(&image, Format::Png);
        assert_eq!(read(&file), image);
        file.len()
    };
    // Rows are pieces of one strip of noise, which any filter against the row above would hide.
    assert!(bytes(&|row, col| noise[usize::from(noise[row]) + col]) < 3000);
    // Each row is the one above plus a constant, and repeats nothing until it is filtered.
    assert!(bytes(&|row, col| noise[col].wrapping_add(row as u8)) < 3000);
}
