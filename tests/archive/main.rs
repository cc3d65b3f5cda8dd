//! Archives, through the library.

mod corpus;
mod damage;
mod images;
mod updates;

use std::io::Cursor;

use sscodec::archive::{Archive, WriteOptions, Writer};
use sscodec::{ColorType, DecodeOptions, Image, Layout};

type Memory = Cursor<Vec<u8>>;

/// Random samples up to `top`.
fn noise(seed: u64, layout: Layout, top: u8) -> Image {
    let mut random = fastrand::Rng::with_seed(seed);
    let len = layout.pixels() as usize * layout.bytes_per_pixel();
    Image::new(layout, (0..len).map(|_| random.u8(..=top)).collect()).unwrap()
}

/// 48 x 40 RGB pixels that take 5,760 bytes, unless they are found elsewhere.
fn shot(seed: u64) -> Image {
    noise(seed, Layout::new(48, 40, ColorType::Rgb, 8), 255)
}

/// The image with one sample changed.
fn touched(image: &Image, at: usize) -> Image {
    let (layout, mut samples) = image.clone().into_parts();
    samples[at] ^= 1;
    Image::new(layout, samples).unwrap()
}

/// Makes or extends the archive in `file`, and returns by how many bytes.
fn update(file: &mut Memory, fill: impl FnOnce(&mut Writer<&mut Memory>)) -> usize {
    let before = file.get_ref().len();
    let start = if before == 0 { Writer::create } else { Writer::append };
    let mut writer = start(&mut *file, &WriteOptions::default()).unwrap();
    fill(&mut writer);
    writer.finish().unwrap() as usize - before
}

fn add(file: &mut Memory, images: &[(&str, &Image)]) -> usize {
    update(file, |writer| {
        images.iter().for_each(|(name, image)| _ = writer.add_image(name, image, None).unwrap());
    })
}

fn open(file: &Memory) -> Archive<Memory> {
    Archive::open(file.clone(), &DecodeOptions::default()).unwrap()
}

fn read(archive: &Archive<Memory>, name: &str) -> Image {
    archive.read_page(archive.entry(name).unwrap(), 0).unwrap()
}
