//! Whatever C passes, with pointers that are as long as it says, a call gives a status and no panic.
//! Decoding writes the library's own pixels, and no byte beside them.
#![no_main]

use std::mem::MaybeUninit;
use std::ptr;

use arbitrary::Arbitrary;
use sscodec_c::*;
use sscodec_fuzz::{decode_within_budget, within_budget};

const MAX_PIXELS: u64 = 1 << 12;
/// What a buffer holds before a call.
const UNTOUCHED: u8 = 0xA5;

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    /// The width, height, colour, depth, frames and palette entries of a layout.
    fields: [u8; 6],
    effort: u8,
    format: u8,
    /// Of the pixels that are encoded, and of those that are decoded.
    strides: [u8; 2],
    room: u16,
    /// Pixels, and a file too.
    bytes: &'a [u8],
}

fn is_ok(status: Status) -> bool {
    assert_ne!(status, Status::Internal);
    status == Status::Ok
}

fn encode(input: &Input, options: &Options) -> Option<Vec<u8>> {
    let [width, height, color, depth, frames, palette_len] = input.fields.map(u32::from);
    // SAFETY: zeros are a valid layout, and the way to start one.
    let empty: Layout = unsafe { std::mem::zeroed() };
    let (width, height, color, frames) = (width % 20, height % 20, color % 6, frames % 4);
    let layout = Layout { width, height, color, depth: depth % 18, frames, palette_len, ..empty };
    let delays = [Delay { numerator: 1, denominator: 10 }; 4];
    let delays = if frames > 1 { delays.as_ptr() } else { ptr::null() };
    let (pixels, stride) = (input.bytes, input.strides[0].into());
    let (mut file, mut len) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each pointer has its length, and the outputs are read only after a success.
    unsafe {
        let (start, outputs) = (pixels.as_ptr(), (Some(&mut file), Some(&mut len)));
        let status = sscodec_encode(
            Some(&layout),
            delays,
            start,
            pixels.len(),
            stride,
            Some(options),
            outputs.0,
            outputs.1,
        );
        is_ok(status).then(|| {
            let copy = std::slice::from_raw_parts(file.assume_init(), len.assume_init()).to_vec();
            sscodec_free(file.assume_init(), len.assume_init());
            copy
        })
    }
}

fn decode(file: &[u8], input: &Input, options: &Options) {
    let (format, stride) = (u32::from(input.format % 3), usize::from(input.strides[1]));
    let (room, mut layout) = (usize::from(input.room), MaybeUninit::uninit());
    let mut buffer = vec![UNTOUCHED; room + 64];
    // SAFETY: each pointer has at least its length.
    let (probed, decoded) = within_budget(MAX_PIXELS + file.len() as u64, || unsafe {
        let (start, len, options) = (file.as_ptr(), file.len(), Some(options));
        let probed = is_ok(sscodec_probe(start, len, options, Some(&mut layout)));
        (
            probed,
            is_ok(sscodec_decode(start, len, options, format, buffer.as_mut_ptr(), room, stride)),
        )
    });
    let mut expected = vec![UNTOUCHED; buffer.len()];
    if decoded {
        let image = decode_within_budget(file, MAX_PIXELS).unwrap();
        let rows = image.layout().height as usize * image.layout().frames();
        let len =
            [image.samples().len() / rows, 4 * image.layout().width as usize][format as usize];
        assert!(probed);
        for row in 0..rows {
            let place = row * stride.max(len)..row * stride.max(len) + len;
            let stored = image.samples().chunks(len).nth(row).filter(|_| format == 0);
            assert!(place.end <= room);
            expected[place.clone()].copy_from_slice(stored.unwrap_or(&buffer[place]));
        }
    }
    assert!(buffer == expected);
}

libfuzzer_sys::fuzz_target!(|input: Input| {
    let mut options = sscodec_options_new().unwrap();
    assert!(is_ok(sscodec_options_set_limit(Some(&mut options), Limit::Pixels as u32, MAX_PIXELS)));
    is_ok(sscodec_options_set_effort(Some(&mut options), (input.effort % 6).into()));
    decode(input.bytes, &input, &options);
    if let Some(file) = encode(&input, &options) {
        assert!(decode_within_budget(&file, MAX_PIXELS).is_ok());
        decode(&file, &input, &options);
    }
});
