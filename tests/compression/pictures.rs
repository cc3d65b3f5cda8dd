//! Images of several kinds, drawn with integers only.

use sscodec::{ColorType, Image, Layout};

pub type Rgb = [u8; 3];

/// A number that looks random and depends on nothing but its arguments.
pub fn scatter(x: u32, y: u32, seed: u32) -> u32 {
    let start = (u64::from(x) << 32 | u64::from(y)) ^ u64::from(seed) << 20;
    let mix = |state: u64, _| (state ^ state >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((0..3).fold(start + 1, mix) >> 32) as u32
}

/// An image whose pixel (x, y) has the bytes `paint(x, y)`.
pub fn draw<const SIZE: usize>(layout: Layout, paint: impl Fn(u32, u32) -> [u8; SIZE]) -> Image {
    let (width, pixels) = (layout.width, layout.pixels() as u32);
    Image::new(layout, (0..pixels).flat_map(|at| paint(at % width, at / width)).collect()).unwrap()
}

pub fn rgb(width: u32, height: u32, paint: impl Fn(u32, u32) -> Rgb) -> Image {
    draw(Layout::new(width, height, ColorType::Rgb, 8), paint)
}

pub fn gray(width: u32, height: u32, paint: impl Fn(u32, u32) -> u8) -> Image {
    draw(Layout::new(width, height, ColorType::Gray, 8), |x, y| [paint(x, y)])
}

/// One of the images in `corpus/samples`.
pub fn sample(name: &str) -> Image {
    let png = std::fs::read(format!("corpus/samples/{name}.png")).unwrap();
    sscodec::files::read(&png, &Default::default()).unwrap().image
}

/// The pixel at (x, y) of an image with 8-bit samples.
pub fn at<const SIZE: usize>(image: &Image, x: u32, y: u32) -> [u8; SIZE] {
    image.samples().as_chunks().0[(y * image.layout().width + x) as usize]
}

/// Hills at every scale, from 0 to 65535.
pub fn terrain(x: u32, y: u32, seed: u32) -> u32 {
    let octave = |level: u32| {
        let (side, (u, v)) = (1 << level, (x % (1 << level), y % (1 << level)));
        let corner =
            |right, down| scatter(x / side + right, y / side + down, 8 * seed + level) >> 23;
        let across = |down| corner(0, down) * (side - u) + corner(1, down) * u;
        (across(0) * (side - v) + across(1) * v) / side
    };
    (0..7).map(octave).sum()
}

/// A stand-in for a photograph in 16 bits: light and shade, slower changes of hue, and grain.
pub fn deep_photo(x: u32, y: u32) -> [u16; 3] {
    let tint = |channel| terrain(x / 2, y / 2, channel) / 4 + scatter(x, y, channel) % 512;
    [1, 2, 3].map(|channel| (terrain(x, y, 0) * 2 / 3 + tint(channel)) as u16)
}

pub fn photo(x: u32, y: u32) -> Rgb {
    deep_photo(x, y).map(|sample| (sample >> 8) as u8)
}

pub fn noise(x: u32, y: u32) -> Rgb {
    let [_, red, green, blue] = scatter(x, y, 99).to_le_bytes();
    [red, green, blue]
}

/// The photograph in two levels, by a 4 x 4 threshold pattern.
pub fn ordered_dither(x: u32, y: u32) -> u8 {
    const THRESHOLDS: [u32; 16] = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];
    255 * u8::from(terrain(x, y, 0) >> 12 > THRESHOLDS[(y % 4 * 4 + x % 4) as usize])
}

/// The photograph in four levels, with each error passed on to the right and down.
pub fn diffused_dither(width: u32, height: u32) -> Image {
    let mut errors = vec![0; width as usize + 1];
    let mut samples = Vec::new();
    for y in 0..height {
        for x in 0..width as usize {
            let wanted = (terrain(x as u32, y, 0) >> 8) as i32 + errors[x];
            let level = ((wanted + 42) / 85).clamp(0, 3) * 85;
            errors[x] = (wanted - level) / 2;
            errors[x + 1] += (wanted - level) / 2;
            samples.push(level as u8);
        }
    }
    Image::new(Layout::new(width, height, ColorType::Gray, 8), samples).unwrap()
}

/// The sample page at two thirds of its size, so that letters get grey edges in several phases.
pub fn smooth_text() -> Image {
    let page = sample("text-page");
    let (width, height) = (page.layout().width * 2 / 3, page.layout().height * 2 / 3);
    gray(width, height, |x, y| {
        let fine = |step: u32| at::<1>(&page, (3 * x + step % 3) / 2, (3 * y + step / 3) / 2)[0];
        ((0..9).map(|step| u32::from(fine(step))).sum::<u32>() / 9) as u8
    })
}
