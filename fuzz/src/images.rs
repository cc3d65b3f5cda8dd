//! Arbitrary images that do repeat.

use arbitrary::{Arbitrary, Result, Unstructured};
use sscodec::{Animation, ColorType, Delay, Effort, EncodeOptions, Image, Layout, MetadataChunk};

/// Large enough for squares that reach Shorten's second level, small enough to stay quick.
const MAX_SIDE: usize = 64;
/// All but one input in so many keep to this side, and to the efforts up to the default.
const USUAL_SIDE: usize = 20;
const LAVISH_ONE_IN: u32 = 128;

const FORMATS: [(ColorType, &[u8]); 5] = [
    (ColorType::Rgb, &[8, 16]),
    (ColorType::Rgba, &[8, 16]),
    (ColorType::Gray, &[8, 16, 1, 2, 4]),
    (ColorType::GrayAlpha, &[8, 16]),
    (ColorType::Indexed, &[8, 1, 2, 4]),
];

/// An image, and options to encode it with.
#[derive(Debug)]
pub struct Case {
    /// The image.
    pub image: Image,
    /// Any effort, either coding.
    pub options: EncodeOptions,
}

/// Frames that follow from each other, and options to encode them with.
#[derive(Debug)]
pub struct Film(pub Case);

impl<'a> Arbitrary<'a> for Case {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        let frames = if rarely(input)? { input.int_in_range(1..=3)? } else { 0 };
        case(input, frames)
    }
}

impl<'a> Arbitrary<'a> for Film {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        let frames = input.int_in_range(2..=12)?;
        case(input, frames).map(Self)
    }
}

/// With 0 `frames`, a still image. Each frame starts as the one before, perhaps scrolled.
fn case(input: &mut Unstructured, frames: usize) -> Result<Case> {
    // Coverage alone would favour large images and high efforts, which are slow.
    let lavish = crate::one_in(LAVISH_ONE_IN, input.peek_bytes(input.len()).unwrap_or_default());
    let mut options = EncodeOptions::default();
    let effort = input.int_in_range(1..=9)?;
    options.effort = Effort::new(if lavish { effort } else { 1 + (effort - 1) % 5 }).unwrap();
    options.plain = rarely(input)?;
    options.equations = !rarely(input)?;

    let zoom = if rarely(input)? { input.int_in_range(2..=5)? } else { 1 };
    let side = if lavish { MAX_SIDE } else { USUAL_SIDE };
    let (cols, rows) = (input.int_in_range(1..=side / zoom)?, input.int_in_range(1..=side / zoom)?);
    let layout = layout(input, cols * zoom, rows * zoom, frames)?;

    let (mut matrix, mut samples) =
        (Matrix { rows, cols, cells: vec![0; rows * cols] }, Vec::new());
    for frame in 0..layout.frames() {
        if frame > 0 && rarely(input)? {
            matrix.cells.rotate_left(cols * input.int_in_range(0..=rows - 1)?);
        }
        for _ in 0..input.int_in_range(if frame == 0 { 1..=12 } else { 0..=2 })? {
            matrix.paint(input)?;
        }
        samples.extend(matrix.samples(&layout, zoom));
    }
    Ok(Case { image: Image::new(layout, samples).unwrap(), options })
}

/// True for one byte in eight, and false once the input is used up.
fn rarely(input: &mut Unstructured) -> Result<bool> {
    Ok(input.arbitrary::<u8>()? % 8 == 7)
}

