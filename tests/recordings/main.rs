//! Long animations, through the library.

#[cfg(feature = "image")]
mod files;

use std::io::Cursor;

use sscodec::{
    Animation, ColorType, DecodeOptions, Delay, Effort, EncodeOptions, Error, FrameDecoder,
    FrameEncoder, Image, Layout, Limit,
};

/// An animation that starts as noise below `top`, and that `change` alters before each later frame.
fn animation(
    mut layout: Layout,
    frames: usize,
    top: u8,
    mut change: impl FnMut(usize, &mut [u8], &mut fastrand::Rng),
) -> Image {
    let random = &mut fastrand::Rng::with_seed(1);
    let len = layout.pixels() as usize * layout.bytes_per_pixel();
    let mut screen: Vec<u8> = (0..len).map(|_| random.u8(..=top)).collect();
    let mut samples = screen.clone();
    for nth in 1..frames {
        change(nth, &mut screen, random);
        samples.extend(&screen);
    }
    let delay = |nth| Delay { numerator: 4 + nth as u32 % 3, denominator: 100 };
    layout.animation = Some(Animation::new((0..frames).map(delay).collect(), 3));
    Image::new(layout, samples).unwrap()
}

/// Two scenes of 128 x 112 pixels, with pauses, dots, and scrolling both ways.
fn busy(color: ColorType, depth: u8) -> Image {
    let mut layout = Layout::new(128, 112, color, depth);
    layout.palette = vec![[7, 7, 7, 255]; if color == ColorType::Indexed { 4 } else { 0 }];
    let (size, row) = (layout.bytes_per_pixel(), 128 * layout.bytes_per_pixel());
    animation(layout, 700, 1, |nth, screen, random| match nth % 50 {
        10 => screen.copy_within(9 * row.., 2 * row),
        20 => (5..100).rev().map(|y| y * row + 8 * size).for_each(|at| {
            screen.copy_within(at..at + 100 * size, at + 3 * row);
        }),
        30..45 => {}
        _ => (0..3).for_each(|_| screen[random.usize(..screen.len())] ^= 1),
    })
}

fn encode(image: &Image) -> Vec<u8> {
    sscodec::encode(image, &EncodeOptions::default()).unwrap()
}

fn frame(image: &Image, nth: usize) -> &[u8] {
    image.samples().chunks(image.samples().len() / image.layout().frames()).nth(nth).unwrap()
}

fn open<'a>(
    file: &'a [u8],
    options: &DecodeOptions,
) -> sscodec::Result<FrameDecoder<Cursor<&'a [u8]>>> {
    FrameDecoder::new(Cursor::new(file), options)
}

#[test]
fn a_recording_comes_back_whole_and_in_any_order() {
    let options = &DecodeOptions::default();
    for (color, depth) in [(ColorType::Indexed, 2), (ColorType::Rgb, 8), (ColorType::GrayAlpha, 16)]
    {
        let image = busy(color, depth);
        let file = encode(&image);
        assert!(sscodec::decode(&file, options).unwrap() == image);
        assert_eq!(&sscodec::read_layout(&file, &options.limits).unwrap(), image.layout());
        assert_eq!(sscodec::probe(&file, &options.limits).unwrap().as_ref(), Some(image.layout()));
        let mut frames = open(&file, options).unwrap();
        for nth in [699, 0, 1, 1, 400, 399, 20, 698] {
            assert!(frames.frame(nth).unwrap() == frame(&image, nth), "frame {nth}");
        }
        assert!(matches!(frames.frame(700), Err(Error::NoSuchFrame { frames: 700, .. })));
    }
}

#[test]
fn frame_by_frame_gives_the_same_bytes_and_refuses_a_wrong_frame() {
    let short = animation(Layout::new(9, 9, ColorType::Gray, 1), 3, 1, |nth, it, _| it[nth] ^= 1);
    for image in [short, busy(ColorType::Gray, 1)] {
        let layout = image.layout();
        let mut encoder = FrameEncoder::new(Vec::new(), layout, &EncodeOptions::default()).unwrap();
        for (nth, &delay) in layout.animation.as_ref().unwrap().delays.iter().enumerate() {
            encoder.push(frame(&image, nth), delay).unwrap();
            assert!(encoder.push(&frame(&image, nth)[1..], delay).is_err());
            assert!(encoder.push(frame(&image, nth), Delay { denominator: 0, ..delay }).is_err());
            assert!(encoder.push(&vec![2; frame(&image, nth).len()], delay).is_err());
        }
        assert_eq!(encoder.finish().unwrap(), encode(&image));
        assert!(
            FrameEncoder::new(Vec::new(), layout, &Default::default()).unwrap().finish().is_err()
        );
    }
}

