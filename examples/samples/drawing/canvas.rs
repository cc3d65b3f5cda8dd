//! A surface to draw on.

use sscodec::{ColorType, Image, Layout};

/// `0xRRGGBB`.
pub type Color = u32;

pub struct Canvas {
    width: u32,
    height: u32,
    pixels: Vec<Color>,
}

impl Canvas {
    /// A canvas whose pixel (x, y) has the colour `paint(x, y)`.
    pub fn new(width: u32, height: u32, paint: impl Fn(u32, u32) -> Color) -> Self {
        let pixels = (0..width * height).map(|at| paint(at % width, at / width)).collect();
        Self { width, height, pixels }
    }

    pub fn fill(&mut self, x: u32, y: u32, width: u32, height: u32, color: Color) {
        for row in y..(y + height).min(self.height) {
            for col in x..(x + width).min(self.width) {
                self.pixels[(row * self.width + col) as usize] = color;
            }
        }
    }

    /// A filled rectangle with a border of one pixel.
    pub fn panel(&mut self, x: u32, y: u32, width: u32, height: u32, colors: [Color; 2]) {
        let [border, inside] = colors;
        self.fill(x, y, width, height, border);
        self.fill(x + 1, y + 1, width - 2, height - 2, inside);
    }

    /// Draws `art`, whose rows are separated by white space. A character that `inks` lacks is clear.
    pub fn sprite(&mut self, x: u32, y: u32, zoom: u32, art: &str, inks: &[(char, Color)]) {
        for (row, line) in (0..).zip(art.split_whitespace()) {
            for (col, letter) in (0..).zip(line.chars()) {
                if let Some(&(_, color)) = inks.iter().find(|ink| ink.0 == letter) {
                    self.fill(x + col * zoom, y + row * zoom, zoom, zoom, color);
                }
            }
        }
    }

    /// The image in 8-bit RGB.
    pub fn into_rgb(self) -> Image {
        let samples = self.pixels.iter().flat_map(|pixel| pixel.to_be_bytes().into_iter().skip(1));
        let layout = Layout::new(self.width, self.height, ColorType::Rgb, 8);
        Image::new(layout, samples.collect()).expect("three samples a pixel")
    }

    /// The image in 8-bit grey, taken from the blue channel.
    pub fn into_gray(self) -> Image {
        let layout = Layout::new(self.width, self.height, ColorType::Gray, 8);
        Image::new(layout, self.pixels.iter().map(|&pixel| pixel as u8).collect())
            .expect("one sample a pixel")
    }
}

/// A number that looks random and depends on nothing but its arguments.
pub fn scatter(x: u32, y: u32, seed: u32) -> u32 {
    [x, y, seed].into_iter().fold(0x9e37_79b9, |state: u32, word| {
        let mixed = (state ^ word).wrapping_mul(0x2c1b_3c6d);
        mixed ^ mixed >> 15
    })
}