/// With 0 `frames`, the layout of a still image.
fn layout(input: &mut Unstructured, width: usize, height: usize, frames: usize) -> Result<Layout> {
    let &(color, depths) = input.choose(&FORMATS)?;
    let mut layout = Layout::new(width as u32, height as u32, color, *input.choose(depths)?);
    if color == ColorType::Indexed {
        let entries = input.int_in_range(1..=1 << layout.depth)?;
        let colors: [[u8; 4]; 3] = input.arbitrary()?;
        let vary = |index: usize| colors[index % 3].map(|sample| sample.rotate_left(index as u32));
        layout.palette = (0..entries).map(vary).collect();
    }
    if matches!(color, ColorType::Gray | ColorType::Rgb) && rarely(input)? {
        let sample = input.arbitrary::<u16>()? >> (16 - layout.depth);
        layout.transparent = Some(vec![sample; color.channels()]);
    }
    if frames > 0 {
        let mut delay = || Ok(Delay { numerator: input.int_in_range(0..=2)?, denominator: 10 });
        let delays = (0..frames).map(|_| delay()).collect::<Result<_>>()?;
        layout.animation = Some(Animation::new(delays, input.arbitrary()?));
    }
    if rarely(input)? {
        layout.metadata.push(MetadataChunk { name: *b"tEXt", data: input.arbitrary()? });
    }
    Ok(layout)
}

/// Pixels of 64 bits, of which each pixel format takes what it has room for.
struct Matrix {
    rows: usize,
    cols: usize,
    cells: Vec<u64>,
}

impl Matrix {
    /// Paints one rectangle.
    fn paint(&mut self, input: &mut Unstructured) -> Result<()> {
        let brush = input.int_in_range(0..=6)?;
        let top = input.int_in_range(0..=self.rows - 1)?;
        let left = input.int_in_range(0..=self.cols - 1)?;
        let bottom = self.rows - input.int_in_range(0..=self.rows - top - 1)?;
        let right = self.cols - input.int_in_range(0..=self.cols - left - 1)?;
        let (ink, tile): (u64, u64) = (input.arbitrary()?, input.int_in_range(1..=16)?);
        let colors = 1 << input.int_in_range(1..=12)?;
        let color = |index: u64| scramble(ink ^ (scramble(index) % colors));
        for (row, col) in (top..bottom).flat_map(|row| (left..right).map(move |col| (row, col))) {
            let (at, y, x) = (row * self.cols + col, row as u64, col as u64);
            self.cells[at] = match brush {
                // Noise.
                0 => color(at as u64),
                // A grid of four different tiles.
                1 => {
                    let which = scramble(ink ^ (y / tile) << 8 ^ (x / tile)) % 4;
                    color(which << 16 | (y % tile) << 8 | (x % tile))
                }
                // A copy, which may overlap itself.
                2 => self.cells[(at + ink as usize % self.cells.len()) % self.cells.len()],
                // A rough gradient.
                3 => ink.wrapping_add((x * tile + y + color(at as u64) % 3) * 0x0101_0101_0101),
                // The mirror image of the row, perhaps in other colours.
                4 => self.cells[at - col + self.cols - 1 - col] ^ (ink * (tile & 1)),
                // Marks in two colours, which repeat but for a few cells.
                5 => {
                    let stray = scramble(ink ^ at as u64).is_multiple_of(colors);
                    u64::MAX * u64::from((ink >> (y % 8 * 8 + x % 8) & 1 == 1) != stray)
                }
                _ => ink,
            };
        }
        Ok(())
    }

    fn samples(&self, layout: &Layout, zoom: usize) -> Vec<u8> {
        let levels = match layout.color {
            ColorType::Indexed => layout.palette.len(),
            _ => 1 << layout.depth.min(8),
        };
        let mut samples = Vec::new();
        for row in 0..self.rows * zoom {
            for col in 0..self.cols * zoom {
                let pixel = self.cells[row / zoom * self.cols + col / zoom].to_le_bytes();
                let bytes = &pixel[..layout.bytes_per_pixel()];
                samples.extend(bytes.iter().map(|&byte| (usize::from(byte) % levels) as u8));
            }
        }
        samples
    }
}

fn scramble(number: u64) -> u64 {
    let product = u128::from(number ^ 0x243f_6a88) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ (product as u64).rotate_left(32)
}
