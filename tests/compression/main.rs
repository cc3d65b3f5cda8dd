//! How large files get: no ordinary image may be a bad surprise.

mod efforts;
mod kinds;
mod near_copies;
mod pictures;
mod repeats;

use sscodec::files::Format;
use sscodec::{DecodeOptions, EncodeOptions, Image};

/// The file of an image, which must come back exactly.
#[track_caller]
fn encode(image: &Image, options: &EncodeOptions) -> Vec<u8> {
    let file = sscodec::encode(image, options).unwrap();
    assert!(sscodec::decode(&file, &DecodeOptions::default()).unwrap() == *image);
    file
}

/// The size of an image's file at the default effort.
#[track_caller]
fn size(image: &Image) -> usize {
    encode(image, &EncodeOptions::default()).len()
}

fn png_size(image: &Image) -> usize {
    let mut png = Vec::new();
    sscodec::files::write(&mut png, image, Format::Png).unwrap();
    png.len()
}

#[track_caller]
fn assert_at_most(size: usize, bound: usize) {
    assert!(size <= bound, "{size} bytes are more than {bound}");
}
