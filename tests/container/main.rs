//! The `.sses` file through the library: what is kept, what is refused, and what it costs.

mod buffers;
mod damage;
mod explain;
mod forge;
mod golden;
mod invalid;
mod limits;
mod progress;
mod round_trip;
#[cfg(feature = "image")]
mod samples;
mod version_2;

use forge::{Forged, header, varints};
use sscodec::system::{Assignment, Cell, Equation, Representation, System};
use sscodec::{
    Animation, ColorType, DecodeOptions, Delay, EncodeOptions, Image, Layout, MetadataChunk, Result,
};

/// Pixel format bytes.
const GRAY_8: u8 = 0x08;
const RGB_8: u8 = 0x48;
const INDEXED_8: u8 = 0x88;

fn decode(file: &[u8]) -> Result<Image> {
    sscodec::decode(file, &DecodeOptions::default())
}

/// The message with which a file is refused.
#[track_caller]
fn refusal(file: &[u8]) -> String {
    decode(file).expect_err("the file should be refused").to_string()
}

/// The image in the plain coding and in the modelled one.
fn both_codings(image: &Image) -> [Vec<u8>; 2] {
    [true, false].map(|plain| {
        let mut options = EncodeOptions::default();
        options.plain = plain;
        sscodec::encode(image, &options).unwrap()
    })
}

/// An image of that layout whose samples count up to `levels` again and again.
fn counting(layout: Layout, levels: usize) -> Image {
    let len = layout.pixels() as usize * layout.bytes_per_pixel();
    Image::new(layout, (0..len).map(|at| (at % levels) as u8).collect()).unwrap()
}

/// A small image that needs every optional chunk.
fn image_with_every_chunk() -> Image {
    let mut layout = Layout::new(6, 3, ColorType::Rgb, 8);
    let delays = [1, 1, 300].map(|numerator| Delay { numerator, denominator: 100 });
    let mut animation = Animation::new(delays.to_vec(), 7);
    animation.hidden_first_frame = true;
    layout.animation = Some(animation);
    layout.palette = vec![[1, 2, 3, 255], [9, 9, 9, 255]];
    layout.transparent = Some(vec![0, 1, 200]);
    layout.metadata = vec![
        MetadataChunk { name: *b"tEXt", data: b"Title\0Test".to_vec() },
        MetadataChunk { name: *b"prVt", data: Vec::new() },
    ];
    counting(layout, 9)
}

/// A representation from records in the order of the plain coding.
fn representation<'a>(
    [rows, cols]: [u32; 2],
    equations: impl IntoIterator<Item = &'a [u32; 5]>,
    assignments: impl IntoIterator<Item = &'a [u32; 3]>,
) -> Representation {
    let mut system = System::new(rows, cols).unwrap();
    let cell = |row, col| Cell { row, col };
    for &[i, j, k, l, side] in equations {
        system.push(Equation { first: cell(i, j), second: cell(k, l), side }).unwrap();
    }
    let mut representation = Representation::new(system);
    for &[row, col, value] in assignments {
        representation.assign(Assignment { cell: cell(row, col), value: value.into() }).unwrap();
    }
    representation
}

/// A valid plain file of two grey pixels, both 97, to be spoilt.
fn two_pixels() -> Forged {
    Forged {
        header: header(2, 1, GRAY_8, 1),
        chunks: vec![(b'Q', varints(&[1, 0, 0, 0, 1, 1])), (b'C', varints(&[1, 0, 0, 97]))],
        samples_checksum: crc32fast::hash(b"aa"),
    }
}

impl Forged {
    fn with_header(self, header: Vec<u8>) -> Self {
        Self { header, ..self }
    }

    /// Replaces the chunk of that type, or else puts it first.
    fn with(mut self, kind: u8, data: &[u8]) -> Self {
        match self.chunks.iter_mut().find(|chunk| chunk.0 == kind) {
            Some(chunk) => chunk.1 = data.to_vec(),
            None => self.chunks.insert(0, (kind, data.to_vec())),
        }
        self
    }
}
