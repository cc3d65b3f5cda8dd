//! Image files are read and written without loss, or refused by name.
#![cfg(feature = "image")]

mod animations;
mod archived;
mod bmp_files;
mod damage;
#[cfg(feature = "cli")]
mod folders;
mod gif_files;
mod image_crate;
mod jpeg_files;
mod make;
mod make_jpeg;
mod make_tiff;
mod png_files;
mod reading;
mod tga_files;
mod tiff_fields;
mod tiff_pixels;
mod writing;

use sscodec::files::{self, Format, Loaded};
use sscodec::{Image, Limits};

fn load(file: &[u8]) -> Loaded {
    files::read(file, &Limits::default()).unwrap()
}

fn read(file: &[u8]) -> Image {
    load(file).image
}

fn write(image: &Image, format: Format) -> Vec<u8> {
    let mut file = Vec::new();
    files::write(&mut file, image, format).unwrap();
    file
}

#[track_caller]
fn assert_refused(file: &[u8], words: &str) {
    let error = files::read(file, &Limits::default()).unwrap_err().to_string();
    assert!(error.contains(words), "{error:?} does not say {words:?}");
}

#[track_caller]
fn assert_notice(notices: &[String], words: &str) {
    assert!(notices.iter().any(|notice| notice.contains(words)), "{notices:?} lack {words:?}");
}

/// The image of a file that must be read with this notice.
#[track_caller]
fn read_with_notice(file: &[u8], words: &str) -> Image {
    let loaded = load(file);
    assert_notice(&loaded.notices, words);
    loaded.image
}

/// The image of a file that must be read without any notice.
#[track_caller]
fn read_quietly(file: &[u8]) -> Image {
    let loaded = load(file);
    assert_eq!(loaded.notices, [""; 0]);
    loaded.image
}

/// The data of the image's first metadata chunk of that name.
#[track_caller]
fn chunk<'a>(image: &'a Image, name: &[u8; 4]) -> &'a [u8] {
    &image.layout().metadata.iter().find(|chunk| chunk.name == *name).expect("no such chunk").data
}

/// What the `png` crate finds before the pixels when the image is written as PNG.
fn png_info(image: &Image) -> png::Info<'static> {
    let file = std::io::Cursor::new(write(image, Format::Png));
    png::Decoder::new(file).read_info().unwrap().info().clone()
}

/// Every pixel as 16-bit RGBA.
fn colors(image: &Image) -> Vec<[u16; 4]> {
    let layout = image.layout();
    let step = u16::MAX / (u16::MAX >> (16 - layout.depth));
    let color = |pixel: &[u8]| {
        if layout.color == sscodec::ColorType::Indexed {
            return layout.palette[usize::from(pixel[0])].map(|sample| u16::from(sample) * 257);
        }
        let value = |bytes: &[u8]| bytes.iter().fold(0, |sum, &byte| sum << 8 | u16::from(byte));
        let values: Vec<_> =
            pixel.chunks(usize::from(layout.depth.div_ceil(8))).map(value).collect();
        let keyed = if layout.transparent.as_ref() == Some(&values) { 0 } else { u16::MAX };
        match values.iter().map(|value| value * step).collect::<Vec<_>>()[..] {
            [gray] => [gray, gray, gray, keyed],
            [gray, alpha] => [gray, gray, gray, alpha],
            [red, green, blue] => [red, green, blue, keyed],
            ref rgba => rgba.try_into().unwrap(),
        }
    };
    image.samples().chunks(layout.bytes_per_pixel()).map(color).collect()
}
