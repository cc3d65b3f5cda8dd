//! `.sses` files through the `image` crate.

use image::{DynamicImage, ImageDecoder, ImageEncoder, ImageError};
use sscodec::image_crate::{SsesDecoder, SsesEncoder, register_hooks};
use sscodec::{ColorType, Delay, EncodeOptions, Image};

use crate::animations::animated;
use crate::{colors, make};

fn encode(image: &Image) -> Vec<u8> {
    sscodec::encode(image, &EncodeOptions::default()).unwrap()
}

fn decode(file: &[u8]) -> DynamicImage {
    DynamicImage::from_decoder(SsesDecoder::new(file).unwrap()).unwrap()
}

#[test]
fn every_colour_type_is_decoded_to_its_colours_and_encoded_again() {
    for (color, depth) in make::all_kinds() {
        let image = make::image(color, depth);
        let picture = decode(&encode(&image));
        assert_eq!(*picture.to_rgba16(), colors(&image).concat(), "{color:?} at {depth}");
        let mut file = Vec::new();
        picture.write_with_encoder(SsesEncoder::new(&mut file)).unwrap();
        assert_eq!(decode(&file), picture);
    }
}

#[test]
fn open_works_after_one_call() {
    let image = animated(ColorType::Rgb, Delay { numerator: 1, denominator: 10 });
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("opened.sses");
    std::fs::write(&path, encode(&image)).unwrap();
    register_hooks();
    assert_eq!(image::open(&path).unwrap().as_bytes(), &image.samples()[..33], "the first frame");
    assert_eq!(image::load_from_memory(&encode(&image)).unwrap().width(), 11);
}

#[test]
fn profile_and_exif_pass_through() {
    let mut file = Vec::new();
    let mut encoder = SsesEncoder::new(&mut file);
    encoder.set_icc_profile(b"profile".into()).unwrap();
    encoder.set_exif_metadata(b"exif".into()).unwrap();
    encoder.write_image(&[7], 1, 1, image::ExtendedColorType::L8).unwrap();
    let mut decoder = SsesDecoder::new(&file[..]).unwrap();
    assert_eq!(decoder.icc_profile().unwrap().unwrap(), b"profile");
    assert_eq!(decoder.exif_metadata().unwrap().unwrap(), b"exif");
}

#[test]
fn errors_have_the_image_crates_kinds() {
    let float = DynamicImage::new_rgb32f(1, 1).write_with_encoder(SsesEncoder::new(Vec::new()));
    assert!(matches!(float, Err(ImageError::Unsupported(_))));
    assert!(matches!(SsesDecoder::new(&b"text"[..]), Err(ImageError::Decoding(_))));
    let mut narrow = image::Limits::default();
    narrow.max_image_width = Some(10);
    let mut decoder = SsesDecoder::new(&encode(&make::image(ColorType::Gray, 8))[..]).unwrap();
    assert!(matches!(decoder.set_limits(narrow), Err(ImageError::Limits(_))));
}
