//! Animations in other formats: lean when written, and read frame by frame.

use std::io::Cursor;

use image::AnimationDecoder;
use sscodec::files::{self, Format, FrameReader};
use sscodec::image_crate::SsesDecoder;
use sscodec::{ColorType, DecodeOptions, Delay, Image, Layout, Limits};

use super::{animation, busy, encode, frame, open};

const ANIMATED: [Format; 3] = [Format::Gif, Format::Png, Format::WebP];

fn write(image: &Image, format: Format) -> Vec<u8> {
    let mut file = Vec::new();
    files::write(&mut file, image, format).unwrap();
    file
}

fn read(file: &[u8]) -> Image {
    files::read(file, &Limits::default()).unwrap().image
}

fn rgba(frames: image::Frames) -> Vec<u8> {
    frames.flat_map(|frame| frame.unwrap().into_buffer().into_raw()).collect()
}

/// All frames in RGBA.
fn shown(image: &Image) -> Vec<u8> {
    let mut options = sscodec::EncodeOptions::default();
    options.effort = sscodec::Effort::FASTEST;
    rgba(SsesDecoder::new(&sscodec::encode(image, &options).unwrap()[..]).unwrap().into_frames())
}

fn indexed(side: u32, entries: u8) -> Layout {
    let mut layout = Layout::new(side, side, ColorType::Indexed, 8);
    layout.palette = (0..=entries).map(|index| [index, 9, 255 - index, 255]).collect();
    layout
}

#[test]
fn frames_that_change_little_cost_little_and_come_back_as_they_were() {
    let layouts = [
        (indexed(100, 99), 99),
        (indexed(100, 255), 200),
        (Layout::new(100, 100, ColorType::Rgb, 8), 5),
    ];
    for (layout, top) in layouts {
        // Opposite corners, so that the rectangle of changes is the whole frame.
        let image = animation(layout, 20, top, |_, screen, _| {
            [0, screen.len() - 1].into_iter().for_each(|at| screen[at] = (screen[at] + 1) % top);
        });
        for format in ANIMATED {
            let file = write(&image, format);
            assert!(file.len() < 100 * 100 * 2 + 19 * 250, "{format}: {}", file.len());
            assert!(shown(&read(&file)) == shown(&image), "{format}");
        }
        assert!(read(&write(&image, Format::Png)) == image);
        assert_eq!(read(&write(&image, Format::WebP)).layout().color, ColorType::Rgb);
    }
}

#[test]
fn any_changes_come_back_in_every_format() {
    for seed in 0..60u8 {
        let (side, top) = (1 + u32::from(seed) % 23, [1, 3, 15, 255][usize::from(seed) % 4]);
        let mut layout = indexed(side, top);
        if seed % 3 > 0 {
            layout.palette[1] = [0; 4];
        }
        let image = animation(layout, 9, top, |_, screen, random| {
            let (start, fill) = (random.usize(..screen.len()), random.u8(..4));
            let len = random.usize(..=screen.len() - start);
            screen[start..][..len].fill_with(|| if fill < 2 { fill } else { random.u8(..=top) });
        });
        assert!(read(&write(&image, Format::Gif)) == image || top < 255, "seed {seed}");
        for format in ANIMATED {
            assert!(shown(&read(&write(&image, format))) == shown(&image), "{format}, seed {seed}");
        }
    }
}

#[test]
fn many_colours_come_back_from_webp() {
    let image = animation(Layout::new(90, 70, ColorType::Rgba, 8), 4, 6, |nth, screen, _| {
        screen.copy_within(..8000, nth * 4000);
    });
    assert!(read(&write(&image, Format::WebP)).samples() == image.samples());
}

#[test]
fn a_gif_with_a_table_for_each_frame_becomes_a_gif_again() {
    use gif::DisposalMethod::{Background, Keep, Previous};
    let (mut original, random) = (Vec::new(), &mut fastrand::Rng::with_seed(2));
    let mut encoder = gif::Encoder::new(&mut original, 64, 64, &[]).unwrap();
    let places =
        [(0, 64, Keep), (9, 40, Keep), (0, 60, Previous), (30, 30, Background), (20, 30, Keep)];
    for (left, side, dispose) in places {
        let palette = Some((0..768).map(|_| random.u8(..)).collect());
        let buffer = (0..side * side).map(|_| random.u8(..)).collect();
        let (top, width, height, transparent) = (left, side, side, (left == 9).then_some(0));
        let frame = gif::Frame {
            left,
            top,
            width,
            height,
            dispose,
            transparent,
            palette,
            buffer,
            ..Default::default()
        };
        encoder.write_frame(&frame).unwrap();
    }
    drop(encoder);
    let image = read(&original);
    let again = write(&image, Format::Gif);
    assert!(image.layout().color == ColorType::Rgba && read(&again) == image);
    assert!(again.len() < original.len() * 13 / 10);
}

#[test]
fn streaming_gives_what_holding_gives() {
    let (image, limits) = (busy(ColorType::Indexed, 2), Limits::default());
    let file = encode(&image);
    for format in ANIMATED {
        let mut written = Vec::new();
        files::write_frames(
            &mut written,
            &mut open(&file, &DecodeOptions::default()).unwrap(),
            format,
        )
        .unwrap();
        assert!(written == write(&image, format), "{format}");
        let (whole, mut frames) =
            (read(&written), FrameReader::new(Cursor::new(&written), &limits).unwrap());
        assert_eq!(frames.layout(), whole.layout());
        for nth in 0..700 {
            assert!(frames.next_frame().unwrap().unwrap().samples == frame(&whole, nth));
        }
        assert!(frames.next_frame().unwrap().is_none());
    }
}

#[test]
fn the_image_crate_plays_the_frames_that_show() {
    let mut layout = Layout::new(1, 1, ColorType::Gray, 8);
    let delays = [0, 1, 5_000_000].map(|numerator| Delay { numerator, denominator: 50_000 });
    layout.animation = Some(sscodec::Animation::new(delays.into(), 2));
    layout.animation.as_mut().unwrap().hidden_first_frame = true;
    let file = encode(&Image::new(layout, vec![1, 2, 3]).unwrap());
    let decoder = || SsesDecoder::new(&file[..]).unwrap();
    assert_eq!(rgba(decoder().into_frames()), [2, 2, 2, 255, 3, 3, 3, 255]);
    assert!(
        matches!(decoder().loop_count(), image::metadata::LoopCount::Finite(n) if n.get() == 2)
    );
    let delays = decoder().into_frames().map(|frame| frame.unwrap().delay().numer_denom_ms());
    assert!(delays.map(|(above, below)| f64::from(above) / f64::from(below)).eq([0.02, 100_000.0]));
}
