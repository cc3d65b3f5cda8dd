//! Builds images, and files byte by byte, apart from the code under test.

use std::io::Write;

use sscodec::{ColorType, Image, Layout};

pub type Chunk = (&'static [u8; 4], Vec<u8>);

/// Every colour type at every depth that it has.
pub fn all_kinds() -> impl Iterator<Item = (ColorType, u8)> {
    use ColorType::{Gray, GrayAlpha, Indexed, Rgb, Rgba};
    let low =
        [Gray, Indexed].into_iter().flat_map(|color| [1, 2, 4, 8].map(|depth| (color, depth)));
    let high = [GrayAlpha, Rgb, Rgba].into_iter().flat_map(|color| [(color, 8), (color, 16)]);
    low.chain(high).chain([(Gray, 16)])
}

/// An 11 x 5 image of scattered samples. An indexed one has a full, opaque palette.
pub fn image(color: ColorType, depth: u8) -> Image {
    let mut layout = Layout::new(11, 5, color, depth);
    let mask = u8::MAX >> (8 - depth.min(8));
    if color == ColorType::Indexed {
        layout.palette = (0..=mask).map(|index| [index, !index, 9, 255]).collect();
    }
    let bytes = 1..=55 * layout.bytes_per_pixel() as u32;
    let samples = bytes.map(|at| (at.wrapping_mul(0x9e37_79b9) >> 20) as u8 & mask).collect();
    Image::new(layout, samples).unwrap()
}

/// The image with a changed layout.
pub fn changed(image: Image, change: impl FnOnce(&mut Layout)) -> Image {
    let (mut layout, samples) = image.into_parts();
    change(&mut layout);
    Image::new(layout, samples).unwrap()
}

pub fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn be(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

pub fn le(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// A PNG with these chunks between `IHDR` and `IEND`.
pub fn png(size: [u32; 2], [depth, color, interlace]: [u8; 3], chunks: &[Chunk]) -> Vec<u8> {
    let header = (b"IHDR", [be(&size), vec![depth, color, 0, 0, interlace]].concat());
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    for (name, data) in [&[header], chunks, &[(b"IEND", vec![])]].concat() {
        let body = [name, &data[..]].concat();
        file.extend(
            [be(&[data.len() as u32]), body.clone(), be(&[crc32fast::hash(&body)])].concat(),
        );
    }
    file
}

/// PNG's compressed data for rows without filters.
pub fn rows(rows: &[&[u8]]) -> Vec<u8> {
    zlib(&rows.iter().flat_map(|row| [&[0], *row].concat()).collect::<Vec<_>>())
}

/// A GIF with a screen one row high.
pub fn gif(
    width: u16,
    palette: &[u8],
    repeat: Option<gif::Repeat>,
    frames: &[gif::Frame],
) -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), width, 1, palette).unwrap();
    repeat.into_iter().for_each(|repeat| encoder.set_repeat(repeat).unwrap());
    frames.iter().for_each(|frame| encoder.write_frame(frame).unwrap());
    encoder.into_inner().unwrap()
}

pub fn gif_frame(left: u16, indices: &[u8]) -> gif::Frame<'static> {
    let (width, buffer) = (indices.len() as u16, indices.to_vec().into());
    gif::Frame { left, width, height: 1, buffer, ..Default::default() }
}

/// A BMP at 2,835 pixels a metre. `table` is the palette or the channel masks.
pub fn bmp(size: [u32; 2], bits: u32, compression: u32, table: &[u32], data: &[u8]) -> Vec<u8> {
    let (start, colors) =
        (54 + 4 * table.len() as u32, if bits <= 8 { table.len() as u32 } else { 0 });
    let header =
        [0, 0, start, 40, size[0], size[1], bits << 16 | 1, compression, 0, 2835, 2835, colors, 0];
    [b"BM", &le(&header)[..], &le(table), data].concat()
}

/// A little-endian TIFF of one uncompressed strip, whose fields are all 16-bit numbers. A
/// field without values is left out.
pub fn tiff(size: [u16; 2], photometric: u16, more: &[(u16, &[u16])], strip: &[u8]) -> Vec<u8> {
    let basic =
        [(256, size[0]), (257, size[1]), (262, photometric), (273, 8), (279, strip.len() as u16)];
    let mut fields: std::collections::BTreeMap<_, _> =
        basic.map(|(tag, value)| (tag, vec![value])).into();
    fields.extend(more.iter().map(|&(tag, values)| (tag, values.to_vec())));
    fields.retain(|_, values| !values.is_empty());
    let mut file = [b"II*\0\0\0\0\0", strip].concat();
    let mut directory = (fields.len() as u16).to_le_bytes().to_vec();
    for (tag, values) in fields {
        let mut bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        if bytes.len() > 4 {
            let offset = le(&[file.len() as u32]);
            file.extend(std::mem::replace(&mut bytes, offset));
        }
        bytes.resize(4, 0);
        directory.extend([le(&[3 << 16 | u32::from(tag), values.len() as u32]), bytes].concat());
    }
    let start = le(&[file.len() as u32]);
    file[4..8].copy_from_slice(&start);
    [file, directory, vec![0; 4]].concat()
}

/// An 8 x 8 JPEG in which every channel is 192, with these segments first.
pub fn jpeg(channels: u8, segments: &[(u8, &[u8])]) -> Vec<u8> {
    let ids = || 1..=channels;
    let table = |class: u8, symbol: u8| [&[class, 1][..], &[0; 15], &[symbol]].concat();
    let own = [
        (0xdb, [&[0][..], &[8; 64]].concat()),
        (
            0xc0,
            [vec![8, 0, 8, 0, 8, channels], ids().flat_map(|id| [id, 0x11, 0]).collect()].concat(),
        ),
        (0xc4, table(0x00, 7)),
        (0xc4, table(0x10, 0)),
        (0xda, [vec![channels], ids().flat_map(|id| [id, 0]).collect(), vec![0, 63, 0]].concat()),
    ];
    let mut file = vec![0xff, 0xd8];
    for (marker, data) in segments.iter().map(|&(marker, data)| (marker, data.to_vec())).chain(own)
    {
        file.extend([&[0xff, marker][..], &(data.len() as u16 + 2).to_be_bytes(), &data].concat());
    }
    // Each block is nine bits: a DC difference of 64, and the end of the block. Ones fill the rest.
    let blocks = ids().fold(u64::MAX, |bits, _| bits >> 9 | 0b0_1000_0000 << 55);
    [&file, &blocks.to_be_bytes()[..=usize::from(channels)], &[0xff, 0xd9]].concat()
}

/// A TGA two pixels wide and one high, with a colour map of 24-bit entries.
pub fn tga(kind: u8, [bits, alpha_bits]: [u8; 2], map: &[u8], data: &[u8]) -> Vec<u8> {
    let (mapped, entries) = (u8::from(!map.is_empty()), map.len() as u8 / 3);
    let header =
        [0, mapped, kind, 0, 0, entries, 0, 24 * mapped, 0, 0, 0, 0, 2, 0, 1, 0, bits, alpha_bits];
    [&header, map, data].concat()
}
