//! Frames that are pushed one by one come back, whole and one by one. In a build for fuzzing, scenes
//! are so short that a few small frames make a chain of segments.
#![no_main]

use sscodec::FrameEncoder;
use sscodec_fuzz::{Case, FEW_PIXELS, Film, check_other_readers, decode_within_budget, one_in};

libfuzzer_sys::fuzz_target!(|film: Film| {
    let Film(Case { image, options }) = film;
    let (layout, samples) = (image.layout(), image.samples());
    let delays = &layout.animation.as_ref().unwrap().delays;
    let mut encoder = FrameEncoder::new(Vec::new(), layout, &options).unwrap();
    for (frame, &delay) in samples.chunks(samples.len() / delays.len()).zip(delays) {
        encoder.push(frame, delay).unwrap();
    }
    let file = encoder.finish().unwrap();
    assert_eq!(decode_within_budget(&file, FEW_PIXELS).unwrap(), image);
    if one_in(4, &file) {
        check_other_readers(&file, &image);
    }
});