#[test]
fn a_recording_means_one_system_of_equations() {
    let enlarged =
        animation(Layout::new(120, 120, ColorType::Gray, 8), 700, 0, |_, screen, random| {
            let (corner, value) =
                (random.usize(..40) * 360 + random.usize(..40) * 3, random.u8(..));
            (0..3).for_each(|row| screen[corner + row * 120..][..3].fill(value));
        });
    for image in [busy(ColorType::Gray, 8), enlarged] {
        let (file, options) = (encode(&image), &DecodeOptions::default());
        let info = sscodec::inspect(&file, options).unwrap();
        assert!(info.scenes > 1 && info.sizes.total() == file.len() as u64);
        let (layout, system) = sscodec::unpack(&file, options).unwrap();
        let counts = (system.system().len(), system.assignments().len() as u64);
        assert_eq!(counts, (info.equations, info.assignments));
        assert!(
            sscodec::decode(&sscodec::pack(&layout, &system).unwrap(), options).unwrap() == image
        );
        assert_eq!(sscodec::explain(&file, options).unwrap().info(), &info);
    }
}

#[test]
fn a_window_that_comes_back_scenes_later_costs_next_to_nothing() {
    let size = |returns: bool| {
        let mut covered = Vec::new();
        let layout = Layout::new(128, 128, ColorType::Gray, 8);
        let image = animation(layout, 1600, 255, |nth, screen, random| match nth {
            20 => (covered = screen.to_vec(), screen.fill(0)).0,
            1590 if returns => screen.copy_from_slice(&covered),
            _ => screen[random.usize(..128)] ^= 1,
        });
        encode(&image).len()
    };
    let (without, with) = (size(false), size(true));
    assert!(without > 128 * 128 && with < without + 400, "{without} {with}");
}

#[test]
fn progress_rises_to_one_and_plain_stays_version_1() {
    let (image, (sender, reports)) = (busy(ColorType::Gray, 1), std::sync::mpsc::channel());
    let send = move |done| {
        sender.send(done).unwrap();
        std::ops::ControlFlow::Continue(())
    };
    let (mut encoding, mut decoding) = (EncodeOptions::default(), DecodeOptions::default());
    encoding.progress = Some(sscodec::Progress::new(send));
    decoding.progress = encoding.progress.clone();
    let check = || {
        let reports: Vec<f64> = reports.try_iter().collect();
        assert!(reports.len() > 3 && reports.is_sorted() && reports.ends_with(&[1.0]));
    };
    let file = sscodec::encode(&image, &encoding).unwrap();
    check();
    open(&file, &decoding).unwrap().frame(699).unwrap();
    check();
    (encoding.plain, encoding.effort) = (true, Effort::FASTEST);
    let plain = sscodec::encode(&image, &encoding).unwrap();
    assert_eq!((file[4], plain[4]), (2, 1));
    assert!(open(&plain, &decoding).unwrap().frame(400).unwrap() == frame(&image, 400));
}

#[test]
fn a_limit_that_is_set_counts_all_frames() {
    let file = encode(&busy(ColorType::Gray, 8));
    let exceeded = |set: fn(&mut sscodec::Limits)| {
        let mut options = DecodeOptions::default();
        set(&mut options.limits);
        let streamed = open(&file, &options).and_then(|mut frames| frames.frame(699).map(drop));
        [
            streamed,
            sscodec::inspect(&file, &options).map(drop),
            sscodec::decode(&file, &options).map(drop),
        ]
        .map(|outcome| match outcome {
            Err(Error::LimitExceeded { limit, .. }) => Some(limit),
            other => other.map(|()| None).unwrap(),
        })
    };
    let pixels = Some(Limit::Pixels);
    assert_eq!(exceeded(|limits| limits.max_pixels = 128 * 112 * 700), [None; 3]);
    assert_eq!(exceeded(|limits| limits.max_pixels = 128 * 112 * 700 - 1), [pixels; 3]);
    assert_eq!(exceeded(|limits| limits.max_streamed_pixels = 1 << 20), [pixels, pixels, None]);
    assert_eq!(exceeded(|limits| limits.max_frames = 699), [Some(Limit::Frames); 3]);
    assert_eq!(exceeded(|limits| limits.max_equations = 10), [Some(Limit::Equations); 3]);
}

#[test]
fn damage_is_found_by_a_checksum_before_any_model_meets_it() {
    let (file, options) = (encode(&busy(ColorType::Gray, 1)), &DecodeOptions::default());
    for at in (0..file.len()).step_by(7) {
        let mut damaged = file.clone();
        damaged[at] ^= 1 << (at % 8);
        assert!(open(&damaged, options).is_err() && open(&file[..at], options).is_err());
    }
    // `inspect` decodes scenes before it has seen the checksum of the file.
    for at in [100, file.len() - 20] {
        let mut damaged = file.clone();
        damaged[at] ^= 1;
        let error = sscodec::inspect(&damaged, options).unwrap_err().to_string();
        assert!(error.contains("the checksum of a scene"), "{error}");
    }
}
